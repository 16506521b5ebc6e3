import type { Environment } from '../../node/ports/environment.ts';

const FIRST_DELAY_MS = 500;
export const LONGEST_DELAY_MS = 30_000;

/** The wait after so many failures in a row. Up to a quarter is left off, so that clients do not return as one. */
export function backOff(failures: number, { entropy }: Environment): number {
  const delay = Math.min(FIRST_DELAY_MS * 2 ** (failures - 1), LONGEST_DELAY_MS);
  return Math.round(delay * (1 - (entropy(1)[0] ?? 0) / 1024));
}
