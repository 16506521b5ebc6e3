/** What we tell the network about ourselves and our public channels. */
import { sign, verify } from '../../crypto/index.ts';
import { least, toMsat } from '../../values/amounts.ts';
import { EMPTY, fromHex, fromUtf8 } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import type { BlockHash, NodeId, ShortChannelId } from '../../values/ids.ts';
import { encode } from '../../wire/codec.ts';
import { type Features, featureBytes, featuresFor } from '../../wire/features.ts';
import type { ChannelUpdate } from '../../wire/messages/channel.ts';
import { ALIAS_LENGTH, type ChannelAnnouncement, type NodeAnnouncement } from '../../wire/messages/gossip.ts';
import type { LiveChannel } from '../channel/state.ts';
import type { ChannelSigner } from '../keys/signer.ts';
import type { ForwardingPolicy } from '../routing/hints.ts';
import type { BySide } from '../transactions/terms.ts';
import { writeAddresses } from './addresses.ts';
import { DISABLED, MUST_BE_ONE } from './rules.ts';
import { signedHash, signedPart, UNSIGNED } from './signatures.ts';

/** One side's half of a channel's announcement. */
export interface Endorsement {
  readonly nodeSignature: Uint8Array;
  readonly bitcoinSignature: Uint8Array;
}

/** One of our channels, as the network is to know it. */
export interface PublicChannel {
  readonly channel: LiveChannel;
  readonly shortChannelId: ShortChannelId;
  readonly chainHash: BlockHash;
  readonly ourId: NodeId;
}

const BLANK: Endorsement = { nodeSignature: UNSIGNED, bitcoinSignature: UNSIGNED };

export function announcementOf(
  { channel, shortChannelId, chainHash, ourId }: PublicChannel,
  endorsements: BySide<Endorsement> = { holder: BLANK, counterparty: BLANK },
): ChannelAnnouncement {
  const ids = { holder: ourId, counterparty: channel.nodeId };
  const [first, second] =
    ourId < channel.nodeId ? (['holder', 'counterparty'] as const) : (['counterparty', 'holder'] as const);
  return {
    type: 'channelAnnouncement',
    nodeSignature1: endorsements[first].nodeSignature,
    nodeSignature2: endorsements[second].nodeSignature,
    bitcoinSignature1: endorsements[first].bitcoinSignature,
    bitcoinSignature2: endorsements[second].bitcoinSignature,
    features: EMPTY,
    chainHash,
    shortChannelId,
    nodeId1: ids[first],
    nodeId2: ids[second],
    bitcoinKey1: channel.funding.keys[first],
    bitcoinKey2: channel.funding.keys[second],
    future: EMPTY,
  };
}

/** Our half, or nothing while the signer is not ready. */
export function endorse(
  subject: PublicChannel,
  signer: ChannelSigner,
  nodeSecret: Uint8Array,
): Endorsement | undefined {
  const announcement = announcementOf(subject);
  const bitcoinSignature = signer.signAnnouncement(signedPart(announcement));
  return bitcoinSignature && { nodeSignature: sign(signedHash(announcement), nodeSecret), bitcoinSignature };
}

export function isEndorsedByCounterparty(subject: PublicChannel, endorsement: Endorsement): boolean {
  const { nodeId, funding } = subject.channel;
  const hash = signedHash(announcementOf(subject));
  return (
    verify(endorsement.nodeSignature, hash, fromHex(nodeId)) &&
    verify(endorsement.bitcoinSignature, hash, funding.keys.counterparty)
  );
}

/** Still to be dated and signed. */
export function draftUpdate(subject: PublicChannel, policy: ForwardingPolicy, isDisabled: boolean): ChannelUpdate {
  const { channel, shortChannelId, chainHash, ourId } = subject;
  const { htlcMinimum, maxHtlcValueInFlight } = channel.terms.counterparty;
  const htlcMaximum = least(maxHtlcValueInFlight, toMsat(channel.funding.amount));
  return {
    type: 'channelUpdate',
    signature: UNSIGNED,
    chainHash,
    shortChannelId,
    timestamp: 0,
    messageFlags: MUST_BE_ONE,
    channelFlags: (ourId < channel.nodeId ? 0 : 1) | (isDisabled ? DISABLED : 0),
    cltvExpiryDelta: policy.cltvExpiryDelta,
    htlcMinimum: least(htlcMinimum, htlcMaximum),
    feeBase: Number(policy.feeBase),
    feeProportionalMillionths: policy.feeProportionalMillionths,
    htlcMaximum,
    future: EMPTY,
  };
}

/** Compares all that can change in the life of a channel. */
export const saysTheSame = (a: ChannelUpdate, b: ChannelUpdate): boolean =>
  a.channelFlags === b.channelFlags &&
  a.cltvExpiryDelta === b.cltvExpiryDelta &&
  a.feeBase === b.feeBase &&
  a.feeProportionalMillionths === b.feeProportionalMillionths;

const MAX_ADDRESSES = 8;

/** Still to be dated and signed. Throws `invalidArgument` for an alias or an address that cannot be announced. */
export function draftNodeAnnouncement(
  nodeId: NodeId,
  features: Features,
  name: string,
  addresses: readonly string[],
): NodeAnnouncement {
  const text = fromUtf8(name);
  if (text.length > ALIAS_LENGTH) {
    throw new LeydenError('invalidArgument', `The alias takes ${text.length} bytes. Shorten it to ${ALIAS_LENGTH}.`);
  }
  if (addresses.length > MAX_ADDRESSES) {
    throw new LeydenError(
      'invalidArgument',
      `There are ${addresses.length} addresses. Announce up to ${MAX_ADDRESSES}.`,
    );
  }
  const alias = new Uint8Array(ALIAS_LENGTH);
  alias.set(text);
  return {
    type: 'nodeAnnouncement',
    signature: UNSIGNED,
    features: encode(featureBytes, featuresFor(features, 'node')),
    timestamp: 0,
    nodeId,
    color: fromHex(nodeId).slice(1, 4),
    alias,
    addresses: writeAddresses(addresses),
    future: EMPTY,
  };
}
