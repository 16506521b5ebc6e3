/** The `channel_update`s by which the two ends of a channel tell each other what they charge for forwarding. */
import { sha256d, sign, verify } from '../../crypto/index.ts';
import { least, msat, toMsat } from '../../values/amounts.ts';
import { EMPTY, fromHex } from '../../values/bytes.ts';
import type { BlockHash, NodeId, ShortChannelId } from '../../values/ids.ts';
import { encode } from '../../wire/codec.ts';
import { type ChannelUpdate, channelUpdate } from '../../wire/messages/channel.ts';
import type { NodeKeys } from '../keys/node-keys.ts';
import type { ForwardingPolicy } from '../routing/hints.ts';
import { realShortChannelId } from './lock-in.ts';
import type { LiveChannel } from './state.ts';

const MUST_BE_ONE = 1;
const DONT_FORWARD = 2;
const SIGNATURE_LENGTH = 64;

const signedHash = (update: ChannelUpdate): Uint8Array =>
  sha256d(encode(channelUpdate, update).subarray(SIGNATURE_LENGTH));

const directionOf = (from: NodeId, to: NodeId): number => (from < to ? 0 : 1);

/** The name under which the counterparty forwards into this channel, and so the one for our invoices. */
export const incomingShortChannelId = (channel: LiveChannel): ShortChannelId | undefined =>
  channel.counterpartyAlias ?? (channel.options.aliasOnly ? undefined : realShortChannelId(channel));

/** Whether an onion that names `id` means this channel. */
export const answersTo = (channel: LiveChannel, id: ShortChannelId): boolean =>
  id === channel.options.alias || (!channel.options.aliasOnly && id === realShortChannelId(channel));

/** Our terms, for the counterparty alone. `timestamp` is in seconds. */
export function ourChannelUpdate(
  channel: LiveChannel,
  policy: ForwardingPolicy,
  { keys, chainHash, timestamp }: { keys: NodeKeys; chainHash: BlockHash; timestamp: number },
): ChannelUpdate | undefined {
  const shortChannelId = incomingShortChannelId(channel);
  if (shortChannelId === undefined) return undefined;
  const { htlcMinimum, maxHtlcValueInFlight } = channel.terms.counterparty;
  const htlcMaximum = least(maxHtlcValueInFlight, toMsat(channel.funding.amount));
  const unsigned: ChannelUpdate = {
    type: 'channelUpdate',
    signature: new Uint8Array(SIGNATURE_LENGTH),
    chainHash,
    shortChannelId,
    timestamp,
    messageFlags: MUST_BE_ONE | DONT_FORWARD,
    channelFlags: directionOf(keys.nodeId, channel.nodeId),
    cltvExpiryDelta: policy.cltvExpiryDelta,
    htlcMinimum: least(htlcMinimum, htlcMaximum),
    feeBase: Number(policy.feeBase),
    feeProportionalMillionths: policy.feeProportionalMillionths,
    htlcMaximum,
    future: EMPTY,
  };
  return { ...unsigned, signature: sign(signedHash(unsigned), keys.nodeSecret) };
}

/** Takes over the counterparty's terms, if `update` is its own, about this channel, and newer than what we have. */
export function withChannelUpdate(channel: LiveChannel, update: ChannelUpdate, ourNodeId: NodeId): LiveChannel {
  const { shortChannelId, timestamp, cltvExpiryDelta, feeProportionalMillionths } = update;
  const isNews =
    [channel.options.alias, channel.counterpartyAlias, realShortChannelId(channel)].includes(shortChannelId) &&
    (update.channelFlags & 1) === directionOf(channel.nodeId, ourNodeId) &&
    timestamp > (channel.counterpartyPolicy?.timestamp ?? 0);
  if (!isNews || !verify(update.signature, signedHash(update), fromHex(channel.nodeId))) return channel;
  const feeBase = msat(update.feeBase);
  return { ...channel, counterpartyPolicy: { feeBase, feeProportionalMillionths, cltvExpiryDelta, timestamp } };
}
