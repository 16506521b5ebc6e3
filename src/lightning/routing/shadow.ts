/** BOLT 7's shadow route: expiries as if the route went on, so that nodes on the way cannot tell where it ends. */
import { ABSENT, type Graph } from '../graph/graph.ts';
import type { Route } from './route.ts';

const MAX_STEPS = 3;
/** Three days. If the payment gets stuck, its money is locked for that much longer. */
const MAX_OFFSET = 432;

/** One byte for the length of the walk, and two for each step. */
export const SHADOW_RANDOM_BYTES = 1 + 2 * MAX_STEPS;

/** The last public node of a route, or `ABSENT` if it has none, or has no node on the way to hide anything from. */
function shadowStart(graph: Graph, { forwards, payee }: Route): number {
  if (forwards.length === 0) return ABSENT;
  return (
    [...forwards, payee].map(({ nodeId }) => graph.nodeIndex(nodeId)).findLast((node) => node !== ABSENT) ?? ABSENT
  );
}

/** The delays along a random walk, which stops short of `limit`. */
function walk(graph: Graph, start: number, limit: number, random: Uint8Array): number {
  const { starts, edges } = graph.incoming();
  const view = new DataView(random.buffer, random.byteOffset, SHADOW_RANDOM_BYTES);
  let offset = 0;
  for (let node = start, step = 0; step <= view.getUint8(0) % MAX_STEPS; step++) {
    const first = starts[node] as number;
    const choices = (starts[node + 1] as number) - first;
    if (choices === 0) break;
    const back = edges[first + (view.getUint16(1 + 2 * step) % choices)] as number;
    const delta = graph.cltvExpiryDelta[graph.enabled[back ^ 1] ? back ^ 1 : back] as number;
    if (offset + delta > limit) break;
    offset += delta;
    node = graph.source[back] as number;
  }
  return offset;
}

/** Adds the same offset to every expiry of the route, none of which will pass `maxCltvExpiry`. */
export function withShadow(route: Route, graph: Graph, maxCltvExpiry: number, random: Uint8Array): Route {
  const start = shadowStart(graph, route);
  if (start === ABSENT) return route;
  const offset = walk(graph, start, Math.min(MAX_OFFSET, maxCltvExpiry - route.cltvExpiry), random);
  const later = <T extends { cltvExpiry: number }>(htlc: T): T => ({ ...htlc, cltvExpiry: htlc.cltvExpiry + offset });
  return { ...later(route), forwards: route.forwards.map(later), payee: later(route.payee) };
}
