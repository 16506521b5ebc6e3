import type { Network } from '../../bitcoin/networks.ts';
import type { ShortChannelId } from '../../values/ids.ts';
import { mapped, sized, u8, u16, u32, u64 } from '../../wire/codec.ts';
import { Writer } from '../../wire/cursor.ts';
import { type Features, features } from '../../wire/features.ts';
import { blockHash } from '../../wire/fields.ts';
import { bigLength, bigSize } from '../../wire/tlv.ts';
import { numbersWhere } from './columns.ts';
import { type Graph, NODE_ID_BYTES } from './graph.ts';
import {
  CHANNEL_EXTRA_DATA,
  FEATURES_FOLLOW,
  FEATURES_SHIFT,
  SNAPSHOT_PREFIX,
  type SnapshotFormat,
  UPDATE,
} from './snapshot-format.ts';

/**
 * Readers forget a channel a week after a snapshot last mentioned it, so each is sent again this often, changed or
 * not. A snapshot since any earlier time is therefore a full one.
 */
export const REMINDER_SECONDS = 3 * 24 * 3600;

export interface SnapshotRequest {
  /** The timestamp of the reader's last snapshot, or 0 for everything. */
  readonly since: number;
  readonly format: SnapshotFormat;
}

const amount = mapped(u64, Number, BigInt);
const capacityData = sized(u16, bigLength);

/** In the order in which they are written. */
const POLICY_FIELDS = [
  ['cltvExpiryDelta', u16],
  ['htlcMinimum', amount],
  ['feeBase', u32],
  ['feeProportionalMillionths', u32],
  ['htlcMaximum', amount],
] as const;

/** What the graph has learnt in or after the second `since`, and the reminders that have fallen due. */
export function writeSnapshot(graph: Graph, network: Network, request: SnapshotRequest, now: number): Uint8Array {
  const { format } = request;
  // A reader that is ahead of our clock has its time from elsewhere, so we cannot tell what it lacks.
  const since = request.since > now ? 0 : request.since;
  const channels: number[] = [];
  const edges: number[] = [];
  for (const id of sortedIds(graph)) {
    const channel = graph.channelIndex(id as ShortChannelId);
    const isAnnounced = (graph.channelSeenAt[channel] as number) >= since || isReminderDue(id, since, now);
    if (isAnnounced) channels.push(channel);
    for (const edge of [2 * channel, 2 * channel + 1]) {
      if (graph.timestamp[edge] && (isAnnounced || (graph.edgeSeenAt[edge] as number) >= since)) edges.push(edge);
    }
  }
  const ends = new Set(channels.flatMap((channel) => [graph.source[2 * channel], graph.source[2 * channel + 1]]));
  const hasNews = (node: number) => graph.nodeTimestamp[node] !== 0 && (graph.nodeSeenAt[node] as number) >= since;
  const nodes = [...numbersWhere(graph.nodeCount, (node) => ends.has(node) || (format === 2 && hasNews(node)))];

  const writer = new Writer();
  writer.uint(3, SNAPSHOT_PREFIX);
  u8.write(writer, format);
  blockHash.write(writer, network.genesisHash);
  u32.write(writer, now);
  writeNodes(writer, graph, nodes, format);
  writeChannels(writer, graph, channels, nodes, format);
  writeUpdates(writer, graph, edges);
  return writer.finish();
}

function sortedIds(graph: Graph): BigUint64Array {
  const open = numbersWhere(graph.channelCount, (channel) => graph.isOpen(channel));
  return BigUint64Array.from(open, (channel) => graph.shortChannelId(channel)).sort();
}

/** Each channel has its own moment in the period, so that no one snapshot carries all the reminders. */
function isReminderDue(id: bigint, since: number, now: number): boolean {
  const phase = Number(id % BigInt(REMINDER_SECONDS - 1));
  return Math.floor((since + phase) / REMINDER_SECONDS) < Math.floor((now + phase) / REMINDER_SECONDS);
}

function writeNodes(writer: Writer, graph: Graph, nodes: readonly number[], format: SnapshotFormat): void {
  const vectors = nodes.map((node) => (format === 2 && graph.nodeTimestamp[node] ? graph.featuresOf(node) : undefined));
  const common = byFrequency(vectors.filter((vector): vector is Features => vector !== undefined)).slice(
    0,
    FEATURES_FOLLOW - 1,
  );
  if (format === 2) u8.write(writer, common.length);
  for (const vector of common) features.write(writer, vector);
  u32.write(writer, nodes.length);
  for (const [place, node] of nodes.entries()) {
    const key = graph.nodeKeys.subarray(node * NODE_ID_BYTES, (node + 1) * NODE_ID_BYTES);
    const vector = vectors[place];
    const choice = vector === undefined ? 0 : common.indexOf(vector) + 1 || FEATURES_FOLLOW;
    u8.write(writer, (key[0] as number) | (choice << FEATURES_SHIFT));
    writer.bytes(key.subarray(1));
    if (choice === FEATURES_FOLLOW) features.write(writer, vector as Features);
  }
}

function writeChannels(
  writer: Writer,
  graph: Graph,
  channels: readonly number[],
  nodes: readonly number[],
  format: SnapshotFormat,
): void {
  const places = new Int32Array(graph.nodeCount);
  for (const [place, node] of nodes.entries()) places[node] = place;
  const placeOfSource = (edge: number) => BigInt(places[graph.source[edge] as number] as number);
  const writeId = idWriter(writer, graph);
  u32.write(writer, channels.length);
  for (const channel of channels) {
    const satoshis = format === 2 ? Math.floor((graph.capacity[channel] as number) / 1000) : 0;
    features.write(writer, 0n);
    writeId(channel);
    bigSize.write(writer, placeOfSource(2 * channel));
    bigSize.write(writer, placeOfSource(2 * channel + 1) | (satoshis > 0 ? CHANNEL_EXTRA_DATA : 0n));
    if (satoshis > 0) capacityData.write(writer, satoshis);
  }
}

/** Every update stands alone: we do not know which earlier policy the reader has. */
function writeUpdates(writer: Writer, graph: Graph, edges: readonly number[]): void {
  u32.write(writer, edges.length);
  if (edges.length === 0) return;
  const fields = POLICY_FIELDS.map(([name, codec]) => {
    const column = graph[name];
    const usual = byFrequency(edges.map((edge) => column[edge] as number))[0] as number;
    return { flag: UPDATE[name], codec, column, usual };
  });
  for (const { codec, usual } of fields) codec.write(writer, usual);
  const writeId = idWriter(writer, graph);
  for (const edge of edges) {
    const unusual = fields.filter(({ column, usual }) => column[edge] !== usual);
    const state = (edge & UPDATE.direction) | (graph.enabled[edge] ? 0 : UPDATE.disabled);
    writeId(edge >> 1);
    u8.write(
      writer,
      unusual.reduce((flags, { flag }) => flags | flag, state),
    );
    for (const { codec, column } of unusual) codec.write(writer, column[edge] as number);
  }
}

function idWriter(writer: Writer, graph: Graph): (channel: number) => void {
  let last = 0n;
  return (channel) => {
    const id = graph.shortChannelId(channel);
    bigSize.write(writer, id - last);
    last = id;
  };
}

/** The distinct values, the most frequent first. */
function byFrequency<T>(values: readonly T[]): T[] {
  const counts = new Map<T, number>();
  for (const value of values) counts.set(value, (counts.get(value) ?? 0) + 1);
  return [...counts].sort((a, b) => b[1] - a[1]).map(([value]) => value);
}
