import type { Page, PageRequest } from '../../node/ports/store.ts';
import type { Msat } from '../../values/amounts.ts';
import type { Activity } from '../api.ts';

/** An entry must meet all that is given. */
export interface ActivityQuery {
  /** Words, in any order, from a label, a description or a recipient; an amount in sat; or the start of an id. */
  readonly text?: string;
  readonly direction?: Activity['direction'];
  readonly status?: Activity['status'];
  readonly method?: 'lightning' | 'onchain' | 'channels';
}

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

export interface ActivityActions {
  /** Reads a bounded stretch of the history, so a page may be short or empty and still have a `next`. */
  searchActivity(query: ActivityQuery, page: PageRequest): Promise<Page<Activity>>;
  /** The whole activity, newest first. */
  activityCsv(): Promise<string>;
  /** Cheap enough to ask at every change: it reads only the entries that are new or still pending. */
  balanceHistory(period?: BalancePeriod): Promise<BalanceHistory>;
}
