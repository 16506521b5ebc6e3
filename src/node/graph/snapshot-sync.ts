import type { Network } from '../../bitcoin/networks.ts';
import { readInSlices, type Snapshot } from '../../lightning/graph/read-snapshot.ts';
import type { Sliced } from '../../lightning/graph/slices.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import type { Cancel, Environment } from '../ports/environment.ts';
import type { SnapshotSource } from '../ports/snapshots.ts';
import type { SnapshotTimes } from './graph-store.ts';
import { inTurns } from './in-turns.ts';

const REFRESH_MS = 3_600_000;
const FIRST_RETRY_MS = 5_000;

/**
 * What a snapshot told us is stale a week later, and an incremental one cannot bring back a channel that we have
 * pruned. Starting afresh a day before that, we do not depend on the server's reminders.
 */
const FULL_AGAIN_SECONDS = 6 * 24 * 3600;

export const NEVER_SYNCED: SnapshotTimes = { latest: 0, full: 0 };

interface Follower {
  apply(snapshot: Snapshot): Sliced;
  /** After each attempt, whatever came of it. */
  attempted(): void;
}

/** Fetches snapshots: every hour, sooner after a failure, and when asked. */
export class SnapshotSync {
  times = NEVER_SYNCED;
  /** Why the last attempt failed. */
  problem: string | undefined;
  hasTried = false;
  /** While the graph has only a part of a snapshot. */
  isApplying = false;
  #failures = 0;
  #running: Promise<void> | undefined;
  #cancelTimer: Cancel | undefined;
  readonly #stopping = new AbortController();

  constructor(
    private readonly source: SnapshotSource,
    private readonly network: Network,
    private readonly environment: Environment,
    private readonly follower: Follower,
  ) {}

  /** Fetches now, or joins the fetch in progress. If it rejects, the graph is as it was, and a retry is planned. */
  run(): Promise<void> {
    this.#running ??= this.#attempt().finally(() => {
      this.#running = undefined;
    });
    return this.#running;
  }

  /** `run`, for callers that leave a failure to `problem`. */
  readonly runQuietly = (): Promise<void> => this.run().catch(() => {});

  stop(): void {
    this.#stopping.abort(new LeydenError('stopped', 'The node has stopped.'));
    this.#cancelTimer?.();
  }

  async #apply(snapshot: Snapshot): Promise<void> {
    this.isApplying = true;
    try {
      await inTurns(this.follower.apply(snapshot), this.environment.clock, this.#stopping.signal);
    } finally {
      this.isApplying = false;
    }
  }

  async #attempt(): Promise<void> {
    const { clock, log } = this.environment;
    const { signal } = this.#stopping;
    signal.throwIfAborted();
    this.#cancelTimer?.();
    try {
      const { latest, full } = this.times;
      const since = clock.now() / 1000 - full < FULL_AGAIN_SECONDS ? latest : 0;
      const bytes = await this.source(since, signal);
      signal.throwIfAborted();
      const snapshot = await inTurns(readInSlices(bytes, this.network, clock.now() / 1000), clock, signal);
      await this.#apply(snapshot);
      this.times = { latest: snapshot.timestamp, full: since === 0 ? snapshot.timestamp : full };
      this.problem = undefined;
      this.#failures = 0;
    } catch (error) {
      signal.throwIfAborted();
      if (this.problem !== messageOf(error)) log('warn', `The graph was not refreshed. ${messageOf(error)}`);
      this.problem = messageOf(error);
      this.#failures++;
      throw error;
    } finally {
      if (!signal.aborted) {
        const retryMs = FIRST_RETRY_MS * 2 ** (this.#failures - 1);
        this.#cancelTimer = clock.after(this.#failures ? Math.min(retryMs, REFRESH_MS) : REFRESH_MS, this.runQuietly);
        this.hasTried = true;
        this.follower.attempted();
      }
    }
  }
}
