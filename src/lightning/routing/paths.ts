/** The search over hinted channels. It runs backwards from the payee, because each fee depends on those after it. */
import { type Msat, msat } from '../../values/amounts.ts';
import type { NodeId } from '../../values/ids.ts';
import type { HintHop } from './hints.ts';
import { type Forward, forwardingFee } from './route.ts';

export interface HintedChannel extends HintHop {
  readonly to: NodeId;
}

/** A way to the payee for an HTLC of `amount` and `cltvExpiry` that has reached `nodeId`. */
export interface Path {
  readonly nodeId: NodeId;
  readonly amount: Msat;
  readonly cltvExpiry: number;
  readonly forwards: readonly Forward[];
}

/** With the payee that makes 20 hops: the most that BOLT 4's attribution data covers. */
const MAX_FORWARDS = 19;
/** Hints can be made to trade fee against delay in exponentially many ways, so only the cheapest few are followed. */
const MAX_PATHS_OF_ONE_LENGTH = 8;

export const cheapestFirst = (a: Path, b: Path): number =>
  Number(a.amount - b.amount) || a.cltvExpiry - b.cltvExpiry || a.forwards.length - b.forwards.length;

function extend({ amount, cltvExpiry, forwards }: Path, channel: HintedChannel): Path {
  const { nodeId, shortChannelId } = channel;
  return {
    nodeId,
    amount: msat(amount + forwardingFee(channel, amount)),
    cltvExpiry: cltvExpiry + channel.cltvExpiryDelta,
    forwards: [{ nodeId, shortChannelId, amount, cltvExpiry }, ...forwards],
  };
}

/**
 * For each node, its paths to the payee that no other beats in fee, delay and length at once.
 * None has a loop, since a path with one is beaten by its own tail.
 */
export function pathsByNode(
  arrival: Path,
  channels: readonly HintedChannel[],
  maxCltvExpiry: number,
): ReadonlyMap<NodeId, readonly Path[]> {
  const found = new Map<NodeId, Path[]>();
  let candidates = [arrival];
  for (let length = 0; length <= MAX_FORWARDS && candidates.length > 0; length++) {
    const fresh = new Map<NodeId, Path[]>();
    for (const path of candidates.filter(({ cltvExpiry }) => cltvExpiry <= maxCltvExpiry).sort(cheapestFirst)) {
      const known = found.get(path.nodeId) ?? [];
      const ofThisLength = fresh.get(path.nodeId) ?? [];
      const isBeaten = known.some(({ amount, cltvExpiry }) => amount <= path.amount && cltvExpiry <= path.cltvExpiry);
      if (isBeaten || ofThisLength.length === MAX_PATHS_OF_ONE_LENGTH) continue;
      found.set(path.nodeId, [...known, path]);
      fresh.set(path.nodeId, [...ofThisLength, path]);
    }
    candidates = channels.flatMap((channel) => fresh.get(channel.to)?.map((path) => extend(path, channel)) ?? []);
  }
  return found;
}
