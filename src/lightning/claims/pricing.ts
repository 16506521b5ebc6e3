/** From a feerate to a fee: no less than mempools demand, and no more than the claim is worth. */
import { dustThreshold } from '../../bitcoin/script.ts';
import type { Transaction, TxOutput } from '../../bitcoin/transaction.ts';
import { FEERATE_FLOOR, type FeeratePerKw, greatest, least, type Sat, sat } from '../../values/amounts.ts';
import type { FeeCoin } from './attempt.ts';
import { type Cost, draft, freeValue, nothingLeft, presigned, signedWeight } from './drafts.ts';
import { dueAt, type Package } from './packages.ts';
import { SLOW_INTERVAL } from './schedule.ts';

export interface Order {
  readonly pack: Package;
  readonly height: number;
  readonly feerate: FeeratePerKw;
  /** What the market asks, which `feerate` may be far above. */
  readonly estimate: FeeratePerKw;
  readonly coins: readonly FeeCoin[];
  /** The most that may be spent, where that is less than the coins hold. */
  readonly budget?: Sat;
  /** The transactions that this one would replace. */
  readonly rivals: readonly Cost[];
  /** How many other packages wait for a coin. The change is divided, so that they need not go one a block. */
  readonly waiting: number;
}

export interface Quote extends Cost {
  readonly tx: Transaction;
  readonly coins: readonly FeeCoin[];
  /** Of a commitment and its child together. */
  readonly feerate: FeeratePerKw;
}

export interface Pricing {
  /** Absent if no transaction is both allowed and worth its fee. */
  readonly quote?: Quote;
  /** Whether more coins would have done better. */
  readonly isShort: boolean;
}

/** A rival's signatures may be shorter than we reckoned, and its true feerate that much higher. */
const FEERATE_MARGIN = 1.02;

/** Change is not divided into coins smaller than this, which would soon cost more to spend than they bring. */
const LEAST_SHARE = 5_000n;
const MAX_SHARES = 8;

/** Mempools count whole virtual bytes. */
const roundedUp = (weight: number): number => 4 * Math.ceil(weight / 4);

export const feeAt = (weight: number, feerate: FeeratePerKw): Sat =>
  sat(Math.ceil((roundedUp(weight) * feerate) / 1000));

export const feerateOf = ({ fee, weight }: Cost): FeeratePerKw => Math.floor((Number(fee) * 1000) / roundedUp(weight));

/** BIP 125's rules 3 and 4, and Bitcoin Core's rule that the feerate must rise. With no rivals, the relay floor. */
export function leastFee(weight: number, rivals: readonly Cost[]): Sat {
  const replaced = rivals.reduce((sum, { fee }) => sum + fee, 0n);
  const outbidding = rivals.map((rival) => feeAt(weight, feerateOf(rival) * FEERATE_MARGIN));
  return greatest(sat(replaced + feeAt(weight, FEERATE_FLOOR)), ...outbidding);
}

/** Half the stake while there is time for fees to fall, and all of it when the alternative is to lose it. */
function feeLimit({ pack, height }: Order, weight: number): Sat {
  const half = sat(pack.stake / 2n);
  if (pack.deadline === Infinity) return half;
  if (dueAt(pack) - height <= SLOW_INTERVAL) return pack.stake;
  return least(pack.stake, greatest(half, leastFee(weight, [])));
}

function shares(amount: bigint, count: number, script: Uint8Array): TxOutput[] {
  const share = amount / BigInt(count);
  const remainder = amount % BigInt(count);
  return Array.from({ length: count }, (_, i) => ({ script, amount: sat(i === 0 ? share + remainder : share) }));
}

/** An HTLC too small to leave an output is still spent, all on fees: a payment or an upstream HTLC waits for that. */
function forfeit({ pack, rivals }: Order): Quote | undefined {
  const tx = draft(pack, [], [nothingLeft()]);
  const cost = { fee: freeValue(pack, []), weight: signedWeight(pack, tx) };
  return cost.fee >= leastFee(cost.weight, rivals) ? { tx, coins: [], ...cost, feerate: feerateOf(cost) } : undefined;
}

function priceWithShares(order: Order, count: number): Pricing {
  const { pack, coins, rivals, feerate } = order;
  const { destination } = pack.channel;
  const value = freeValue(pack, coins);
  const paying = (fee: bigint) => draft(pack, coins, shares(value - fee, count, destination));
  const weight = signedWeight(pack, paying(value));
  const parent = pack.commitment ? presigned(pack) : { fee: sat(0), weight: 0 };
  const jointWeight = roundedUp(weight) + roundedUp(parent.weight);

  const floor = leastFee(weight, rivals);
  const wanted = greatest(floor, sat(feeAt(jointWeight, feerate) - parent.fee));
  const atMarket = sat(feeAt(jointWeight, order.estimate) - parent.fee);
  const limit = least(
    feeLimit(order, weight),
    pack.deadline === Infinity ? pack.stake : greatest(pack.atRisk, atMarket),
  );
  const leastChange = count > 1 ? BigInt(count) * LEAST_SHARE : dustThreshold(destination);
  const means = least(sat(value - leastChange), order.budget ?? value);
  const isMalleable = pack.malleability === 'malleable';
  if (pack.deadline === Infinity && wanted > (isMalleable ? least(limit, means) : limit)) return { isShort: false };
  if (isMalleable && means < leastFee(weight, [])) return { quote: forfeit(order), isShort: false };

  const fee = least(wanted, limit, means);
  const isShort = !isMalleable && means < least(wanted, limit) && floor <= limit;
  const reached = feerateOf({ fee: sat(fee + parent.fee), weight: jointWeight });
  // A child that pays less than its parent does nothing for it.
  if (fee < floor || (pack.commitment && reached <= feerateOf(parent))) return { isShort };
  return { quote: { tx: paying(fee), coins, fee, weight, feerate: reached }, isShort };
}

/** The transaction that comes closest to the order's feerate. Whatever is not fee returns to the wallet. */
export function price(order: Order): Pricing {
  for (let count = Math.min(1 + order.waiting, MAX_SHARES); count > 1; count--) {
    const pricing = priceWithShares(order, count);
    if (pricing.quote && !pricing.isShort) return pricing;
  }
  return priceWithShares(order, 1);
}
