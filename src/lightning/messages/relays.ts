/** Finding the nodes that can pass a message from one of our peers to a node of the graph. */
import type { NodeId } from '../../values/ids.ts';
import { supports } from '../../wire/features.ts';
import type { BlindedPath } from '../blinding/path.ts';
import { ABSENT, type Graph } from '../graph/graph.ts';

/** Any relay may drop a message without a word, so a longer way is hardly worth trying. */
export const MAX_RELAYS = 6;

/** Whether the node has announced that it passes on messages; nothing if the graph has no announcement of it. */
export const relaysMessages = (graph: Graph, node: number): boolean | undefined =>
  graph.nodeTimestamp[node] ? supports(graph.featuresOf(node), 'onionMessages') : undefined;

/** Breadth first, backwards from the target. An enabled channel is the only sign that two nodes are connected. */
function search(graph: Graph, peers: ReadonlySet<number>, target: number, mayRelay: (node: number) => boolean) {
  const { starts, edges } = graph.incoming();
  const onward = new Int32Array(graph.nodeCount).fill(ABSENT);
  onward[target] = target;
  let frontier = [target];
  for (let depth = 0; depth < MAX_RELAYS; depth++) {
    const reached: number[] = [];
    for (const node of frontier) {
      for (let at = starts[node] as number; at < (starts[node + 1] as number); at++) {
        const source = graph.source[edges[at] as number] as number;
        if (onward[source] !== ABSENT) continue;
        onward[source] = node;
        if (peers.has(source)) {
          const relays: NodeId[] = [];
          for (let relay = source; relay !== target; relay = onward[relay] as number) relays.push(graph.nodeId(relay));
          return relays;
        }
        if (mayRelay(source)) reached.push(source);
      }
    }
    frontier = reached;
  }
  return undefined;
}

/**
 * The fewest nodes between us and `target`, beginning with one of `peers`: none if it is a peer itself, and
 * `undefined` if there is no way. Nodes of unknown features, as all are in a snapshot of format 1, are a last resort.
 */
export function findRelays(graph: Graph, self: NodeId, peers: readonly NodeId[], target: NodeId): NodeId[] | undefined {
  if (peers.includes(target)) return [];
  const [own, goal] = [graph.nodeIndex(self), graph.nodeIndex(target)];
  if (goal === ABSENT || peers.length === 0) return undefined;
  const firstHops = new Set(peers.map((peer) => graph.nodeIndex(peer)));
  return (
    search(graph, firstHops, goal, (node) => node !== own && relaysMessages(graph, node) === true) ??
    search(graph, firstHops, goal, (node) => node !== own && relaysMessages(graph, node) !== false)
  );
}

/** The id of a path's introduction node, or nothing if it is named by a channel that the graph lacks. */
export function introductionOf(graph: Graph, { introduction }: BlindedPath): NodeId | undefined {
  if (typeof introduction === 'string') return introduction;
  const channel = graph.channelIndex(introduction.shortChannelId);
  return channel === ABSENT ? undefined : graph.nodeId(graph.source[2 * channel + introduction.direction] as number);
}

function edgesInto(graph: Graph, nodeId: NodeId): number[] {
  const node = graph.nodeIndex(nodeId);
  const { starts, edges } = graph.incoming();
  return node === ABSENT ? [] : [...edges.subarray(starts[node], starts[node + 1])];
}

/** Whether a working public channel leads to the node, so that anyone with the graph can find it. */
export const isFindable = (graph: Graph, nodeId: NodeId): boolean => edgesInto(graph, nodeId).length > 0;

/** The node named by its oldest working channel, which is the likeliest to stay open and to be known. */
export function compactIntroduction(graph: Graph, nodeId: NodeId): BlindedPath['introduction'] {
  const [oldest] = edgesInto(graph, nodeId)
    .map((edge) => ({ shortChannelId: graph.shortChannelId(edge >> 1), direction: edge & 1 ? 0 : 1 }) as const)
    .sort((a, b) => Number(a.shortChannelId - b.shortChannelId));
  return oldest ?? nodeId;
}
