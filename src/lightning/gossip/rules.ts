/** What BOLT 7 asks of gossip, and what we ask besides, that can be told from a message alone. */
import { type Sat, toMsat } from '../../values/amounts.ts';
import type { NodeId, ShortChannelId } from '../../values/ids.ts';
import { decode } from '../../wire/codec.ts';
import { featureBytes, unknownRequiredBit } from '../../wire/features.ts';
import type { ChannelUpdate } from '../../wire/messages/channel.ts';
import type { ChannelAnnouncement, SignedGossip } from '../../wire/messages/gossip.ts';
import { type EdgePolicy, STALE_AFTER_SECONDS } from '../graph/graph.ts';

/** Confirmations before a channel may be announced, so that its short id will not change. */
export const ANNOUNCEMENT_DEPTH = 6;

/** The bits of `message_flags`. */
export const MUST_BE_ONE = 1;
export const DONT_FORWARD = 2;
/** The bit of `channel_flags` beside the direction. */
export const DISABLED = 2;

/** Allows for a clock that is set to the wrong time zone. */
const MAX_SECONDS_AHEAD = 24 * 3600;

/** For features, addresses and fields of the future together: several times what any node uses. */
const MAX_VARIABLE_BYTES = 1024;

/** 0 leads from `node_id_1`, and 1 from `node_id_2`. */
export type Direction = 0 | 1;
export const DIRECTIONS = [0, 1] as const;

export const directionOf = ({ channelFlags }: ChannelUpdate): Direction => (channelFlags & 1) as Direction;

export const endsOf = ({ nodeId1, nodeId2 }: ChannelAnnouncement): readonly [NodeId, NodeId] => [nodeId1, nodeId2];

export const heightOf = (id: ShortChannelId): number => Number(id >> 40n);

export const isStale = (timestamp: number, now: number): boolean => timestamp < now - STALE_AFTER_SECONDS;

export const isFromTheFuture = (timestamp: number, now: number): boolean => timestamp > now + MAX_SECONDS_AHEAD;

export function isOversized(message: SignedGossip): boolean {
  const features = 'features' in message ? message.features.length : 0;
  const addresses = 'addresses' in message ? message.addresses.length : 0;
  return features + addresses + message.future.length > MAX_VARIABLE_BYTES;
}

/** A channel that requires a feature which we do not know is passed on, but never routed over. */
export const isRoutable = ({ features }: ChannelAnnouncement): boolean =>
  unknownRequiredBit(decode(featureBytes, features), 'channel') === undefined;

/** An update whose limits make no sense disables its edge. */
export function edgePolicyOf(update: ChannelUpdate, channel: { capacity?: Sat; isRoutable: boolean }): EdgePolicy {
  const { timestamp, feeBase, feeProportionalMillionths, cltvExpiryDelta, htlcMinimum, htlcMaximum } = update;
  const fits = htlcMinimum <= htlcMaximum && (!channel.capacity || htlcMaximum <= toMsat(channel.capacity));
  return {
    timestamp,
    enabled: channel.isRoutable && fits && (update.channelFlags & DISABLED) === 0,
    feeBase,
    feeProportionalMillionths,
    cltvExpiryDelta,
    htlcMinimum: Number(htlcMinimum),
    htlcMaximum: Number(htlcMaximum),
  };
}
