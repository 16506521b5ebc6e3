import { LeydenError } from '../../values/errors.ts';

/** How slots are shared out and reputation is reckoned. The defaults are those of "Local Resource Conservation". */
export interface ResourceSettings {
  /** The share of a channel's slots and liquidity that anyone may use. */
  readonly generalPercent: number;
  /** The share in which a peer without reputation gets one chance. What these two leave is protected. */
  readonly congestionPercent: number;
  /** An HTLC that is held for longer than this is slow. */
  readonly resolutionPeriodSeconds: number;
  /** The longest that an HTLC can be held, and so the span of revenue that a jam can cost. */
  readonly revenueWindowSeconds: number;
  /** How many revenue windows reputation lasts for. */
  readonly reputationMultiplier: number;
}

const DAY_SECONDS = 86_400;

const DEFAULTS: ResourceSettings = {
  generalPercent: 40,
  congestionPercent: 20,
  // A payment in parts may take 60 seconds to gather.
  resolutionPeriodSeconds: 90,
  revenueWindowSeconds: 14 * DAY_SECONDS,
  reputationMultiplier: 12,
};

/** Fills in the defaults. Throws `invalidArgument` for a period of zero, or shares that leave a bucket empty. */
export function resolveResourceSettings(given: Partial<ResourceSettings>): ResourceSettings {
  const setting = (name: keyof ResourceSettings, max: number): number => {
    const value = given[name] ?? DEFAULTS[name];
    if (Number.isInteger(value) && value >= 1 && value <= max) return value;
    throw new LeydenError(
      'invalidArgument',
      `The setting resourceSettings.${name} is ${value}. Use a whole number from 1 to ${max}.`,
    );
  };
  const generalPercent = setting('generalPercent', 98);
  return {
    generalPercent,
    congestionPercent: setting('congestionPercent', 99 - generalPercent),
    resolutionPeriodSeconds: setting('resolutionPeriodSeconds', DAY_SECONDS),
    revenueWindowSeconds: setting('revenueWindowSeconds', 365 * DAY_SECONDS),
    reputationMultiplier: setting('reputationMultiplier', 1_000),
  };
}
