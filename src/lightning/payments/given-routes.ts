/** Routes that the caller chose. They are held to the same limits as the router's. */
import { total } from '../../values/amounts.ts';
import type { NodeId } from '../../values/ids.ts';
import { MAX_CLTV_DISTANCE } from '../deadlines.ts';
import { type Route, routeFee } from '../routing/route.ts';
import { checkNodeId, invalid } from './arguments.ts';
import type { Order } from './order.ts';

/** `peer` is at the other end of the route's channel. Throws `invalidArgument`. */
export function checkRoute(route: Route, peer: NodeId, height: number): void {
  const nodes = [...route.forwards, route.payee];
  for (const { nodeId } of nodes) checkNodeId(nodeId);
  if (nodes[0]?.nodeId !== peer) throw invalid('The route does not begin with the peer of its channel.');
  if (
    ![route, ...nodes].every(({ amount, cltvExpiry }) => typeof amount === 'bigint' && Number.isInteger(cltvExpiry))
  ) {
    throw invalid("A route's amounts are bigints, and its expiries whole numbers.");
  }
  const shrinks = nodes.every(({ amount, cltvExpiry }, index) => {
    const before = nodes[index - 1] ?? route;
    return amount > 0n && amount <= before.amount && cltvExpiry > height && cltvExpiry <= before.cltvExpiry;
  });
  if (!shrinks) throw invalid('An amount or expiry grows along the route, or has run out. Find a new route.');
  if (route.cltvExpiry > height + MAX_CLTV_DISTANCE) {
    throw invalid(`The route could lock money for more than ${MAX_CLTV_DISTANCE} blocks. Find a shorter one.`);
  }
}

/** Throws `invalidArgument` unless the routes together are exactly the payment that was ordered. */
export function checkRoutesFit(routes: readonly Route[], { payee, amount, maxFee, maxParts }: Order): void {
  if (routes.length > maxParts)
    throw invalid(`There are ${routes.length} routes, and this payment may have ${maxParts}.`);
  if (routes.some((route) => route.payee.nodeId !== payee)) throw invalid('A route does not end at the recipient.');
  const delivered = total(routes.map((route) => route.payee));
  if (delivered !== amount) throw invalid(`The routes deliver ${delivered} msat, and the payment is for ${amount}.`);
  const fee = routes.reduce((sum, route) => sum + routeFee(route), 0n);
  if (fee > maxFee) throw invalid(`The routes cost ${fee} msat, above the limit of ${maxFee}. Allow a higher fee.`);
}
