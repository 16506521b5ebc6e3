/**
 * The graph as it is stored: the two counts, the keys, and then one column after another. A number is written in groups
 * of seven bits, lowest first, as 0 if it repeats the one before and otherwise as itself plus one.
 */
import { malformed, Reader, Writer } from '../../wire/cursor.ts';
import { numbersWhere } from './columns.ts';
import { ABSENT, CHANNEL_ID_BYTES, Graph, MAX_CHANNELS, MAX_NODES, NODE_ID_BYTES } from './graph.ts';
import { demandsUnknown } from './kept-features.ts';
import type { Sliced } from './slices.ts';

/** Raise it with any change here. A graph in another format is not converted, but fetched again. */
export const PACKING_FORMAT = 1;

type Numbers = Uint8Array | Uint16Array | Uint32Array | Int32Array | Float64Array;

/** Enough for any number up to 2^53. */
const MOST_BYTES_EACH = 8;

/** Up to this many channels, packing takes a few milliseconds and does not pause. */
const CHANNELS_AT_ONCE = 16_384;

const nodeColumns = (graph: Graph) => [graph.nodeTimestamp, graph.nodeSeenAt];
const channelColumns = (graph: Graph) => [graph.capacity, graph.channelSeenAt];
const edgeColumns = (graph: Graph) => [
  graph.enabled,
  graph.feeBase,
  graph.feeProportionalMillionths,
  graph.cltvExpiryDelta,
  graph.htlcMinimum,
  graph.htlcMaximum,
  graph.timestamp,
  graph.edgeSeenAt,
];

/** Packs the graph as it is at the first step, whatever happens to it in the pauses. */
export function* packInSlices(graph: Graph): Sliced<Uint8Array> {
  // The first step only copies, since it is the one that cannot be divided.
  const { nodeCount, channelCount } = graph;
  const copies = (columns: Numbers[], length: number) => columns.map((column) => column.slice(0, length));
  const nodeKeys = graph.nodeKeys.slice(0, nodeCount * NODE_ID_BYTES);
  const ids = graph.channelKeys.slice(0, channelCount * CHANNEL_ID_BYTES);
  const source = graph.source.slice(0, 2 * channelCount);
  const ofChannels = copies(channelColumns(graph), channelCount);
  const ofEdges = copies(edgeColumns(graph), 2 * channelCount);
  const ofNodes = copies(nodeColumns(graph), nodeCount);
  // Features are kept rather than what we made of them, which a later release may judge otherwise.
  const features = Array.from({ length: nodeCount }, (_, node) => graph.featuresOf(node));
  const isLarge = channelCount > CHANNELS_AT_ONCE;

  if (isLarge) yield;
  const nodes = numbersWhere(nodeCount, () => true);
  const channels = numbersWhere(channelCount, (channel) => source[2 * channel] !== ABSENT);
  const edges = numbersWhere(2 * channelCount, (edge) => source[edge] !== ABSENT);

  if (isLarge) yield;
  const writer = new Writer();
  writer.uint(4, nodes.length);
  writer.uint(4, channels.length);
  writer.bytes(nodeKeys);
  const openIds = new Uint8Array(channels.length * CHANNEL_ID_BYTES);
  for (let row = 0, to = 0; row < channels.length; row++) {
    const from = (channels[row] as number) * CHANNEL_ID_BYTES;
    for (let i = 0; i < CHANNEL_ID_BYTES; i++) openIds[to++] = ids[from + i] as number;
  }
  writer.bytes(openIds);
  const low = Uint32Array.from(features, (bits) => Number(bits & 0xffffffffn));
  const high = Float64Array.from(features, (bits) => Number(bits >> 32n));

  for (const [columns, rows] of [
    [[source], edges],
    [ofChannels, channels],
    [ofEdges, edges],
    [[...ofNodes, low, high], nodes],
  ] as const) {
    for (const column of columns) {
      if (isLarge) yield;
      packColumn(writer, column, rows);
    }
  }
  return writer.finish();
}

/** Throws `malformed` if the bytes are not a graph. Finding a changed value is left to the caller's checksum. */
export function unpackGraph(bytes: Uint8Array, salt: number): Graph {
  const reader = new Reader(bytes);
  const [nodes, channels] = [reader.uint(4), reader.uint(4)];
  if (nodes > MAX_NODES || channels > MAX_CHANNELS) throw malformed('The graph is larger than is allowed.');
  const nodeKeys = reader.view(nodes * NODE_ID_BYTES);
  const channelKeys = reader.view(channels * CHANNEL_ID_BYTES);
  const source = new Uint32Array(2 * channels);
  unpackColumn(reader, source);
  if (source.some((node) => node >= nodes)) throw malformed('A channel belongs to a node that is not listed.');

  const graph = new Graph(salt);
  graph.reserve(nodes, channels);
  for (let node = 0; node < nodes; node++) graph.addNodeAt(nodeKeys, node * NODE_ID_BYTES);
  for (let i = 0; i < channels; i++) {
    graph.addChannelAt(channelKeys, i * CHANNEL_ID_BYTES, source[2 * i] as number, source[2 * i + 1] as number, 0, 0);
  }
  if (graph.nodeCount !== nodes || graph.channelCount !== channels) throw malformed('An entry is listed twice.');

  const [low, high] = [new Uint32Array(nodes), new Float64Array(nodes)];
  for (const column of [...channelColumns(graph), ...edgeColumns(graph), ...nodeColumns(graph), low, high]) {
    unpackColumn(reader, column);
  }
  for (let node = 0; node < nodes; node++) {
    const features = (BigInt(high[node] as number) << 32n) | BigInt(low[node] as number);
    graph.nodeFeatures[node] = features;
    graph.nodeDemandsUnknown[node] = demandsUnknown(features) ? 1 : 0;
  }
  return graph;
}

function packColumn(writer: Writer, column: Numbers, rows: Int32Array): void {
  const packed = new Uint8Array(rows.length * MOST_BYTES_EACH);
  let length = 0;
  for (let i = 0, last = 0; i < rows.length; i++) {
    const value = column[rows[i] as number] as number;
    let rest = value === last ? 0 : value + 1;
    for (; rest >= 0x80; rest = Math.floor(rest / 0x80)) packed[length++] = rest | 0x80;
    packed[length++] = rest;
    last = value;
  }
  writer.uint(4, length);
  writer.bytes(packed.subarray(0, length));
}

function unpackColumn(reader: Reader, column: Numbers): void {
  const packed = reader.view(reader.uint(4));
  let row = 0;
  for (let i = 0, last = 0, code = 0, weight = 1; i < packed.length; i++) {
    const byte = packed[i] as number;
    code += (byte & 0x7f) * weight;
    weight *= 0x80;
    if (byte >= 0x80) continue;
    if (!(code <= 2 ** 53)) throw malformed('A number is too large.');
    if (code > 0) last = code - 1;
    column[row++] = last;
    code = 0;
    weight = 1;
  }
  if (row !== column.length) throw malformed('A column has the wrong length.');
}
