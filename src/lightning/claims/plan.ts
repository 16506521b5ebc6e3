/** Decides what should be in the mempool now, for all channels at once since they share the wallet's coins. */
import { formatOutpoint } from '../../bitcoin/transaction.ts';
import { greatest, type Sat, sat, total } from '../../values/amounts.ts';
import type { ChannelId } from '../../values/ids.ts';
import { ANTI_REORG_DELAY } from '../deadlines.ts';
import type { Feerates } from '../feerates.ts';
import type { Attempt, FeeCoin } from './attempt.ts';
import { AttemptBook, type RipeClaims, type Standing } from './attempt-book.ts';
import type { Claim, ClaimingChannel } from './claim.ts';
import { presigned } from './drafts.ts';
import { dueAt, groupTargets, keyOf, type Package } from './packages.ts';
import { feeAt, feerateOf, type Pricing, price, type Quote } from './pricing.ts';
import { estimateFor, furthest, nextPace, type Pace } from './schedule.ts';
import { type Target, targetOf } from './target.ts';

export interface Pursuit {
  readonly channel: ClaimingChannel;
  readonly claims: readonly Claim[];
}

export interface Situation {
  readonly height: number;
  readonly feerates: Feerates;
  readonly pursuits: readonly Pursuit[];
  /** Those of the last plan. */
  readonly attempts: readonly Attempt[];
  readonly coins: readonly FeeCoin[];
  /** The outpoints of claims that must not be merged. */
  readonly apart?: ReadonlySet<string>;
}

export interface Plan {
  /** To be broadcast, in this order. An attempt that has not changed is the same object as before. */
  readonly standing: readonly Standing[];
  /** Only to be remembered. */
  readonly lapsed: readonly Attempt[];
  /** Packages that pay less than they should, or cannot be sent at all, for want of wallet coins. */
  readonly short: readonly Package[];
  readonly failures: readonly unknown[];
}

/** The blocks that a package needs for itself once the coin that it waits for has come back as change. */
const HANDOVER_BLOCKS = 6;

/** Bounds the work, and the weight, that a wallet full of crumbs can cause. */
const MAX_COINS = 50;

const mostUrgentFirst = (a: Package, b: Package): number => dueAt(a) - dueAt(b) || Number(b.stake - a.stake);

/** A commitment that took every coin would confirm in vain: its second stage, half its weight, needs the last third. */
const budgetOf = ({ commitment }: Package, coins: readonly FeeCoin[]): Sat | undefined =>
  commitment && commitment.inHtlcs > 0n ? sat((2n * total(coins)) / 3n) : undefined;

function ripeClaims({ pursuits, height }: Situation): Map<ChannelId, RipeClaims> {
  return new Map(
    pursuits.map(({ channel, claims }) => {
      const ripe = claims.map((claim) => targetOf(channel, claim)).filter((each) => each.spendableAt <= height + 1);
      return [channel.channelId, { channel, targets: new Map(ripe.map((target) => [keyOf(target), target])) }];
    }),
  );
}

class Planner {
  readonly #book: AttemptBook;
  readonly #paces = new Map<string, Pace>();
  readonly #considered = new Set<Attempt>();
  readonly #short = new Map<Target, Package>();
  readonly #failures = new Set<unknown>();

  /** `waiting` are the packages known to get no coin, the most urgent first. */
  constructor(
    private readonly situation: Situation,
    private readonly ripe: ReadonlyMap<ChannelId, RipeClaims>,
    private readonly waiting: readonly Package[],
  ) {
    this.#book = new AttemptBook(situation.attempts, ripe, situation.coins);
    for (const { claims, pace } of situation.attempts) {
      for (const outpoint of claims) this.#paces.set(formatOutpoint(outpoint), pace);
    }
  }

  plan(): Plan {
    const ideal = this.#group(() => true);
    this.#considerAll(ideal);
    // A part that cannot pay for replacing its old package no longer has to, once another part has.
    this.#considerAll(ideal.filter((pack) => !this.#currentAttempt(pack)));
    // Where merging or splitting could not pay for the replacement, the old package goes on, and the rest beside it.
    const unchanged = this.#book.standing.filter(({ attempt }) => !this.#considered.has(attempt));
    const leftOver = this.#group((target) => !this.#book.standingFor(target));
    this.#considerAll([...unchanged.map(({ pack }) => pack), ...leftOver]);

    const { height } = this.situation;
    const lapsed = this.#book.lapsed
      .map((attempt) => (attempt.lapsedAt === undefined ? { ...attempt, lapsedAt: height } : attempt))
      .filter((attempt) => !isBuried(attempt, height) || this.#book.mayBeInMempool(attempt));
    const standing = this.#book.standing.map((each) =>
      each.attempt.lapsedAt === undefined ? each : { ...each, attempt: { ...each.attempt, lapsedAt: undefined } },
    );
    const short = [...new Set(this.#short.values())].sort(mostUrgentFirst);
    return { standing, lapsed, short, failures: [...this.#failures] };
  }

  #group(isWanted: (target: Target) => boolean): Package[] {
    const { height, feerates, apart } = this.situation;
    const paysItsWay = ({ deadline, stake, weight, malleability }: Target) =>
      malleability !== 'malleable' || deadline !== Infinity || stake > feeAt(weight, feerates.normal);
    return [...this.ripe.values()].flatMap(({ channel, targets }) =>
      groupTargets(channel, [...targets.values()].filter(isWanted).filter(paysItsWay), height, apart),
    );
  }

  #considerAll(packages: Package[]): void {
    for (const pack of packages.sort(mostUrgentFirst)) {
      try {
        this.#consider(pack);
      } catch (error) {
        this.#failures.add(error);
      }
    }
  }

  #consider(pack: Package): void {
    const { height, feerates } = this.situation;
    const current = this.#currentAttempt(pack);
    if (current) this.#considered.add(current);
    const pressed = this.#pressed(pack);
    const previous = current?.pace ?? furthest(pack.targets.flatMap((target) => this.#paces.get(keyOf(target)) ?? []));
    const [own, lent] = [nextPace(previous, pack, height, feerates), nextPace(previous, pressed, height, feerates)];
    const pace = lent.feerate > own.feerate ? lent : own;
    if (current && (pace === previous || pack.malleability === 'presigned')) return;

    const isEnoughAsItIs =
      pack.malleability === 'presigned' || (pack.commitment && feerateOf(presigned(pack)) >= pace.feerate);
    const { quote, isShort }: Pricing = isEnoughAsItIs ? { isShort: false } : this.#price(pack, pressed, pace);
    for (const target of pack.targets) {
      if (isShort) this.#short.set(target, pack);
      else this.#short.delete(target);
    }
    if (quote) {
      this.#adopt(pack, quote, pace);
    } else if (!current && (pack.commitment || pack.malleability === 'presigned')) {
      const fixed = presigned(pack);
      this.#adopt(pack, { ...fixed, fee: sat(0), coins: [], feerate: feerateOf(fixed) }, pace);
    }
  }

  /** The standing attempt that has exactly these claims. */
  #currentAttempt({ targets }: Package): Attempt | undefined {
    const [attempt, ...others] = new Set(targets.map((target) => this.#book.standingFor(target)?.attempt));
    return others.length === 0 && attempt?.claims.length === targets.length ? attempt : undefined;
  }

  /** A package that holds a coin for which another waits takes on that one's deadline and stake, to free it in time. */
  #pressed(pack: Package): Package {
    const [first] = this.waiting;
    const holdsCoins = this.#book.holdersOf(pack).some(({ coins }) => coins.length > 0);
    if (!first || !holdsCoins || dueAt(first) - HANDOVER_BLOCKS >= dueAt(pack)) return pack;
    const stakes = { stake: greatest(pack.stake, first.stake), atRisk: greatest(pack.atRisk, first.atRisk) };
    return { ...pack, ...stakes, deadline: first.deadline, lead: first.lead + HANDOVER_BLOCKS };
  }

  /** Adds coins one at a time until they are enough, and otherwise settles for the best feerate on the way. */
  #price(pack: Package, pressed: Package, { feerate }: Pace): Pricing {
    const { height, feerates } = this.situation;
    const estimate = estimateFor(pressed, feerates);
    const priceWith = (coins: readonly FeeCoin[], budget?: Sat): Pricing => {
      const rivals = this.#book.holdersOf(pack, coins).filter((attempt) => this.#book.mayBeInMempool(attempt));
      const waiting = coins.length > 0 ? this.waiting.length : 0;
      return price({ pack: pressed, height, feerate, estimate, coins, budget, rivals, waiting });
    };
    if (pack.malleability === 'malleable') return priceWith([]);

    const coins = this.#book.coinsFor(pack).slice(0, MAX_COINS);
    const budget = budgetOf(pack, coins);
    let best: Quote | undefined;
    for (let count = 1; count <= coins.length; count++) {
      const { quote, isShort } = priceWith(coins.slice(0, count), budget);
      if (quote && (!best || quote.feerate > best.feerate)) best = quote;
      if (quote && !isShort) return { quote: best, isShort };
    }
    // If a package is not worth its fee, no coin would change that.
    return { quote: best, isShort: best !== undefined || priceWith([]).isShort };
  }

  #adopt(pack: Package, { tx, coins, fee, weight, feerate }: Quote, pace: Pace): void {
    const attempt: Attempt = {
      channelId: pack.channel.channelId,
      claims: pack.targets.map(({ claim }) => claim.outpoint),
      coins: coins.map(({ outpoint }) => outpoint),
      tx,
      fee,
      weight,
      pace: { ...pace, feerate },
    };
    this.#book.replace({ attempt, pack, coins });
    this.#considered.add(attempt);
  }
}

/** Whether no reorganisation that we allow for can bring a lapsed attempt back. */
export const isBuried = ({ lapsedAt }: Attempt, height: number): boolean =>
  lapsedAt !== undefined && height - lapsedAt + 1 >= ANTI_REORG_DELAY;

/** Planning again in the same situation, with the plan's own attempts, changes nothing. */
export function planClaims(situation: Situation): Plan {
  const ripe = ripeClaims(situation);
  const plan = new Planner(situation, ripe, []).plan();
  const funded = new Set(plan.standing.flatMap(({ pack, coins }) => (coins.length > 0 ? pack.targets : [])));
  const waiting = plan.short.filter(({ targets }) => !targets.some((target) => funded.has(target)));
  return waiting.length > 0 && funded.size > 0 ? new Planner(situation, ripe, waiting).plan() : plan;
}
