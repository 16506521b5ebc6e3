/** Finds the parts of a payment that has run into channels without room for all of it. */
import { msat } from '../../values/amounts.ts';
import { hasCode } from '../../values/errors.ts';
import type { ShortChannelId } from '../../values/ids.ts';
import { type Hop, hopsOf, type Route, routeFee } from '../routing/route.ts';
import { loadOn, type Shortfall } from './plan.ts';

/** Routes for `wanted` that keep off the `full` channels, and leave room for those that are already `chosen`. */
export type Finder = (wanted: Shortfall, full: readonly ShortChannelId[], chosen: readonly Route[]) => Route[];

/**
 * Goes around the channels that would reach their `ceilings` again. If there is no way around, it tries halves, which
 * those channels may carry. `out` is what the payment has in flight. Throws what `find` throws.
 */
export function routesBelow(ceilings: readonly Hop[], out: readonly Hop[], wanted: Shortfall, find: Finder): Route[] {
  function cover({ amount, maxFee, maxParts }: Shortfall, chosen: readonly Route[]): Route[] {
    const carried = [...out, ...chosen.flatMap(hopsOf)];
    const full = ceilings
      .filter((ceiling) => loadOn(ceiling, carried) + amount >= ceiling.amount)
      .map(({ shortChannelId }) => shortChannelId);
    try {
      return find({ amount, maxFee, maxParts }, full, chosen);
    } catch (error) {
      const isBlocked = hasCode(error, 'noRoute') || hasCode(error, 'insufficientFunds');
      if (!isBlocked || full.length === 0 || maxParts < 2 || amount < 2n) throw error;
    }
    const half = msat(amount / 2n);
    const first = cover({ amount: half, maxFee, maxParts: maxParts >> 1 }, chosen);
    const feeLeft = msat(first.reduce<bigint>((left, route) => left - routeFee(route), maxFee));
    const rest = { amount: msat(amount - half), maxFee: feeLeft, maxParts: maxParts >> 1 };
    return [...first, ...cover(rest, [...chosen, ...first])];
  }
  return cover(wanted, []);
}
