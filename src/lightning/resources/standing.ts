/** What a channel has earned us. The figures are scores in msat, never money that moves, so they may be fractions. */
import { MAX_MONEY, toMsat } from '../../values/amounts.ts';
import { type Codec, mapped, s64, u48 } from '../../wire/codec.ts';
import { bytes32 } from '../../wire/fields.ts';
import { record } from '../../wire/record.ts';
import type { ResourceSettings } from './settings.ts';

/** All that is kept of a channel across restarts. Times are in milliseconds. */
export interface Standing {
  /** Secret, so that nobody can tell which general slots a new channel would get. */
  readonly salt: Uint8Array;
  /** The decaying sum of the effective fees of HTLCs that left by this channel. */
  readonly reputation: number;
  /** The decaying sum of the fees of HTLCs that came by it. */
  readonly earnings: number;
  /** How long the sums have been kept. It is added up, not a date, so that a clock that steps back cannot shorten it. */
  readonly history: number;
  readonly updatedAt: number;
}

export const newStanding = (salt: Uint8Array, now: number): Standing => ({
  salt,
  reputation: 0,
  earnings: 0,
  history: 0,
  updatedAt: now,
});

/** No time passes while a clock steps back. */
export const elapsed = (since: number, now: number): number => Math.max(0, now - since);

/** The sums halve twice in each reputation window. This is the time in which they fall to 1/e. */
const meanLifeMs = ({ revenueWindowSeconds, reputationMultiplier }: ResourceSettings): number =>
  (1000 * revenueWindowSeconds * reputationMultiplier) / (2 * Math.LN2);

export function standingAt(standing: Standing, now: number, settings: ResourceSettings): Standing {
  const passed = elapsed(standing.updatedAt, now);
  const left = Math.exp(-passed / meanLifeMs(settings));
  return {
    salt: standing.salt,
    reputation: standing.reputation * left,
    earnings: standing.earnings * left,
    history: standing.history + passed,
    updatedAt: now,
  };
}

/**
 * What the channel brings in over one revenue window. The earnings are divided by the number of windows that they
 * cover, decayed as they are, so a steady income gives the same figure after a month as after a year. Less than one
 * window is not scaled up, or a single early payment would set a threshold that nobody could meet.
 */
export function revenueOf({ earnings, history }: Standing, settings: ResourceSettings): number {
  const meanLife = meanLifeMs(settings);
  const covered = -meanLife * Math.expm1(-history / meanLife);
  const windowMs = 1000 * settings.revenueWindowSeconds;
  return earnings / Math.max(covered / windowMs, Math.min(1, meanLife / windowMs));
}

export const isSlow = (heldMs: number, { resolutionPeriodSeconds }: ResourceSettings): boolean =>
  heldMs > 1000 * resolutionPeriodSeconds;

/** The fee once more for each resolution period after the first, in which the slot could have earned it again. */
export const opportunityCost = (fee: number, heldMs: number, { resolutionPeriodSeconds }: ResourceSettings): number =>
  fee * Math.max(0, heldMs / (1000 * resolutionPeriodSeconds) - 1);

/** What an HTLC adds to the reputation of its outgoing channel. Only a peer that was told it is accountable can lose. */
export function effectiveFee(
  htlc: { readonly fee: number; readonly accountable: boolean; readonly settled: boolean; readonly heldMs: number },
  settings: ResourceSettings,
): number {
  const earned = htlc.settled ? htlc.fee : 0;
  if (htlc.accountable) return earned - opportunityCost(htlc.fee, htlc.heldMs, settings);
  return isSlow(htlc.heldMs, settings) ? 0 : earned;
}

const MAX_SCORE = Number(toMsat(MAX_MONEY));

/** To the nearest msat, and bounded, since a huge fee held for weeks would not fit in 64 bits. */
export const wholeScore = (score: number): bigint =>
  BigInt(Math.round(Math.max(-MAX_SCORE, Math.min(MAX_SCORE, score))));

const score = mapped(s64, Number, wholeScore);

export const storedStanding: Codec<Standing> = record({
  salt: [0, bytes32],
  reputation: [2, score],
  earnings: [4, score],
  history: [6, u48],
  updatedAt: [8, u48],
});
