/** Graphs of mainnet's size and shape, for tests and benchmarks. */
import { existsSync, readFileSync } from 'node:fs';
import { publicKey, sha256 } from '../src/crypto/index.ts';
import { type EdgePolicy, Graph } from '../src/lightning/graph/graph.ts';
import { packInSlices } from '../src/lightning/graph/packing.ts';
import { whole } from '../src/lightning/graph/slices.ts';
import { fromUtf8, toHex } from '../src/values/bytes.ts';
import { type NodeId, shortChannelId } from '../src/values/ids.ts';

/** When every policy in these graphs was made and seen, unless another time is asked for: 2026-02-03. */
export const GRAPH_TIME = 1_770_076_800;

const folder = new URL('../../shared/vectors/graph/', import.meta.url);

/** The vectors have no channel ids. These rise with the channel's number, about as far apart as real ones. */
const idOf = (channel: number) => shortChannelId(600_000 + 5 * channel, (channel * 7919) % 3000, channel % 2);

function rows(name: string): string[][] {
  const lines = readFileSync(new URL(`mainnet-2026-02-03-${name}.csv`, folder), 'utf8')
    .trim()
    .split(/\r?\n/);
  return lines.slice(1).map((line) => line.split(','));
}

/** 17,324 nodes and 50,808 channels, or `undefined` where the public vectors are absent. */
export function mainnetGraph(time = GRAPH_TIME): Graph | undefined {
  if (!existsSync(folder)) return undefined;
  const nodeIds = rows('nodes').map((row) => row[1] as NodeId);
  const channels = rows('channels');
  const graph = new Graph();
  graph.reserve(nodeIds.length, channels.length);
  for (const [index, row] of channels.entries()) {
    const cell = (column: number) => Number(row[column]);
    const [node1, node2] = [nodeIds[cell(0)] as NodeId, nodeIds[cell(1)] as NodeId];
    const channel = graph.addChannel({ shortChannelId: idOf(index), node1, node2, capacity: cell(2) * 1000 }, time);
    for (const [direction, first] of [3, 8].entries()) {
      if (row[first] === '') continue;
      const policy = {
        timestamp: time,
        enabled: true,
        feeBase: cell(first),
        feeProportionalMillionths: cell(first + 1),
        cltvExpiryDelta: cell(first + 2),
        htlcMinimum: cell(first + 3),
        htlcMaximum: cell(first + 4),
      };
      graph.setPolicy(2 * channel + direction, policy, time);
    }
  }
  return graph;
}

/**
 * A connected graph of `size` nodes and three times as many channels, with a few large hubs as on mainnet. One edge in
 * ten is disabled. The same seed gives the same graph. The node ids are real keys, so crypto must be loaded.
 */
export function syntheticGraph(seed: number | string, size = 17_000, time = GRAPH_TIME): Graph {
  let state = new DataView(sha256(fromUtf8(`graph/${seed}`)).slice().buffer).getUint32(0);
  const below = (bound: number) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((state / 2 ** 32) * bound);
  };
  const pick = <T>(choices: readonly T[]) => choices[below(choices.length)] as T;
  const policy = (capacity: number): EdgePolicy => ({
    timestamp: time,
    enabled: below(10) > 0,
    feeBase: pick([0, 0, 1, 1000, 1000]),
    feeProportionalMillionths: below(pick([10, 200, 1000, 3000])),
    cltvExpiryDelta: pick([34, 40, 80, 80, 144]),
    htlcMinimum: pick([1, 1000, 1000]),
    htlcMaximum: (capacity / 100) * pick([45, 99, 99]),
  });

  const graph = new Graph();
  graph.reserve(size, 3 * size);
  const idAt = (node: number) => toHex(publicKey(sha256(fromUtf8(`graph/${seed}/${node}`)))) as NodeId;
  // A node is here once for each channel that it has, so that the well connected attract more.
  const ends = [idAt(0)];
  for (let node = 1; node < size; node++) {
    const id = idAt(node);
    for (const peer of [pick(ends), pick(ends), pick(ends)]) {
      const [node1, node2] = id < peer ? [id, peer] : [peer, id];
      const capacity = pick([100, 500, 1000, 2000, 5000, 10_000, 50_000]) * 1_000_000;
      const channel = graph.addChannel({ shortChannelId: idOf(graph.channelCount), node1, node2, capacity }, time);
      graph.setPolicy(2 * channel, policy(capacity), time);
      graph.setPolicy(2 * channel + 1, policy(capacity), time);
      ends.push(id, peer);
    }
  }
  return graph;
}

/** The channels of a graph by id, without times, in a form that does not depend on how it is numbered. */
export function contentsOf(graph: Graph) {
  const end = (edge: number) => {
    const node = graph.source[edge] as number;
    const policy = graph.policy(edge);
    return {
      nodeId: graph.nodeId(node),
      features: graph.featuresOf(node),
      policy: policy && { ...policy, timestamp: 0 },
    };
  };
  const open = Array.from({ length: graph.channelCount }, (_, channel) => channel).filter((each) => graph.isOpen(each));
  const entry = (channel: number) => ({
    capacity: graph.capacity[channel],
    ends: [end(2 * channel), end(2 * channel + 1)],
  });
  return Object.fromEntries(open.map((channel) => [`${graph.shortChannelId(channel)}`, entry(channel)]));
}

export const packGraph = (graph: Graph): Uint8Array => whole(packInSlices(graph));
