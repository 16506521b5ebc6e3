import { type Msat, type Sat, sat } from '../../values/amounts.ts';
import type { Rate } from '../../wallet/app-api.ts';
import { locale } from '../languages/words.ts';

const MSAT_PER_BITCOIN = 1e11;
/** A price is taken to four decimal places. */
const PRICE_SCALE = 10_000;

export const isStale = ({ staleAt }: Rate): boolean => Date.now() >= staleAt;

/** The nearest whole sat to a sum of money, which is given in hundred-millionths of its currency. */
export function satsFor(money: bigint, { perBitcoin }: Rate): Sat {
  const price = BigInt(Math.round(perBitcoin * PRICE_SCALE));
  return sat((money * BigInt(PRICE_SCALE) + price / 2n) / price);
}

export const formatMoney = (money: number, currency: string): string =>
  money.toLocaleString(locale, { style: 'currency', currency });

/** An estimate, and written as one. */
export const formatLocal = (amount: Msat, { perBitcoin, currency }: Rate): string =>
  `≈\u00a0${formatMoney((Number(amount) / MSAT_PER_BITCOIN) * perBitcoin, currency)}`;
