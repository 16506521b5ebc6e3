import { blockHashOf } from '../../bitcoin/header.ts';
import { txidOf } from '../../bitcoin/transaction.ts';
import type { Block } from '../../node/ports/chain.ts';
import type { Cancel } from '../../node/ports/environment.ts';
import { present } from '../../values/errors.ts';
import type { Session } from './connection.ts';
import type { HeaderChain } from './header-chain.ts';
import type { HeaderStore } from './header-store.ts';
import { syncHeaders } from './header-sync.ts';
import { fingerprintOf, Proofs, type Sighting } from './proofs.ts';
import { invalid, readTip } from './replies.ts';
import { type Rpc, unavailable } from './rpc.ts';
import { scriptHashOf } from './script-hash.ts';
import type { SettledPeriods } from './settled-periods.ts';
import { Subscription } from './subscription.ts';

/** A reorganisation during a pass spoils it. More than this in a row is no real chain. */
const PASS_ATTEMPTS = 3;
const MAX_ANNOUNCEMENTS = 100;

/** Keeps a script subscribed to, until it is released. */
export interface Hold {
  readonly subscription: Subscription;
  readonly release: Cancel;
}

/** Scripts' histories as they stand in one chain. Whatever the server places above `tip` counts as unconfirmed. */
export interface Snapshot {
  readonly tip: Block;
  /** Throws the reason if this one script could not be read. */
  historyOf(hold: Hold): readonly Sighting[];
}

/**
 * Servers announce a block and the scripts that it touched in either order, so a quiet script may be about to change.
 * `complete` asks again about every script at each new tip; `asNotified` waits to be told.
 */
export type Freshness = 'complete' | 'asNotified';

type Wanted = Map<Subscription, Freshness>;

export interface ChainViewOptions {
  readonly chain: HeaderChain;
  readonly store: HeaderStore;
  readonly periods: SettledPeriods;
  readonly session: () => Promise<Session>;
  /** A snapshot taken now might differ from the last one. */
  readonly changed: () => void;
}

/** Turns a server's moving state into snapshots. It works in passes, one at a time, and only they move the headers. */
export class ChainView {
  readonly #subscriptions = new Map<unknown, Subscription>();
  readonly #proofs = new Proofs();
  #lastPass: Promise<unknown>;
  #nextPass?: { readonly wanted: Wanted; readonly snapshot: Promise<Snapshot> };
  /** The tips that the server announced during this pass. */
  #announced: Pick<Block, 'hash' | 'height'>[] = [];

  constructor(private readonly options: ChainViewOptions) {
    this.#lastPass = options.periods.load().then(options.changed);
  }

  hold(script: Uint8Array): Hold {
    const scriptHash = scriptHashOf(script);
    const subscription = this.#subscriptions.get(scriptHash) ?? new Subscription(scriptHash);
    this.#subscriptions.set(scriptHash, subscription);
    subscription.holders++;
    let held = true;
    const release = () => {
      if (held) subscription.holders--;
      held = false;
    };
    return { subscription, release };
  }

  /** The subscriptions that somebody holds, and that the server has answered for. */
  answered(): Subscription[] {
    return [...this.#subscriptions.values()].filter(({ holders, checkedAt }) => holders > 0 && checkedAt);
  }

  /** Resolves once the chain holds those of these heights that are below its checkpoint. */
  async recall(heights: readonly number[]): Promise<void> {
    const { periods, session } = this.options;
    await periods.recall((await session()).rpc, heights);
  }

  notification(method: unknown, [subject]: readonly unknown[]): void {
    const subscription = this.#subscriptions.get(subject);
    if (method === 'blockchain.scripthash.subscribe' && subscription) {
      subscription.notify();
      this.options.changed();
    } else if (method === 'blockchain.headers.subscribe') {
      this.#announce(subject);
      this.options.changed();
    }
  }

  /** A snapshot that is no older than this call. Callers that arrive together share a pass. */
  read(holds: readonly Hold[], freshness: Freshness): Promise<Snapshot> {
    if (!this.#nextPass) {
      const wanted: Wanted = new Map();
      const snapshot = this.#lastPass.then(() => {
        this.#nextPass = undefined;
        return this.#pass(wanted);
      });
      this.#nextPass = { wanted, snapshot };
      this.#lastPass = snapshot.catch(() => {});
    }
    const { wanted, snapshot } = this.#nextPass;
    for (const { subscription } of holds) {
      if (wanted.get(subscription) !== 'complete') wanted.set(subscription, freshness);
    }
    return snapshot;
  }

  /** Reads the tip, then the scripts, then the tip again: if the first is still in the chain, they all belong to it. */
  async #pass(wanted: Wanted): Promise<Snapshot> {
    const { chain, store, periods, session, changed } = this.options;
    const { rpc, version } = await session();
    await this.#dropUnheld(rpc, version);
    await periods.recall(rpc, [chain.base - 1]);
    const subscriptions = [...wanted.keys()].filter(({ holders }) => holders > 0);
    for (let attempt = 0; attempt < PASS_ATTEMPTS; attempt++) {
      const tip = await syncHeaders(rpc, chain, store);
      this.#announced = [];
      const asked = new Set(subscriptions.filter((each) => !this.#isCurrent(each, rpc, tip, wanted.get(each))));
      const outcomes = await Promise.allSettled(
        subscriptions.map((each) => this.#readScript(each, rpc, tip, asked.has(each))),
      );
      if (asked.size > 0 && (await syncHeaders(rpc, chain, store)).hash !== tip.hash) changed();
      if (!chain.contains(tip) || this.#leftChainMeanwhile()) continue;
      const results = new Map(subscriptions.map((each, i) => [each, outcomes[i] as Outcome]));
      for (const [subscription, outcome] of results) {
        if (outcome.status === 'rejected') subscription.checkedAt = undefined;
        else {
          subscription.sightings = outcome.value;
          if (asked.has(subscription)) subscription.checkedAt = tip;
        }
      }
      return snapshotOf(tip, results);
    }
    throw unavailable('The Electrum server keeps changing its chain. If this lasts, choose another server.');
  }

  #isCurrent(subscription: Subscription, rpc: Rpc, tip: Block, freshness?: Freshness): boolean {
    const { checkedAt } = subscription;
    if (!checkedAt || !subscription.isQuietOn(rpc)) return false;
    return freshness === 'complete' ? checkedAt.hash === tip.hash : this.options.chain.contains(checkedAt);
  }

  async #readScript(subscription: Subscription, rpc: Rpc, tip: Block, ask: boolean): Promise<readonly Sighting[]> {
    const { chain, periods, changed } = this.options;
    const unannounced = subscription.checkedAt !== undefined && subscription.isQuietOn(rpc);
    // The script's other holders may never hear of this change from the server, now that we have asked.
    if (ask && (await subscription.refresh(rpc)) && unannounced) changed();
    const { history } = subscription;
    await periods.recall(
      rpc,
      history.map(({ height }) => height).filter((height) => height > 0),
    );
    const sightings = await Promise.all(
      history.map(({ txid, height }) =>
        this.#proofs.sighting(rpc, txid, height > 0 && height <= tip.height ? chain.blockAt(height) : undefined),
      ),
    );
    const listed = new Set(sightings.map(fingerprintOf));
    const hidden = subscription.sightings.find(
      (old) => old.place && !listed.has(fingerprintOf(old)) && chain.contains(old.place.block),
    );
    if (hidden) throw invalid(`a history without ${txidOf(hidden.tx)}, which it had proven to be in a block`);
    return sightings;
  }

  #announce(subject: unknown): void {
    try {
      const { height, header } = readTip(subject);
      if (this.#announced.length < MAX_ANNOUNCEMENTS) this.#announced.push({ height, hash: blockHashOf(header) });
    } catch {
      // It is only a hint. The pass that follows asks for the tip, and judges that.
    }
  }

  /** Catches a server that went to another branch and came back between our two looks at its tip. */
  #leftChainMeanwhile(): boolean {
    const { chain } = this.options;
    return this.#announced.some((block) => chain.holds(block.height) && !chain.contains(block));
  }

  /** Done inside a pass, so that it cannot cross with a new subscription to the same script. */
  async #dropUnheld(rpc: Rpc, version: string): Promise<void> {
    const unheld = [...this.#subscriptions.values()].filter(({ holders }) => holders === 0);
    for (const { scriptHash } of unheld) this.#subscriptions.delete(scriptHash);
    const histories = [...this.#subscriptions.values()].flatMap(({ history }) => history);
    this.#proofs.keepOnly(new Set(histories.map(({ txid }) => txid)));
    if (version >= '1.4.2') await Promise.all(unheld.map((each) => each.unsubscribe(rpc)));
  }
}

type Outcome = PromiseSettledResult<readonly Sighting[]>;

function snapshotOf(tip: Block, outcomes: ReadonlyMap<Subscription, Outcome>): Snapshot {
  return {
    tip,
    historyOf({ subscription }) {
      const outcome = present(outcomes.get(subscription), 'the history of a held script');
      if (outcome.status === 'rejected') throw outcome.reason;
      return outcome.value;
    },
  };
}
