import type { Network } from '../../bitcoin/networks.ts';
import { applyInSlices } from '../../lightning/graph/apply-snapshot.ts';
import { Graph } from '../../lightning/graph/graph.ts';
import type { Snapshot } from '../../lightning/graph/read-snapshot.ts';
import type { Sliced } from '../../lightning/graph/slices.ts';
import { messageOf } from '../../values/errors.ts';
import type { ShortChannelId } from '../../values/ids.ts';
import { decode, u32 } from '../../wire/codec.ts';
import { Changes } from '../changes.ts';
import type { Cancel, Environment } from '../ports/environment.ts';
import type { SnapshotSource } from '../ports/snapshots.ts';
import type { Store } from '../ports/store.ts';
import { GraphStore } from './graph-store.ts';
import { NEVER_SYNCED, SnapshotSync } from './snapshot-sync.ts';

/** Soon, because a tab is closed without warning, and its next start should not need a full snapshot. */
const FIRST_SAVE_MS = 10_000;
/** Each save writes the whole graph, and losing the changes since costs only a larger catch-up. */
const LATER_SAVE_MS = 3_600_000;
const PRUNE_EVERY_MS = 3_600_000;

/** However many payments find no route, they cause one fetch in this time. */
const ROUTE_REFRESH_EVERY_MS = 30_000;
/** The longest that such a payment waits for it. */
const ROUTE_REFRESH_WAIT_MS = 10_000;

export interface GraphKeeperOptions {
  readonly network: Network;
  readonly store: Store;
  readonly environment: Environment;
  readonly snapshots?: SnapshotSource;
  /** Called once the graph has loaded, and after each attempt to fetch a snapshot. */
  readonly onChange?: () => void;
}

/** Owns the node's graph: loads it in the background, keeps it fresh, prunes it, and stores it now and then. */
export class GraphKeeper {
  /** Empty at first, and replaced by the stored one. Change it only once `isLoaded`, and then call `changed`. */
  graph: Graph;
  isLoaded = false;
  /** Never rejects: a stored graph that cannot be used is left behind. */
  readonly loaded: Promise<void>;
  /** Absent in a node that learns the graph from its peers. */
  readonly sync: SnapshotSync | undefined;

  readonly #environment: Environment;
  readonly #store: GraphStore;
  readonly #salt: number;
  readonly #progress: Changes;
  readonly #pruneListeners = new Set<(ids: readonly ShortChannelId[]) => void>();
  #markLoaded = () => {};
  #isUnsaved = false;
  #saveDelayMs = FIRST_SAVE_MS;
  #saving = Promise.resolve();
  #storageProblem: string | undefined;
  #cancelSave: Cancel | undefined;
  #cancelPrune: Cancel | undefined;
  #routeRefresh: { readonly startedAt: number; isDone: boolean } | undefined;
  #stopped = false;

  constructor({ network, store, environment, snapshots, onChange }: GraphKeeperOptions) {
    this.#environment = environment;
    this.#store = new GraphStore(store, environment.clock);
    this.#salt = decode(u32, environment.entropy(4));
    this.#progress = new Changes(environment);
    if (onChange) this.#progress.listen(() => this.#stopped || onChange());
    this.graph = new Graph(this.#salt);
    this.loaded = new Promise((resolve) => {
      this.#markLoaded = resolve;
    });
    this.sync =
      snapshots &&
      new SnapshotSync(snapshots, network, environment, {
        apply: (snapshot) => this.#apply(snapshot),
        attempted: this.#progress.announce,
      });
  }

  get usesSnapshots(): boolean {
    return this.sync !== undefined;
  }

  /** Why the graph may be out of date, or could not be stored. */
  get problem(): string | undefined {
    return this.sync?.problem ?? this.#storageProblem;
  }

  /** In the graph's unit, Unix seconds. */
  now(): number {
    return Math.floor(this.#environment.clock.now() / 1000);
  }

  /** Begins to load, and returns at once. */
  resume(): void {
    void this.#load().then(() => {
      this.isLoaded = true;
      this.#markLoaded();
      if (this.#stopped) return;
      this.#prune();
      void this.sync?.runQuietly();
      this.#progress.announce();
    });
  }

  /** Plans to store the graph. */
  changed(): void {
    this.#isUnsaved = true;
    if (!this.#stopped) this.#cancelSave ??= this.#environment.clock.after(this.#saveDelayMs, () => this.#save());
  }

  /** Tells `listener` of channels that were dropped as stale. */
  onPruned(listener: (ids: readonly ShortChannelId[]) => void): Cancel {
    this.#pruneListeners.add(listener);
    return () => void this.#pruneListeners.delete(listener);
  }

  /** Resolves once there is a graph to route by, or none is to be expected, or the time is up. */
  whenFirstSynced(timeoutMs: number): Promise<void> {
    const { sync } = this;
    const isReady = () =>
      this.isLoaded && (!sync || sync.hasTried || (this.graph.openChannelCount > 0 && !sync.isApplying));
    return this.#progress.until(isReady, timeoutMs);
  }

  /** For a payment that found no route. Resolves to whether a new snapshot changed the graph, and never rejects. */
  async refreshForRoute(): Promise<boolean> {
    const { sync, graph } = this;
    if (!sync || !this.isLoaded) return false;
    const { revision } = graph;
    const now = this.#environment.clock.now();
    if (!this.#routeRefresh || Math.abs(now - this.#routeRefresh.startedAt) >= ROUTE_REFRESH_EVERY_MS) {
      const refresh = { startedAt: now, isDone: false };
      this.#routeRefresh = refresh;
      void sync.runQuietly().then(() => {
        refresh.isDone = true;
        this.#progress.announce();
      });
    }
    const refresh = this.#routeRefresh;
    await this.#progress.until(() => refresh.isDone, ROUTE_REFRESH_WAIT_MS);
    return graph.revision !== revision;
  }

  /** Stores what has changed, if the store lets it. */
  stop(): Promise<void> {
    this.#stopped = true;
    this.sync?.stop();
    this.#cancelPrune?.();
    this.#progress.stop();
    return this.#save();
  }

  *#apply(snapshot: Snapshot): Sliced {
    yield* applyInSlices(this.graph, snapshot, this.now());
    this.changed();
  }

  async #load(): Promise<void> {
    try {
      const stored = await this.#store.load(this.#salt);
      if (!stored) return;
      this.graph = stored.graph;
      if (this.sync) this.sync.times = stored.times;
    } catch (error) {
      if (this.#stopped) return;
      this.#environment.log('warn', `The stored graph cannot be used, and will be fetched again. ${messageOf(error)}`);
    }
  }

  #prune(): void {
    this.#cancelPrune = this.#environment.clock.after(PRUNE_EVERY_MS, () => this.#prune());
    const { revision } = this.graph;
    const pruned = this.graph.prune(this.now());
    if (this.graph.revision !== revision) this.changed();
    // After a clock that jumped ahead, only a full snapshot brings the channels back.
    if (this.sync && pruned.length > this.graph.channelCount) this.sync.times = NEVER_SYNCED;
    if (pruned.length > 0) for (const listener of this.#pruneListeners) listener(pruned);
  }

  #save(): Promise<void> {
    this.#cancelSave?.();
    this.#cancelSave = undefined;
    this.#saveDelayMs = LATER_SAVE_MS;
    this.#saving = this.#saving.then(async () => {
      if (!this.#isUnsaved) return;
      this.#isUnsaved = false;
      try {
        await this.#store.save(this.graph, this.sync?.times ?? NEVER_SYNCED);
        this.#storageProblem = undefined;
      } catch (error) {
        this.#storageProblem = `The graph was not stored, which only makes the next start slower. ${messageOf(error)}`;
        this.#environment.log('warn', this.#storageProblem);
        this.changed();
      }
    });
    return this.#saving;
  }
}
