/**
 * BOLT 7's queries, as answered by a node that keeps no gossip. We offer `gossip_queries` because Electrum talks to
 * no peer without it, and a peer that takes up the offer waits for these replies.
 */
import { hasCode } from '../../values/errors.ts';
import { bool, decode, encode, rest, struct, u32, varBytes } from '../../wire/codec.ts';
import { blockHash } from '../../wire/fields.ts';
import type { UnknownMessage } from '../../wire/messages/index.ts';

const QUERY_SHORT_CHANNEL_IDS = 261;
const REPLY_SHORT_CHANNEL_IDS_END = 262;
const QUERY_CHANNEL_RANGE = 263;
const REPLY_CHANNEL_RANGE = 264;

const blockRange = { chain: blockHash, firstBlock: u32, blocks: u32 };

// The extensions only choose what is said of each channel, and we know of none.
const queryShortChannelIds = struct({ chain: blockHash, encodedIds: varBytes, extensions: rest });
const queryChannelRange = struct({ ...blockRange, extensions: rest });
const replyShortChannelIdsEnd = struct({ chain: blockHash, fullInformation: bool });
const replyChannelRange = struct({ ...blockRange, syncComplete: bool, encodedIds: varBytes });

/** An empty list still begins with its encoding: 0 is uncompressed. */
const NO_IDS = Uint8Array.of(0);

/** The reply to a query. Other messages get none, and neither does a malformed query. */
export function answerGossipQuery({ number, payload }: UnknownMessage): UnknownMessage | undefined {
  try {
    if (number === QUERY_SHORT_CHANNEL_IDS) {
      const reply = { ...decode(queryShortChannelIds, payload), fullInformation: false };
      return { type: 'unknown', number: REPLY_SHORT_CHANNEL_IDS_END, payload: encode(replyShortChannelIdsEnd, reply) };
    }
    if (number === QUERY_CHANNEL_RANGE) {
      const reply = { ...decode(queryChannelRange, payload), syncComplete: true, encodedIds: NO_IDS };
      return { type: 'unknown', number: REPLY_CHANNEL_RANGE, payload: encode(replyChannelRange, reply) };
    }
  } catch (error) {
    if (!hasCode(error, 'malformed')) throw error;
  }
  return undefined;
}
