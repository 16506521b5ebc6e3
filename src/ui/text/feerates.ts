import type { FeeratePerKw } from '../../values/amounts.ts';
import { formatNumber } from './format.ts';

/** One sat for each virtual byte, which is how people and block explorers speak of fees. */
const SAT_PER_VBYTE: FeeratePerKw = 250;
const MAX_SAT_PER_VBYTE = 10_000;

export const formatFeerate = (feerate: FeeratePerKw): string =>
  `${formatNumber(Math.round((feerate * 10) / SAT_PER_VBYTE) / 10)}\u00a0sat/vB`;

/** With a point or a comma, and two decimals at most: "1,000" is a thousand to some people and one to others. */
export function readFeerate(typed: string): FeeratePerKw | undefined {
  const text = typed.trim().replace(',', '.');
  const rate = /^\d{1,5}(\.\d{1,2})?$/.test(text) ? Number(text) : 0;
  return rate >= 1 && rate <= MAX_SAT_PER_VBYTE ? Math.round(rate * SAT_PER_VBYTE) : undefined;
}
