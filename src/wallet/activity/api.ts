import type { Msat } from '../../values/amounts.ts';
import type { Wallet } from '../api.ts';

export type * from './query.ts';

export type BalancePeriod = 'day' | 'month' | 'all';

export interface BalancePoint {
  /** Milliseconds since the epoch. */
  readonly time: number;
  /** Everything: in channels, on chain and between the two. */
  readonly balance: Msat;
}

export interface BalanceHistory {
  /** Evenly spaced and oldest first. The last is now. Empty for a wallet without activity. */
  readonly points: readonly BalancePoint[];
  /** False if the period has more entries than are read, so that the points cover only its end. */
  readonly isComplete: boolean;
}

export interface ActivityActions extends Pick<Wallet, 'searchActivity'> {
  /** The whole activity, newest first. */
  activityCsv(): Promise<string>;
  /** Cheap enough to ask at every change: it reads only the entries that are new or still pending. */
  balanceHistory(period?: BalancePeriod): Promise<BalanceHistory>;
}
