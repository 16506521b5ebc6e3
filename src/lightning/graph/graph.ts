/**
 * The public network, as columns of numbers: about 120 bytes a channel, and no object for a channel or a node.
 *
 * Nodes and channels are numbered from 0. An **edge** is one direction of a channel: edge `2 * channel` leads from its
 * first node (BOLT 7's `node_id_1`) to its second, and `edge ^ 1` leads back. Times are Unix seconds. Amounts are
 * millisatoshis as plain numbers, which are exact up to 90,000 bitcoin.
 *
 * Read the columns directly, but change them only through the methods. Adding may replace a column and `prune`
 * renumbers, so keep neither a column nor a number beyond one turn, or else watch `numbering`.
 */
import { fromHex, toHex } from '../../values/bytes.ts';
import type { NodeId, ShortChannelId } from '../../values/ids.ts';
import type { Features } from '../../wire/features.ts';
import { type Adjacency, enabledEdgesByDestination } from './adjacency.ts';
import { numbersWhere, resized } from './columns.ts';
import { demandsUnknown, HIGHER_REQUIRED } from './kept-features.ts';
import { ABSENT, KeyIndex } from './key-index.ts';

export { ABSENT, type Adjacency };

/** Five times today's mainnet, and under 50 MB. Whatever comes beyond is left out. */
export const MAX_CHANNELS = 250_000;
export const MAX_NODES = 100_000;

/** BOLT 7: an update older than two weeks may be forgotten. */
export const STALE_AFTER_SECONDS = 14 * 24 * 3600;

export const NODE_ID_BYTES = 33;
export const CHANNEL_ID_BYTES = 8;

/** What a `channel_update` says about one edge. */
export interface EdgePolicy {
  readonly timestamp: number;
  readonly enabled: boolean;
  readonly feeBase: number;
  readonly feeProportionalMillionths: number;
  readonly cltvExpiryDelta: number;
  readonly htlcMinimum: number;
  readonly htlcMaximum: number;
}

export interface NewChannel {
  readonly shortChannelId: ShortChannelId;
  readonly node1: NodeId;
  readonly node2: NodeId;
  /** In millisatoshis, if known. */
  readonly capacity?: number;
}

const NODE_COLUMNS = ['nodeFeatures', 'nodeDemandsUnknown', 'nodeTimestamp', 'nodeSeenAt'] as const;
const CHANNEL_COLUMNS = ['capacity', 'channelSeenAt'] as const;
const POLICY_COLUMNS = [
  'enabled',
  'feeBase',
  'feeProportionalMillionths',
  'cltvExpiryDelta',
  'htlcMinimum',
  'htlcMaximum',
  'timestamp',
  'edgeSeenAt',
] as const;
const EDGE_COLUMNS = ['source', ...POLICY_COLUMNS] as const;
type ColumnName = (typeof NODE_COLUMNS | typeof CHANNEL_COLUMNS | typeof EDGE_COLUMNS)[number];

export class Graph {
  /** By node: feature bits 0 to 63. */
  nodeFeatures = new BigUint64Array(0);
  /** By node: 1 if it requires a feature that we do not know, so that BOLT 7 forbids routing through it. */
  nodeDemandsUnknown = new Uint8Array(0);
  /** By node: of its announcement, or 0 if it has made none. */
  nodeTimestamp = new Uint32Array(0);
  /** By node: when that reached us. The three `…SeenAt` decide what a snapshot "since" some time holds. */
  nodeSeenAt = new Uint32Array(0);

  /** By channel: 0 if unknown. */
  capacity = new Float64Array(0);
  channelSeenAt = new Uint32Array(0);

  /** By edge: the node that it leaves, whose policy it has. It arrives at `source[edge ^ 1]`. `ABSENT` once removed. */
  source = new Int32Array(0);
  /** By edge: 1 if it has a policy, and that does not disable it. */
  enabled = new Uint8Array(0);
  feeBase = new Uint32Array(0);
  feeProportionalMillionths = new Uint32Array(0);
  cltvExpiryDelta = new Uint16Array(0);
  htlcMinimum = new Float64Array(0);
  htlcMaximum = new Float64Array(0);
  /** By edge: of its policy, or 0 if it has none. */
  timestamp = new Uint32Array(0);
  edgeSeenAt = new Uint32Array(0);

  /** Rises with every change. */
  revision = 0;
  /** Rises whenever a number comes to mean another node or channel. */
  numbering = 0;

  readonly #nodes: KeyIndex;
  readonly #channels: KeyIndex;
  #channelIdView: DataView = new DataView(new ArrayBuffer(0));
  readonly #soughtId = new Uint8Array(CHANNEL_ID_BYTES);
  readonly #soughtIdView = new DataView(this.#soughtId.buffer);
  #removed = 0;
  #adjacency: Adjacency | undefined;

  /** @param salt 32 random bits, wherever strangers fill the graph. */
  constructor(salt = 0) {
    this.#nodes = new KeyIndex(NODE_ID_BYTES, salt);
    this.#channels = new KeyIndex(CHANNEL_ID_BYTES, salt);
  }

  get nodeCount(): number {
    return this.#nodes.count;
  }

  /** One more than the highest channel number. Removed channels count until the next `prune`: see `isOpen`. */
  get channelCount(): number {
    return this.#channels.count;
  }

  get openChannelCount(): number {
    return this.channelCount - this.#removed;
  }

  /** Every node's key, one after another. */
  get nodeKeys(): Uint8Array {
    return this.#nodes.keys;
  }

  /** Every short channel id, big-endian, one after another. */
  get channelKeys(): Uint8Array {
    return this.#channels.keys;
  }

  /** The memory that the graph holds. */
  get byteLength(): number {
    const columns = [...NODE_COLUMNS, ...CHANNEL_COLUMNS, ...EDGE_COLUMNS].map((name) => this[name]);
    const parts = [...columns, this.#nodes, this.#channels, ...Object.values(this.#adjacency ?? {})];
    return parts.reduce((sum, part) => sum + part.byteLength, 0);
  }

  /** The node's number, or `ABSENT`. */
  nodeIndex(nodeId: NodeId): number {
    return this.#nodes.find(fromHex(nodeId), 0);
  }

  nodeIndexAt(keys: Uint8Array, offset: number): number {
    return this.#nodes.find(keys, offset);
  }

  nodeId(node: number): NodeId {
    return toHex(this.nodeKeys.subarray(node * NODE_ID_BYTES, (node + 1) * NODE_ID_BYTES)) as NodeId;
  }

  /** The channel's number, or `ABSENT`. */
  channelIndex(id: ShortChannelId): number {
    return this.channelIndexAt(this.#keyOf(id), 0);
  }

  channelIndexAt(keys: Uint8Array, offset: number): number {
    const channel = this.#channels.find(keys, offset);
    return channel !== ABSENT && this.isOpen(channel) ? channel : ABSENT;
  }

  shortChannelId(channel: number): ShortChannelId {
    return this.#channelIdView.getBigUint64(channel * CHANNEL_ID_BYTES) as ShortChannelId;
  }

  isOpen(channel: number): boolean {
    return this.source[2 * channel] !== ABSENT;
  }

  policy(edge: number): EdgePolicy | undefined {
    if (!this.timestamp[edge]) return undefined;
    return {
      timestamp: this.timestamp[edge],
      enabled: this.enabled[edge] === 1,
      feeBase: this.feeBase[edge] as number,
      feeProportionalMillionths: this.feeProportionalMillionths[edge] as number,
      cltvExpiryDelta: this.cltvExpiryDelta[edge] as number,
      htlcMinimum: this.htlcMinimum[edge] as number,
      htlcMaximum: this.htlcMaximum[edge] as number,
    };
  }

  /** Built on first use, and the same object until a node is added or an edge is enabled, disabled or renumbered. */
  incoming(): Adjacency {
    this.#adjacency ??= enabledEdgesByDestination(this);
    return this.#adjacency;
  }

  /**
   * Adds a channel, as yet without policies, and its nodes. Returns its number, or `ABSENT` if the graph is full.
   * A known channel keeps its policies, unless its nodes are now others, as after a reorganisation.
   */
  addChannel({ shortChannelId, node1, node2, capacity = 0 }: NewChannel, seenAt: number): number {
    if (this.channelCount === MAX_CHANNELS && this.channelIndex(shortChannelId) === ABSENT) return ABSENT;
    const [first, second] = [this.addNodeAt(fromHex(node1), 0), this.addNodeAt(fromHex(node2), 0)];
    return this.addChannelAt(this.#keyOf(shortChannelId), 0, first, second, capacity, seenAt);
  }

  /** For loading in bulk. Returns the node's number, or `ABSENT` if the graph is full. */
  addNodeAt(keys: Uint8Array, offset: number): number {
    if (this.nodeCount === MAX_NODES) return this.#nodes.find(keys, offset);
    if (this.nodeCount === this.nodeTimestamp.length) this.reserve(roomAfter(this.nodeCount), 0);
    const known = this.nodeCount;
    const node = this.#nodes.add(keys, offset);
    if (node === known) this.#reshaped();
    return node;
  }

  /** `addChannel`, for loading in bulk. */
  addChannelAt(
    keys: Uint8Array,
    offset: number,
    node1: number,
    node2: number,
    capacity: number,
    seenAt: number,
  ): number {
    const known = this.channelCount;
    if (node1 === ABSENT || node2 === ABSENT) return ABSENT;
    if (known === this.capacity.length) this.reserve(0, roomAfter(known));
    const channel = known === MAX_CHANNELS ? this.#channels.find(keys, offset) : this.#channels.add(keys, offset);
    if (channel === ABSENT) return ABSENT;
    if (channel === known || this.source[2 * channel] !== node1 || this.source[2 * channel + 1] !== node2) {
      if (channel < known) {
        this.removeChannel(channel);
        this.#removed--;
      }
      this.source[2 * channel] = node1;
      this.source[2 * channel + 1] = node2;
      this.channelSeenAt[channel] = seenAt;
    }
    if (capacity > 0) this.capacity[channel] = Math.min(capacity, Number.MAX_SAFE_INTEGER);
    this.revision++;
    return channel;
  }

  /** Replaces the edge's policy. Whether this one is newer is for the caller to ask, by `timestamp[edge]`. */
  setPolicy(edge: number, policy: EdgePolicy, seenAt: number): void {
    const enabled = policy.enabled ? 1 : 0;
    if (this.enabled[edge] !== enabled) this.#adjacency = undefined;
    this.enabled[edge] = enabled;
    this.feeBase[edge] = policy.feeBase;
    this.feeProportionalMillionths[edge] = policy.feeProportionalMillionths;
    this.cltvExpiryDelta[edge] = policy.cltvExpiryDelta;
    this.htlcMinimum[edge] = Math.min(policy.htlcMinimum, Number.MAX_SAFE_INTEGER);
    this.htlcMaximum[edge] = Math.min(policy.htlcMaximum, Number.MAX_SAFE_INTEGER);
    this.timestamp[edge] = Math.max(policy.timestamp, 1);
    this.edgeSeenAt[edge] = seenAt;
    this.revision++;
  }

  /** Records a node's announcement. Whether it is newer is for the caller to ask, by `nodeTimestamp[node]`. */
  setNode(node: number, { features, timestamp }: { features: Features; timestamp: number }, seenAt: number): void {
    this.nodeFeatures[node] = features;
    this.nodeDemandsUnknown[node] = demandsUnknown(features) ? 1 : 0;
    this.nodeTimestamp[node] = Math.max(timestamp, 1);
    this.nodeSeenAt[node] = seenAt;
    this.revision++;
  }

  /** As much of the node's features as is kept. */
  featuresOf(node: number): Features {
    const low = this.nodeFeatures[node] as Features;
    return this.nodeDemandsUnknown[node] && !demandsUnknown(low) ? low | HIGHER_REQUIRED : low;
  }

  /** Takes effect at once, and renumbers nothing. */
  removeChannel(channel: number): void {
    if (!this.isOpen(channel)) return;
    for (const edge of [2 * channel, 2 * channel + 1]) {
      this.#forgetPolicy(edge);
      this.source[edge] = ABSENT;
    }
    this.capacity[channel] = 0;
    this.#removed++;
  }

  /**
   * BOLT 7: forgets policies older than two weeks, then channels that have lost their last policy or have had none
   * for as long, then nodes without a channel. Returns the ids of the channels that went.
   */
  prune(now: number): ShortChannelId[] {
    const oldest = now - STALE_AFTER_SECONDS;
    const pruned: ShortChannelId[] = [];
    const { timestamp } = this;
    for (let channel = 0; channel < this.channelCount; channel++) {
      let expired = (this.channelSeenAt[channel] as number) < oldest;
      for (let edge = 2 * channel; edge < 2 * channel + 2; edge++) {
        if (timestamp[edge] === 0 || (timestamp[edge] as number) >= oldest) continue;
        this.#forgetPolicy(edge);
        expired = true;
      }
      if (!expired || timestamp[2 * channel] || timestamp[2 * channel + 1] || !this.isOpen(channel)) continue;
      pruned.push(this.shortChannelId(channel));
      this.removeChannel(channel);
    }
    this.#compact();
    return pruned;
  }

  /** Makes room for so many nodes and channels in all, which saves growing step by step. */
  reserve(nodes: number, channels: number): void {
    const [nodeRoom, channelRoom] = [Math.min(nodes, MAX_NODES), Math.min(channels, MAX_CHANNELS)];
    if (nodeRoom > this.nodeTimestamp.length) this.#resizeNodes(nodeRoom);
    if (channelRoom > this.capacity.length) this.#resizeChannels(channelRoom);
  }

  #compact(): void {
    const linked = new Uint8Array(this.nodeCount);
    for (let edge = 0; edge < 2 * this.channelCount; edge++) {
      if (this.source[edge] !== ABSENT) linked[this.source[edge] as number] = 1;
    }
    if (this.#removed === 0 && !linked.includes(0)) return;
    const nodes = numbersWhere(this.nodeCount, (node) => linked[node] === 1);
    const channels = numbersWhere(this.channelCount, (channel) => this.isOpen(channel));
    const renumbered = new Int32Array(this.nodeCount);
    for (let node = 0; node < nodes.length; node++) renumbered[nodes[node] as number] = node;
    this.#resizeNodes(nodes.length, nodes);
    this.#resizeChannels(channels.length, channels);
    this.source = this.source.map((node) => renumbered[node] as number);
    this.#removed = 0;
    this.numbering++;
    this.#reshaped();
  }

  #resizeNodes(room: number, kept?: Int32Array): void {
    this.#nodes.resize(room, kept);
    for (const name of NODE_COLUMNS) this.#resizeColumn(name, 1, room, kept);
  }

  #resizeChannels(room: number, kept?: Int32Array): void {
    this.#channels.resize(room, kept);
    this.#channelIdView = new DataView(this.channelKeys.buffer);
    for (const name of CHANNEL_COLUMNS) this.#resizeColumn(name, 1, room, kept);
    for (const name of EDGE_COLUMNS) this.#resizeColumn(name, 2, room, kept);
  }

  #resizeColumn(name: ColumnName, width: number, room: number, kept?: Int32Array): void {
    Object.assign(this, { [name]: resized(this[name], width, room, kept) });
  }

  #forgetPolicy(edge: number): void {
    for (const name of POLICY_COLUMNS) this[name][edge] = 0;
    this.#reshaped();
  }

  #reshaped(): void {
    this.#adjacency = undefined;
    this.revision++;
  }

  #keyOf(id: ShortChannelId): Uint8Array {
    this.#soughtIdView.setBigUint64(0, id);
    return this.#soughtId;
  }
}

const roomAfter = (count: number): number => Math.ceil(count * 1.5) + 16;
