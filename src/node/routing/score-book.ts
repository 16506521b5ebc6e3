import type { Graph } from '../../lightning/graph/graph.ts';
import { BUCKETS, type Liquidity } from '../../lightning/routing/liquidity.ts';
import type { PathOutcome } from '../../lightning/routing/route.ts';
import { type Odds, Scorer } from '../../lightning/routing/scorer.ts';
import { messageOf } from '../../values/errors.ts';
import { type Codec, decode, encode, mapped, repeated, u16, u48 } from '../../wire/codec.ts';
import { malformed } from '../../wire/cursor.ts';
import { record } from '../../wire/record.ts';
import type { Cancel, Environment } from '../ports/environment.ts';
import { listAll, type Store } from '../ports/store.ts';

export const SCORES_NAMESPACE = 'routing/scores';

/** A crash loses at most this much of what was learnt, which costs a retry and no money. */
export const SAVE_DELAY_MS = 30_000;

const fixedPoint = (codec: Codec<number>, one: number): Codec<number> =>
  mapped(
    codec,
    (stored) => stored / one,
    (value) => Math.round(value * one),
  );
const share = fixedPoint(u48, 2 ** 47);

const liquidity: Codec<Liquidity> = mapped(
  record({ updatedAt: [0, u48], low: [2, share], high: [4, share], history: [6, repeated(fixedPoint(u16, 2 ** 12))] }),
  (stored) => {
    if (stored.low < stored.high && stored.high <= 1 && stored.history.length === BUCKETS) return stored;
    throw malformed('The bounds or the history are impossible.');
  },
  (value) => value,
);

/**
 * The scorer, kept across restarts with one record for each channel. Changed records are written a while later, and
 * beside the journal: no payment waits for them, and a failure to write them pauses nothing.
 */
export class ScoreBook {
  #timer: Cancel | undefined;
  #saving = Promise.resolve();
  #stopped = false;

  private constructor(
    private readonly store: Store,
    private readonly environment: Environment,
    private readonly scorer: Scorer,
    private readonly unsaved: Set<string>,
  ) {}

  /** A record that cannot be read is left out, and deleted with the next write. */
  static async load(store: Store, environment: Environment): Promise<ScoreBook> {
    const known: [string, Liquidity][] = [];
    const damaged = new Set<string>();
    for (const { key, value } of await listAll(store, SCORES_NAMESPACE)) {
      try {
        known.push([key, decode(liquidity, value)]);
      } catch {
        damaged.add(key);
      }
    }
    if (damaged.size > 0) environment.log('warn', `Dropped ${damaged.size} unreadable routing scores.`);
    return new ScoreBook(store, environment, new Scorer(known), damaged);
  }

  odds(graph: Graph): Odds {
    return this.scorer.odds(graph, this.#now());
  }

  learn(graph: Graph, outcome: PathOutcome): void {
    if (outcome.hops.length === 0 || this.#stopped) return;
    for (const key of this.scorer.learn(graph, outcome, this.#now())) this.unsaved.add(key);
    this.#timer ??= this.environment.clock.after(SAVE_DELAY_MS, () => this.#save());
  }

  /** Writes what is unsaved. Never rejects. */
  stop(): Promise<void> {
    this.#stopped = true;
    this.#save();
    return this.#saving;
  }

  #now(): number {
    return Math.floor(this.environment.clock.now() / 1000);
  }

  #save(): void {
    this.#timer?.();
    this.#timer = undefined;
    this.#saving = this.#saving.then(() => this.#write());
  }

  async #write(): Promise<void> {
    const keys = [...this.unsaved];
    if (keys.length === 0) return;
    this.unsaved.clear();
    try {
      const writes = keys.map((key) => {
        const known = this.scorer.get(key);
        return { namespace: SCORES_NAMESPACE, key, value: known && encode(liquidity, known) };
      });
      await this.store.commit(writes);
    } catch (error) {
      for (const key of keys) this.unsaved.add(key);
      this.environment.log('warn', `Routing scores were not stored, and will be with the next. ${messageOf(error)}`);
    }
  }
}
