import { LeydenError } from '../../values/errors.ts';
import { routeOf } from './part.ts';
import { noRoute, whyNoRoute } from './reasons.ts';
import { maxDelayOf, maxForwardsOf, type RouteRequest, usableFirstHops } from './request.ts';
import type { Route } from './route.ts';
import { findParts, type Means } from './split.ts';

export { type FirstHop, type KnownRoute, MAX_TOTAL_CLTV_DELTA, type RouteRequest } from './request.ts';

/** Nothing beats one channel of our own to the payee, so that needs no search. */
function directRoute(request: RouteRequest): Route | undefined {
  const { payee, amount, height, finalCltvDelta } = request;
  const firstHops = request.firstHops.filter(({ nodeId, sendable }) => nodeId === payee && sendable >= amount);
  const [channel] = usableFirstHops({ ...request, firstHops });
  if (!channel || finalCltvDelta > maxDelayOf(request) || maxForwardsOf(request) < 0) return undefined;
  const cltvExpiry = height + finalCltvDelta;
  return {
    channelId: channel.channelId,
    amount,
    cltvExpiry,
    forwards: [],
    payee: { nodeId: payee, amount, cltvExpiry },
  };
}

/**
 * Routes over our channels, the graph and the hints, whose parts add up to the amount.
 * Throws `noRoute` or `insufficientFunds`, with what the payer can do about it.
 */
export function findRoutes(request: RouteRequest, means: Means): Route[] {
  if (request.amount <= 0n) throw new LeydenError('invalidAmount', 'The amount to pay must be more than zero.');
  if (request.payee === request.payer) {
    throw noRoute('This wallet cannot pay itself. Give the invoice to whoever is to pay you.');
  }
  const direct = directRoute(request);
  if (direct) return [direct];
  const parts = findParts(request, means);
  if (!parts) throw whyNoRoute(request, means);
  return parts.map((part) => routeOf(request, part));
}
