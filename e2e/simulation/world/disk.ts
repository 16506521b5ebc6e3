import { memoryStore } from '../../../src/adapters/storage/memory.ts';
import type { ChannelMonitor } from '../../../src/lightning/monitor/state.ts';
import { Journal } from '../../../src/node/journal.ts';
import { MonitorStore } from '../../../src/node/monitors/monitor-store.ts';
import type { Store, Write } from '../../../src/node/ports/store.ts';
import { CommitmentGuard } from '../../../src/node/recovery/commitment-guard.ts';
import { LeydenError } from '../../../src/values/errors.ts';
import type { Trace } from './trace.ts';

export const DISK_FAILURE = 'The simulated disk failed.';

export type CommitOutcome = 'succeeds' | 'fails' | 'fails, yet is applied';

/** What outlives a crash. While it is slow, each commit waits until the simulator decides how it ends. */
export class Disk {
  isSlow = false;
  /** What is stored now. */
  readonly contents = memoryStore();
  /** Every commit that was applied, in order. */
  readonly history: (readonly Write[])[] = [];
  /** The number of the last entry in the backup's log. */
  sequence = 0;
  #waiting: { writes: readonly Write[]; resolve(): void; reject(error: Error): void }[] = [];

  constructor(private readonly trace: Trace) {}

  get isBusy(): boolean {
    return this.#waiting.length > 0;
  }

  /** The store of one process. Once that has died, its commits go nowhere and never end. */
  mount(isAlive: () => boolean): Store {
    const commit = (writes: readonly Write[]) =>
      new Promise<void>((resolve, reject) => {
        if (!isAlive()) return;
        this.#waiting.push({ writes, resolve, reject });
        if (!this.isSlow) this.finishCommit('succeeds');
      });
    return { ...this.contents, commit };
  }

  /** Ends the oldest commit in flight. */
  finishCommit(outcome: CommitOutcome): void {
    const { writes, resolve, reject } = this.#waiting.shift();
    if (outcome !== 'fails') this.#apply(writes);
    if (outcome === 'succeeds') resolve();
    else reject(new LeydenError('storageFailed', DISK_FAILURE));
  }

  speedUp(): void {
    this.isSlow = false;
    while (this.isBusy) this.finishCommit('succeeds');
  }

  /** The commits in flight land or not, and nobody hears which. */
  losePower(theyLand: boolean): void {
    if (theyLand) for (const { writes } of this.#waiting) this.#apply(writes);
    this.#waiting = [];
  }

  /** The monitors that are stored now, by channel id. */
  async monitors(): Promise<Map<string, ChannelMonitor>> {
    const monitors = await new MonitorStore(new Journal(this.contents, { log() {} }, () => {})).load();
    return new Map(monitors.map((monitor) => [monitor.channelId, monitor]));
  }

  /** Whether a crash now would leave a channel that its peer has yet to confirm. */
  async hasRestoredChannel(): Promise<boolean> {
    const guard = await CommitmentGuard.load(new Journal(this.contents, { log() {} }, () => {}));
    return [...(await this.monitors()).keys()].some((channelId) => guard.isRestored(channelId));
  }

  /** What was stored after that many commits. */
  async copyAt(commits: number): Promise<Store> {
    const copy = memoryStore();
    await copy.commit(this.history.slice(0, commits).flat());
    return copy;
  }

  #apply(writes: readonly Write[]): void {
    for (const { value } of writes) if (value) this.trace.absorb(value);
    for (const { namespace, key, value } of writes)
      if (namespace === 'backup/log' && value) this.sequence = Number(key);
    this.history.push(writes);
    void this.contents.commit(writes);
  }
}
