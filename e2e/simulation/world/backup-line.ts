import type { BackupPut, BackupServer } from '../../../src/node/ports/backup-server.ts';
import { LeydenError } from '../../../src/values/errors.ts';
import { type BackupSnapshot, MemoryBackupServer } from '../../../test/memory-backup-server.ts';

export type RequestOutcome = 'is answered' | 'is lost' | 'loses its reply' | 'times out, and travels on';

export interface Caller {
  isAlive(): boolean;
  /** Whether its requests may be slow, but must not fail. */
  mustGetThrough(): boolean;
  /** Called when the server has taken a put that moves the head. */
  onWritten(): void;
}

interface Request {
  readonly caller: Caller;
  arrive(): Promise<unknown>;
  /** Absent once the caller has given up. */
  answer?(reply: Promise<unknown>): void;
}

const noReply = () => Promise.reject(new LeydenError('backupUnreachable', 'The backup server did not answer.'));

/** One wallet's backup server, and the way to it. While that is slow, the simulator decides how each request ends. */
export class BackupLine {
  readonly server = new MemoryBackupServer();
  isSlow = false;
  isDown = false;
  /** Whether the server has been rolled back, and has not been sent the wallet since. */
  isBehind = false;
  /** What it can be rolled back to. */
  readonly snapshots: BackupSnapshot[] = [];
  /** They outlive a crash of their caller, and may overtake each other. */
  readonly requests: Request[] = [];
  #rollbacks = 0;

  connect(caller: Caller): BackupServer {
    return {
      get: (key) => this.#send(caller, () => this.server.get(key)),
      list: (query) => this.#send(caller, () => this.server.list(query)),
      put: (put) => {
        const sentAfter = this.#rollbacks;
        return this.#send(caller, () => this.#put(caller, put, sentAfter));
      },
    };
  }

  finish(request: Request, outcome: RequestOutcome): void {
    const { caller, arrive, answer } = request;
    request.answer = undefined;
    if (outcome !== 'times out, and travels on') this.requests.splice(this.requests.indexOf(request), 1);
    const gets = outcome === 'is answered' || outcome === 'loses its reply';
    const reply = gets && (!this.isDown || caller.mustGetThrough()) ? arrive() : noReply();
    const heard = outcome === 'loses its reply' ? reply.then(noReply, noReply) : reply;
    heard.catch(() => {});
    if (caller.isAlive()) answer?.(heard);
  }

  speedUp(): void {
    this.isSlow = false;
    for (const request of [...this.requests]) this.finish(request, 'is answered');
  }

  /** Without a snapshot, to nothing at all. */
  rollBack(snapshot?: BackupSnapshot): void {
    if (snapshot) this.server.rollBack(snapshot);
    else this.server.wipe();
    this.isBehind = true;
    this.#rollbacks++;
  }

  #send<T>(caller: Caller, arrive: () => Promise<T>): Promise<T> {
    return new Promise((answer) => {
      if (!caller.isAlive()) return;
      this.requests.push({ caller, arrive, answer });
      if (!this.isSlow) this.finish(this.requests.at(-1), 'is answered');
    });
  }

  async #put(caller: Caller, put: BackupPut, sentAfter: number): Promise<void> {
    await this.server.put(put);
    if (!put.items.some(({ key }) => key === 'head')) return;
    caller.onWritten();
    // A head that comes alone only tidies up.
    if (put.items.length === 1 || sentAfter !== this.#rollbacks) return;
    this.isBehind = false;
    this.snapshots.push(this.server.snapshot());
  }
}
