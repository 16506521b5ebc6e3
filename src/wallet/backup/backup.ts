import type { NetworkName } from '../../bitcoin/networks.ts';
import { Changes } from '../../node/changes.ts';
import type { Cancel, Environment } from '../../node/ports/environment.ts';
import type { Fence, Replica } from '../../node/ports/replica.ts';
import type { Store } from '../../node/ports/store.ts';
import { hasCode, LeydenError, messageOf } from '../../values/errors.ts';
import type { BackupConnector, BackupStatus, WalletBackup } from './api.ts';
import { deriveBackupKeys } from './keys.ts';
import { LocalLog } from './local-log.ts';
import { RemoteCopy } from './remote-copy.ts';
import { Impasse, Uploader } from './uploader.ts';

/** How soon an idle device notices a takeover or a rollback, if nothing else makes it ask. */
export const POLL_MS = 30_000;
const FIRST_RETRY_MS = 500;
const LONGEST_RETRY_MS = 10_000;

const REPLACED =
  'This wallet is in use on another device, so it has stopped here. Restore it from the backup to use it here again.';

export interface BackupOptions {
  readonly seed: Uint8Array;
  readonly network: NetworkName;
  readonly store: Store;
  readonly server?: BackupConnector;
  readonly environment: Environment;
}

/** Decides when to talk to the server, and holds back what waits for it. */
export class Backup implements Replica {
  readonly #changes: Changes;
  readonly #held: { readonly sequence: number; readonly action: () => void }[] = [];
  readonly #askers: ((fence: Fence) => void)[] = [];
  #trouble: Required<BackupStatus> | undefined;
  /** Known before it is stored. */
  #isReplaced: boolean;
  #phase: 'loaded' | 'idle' | 'working' | 'stopped' = 'loaded';
  #isWanted = false;
  #failures = 0;
  #cancelTimer: Cancel | undefined;
  #announced = '';

  private constructor(
    private readonly log: LocalLog,
    private readonly uploader: Uploader | undefined,
    private readonly environment: Environment,
  ) {
    this.#changes = new Changes(environment);
    this.#isReplaced = log.mode === 'replaced';
    log.onEntry = () => {
      if (!this.#trouble) this.#wake();
    };
  }

  /** Only reads, and only the store. */
  static async load({ seed, network, store, server, environment }: BackupOptions): Promise<Backup> {
    const log = await LocalLog.load(store, server !== undefined, environment.entropy);
    if (!server) return new Backup(log, undefined, environment);
    const { account, encryption } = deriveBackupKeys(seed, network);
    const remote = new RemoteCopy(server(account), encryption, environment.entropy);
    return new Backup(log, new Uploader(log, remote, environment.log), environment);
  }

  get store(): Store {
    return this.log.store;
  }

  /** Whether there is anything for the node to wait for, now or later. */
  get isNeeded(): boolean {
    return this.uploader !== undefined || this.#isReplaced;
  }

  get problem(): string | undefined {
    return this.status().problem;
  }

  get controls(): WalletBackup {
    return {
      store: this.store,
      status: () => this.status(),
      turnOff: () => this.#turnOff(),
      turnOn: (options) => this.#turnOn(options?.overwrite === true),
    };
  }

  status(): BackupStatus {
    if (this.#isReplaced) return { state: 'replaced', problem: REPLACED };
    if (this.log.mode !== 'on') return { state: 'off' };
    return this.#trouble ?? { state: this.#isCopied(this.log.lastSequence) ? 'current' : 'catchingUp' };
  }

  afterCopy(action: () => void): void {
    if (this.#isReplaced) return;
    this.#held.push({ sequence: this.log.lastSequence, action });
    this.#release();
  }

  checkFence(): Promise<Fence> {
    if (this.#isReplaced) return Promise.resolve('replaced');
    if (this.#phase === 'stopped') return Promise.resolve('unknown');
    if (this.log.mode !== 'on') return Promise.resolve('sole');
    return new Promise((resolve) => {
      this.#askers.push(resolve);
      this.#wake();
    });
  }

  onLapse(listener: () => Promise<void>): void {
    if (this.uploader) this.uploader.onLapse = listener;
  }

  onChange(listener: () => void): Cancel {
    return this.#changes.listen(listener);
  }

  start(): void {
    this.#phase = 'idle';
    this.#wake();
  }

  /** Does not wait for the server: what it lacks is in the log, for the next start. */
  stop(): Promise<void> {
    this.#phase = 'stopped';
    this.#cancelTimer?.();
    this.uploader?.stop();
    this.#held.length = 0;
    for (const answer of this.#askers.splice(0)) answer('unknown');
    return this.log.drained();
  }

  async #turnOff(): Promise<void> {
    this.#checkRunning();
    await this.log.changeMode(['on'], 'leaving');
    this.#modeChanged();
  }

  async #turnOn(overwrite: boolean): Promise<void> {
    this.#checkRunning();
    if (!this.uploader) throw new LeydenError('invalidArgument', 'No backup server is set. Choose one first.');
    if (overwrite) this.uploader.allowOverwrite();
    await this.log.changeMode(['leaving', 'off'], 'on');
    this.#modeChanged();
  }

  #checkRunning(): void {
    if (this.#isReplaced) throw new LeydenError('stopped', REPLACED);
    if (this.#phase === 'stopped') throw new LeydenError('stopped', 'This wallet has been stopped.');
  }

  #modeChanged(): void {
    this.#trouble = undefined;
    this.#failures = 0;
    this.#release();
    this.#wake();
  }

  #isCopied(sequence: number): boolean {
    return this.log.mode !== 'on' || sequence <= (this.uploader?.copied ?? -1);
  }

  #release(): void {
    for (let [next] = this.#held; next && this.#isCopied(next.sequence); [next] = this.#held) {
      this.#held.shift();
      next.action();
    }
  }

  #wake(): void {
    this.#isWanted = true;
    this.#announce();
    if (this.#phase === 'idle' && this.uploader) void this.#work(this.uploader);
  }

  #announce(): void {
    const status = JSON.stringify(this.status());
    if (status === this.#announced) return;
    this.#announced = status;
    this.#changes.announce();
  }

  async #work(uploader: Uploader): Promise<void> {
    this.#phase = 'working';
    this.#cancelTimer?.();
    while (this.#isWanted && this.#phase === 'working' && !this.#isReplaced) {
      this.#isWanted = false;
      await this.#round(uploader);
    }
    if (this.#phase !== 'working') return;
    if (this.#isReplaced) return this.stop();
    this.#phase = 'idle';
    if (this.log.mode === 'off') return;
    const retryMs = Math.min(FIRST_RETRY_MS * 2 ** (this.#failures - 2), LONGEST_RETRY_MS);
    const check = () => {
      uploader.doubt();
      this.#wake();
    };
    this.#cancelTimer = this.environment.clock.after(this.#failures > 0 ? retryMs : POLL_MS, check, { orOnWake: true });
  }

  async #round(uploader: Uploader): Promise<void> {
    // Only a request that begins after the question can answer it.
    const askers = this.#askers.splice(0);
    const answer = (fence: Fence) => {
      for (const each of askers.splice(0)) each(fence);
    };
    if (askers.length > 0) uploader.doubt();
    try {
      const fence = this.log.mode === 'off' ? 'sole' : await uploader.confirm();
      if (fence === 'replaced') {
        askers.push(...this.#askers.splice(0));
        answer(fence);
        return await this.#giveWay();
      }
      answer(fence);
      if (this.log.mode === 'on') await uploader.upload(() => this.#release());
      else if (this.log.mode === 'leaving') await uploader.markStale();
      this.#failures = 0;
      if (this.#trouble) this.environment.log('info', 'The backup server is back, and payments go on.');
      this.#trouble = undefined;
    } catch (error) {
      uploader.doubt();
      // A conflict, a lost reply or a stale connection is mended by looking again, so one failure is no outage.
      if (++this.#failures === 1) {
        this.#isWanted = true;
        this.#askers.push(...askers.splice(0));
      } else {
        this.#pause(error);
      }
    } finally {
      answer('unknown');
      if (this.#phase === 'stopped') for (const each of this.#askers.splice(0)) each('unknown');
      this.#announce();
    }
  }

  #pause(error: unknown): void {
    if (this.#phase === 'stopped' || this.log.mode !== 'on') return;
    const problem = `Lightning payments are paused until they can be backed up. ${messageOf(error)}`;
    if (problem !== this.#trouble?.problem) this.environment.log('warn', problem);
    const isConflict = error instanceof Impasse || hasCode(error, 'newerVersion');
    this.#trouble = { state: isConflict ? 'conflict' : 'unreachable', problem };
  }

  async #giveWay(): Promise<void> {
    this.#isReplaced = true;
    this.#held.length = 0;
    this.environment.log('warn', REPLACED);
    // Queued before anyone hears, so that stopping the wallet waits for it. If it fails, the next start asks again.
    const stored = this.log.changeMode(['on', 'leaving', 'off'], 'replaced');
    this.#announce();
    await stored;
  }
}
