import type { FeeratePerKw } from '../values/amounts.ts';

/** What the chain costs just now. Always `slow <= normal <= urgent`, and never below the relay floor. */
export interface Feerates {
  /** To confirm in the next blocks. */
  readonly urgent: FeeratePerKw;
  /** To confirm within a few hours. */
  readonly normal: FeeratePerKw;
  /** To confirm within a day, and so to stay in mempools. */
  readonly slow: FeeratePerKw;
}

/**
 * 200 sat/vB. An estimate is one server's word, so what has no deadline (a funding, a mutual close, a sweep, an anchor
 * commitment) waits for cheaper blocks rather than pay more.
 */
export const UNHURRIED_FEERATE_CAP: FeeratePerKw = 50_000;

/** 2,000 sat/vB: beyond anything that blocks have ever needed. A peer or server that names more is wrong. */
export const FEERATE_CEILING: FeeratePerKw = 500_000;
