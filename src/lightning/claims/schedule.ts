/** When a package raises its feerate, and by how much. `height` is always the tip. */
import type { FeeratePerKw } from '../../values/amounts.ts';
import { FEERATE_CEILING, type Feerates } from '../feerates.ts';

export interface Urgency {
  /** The last block that is in time, or `Infinity`. */
  readonly deadline: number;
  /** Blocks to leave before the deadline for a transaction that has to wait for this one. */
  readonly lead: number;
}

/** Where a package stands in its schedule. */
export interface Pace {
  readonly feerate: FeeratePerKw;
  readonly bumpedAt: number;
  /** The height and the estimate at the first attempt. */
  readonly openedAt: number;
  readonly openingEstimate: FeeratePerKw;
}

export const SLOW_INTERVAL = 15;
const FAST_INTERVAL = 3;

const LEAST_BUMP = 1.25;

/** The rise in fees that a package outbids in time even if no estimate ever tells of it. */
const SPIKE = 100;

/** The spike is met with this many blocks left, so that one unlucky block loses nothing. */
const SPARE_BLOCKS = 2;

/** After the deadline there is no date to aim for, only a race that may still be won. */
const OVERDUE_BUMP = 2;

/** The blocks between bumps, with `left` blocks to the deadline. */
export const bumpInterval = (left: number): number =>
  left > SLOW_INTERVAL ? SLOW_INTERVAL : left > FAST_INTERVAL ? FAST_INTERVAL : 1;

export const estimateFor = ({ deadline }: Urgency, feerates: Feerates): FeeratePerKw =>
  deadline === Infinity ? feerates.normal : feerates.urgent;

/** A package that starts too late to leave the whole lead shares the remaining blocks evenly. */
export const blocksLeft = ({ deadline, lead }: Urgency, { openedAt }: Pace, height: number): number =>
  Math.max(deadline - lead, Math.min(deadline, Math.ceil((openedAt + deadline) / 2))) - height;

/** How many bumps the schedule holds from this one until only the spare blocks are left. */
function bumpsToCome(left: number): number {
  let bumps = 1;
  for (let last = left, at = left - 1; at >= SPARE_BLOCKS; at--) {
    if (last - at < bumpInterval(at)) continue;
    bumps++;
    last = at;
  }
  return bumps;
}

/** Equal steps up to the spike, which overpay the least wherever the market turns out to be. */
function bumpFactor({ feerate, openingEstimate }: Pace, left: number): number {
  const gap = Math.min(SPIKE * openingEstimate, FEERATE_CEILING) / feerate;
  return Math.max(LEAST_BUMP, left > 0 ? gap ** (1 / bumpsToCome(left)) : Math.min(gap, OVERDUE_BUMP));
}

/** The pace that a package should have now: `previous` itself if no bump is due. */
export function nextPace(previous: Pace | undefined, urgency: Urgency, height: number, feerates: Feerates): Pace {
  const estimate = estimateFor(urgency, feerates);
  if (!previous) return { feerate: estimate, bumpedAt: height, openedAt: height, openingEstimate: estimate };

  const left = blocksLeft(urgency, previous, height);
  const isDue = height - previous.bumpedAt >= bumpInterval(left);
  const bumped = (factor: number): Pace => ({
    ...previous,
    feerate: Math.max(estimate, Math.ceil(previous.feerate * factor)),
    bumpedAt: height,
  });
  if (isDue && left !== Infinity) return bumped(bumpFactor(previous, left));
  // Without a deadline, waiting costs nothing: only the market is a reason to pay more.
  const isOutbid = isDue ? estimate > previous.feerate : estimate >= previous.feerate * LEAST_BUMP;
  return isOutbid ? bumped(LEAST_BUMP) : previous;
}

/** The pace of a package that takes over from several: as far along as any of them. */
export const furthest = (paces: readonly Pace[]): Pace | undefined =>
  paces.length === 0
    ? undefined
    : paces.reduce((a, b) => ({
        feerate: Math.max(a.feerate, b.feerate),
        bumpedAt: Math.min(a.bumpedAt, b.bumpedAt),
        openedAt: Math.min(a.openedAt, b.openedAt),
        openingEstimate: Math.max(a.openingEstimate, b.openingEstimate),
      }));
