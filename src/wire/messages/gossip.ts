/**
 * BOLT 7, but for `channel_update`, which is also a message of the channel.
 *
 * A signed message encodes to the very bytes that it was read from, padding and fields of the future included. Its keys
 * are not checked here: most gossip is a repeat, and a signature check refuses a bad key anyway.
 */
import { fromHex, toHex } from '../../values/bytes.ts';
import type { NodeId } from '../../values/ids.ts';
import {
  bool,
  bytes,
  type Codec,
  type Infer,
  mapped,
  repeated,
  rest,
  sized,
  struct,
  u8,
  u16,
  u32,
  varBytes,
} from '../codec.ts';
import { malformed } from '../cursor.ts';
import { blockHash, channelId, shortChannelId, signature } from '../fields.ts';
import { message } from '../message.ts';
import { bigSize } from '../tlv.ts';
import type { ChannelUpdate } from './channel.ts';

const key = bytes(33);
const nodeId: Codec<NodeId> = mapped(key, (value) => toHex(value) as NodeId, fromHex);

export const ALIAS_LENGTH = 32;

export const channelAnnouncement = message('channelAnnouncement', 256, {
  nodeSignature1: signature,
  nodeSignature2: signature,
  bitcoinSignature1: signature,
  bitcoinSignature2: signature,
  features: varBytes,
  chainHash: blockHash,
  shortChannelId,
  nodeId1: nodeId,
  nodeId2: nodeId,
  bitcoinKey1: key,
  bitcoinKey2: key,
  future: rest,
});
export type ChannelAnnouncement = Infer<typeof channelAnnouncement>;

export const nodeAnnouncement = message('nodeAnnouncement', 257, {
  signature,
  features: varBytes,
  timestamp: u32,
  nodeId,
  color: bytes(3),
  alias: bytes(ALIAS_LENGTH),
  addresses: varBytes,
  future: rest,
});
export type NodeAnnouncement = Infer<typeof nodeAnnouncement>;

export const announcementSignatures = message('announcementSignatures', 259, {
  channelId,
  shortChannelId,
  nodeSignature: signature,
  bitcoinSignature: signature,
});
export type AnnouncementSignatures = Infer<typeof announcementSignatures>;

const UNCOMPRESSED = 0;

/** A list after its encoding byte. The only other encoding, zlib, may no longer be used. */
function encoded<T>(item: Codec<T>): Codec<readonly T[]> {
  const items = repeated(item);
  return {
    read(reader) {
      const encoding = u8.read(reader);
      if (encoding !== UNCOMPRESSED) throw malformed(`A list has encoding ${encoding}. Send it uncompressed.`);
      return items.read(reader);
    },
    write(writer, values) {
      u8.write(writer, UNCOMPRESSED);
      items.write(writer, values);
    },
  };
}

const shortChannelIds = sized(u16, encoded(shortChannelId));

/** A value for each direction of a channel, that of `node_id_1` first. */
export type ByDirection<T> = readonly [T, T];

const byDirection: Codec<ByDirection<number>> = mapped(
  struct({ first: u32, second: u32 }),
  ({ first, second }) => [first, second] as const,
  ([first, second]) => ({ first, second }),
);

/** The bits of `query_flags`. */
export const WANT = { announcement: 1n, updates: [2n, 4n], nodes: [8n, 16n], all: 31n } as const;

export const queryShortChannelIds = message(
  'queryShortChannelIds',
  261,
  { chainHash: blockHash, shortChannelIds },
  { flags: [1, encoded(bigSize)] },
);
export type QueryShortChannelIds = Infer<typeof queryShortChannelIds>;

export const replyShortChannelIdsEnd = message('replyShortChannelIdsEnd', 262, {
  chainHash: blockHash,
  fullInformation: bool,
});

/** The bits of `query_option`. */
export const WANT_TIMESTAMPS = 1n;
export const WANT_CHECKSUMS = 2n;

const blockRange = { chainHash: blockHash, firstBlock: u32, blocks: u32 };

export const queryChannelRange = message('queryChannelRange', 263, blockRange, { options: [1, bigSize] });
export type QueryChannelRange = Infer<typeof queryChannelRange>;

export const replyChannelRange = message(
  'replyChannelRange',
  264,
  { ...blockRange, syncComplete: bool, shortChannelIds },
  { timestamps: [1, encoded(byDirection)], checksums: [3, repeated(byDirection)] },
);
export type ReplyChannelRange = Infer<typeof replyChannelRange>;

export const gossipTimestampFilter = message('gossipTimestampFilter', 265, {
  chainHash: blockHash,
  firstTimestamp: u32,
  timestampRange: u32,
});
export type GossipTimestampFilter = Infer<typeof gossipTimestampFilter>;

export const gossipMessages = [
  channelAnnouncement,
  nodeAnnouncement,
  announcementSignatures,
  queryShortChannelIds,
  replyShortChannelIdsEnd,
  queryChannelRange,
  replyChannelRange,
  gossipTimestampFilter,
] as const;

export type GossipMessage = Infer<(typeof gossipMessages)[number]> | ChannelUpdate;

const names: ReadonlySet<string> = new Set(gossipMessages.map(({ name }) => name));

/** False for `channel_update`, which concerns the channels too. */
export const isOnlyGossip = (message: { readonly type: string }): message is Exclude<GossipMessage, ChannelUpdate> =>
  names.has(message.type);

/** What is signed by its origin, and passed from peer to peer. */
export type SignedGossip = ChannelAnnouncement | ChannelUpdate | NodeAnnouncement;
