/** Reads and checks a whole snapshot before any of it is used, so that a bad one changes nothing. */
import type { Network } from '../../bitcoin/networks.ts';
import { LeydenError } from '../../values/errors.ts';
import { decode } from '../../wire/codec.ts';
import type { Features } from '../../wire/features.ts';
import { blockHash } from '../../wire/fields.ts';
import { MAX_CHANNELS, MAX_NODES, NODE_ID_BYTES, STALE_AFTER_SECONDS } from './graph.ts';
import { keptFeatures, requiresAny } from './kept-features.ts';
import { type Sliced, whole } from './slices.ts';
import { RisingIds, refusedSnapshot, SnapshotCursor } from './snapshot-cursor.ts';
import {
  FEATURES_FOLLOW,
  FEATURES_SHIFT,
  MAX_SNAPSHOT_BYTES,
  NODE,
  SNAPSHOT_PREFIX,
  type SnapshotFormat,
  UPDATE,
} from './snapshot-format.ts';

/** A wrong time zone puts a clock up to a day out. A snapshot from later still would shut out the honest ones. */
const MOST_SECONDS_AHEAD = 24 * 3600;

/** Each of a channel's two updates may be followed by an entry of extra data. */
const MAX_UPDATES = 4 * MAX_CHANNELS;

/** A few milliseconds of work. */
const ROWS_AT_ONCE = 8192;

type Outcome<Read> = Read extends (...input: never[]) => Sliced<infer Result> ? Result : never;

/** A snapshot, in columns like the graph's. */
export interface Snapshot {
  readonly format: SnapshotFormat;
  /** The newest gossip in it. The next snapshot is asked for since then. */
  readonly timestamp: number;
  readonly nodes: Outcome<typeof readNodes>;
  readonly channels: Outcome<typeof readChannels>;
  readonly updates: Outcome<typeof readUpdates>;
}

/**
 * Throws `wrongNetwork`, `expired`, or `malformed` for one that is cut off, too large or cannot be true.
 * A snapshot is not signed: a server that tells plausible lies can make payments fail or cost more, but cannot take them.
 */
export function readSnapshot(bytes: Uint8Array, network: Network, now: number): Snapshot {
  return whole(readInSlices(bytes, network, now));
}

/** `readSnapshot`, which pauses now and then in a large one. */
export function* readInSlices(bytes: Uint8Array, network: Network, now: number): Sliced<Snapshot> {
  if (bytes.length > MAX_SNAPSHOT_BYTES) throw refusedSnapshot(`is larger than ${MAX_SNAPSHOT_BYTES} bytes`);
  const cursor = new SnapshotCursor(bytes);
  const opening = cursor.u32();
  const format = opening & 0xff;
  if (opening >>> 8 !== SNAPSHOT_PREFIX) throw refusedSnapshot('is not in the format of Rapid Gossip Sync');
  if (format !== 1 && format !== 2) throw refusedSnapshot(`is in format ${format}, which Leyden does not know`);
  if (decode(blockHash, cursor.view(32)) !== network.genesisHash) {
    throw new LeydenError('wrongNetwork', `The gossip snapshot is not for ${network.name}. Use a server that is.`);
  }
  const timestamp = cursor.u32();
  if (timestamp < now - STALE_AFTER_SECONDS) {
    throw new LeydenError(
      'expired',
      "The gossip snapshot is more than two weeks old. Check this device's clock, or use another server.",
    );
  }
  if (timestamp > now + MOST_SECONDS_AHEAD) {
    throw new LeydenError(
      'malformed',
      "The gossip snapshot is dated in the future. Check this device's clock, or use another server.",
    );
  }
  const nodes = yield* readNodes(cursor, format);
  const channels = yield* readChannels(cursor, format, nodes.keys);
  // Later formats may add to the end, so what is left is not looked at.
  return { format, timestamp, nodes, channels, updates: yield* readUpdates(cursor, format) };
}

function* readNodes(cursor: SnapshotCursor, format: SnapshotFormat) {
  const readFeatures = () => keptFeatures(cursor.view(cursor.u16()));
  const common = Array.from({ length: format === 2 ? cursor.u8() : 0 }, readFeatures);
  const count = cursor.count('nodes', MAX_NODES, NODE_ID_BYTES);
  const keys = new Uint8Array(count * NODE_ID_BYTES);
  /** Only for nodes whose features are given. */
  const features = new Array<Features | undefined>(count);
  const { source } = cursor;
  for (let node = 0; node < count; node++) {
    if ((count - node) % ROWS_AT_ONCE === 0) yield;
    const start = cursor.skip(NODE_ID_BYTES);
    const flags = source[start] as number;
    const parity = format === 2 ? flags & NODE.parity : flags;
    if (parity !== 2 && parity !== 3) throw refusedSnapshot('has a node id that is not a public key');
    keys[node * NODE_ID_BYTES] = parity;
    for (let i = 1; i < NODE_ID_BYTES; i++) keys[node * NODE_ID_BYTES + i] = source[start + i] as number;

    if (flags & NODE.addresses) for (let left = cursor.u8(); left > 0; left--) cursor.skip(cursor.u8());
    const choice = (flags & NODE.features) >> FEATURES_SHIFT;
    if (choice > 0) {
      features[node] = choice === FEATURES_FOLLOW ? readFeatures() : common[choice - 1];
      if (features[node] === undefined) throw refusedSnapshot('refers to node features that it does not list');
    }
    if (flags & NODE.extraData) cursor.skip(cursor.extraLength());
  }
  return { count, keys, features };
}

function* readChannels(cursor: SnapshotCursor, format: SnapshotFormat, nodeKeys: Uint8Array) {
  const listed = cursor.count('channels', MAX_CHANNELS, 5);
  const ids = new RisingIds(listed);
  /** Two for each channel, as places in the snapshot's list of nodes. */
  const ends = new Int32Array(2 * listed);
  const capacity = new Float64Array(listed);
  const nodeCount = nodeKeys.length / NODE_ID_BYTES;
  let count = 0;
  for (let left = listed; left > 0; left--) {
    if (left % ROWS_AT_ONCE === 0) yield;
    const featureBytes = cursor.u16();
    // BOLT 9 has no channel features yet, and BOLT 7 forbids routing through a channel that requires an unknown one.
    const isUsable = featureBytes === 0 || !requiresAny(cursor.view(featureBytes));
    ids.read(cursor, count);
    const node1 = cursor.bigSize();
    const high1 = cursor.high;
    const node2 = cursor.bigSize();
    const hasExtraData = format === 2 && cursor.high === 2 ** 31;
    if (high1 > 0 || (cursor.high > 0 && !hasExtraData) || node1 >= nodeCount || node2 >= nodeCount) {
      throw refusedSnapshot('has a channel of a node that it does not list');
    }
    if (isSameNode(nodeKeys, node1, node2)) throw refusedSnapshot('has a channel from a node to itself');
    ends[2 * count] = node1;
    ends[2 * count + 1] = node2;
    capacity[count] = hasExtraData ? readCapacity(cursor) : 0;
    if (isUsable) count++;
  }
  return { count, keys: ids.keys, ends, capacity };
}

function isSameNode(keys: Uint8Array, first: number, second: number): boolean {
  for (let i = 0; i < NODE_ID_BYTES; i++) {
    if (keys[first * NODE_ID_BYTES + i] !== keys[second * NODE_ID_BYTES + i]) return false;
  }
  return true;
}

function readCapacity(cursor: SnapshotCursor): number {
  const end = cursor.extraLength() + cursor.skip(0);
  const satoshis = cursor.bigSize() + cursor.high * 2 ** 32;
  const unread = end - cursor.skip(0);
  if (unread < 0) throw refusedSnapshot('has a capacity that overruns its field');
  cursor.skip(unread);
  return satoshis * 1000;
}

function* readUpdates(cursor: SnapshotCursor, format: SnapshotFormat) {
  const listed = cursor.count('updates', MAX_UPDATES, 2);
  const ids = new RisingIds(listed);
  const flags = new Uint8Array(listed);
  const cltvExpiryDelta = new Uint16Array(listed);
  const htlcMinimum = new Float64Array(listed);
  const feeBase = new Uint32Array(listed);
  const feeProportionalMillionths = new Uint32Array(listed);
  const htlcMaximum = new Float64Array(listed);
  if (listed > 0) {
    cltvExpiryDelta.fill(cursor.u16());
    htlcMinimum.fill(cursor.u64());
    feeBase.fill(cursor.u32());
    feeProportionalMillionths.fill(cursor.u32());
    htlcMaximum.fill(cursor.u64());
  }
  let count = 0;
  for (let left = listed, lastDirection = -1; left > 0; left--) {
    if (left % ROWS_AT_ONCE === 0) yield;
    const isNextChannel = ids.read(cursor, count);
    const given = cursor.u8();
    // In format 2, naming the same edge again introduces extra data for it.
    if (format === 2 && !isNextChannel && (given & UPDATE.direction) === lastDirection) {
      cursor.skip(cursor.extraLength());
      continue;
    }
    lastDirection = given & UPDATE.direction;
    if (given & UPDATE.cltvExpiryDelta) cltvExpiryDelta[count] = cursor.u16();
    if (given & UPDATE.htlcMinimum) htlcMinimum[count] = cursor.u64();
    if (given & UPDATE.feeBase) feeBase[count] = cursor.u32();
    if (given & UPDATE.feeProportionalMillionths) feeProportionalMillionths[count] = cursor.u32();
    if (given & UPDATE.htlcMaximum) htlcMaximum[count] = cursor.u64();
    flags[count++] = given;
  }
  const { keys } = ids;
  return { count, keys, flags, cltvExpiryDelta, htlcMinimum, feeBase, feeProportionalMillionths, htlcMaximum };
}
