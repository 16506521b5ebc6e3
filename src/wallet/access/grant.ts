import type { Msat } from '../../values/amounts.ts';

/** Stored by position, so add new ones at the end. */
export const RENEWALS = ['never', 'daily', 'weekly', 'monthly', 'yearly'] as const;
export type Renewal = (typeof RENEWALS)[number];

/** The most that may leave in one period, fees included. Periods follow the calendar in UTC. */
export interface Budget {
  readonly amount: Msat;
  readonly renewal: Renewal;
}

/** What one API key or one connected app may do. */
export interface Grant {
  /** Its spending is kept under this id, so never give the same one to another grant. */
  readonly id: string;
  /** Names of endpoints or methods, or `['*']` for all, those of later releases too. */
  readonly permissions: readonly string[];
  /** Milliseconds since the epoch. */
  readonly expiresAt?: number;
  readonly budget?: Budget;
}

export const EVERYTHING = '*';

/** Looks at the permissions alone: see `hasExpired` too. */
export const allows = ({ permissions }: Pick<Grant, 'permissions'>, permission: string): boolean =>
  permissions.includes(EVERYTHING) || permissions.includes(permission);

export const hasExpired = ({ expiresAt }: Pick<Grant, 'expiresAt'>, now: number): boolean =>
  expiresAt !== undefined && now >= expiresAt;

/** When the period that holds `time` ends. Weeks begin on Monday. */
export function endOfPeriod(renewal: Renewal, time: number): number {
  const date = new Date(time);
  const [year, month, day] = [date.getUTCFullYear(), date.getUTCMonth(), date.getUTCDate()];
  switch (renewal) {
    case 'daily':
      return Date.UTC(year, month, day + 1);
    case 'weekly':
      return Date.UTC(year, month, day + 7 - ((date.getUTCDay() + 6) % 7));
    case 'monthly':
      return Date.UTC(year, month + 1);
    case 'yearly':
      return Date.UTC(year + 1, 0);
    case 'never':
      return Number.POSITIVE_INFINITY;
  }
}
