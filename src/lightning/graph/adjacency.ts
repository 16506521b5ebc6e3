/** The enabled edges that arrive at node `n` are `edges[starts[n]]` up to, but without, `edges[starts[n + 1]]`. */
export interface Adjacency {
  readonly starts: Int32Array;
  readonly edges: Int32Array;
}

interface Edges {
  readonly nodeCount: number;
  readonly channelCount: number;
  readonly source: Int32Array;
  readonly enabled: Uint8Array;
}

/** A counting sort. Routes are sought backwards from the payee, because fees add up that way. */
export function enabledEdgesByDestination({ nodeCount, channelCount, source, enabled }: Edges): Adjacency {
  const starts = new Int32Array(nodeCount + 1);
  for (let edge = 0; edge < 2 * channelCount; edge++) {
    if (enabled[edge]) (starts[source[edge ^ 1] as number] as number)++;
  }
  for (let node = 0; node < nodeCount; node++) (starts[node + 1] as number) += starts[node] as number;
  // Each entry is now the end of its node's edges, and becomes their start as they are filled in from the back.
  const edges = new Int32Array(starts[nodeCount] as number);
  for (let edge = 2 * channelCount - 1; edge >= 0; edge--) {
    if (enabled[edge]) edges[--(starts[source[edge ^ 1] as number] as number)] = edge;
  }
  return { starts, edges };
}
