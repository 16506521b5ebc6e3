import { ABSENT, CHANNEL_ID_BYTES, type Graph, NODE_ID_BYTES } from './graph.ts';
import type { Snapshot } from './read-snapshot.ts';
import { type Sliced, whole } from './slices.ts';
import { UPDATE } from './snapshot-format.ts';

/**
 * A snapshot does not say when each update was made. Like other readers we take them to be a week older than it is, so
 * that recent signed gossip wins, and a channel that snapshots stop mentioning is stale after one more week.
 */
export const BACKDATED_SECONDS = 7 * 24 * 3600;

/** A few milliseconds of work. */
const ROWS_AT_ONCE = 8192;

type Rows = readonly [from: number, to: number];

/** Cannot fail. An update of an unknown channel is skipped, and so is an incremental one with nothing to build on. */
export function applySnapshot(graph: Graph, snapshot: Snapshot, now: number): void {
  whole(applyInSlices(graph, snapshot, now));
}

/**
 * `applySnapshot`, which pauses now and then in a large one. During a pause the graph is sound, and may be searched,
 * changed or pruned. One that was left unfinished can be applied again.
 */
export function* applyInSlices(graph: Graph, snapshot: Snapshot, now: number): Sliced {
  const { nodes, channels, updates } = snapshot;
  const timestamp = Math.max(snapshot.timestamp - BACKDATED_SECONDS, 1);
  graph.reserve(nodes.count, channels.count);
  yield* slices(channels.count, (rows) => addChannels(graph, snapshot, rows, now));
  yield* slices(nodes.count, (rows) => setFeatures(graph, snapshot, rows, timestamp, now));
  yield* slices(updates.count, (rows) => setPolicies(graph, snapshot, rows, timestamp, now));
}

function* slices(count: number, apply: (rows: Rows) => void): Sliced {
  for (let from = 0; from < count; from += ROWS_AT_ONCE) {
    if (count > ROWS_AT_ONCE) yield;
    apply([from, Math.min(from + ROWS_AT_ONCE, count)]);
  }
}

function addChannels(graph: Graph, { nodes, channels }: Snapshot, [from, to]: Rows, now: number): void {
  const numbers = new Int32Array(nodes.count).fill(ABSENT);
  const numberOf = (listed: number): number => {
    if (numbers[listed] === ABSENT) numbers[listed] = graph.addNodeAt(nodes.keys, listed * NODE_ID_BYTES);
    return numbers[listed] as number;
  };
  const { keys, ends, capacity } = channels;
  for (let i = from; i < to; i++) {
    const node1 = numberOf(ends[2 * i] as number);
    const node2 = numberOf(ends[2 * i + 1] as number);
    graph.addChannelAt(keys, i * CHANNEL_ID_BYTES, node1, node2, capacity[i] as number, now);
  }
}

function setFeatures(graph: Graph, { nodes }: Snapshot, [from, to]: Rows, timestamp: number, now: number): void {
  for (let i = from; i < to; i++) {
    const features = nodes.features[i];
    if (features === undefined) continue;
    const node = graph.nodeIndexAt(nodes.keys, i * NODE_ID_BYTES);
    if (node === ABSENT || (graph.nodeTimestamp[node] as number) > timestamp) continue;
    graph.setNode(node, { features, timestamp }, now);
  }
}

function setPolicies(graph: Graph, { updates }: Snapshot, [from, to]: Rows, timestamp: number, now: number): void {
  for (let i = from; i < to; i++) {
    const channel = graph.channelIndexAt(updates.keys, i * CHANNEL_ID_BYTES);
    if (channel === ABSENT) continue;
    const flags = updates.flags[i] as number;
    const edge = 2 * channel + (flags & UPDATE.direction);
    const known = graph.timestamp[edge] as number;
    // An equal time passes: a server can make two snapshots within a second.
    if (known > timestamp || (known === 0 && flags & UPDATE.incremental)) continue;
    const kept = flags & UPDATE.incremental ? ~flags : 0;
    const policy = {
      timestamp,
      enabled: (flags & UPDATE.disabled) === 0,
      feeBase: (kept & UPDATE.feeBase ? graph.feeBase[edge] : updates.feeBase[i]) as number,
      feeProportionalMillionths: (kept & UPDATE.feeProportionalMillionths
        ? graph.feeProportionalMillionths[edge]
        : updates.feeProportionalMillionths[i]) as number,
      cltvExpiryDelta: (kept & UPDATE.cltvExpiryDelta
        ? graph.cltvExpiryDelta[edge]
        : updates.cltvExpiryDelta[i]) as number,
      htlcMinimum: (kept & UPDATE.htlcMinimum ? graph.htlcMinimum[edge] : updates.htlcMinimum[i]) as number,
      htlcMaximum: (kept & UPDATE.htlcMaximum ? graph.htlcMaximum[edge] : updates.htlcMaximum[i]) as number,
    };
    graph.setPolicy(edge, policy, now);
  }
}
