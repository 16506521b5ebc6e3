export type Msat = bigint & { readonly unit: 'msat' };
export type Sat = bigint & { readonly unit: 'sat' };

/** Satoshis for each 1,000 weight units, as in the BOLTs: 250 is 1 sat/vB. */
export type FeeratePerKw = number;

/** 1 sat/vB, plus enough that rounding weight up to whole virtual bytes never drops a transaction below it. */
export const FEERATE_FLOOR: FeeratePerKw = 253;

export const msat = (amount: bigint | number): Msat => BigInt(amount) as Msat;
export const sat = (amount: bigint | number): Sat => BigInt(amount) as Sat;

/** All the bitcoin there will ever be. */
export const MAX_MONEY = sat(21_000_000n * 100_000_000n);

export const toMsat = (amount: Sat): Msat => msat(amount * 1000n);

/** Rounds down, as BOLT 3 does for every output. */
export const toSat = (amount: Msat): Sat => sat(amount / 1000n);

/** What pays `amount` on chain: a fraction of a satoshi rounds up, so that the recipient is not left short. */
export const toSatRoundedUp = (amount: Msat): Sat => toSat(msat(amount + 999n));

/** The fee for `weight`, rounded down as in BOLT 3. */
export const feeFor = (weight: number, feerate: FeeratePerKw): Sat => sat((BigInt(weight) * BigInt(feerate)) / 1000n);

/** The sum of the items' amounts, in their own unit. */
export function total<Amount extends Msat | Sat>(items: Iterable<{ readonly amount: Amount }>): Amount {
  let sum = 0n;
  for (const { amount } of items) sum += amount;
  return sum as Amount;
}

export const least = <Amount extends bigint>(first: Amount, ...others: Amount[]): Amount =>
  others.reduce((found, other) => (other - found < 0n ? other : found), first);

export const greatest = <Amount extends bigint>(first: Amount, ...others: Amount[]): Amount =>
  others.reduce((found, other) => (other - found > 0n ? other : found), first);
