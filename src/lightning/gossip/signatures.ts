/** What the signatures of BOLT 7 cover, and who makes them. */
import { sha256d, sign, verify } from '../../crypto/index.ts';
import { fromHex } from '../../values/bytes.ts';
import type { NodeId } from '../../values/ids.ts';
import type { ChannelUpdate } from '../../wire/messages/channel.ts';
import type { ChannelAnnouncement, NodeAnnouncement, SignedGossip } from '../../wire/messages/gossip.ts';
import { encodeMessage } from '../../wire/messages/index.ts';

const TYPE_LENGTH = 2;
const SIGNATURE_LENGTH = 64;

/** Holds a signature's place in a message that is still to be signed. */
export const UNSIGNED: Uint8Array = new Uint8Array(SIGNATURE_LENGTH);

/** All of the message that follows its signatures. */
export function signedPart(message: SignedGossip): Uint8Array {
  const signatures = message.type === 'channelAnnouncement' ? 4 : 1;
  return encodeMessage(message).subarray(TYPE_LENGTH + signatures * SIGNATURE_LENGTH);
}

export const signedHash = (message: SignedGossip): Uint8Array => sha256d(signedPart(message));

export function signed<M extends ChannelUpdate | NodeAnnouncement>(message: M, nodeSecret: Uint8Array): M {
  return { ...message, signature: sign(signedHash(message), nodeSecret) };
}

export const isSignedBy = (message: ChannelUpdate | NodeAnnouncement, nodeId: NodeId): boolean =>
  verify(message.signature, signedHash(message), fromHex(nodeId));

export function isSignedByAllFour(announcement: ChannelAnnouncement): boolean {
  const hash = signedHash(announcement);
  return (
    verify(announcement.nodeSignature1, hash, fromHex(announcement.nodeId1)) &&
    verify(announcement.nodeSignature2, hash, fromHex(announcement.nodeId2)) &&
    verify(announcement.bitcoinSignature1, hash, announcement.bitcoinKey1) &&
    verify(announcement.bitcoinSignature2, hash, announcement.bitcoinKey2)
  );
}
