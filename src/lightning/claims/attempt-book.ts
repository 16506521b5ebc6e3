import { formatOutpoint, type Outpoint, txidOf } from '../../bitcoin/transaction.ts';
import type { ChannelId } from '../../values/ids.ts';
import type { Attempt, FeeCoin } from './attempt.ts';
import type { ClaimingChannel } from './claim.ts';
import { dueAt, keyOf, type Package, packageOf } from './packages.ts';
import type { Target } from './target.ts';

/** A channel's claims that the next block can hold, by outpoint. */
export interface RipeClaims {
  readonly channel: ClaimingChannel;
  readonly targets: ReadonlyMap<string, Target>;
}

/** An attempt that is valid now, with what it takes to sign it. */
export interface Standing {
  readonly attempt: Attempt;
  readonly pack: Package;
  readonly coins: readonly FeeCoin[];
}

function allOf<T>(outpoints: readonly Outpoint[], known: ReadonlyMap<string, T>): T[] | undefined {
  const found = outpoints.flatMap((outpoint) => known.get(formatOutpoint(outpoint)) ?? []);
  return found.length === outpoints.length ? found : undefined;
}

const isAbout = ({ tx }: Attempt, { commitment }: Package): boolean =>
  !commitment || [txidOf(tx), tx.inputs[0]?.outpoint.txid].includes(txidOf(commitment.tx));

const largestFirst = (a: FeeCoin, b: FeeCoin): number => Number(b.amount - a.amount);

/** The attempts of all channels while a plan is made: which stand, and which holds each claim and each coin. */
export class AttemptBook {
  /** In the order in which they were made, so that a replacement goes out before what it makes room for. */
  readonly #attempts = new Map<Attempt, Standing | undefined>();
  readonly #holders = new Map<string, Attempt>();
  readonly #coins: ReadonlyMap<string, FeeCoin>;

  constructor(attempts: readonly Attempt[], ripe: ReadonlyMap<ChannelId, RipeClaims>, coins: readonly FeeCoin[]) {
    this.#coins = new Map(coins.toSorted(largestFirst).map((coin) => [formatOutpoint(coin.outpoint), coin]));
    for (const attempt of attempts) {
      const claims = ripe.get(attempt.channelId);
      const targets = claims && allOf(attempt.claims, claims.targets);
      const pack = targets && packageOf(claims.channel, targets);
      const own = allOf(attempt.coins, this.#coins);
      this.#enter(attempt, pack && own && isAbout(attempt, pack) ? { attempt, pack, coins: own } : undefined);
    }
  }

  get standing(): Standing[] {
    return [...this.#attempts.values()].flatMap((each) => each ?? []);
  }

  get lapsed(): Attempt[] {
    return [...this.#attempts].flatMap(([attempt, standing]) => (standing ? [] : attempt));
  }

  standingFor(target: Target): Standing | undefined {
    const attempt = this.#holders.get(keyOf(target));
    return attempt && this.#attempts.get(attempt);
  }

  /** The attempts, standing or not, that hold any of these claims or coins. */
  holdersOf({ targets }: Package, coins: readonly FeeCoin[] = []): Attempt[] {
    const keys = [...targets.map(keyOf), ...coins.map(({ outpoint }) => formatOutpoint(outpoint))];
    return [...new Set(keys.flatMap((key) => this.#holders.get(key) ?? []))];
  }

  /** A lapsed attempt can still be there: the child of a commitment that has confirmed without it. */
  mayBeInMempool(attempt: Attempt): boolean {
    const isSpent = (outpoint: Outpoint) => this.#coins.get(formatOutpoint(outpoint))?.isSpentInMempool;
    return this.#attempts.get(attempt) !== undefined || attempt.coins.some(isSpent);
  }

  /** The coins that a package may use: those it has, then free ones, then those of packages that are in less hurry. */
  coinsFor(pack: Package): FeeCoin[] {
    const predecessors = this.holdersOf(pack);
    const own: FeeCoin[] = [];
    const free: FeeCoin[] = [];
    const taken: FeeCoin[] = [];
    for (const [key, coin] of this.#coins) {
      const holder = this.#holders.get(key);
      if (holder && predecessors.includes(holder)) own.push(coin);
      else if (!holder || !this.mayBeInMempool(holder)) free.push(...(coin.isSpentInMempool ? [] : [coin]));
      else if (dueAt(pack) < this.#dueAt(holder)) taken.push(coin);
    }
    // BIP 125's rule 2: a replacement may not bring an unconfirmed input, and an anchor is one.
    return pack.commitment ? [...own, ...free] : [...own, ...free, ...taken];
  }

  /** Enters a new attempt in place of all that share a claim or a coin with it. */
  replace(standing: Standing): void {
    for (const old of this.holdersOf(standing.pack, standing.coins)) {
      this.#attempts.delete(old);
      for (const outpoint of [...old.claims, ...old.coins]) this.#holders.delete(formatOutpoint(outpoint));
    }
    this.#enter(standing.attempt, standing);
  }

  #dueAt(attempt: Attempt): number {
    const standing = this.#attempts.get(attempt);
    return standing ? dueAt(standing.pack) : Infinity;
  }

  #enter(attempt: Attempt, standing: Standing | undefined): void {
    this.#attempts.set(attempt, standing);
    for (const outpoint of [...attempt.claims, ...attempt.coins]) this.#holders.set(formatOutpoint(outpoint), attempt);
  }
}
