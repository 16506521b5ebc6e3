/** Splits a payment where the router would not: after channels had no room for it, or because its invoice insists. */
import { type Msat, msat } from '../../values/amounts.ts';
import { hasCode } from '../../values/errors.ts';
import type { ShortChannelId } from '../../values/ids.ts';
import { noRoute } from '../routing/reasons.ts';
import { type Hop, hopsOf, type Route, routeFee } from '../routing/route.ts';
import { loadOn, type Shortfall } from './plan.ts';

const isBlocked = (error: unknown): boolean => hasCode(error, 'noRoute') || hasCode(error, 'insufficientFunds');

const feeLeftAfter = (routes: readonly Route[], maxFee: Msat): Msat =>
  msat(routes.reduce<bigint>((left, route) => left - routeFee(route), maxFee));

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
      if (!isBlocked(error) || full.length === 0 || maxParts < 2 || amount < 2n) throw error;
    }
    const half = msat(amount / 2n);
    const first = cover({ amount: half, maxFee, maxParts: maxParts >> 1 }, chosen);
    const rest = { amount: msat(amount - half), maxFee: feeLeftAfter(first, maxFee), maxParts: maxParts >> 1 };
    return [...first, ...cover(rest, [...chosen, ...first])];
  }
  return cover(wanted, []);
}

/** Routes for `wanted` that keep off the blinded paths to `avoid`, and leave room for those that are `chosen`. */
export type PathFinder = (wanted: Shortfall, avoid: readonly number[], chosen: readonly Route[]) => Route[];

/** The second path is asked to carry no less than 1/256 of the amount, which bounds the searches. */
const MOST_HALVINGS = 8n;

/**
 * BOLT 12's compulsory parts: routes that take at least two blinded paths, counting those `inUse` by parts in flight.
 * Throws what `find` throws if there is no route at all, and `noRoute` if there is none by a second path.
 */
export function overSeveralPaths(inUse: readonly number[], wanted: Shortfall, find: PathFinder): Route[] {
  const pathsOf = (routes: readonly Route[]) => routes.flatMap(({ blinded }) => blinded?.index ?? []);
  const best = find(wanted, [], []);
  const taken = [...new Set([...inUse, ...pathsOf(best)])];
  if (taken.length > 1) return best;

  const { amount, maxFee, maxParts } = wanted;
  // With a part out on the first path, the second may take all that is missing.
  for (let halvings = inUse.length > 0 ? 0n : 1n; halvings <= MOST_HALVINGS; halvings++) {
    const share = msat(amount >> halvings);
    if (share === 0n || (share < amount && maxParts < 2)) break;
    try {
      const aside = find({ amount: share, maxFee, maxParts: 1 }, taken, []);
      if (share === amount) return aside;
      const rest = { amount: msat(amount - share), maxFee: feeLeftAfter(aside, maxFee), maxParts: maxParts - 1 };
      return [...aside, ...find(rest, pathsOf(aside), aside)];
    } catch (error) {
      if (!isBlocked(error)) throw error;
    }
  }
  throw noRoute('This invoice must be paid by several paths, and only one can be used. Ask for another invoice.');
}
