/** BOLT 4, "Onion Messages": wrapping a message for a blinded path, and taking off one layer. */
import { buildOnion, isPublicKey, type OnionHop, peelOnion } from '../../crypto/index.ts';
import { ONION_OVERHEAD, shiftSize } from '../../crypto/onion-layout.ts';
import { EMPTY } from '../../values/bytes.ts';
import { hasCode, LeydenError } from '../../values/errors.ts';
import type { NodeId, ShortChannelId } from '../../values/ids.ts';
import { decode, encode } from '../../wire/codec.ts';
import type { OnionMessage } from '../../wire/messages/onion-message.ts';
import { blindedNodeSecret, blindPath, unblindHop } from '../blinding/blinding.ts';
import type { BlindedPath, ResolvedPath } from '../blinding/path.ts';
import type { RecipientData } from '../blinding/recipient-data.ts';
import { type Contents, type Layer, layer } from './payload.ts';
import { MAX_RELAYS } from './relays.ts';

/** Only two sizes, so that a packet's length says little about it. The first is a payment's. */
const SMALL_ROUTING_BYTES = 1300;
const LARGE_ROUTING_BYTES = 32_768;

/** A relay's layer: its data of 72 bytes, with a tag, a record header, a length and an HMAC. */
const RELAY_BYTES = 72 + 16 + 2 + 1 + 32;

/** All that the recipient gets from the sender. */
export interface Letter extends Contents {
  readonly replyPath?: BlindedPath;
}

export type NextHop = NodeId | ShortChannelId;

export type Unwrapped =
  | { readonly kind: 'ignore' }
  | { readonly kind: 'forward'; readonly next: NextHop; readonly message: OnionMessage }
  | { readonly kind: 'final'; readonly letter?: Letter; readonly pathId?: Uint8Array };

const IGNORE = { kind: 'ignore' } as const;

function onionHops({ hops }: BlindedPath, { replyPath, ...contents }: Letter): OnionHop[] {
  return hops.map(({ blindedNodeId, encryptedData }, index) => ({
    publicKey: blindedNodeId,
    payload: encode(layer, index === hops.length - 1 ? { encryptedData, replyPath, contents } : { encryptedData }),
  }));
}

const routingBytes = (hops: readonly OnionHop[]): number => hops.reduce((sum, hop) => sum + shiftSize(hop), 0);

/** Throws `onionTooLarge` unless the letter fits a packet, however many relays it takes to reach `path`. */
export function checkFits(path: BlindedPath, letter: Letter): void {
  const excess = routingBytes(onionHops(path, letter)) + MAX_RELAYS * RELAY_BYTES - LARGE_ROUTING_BYTES;
  if (excess > 0) throw new LeydenError('onionTooLarge', `The message is ${excess} bytes too long. Send less at once.`);
}

/** The same path, entered through `relays`. `sessionKey` must be a fresh random secret. */
export function throughRelays(sessionKey: Uint8Array, relays: readonly NodeId[], path: ResolvedPath): ResolvedPath {
  if (relays.length === 0) return path;
  const handOver = { nextNodeId: path.introduction, nextPathKeyOverride: path.pathKey };
  const approach = blindPath(
    sessionKey,
    relays.map((nodeId, index) => {
      const nextNodeId = relays[index + 1];
      return { nodeId, data: nextNodeId ? { nextNodeId } : handOver };
    }),
  );
  return { ...approach, hops: [...approach.hops, ...path.hops] };
}

/** The message to give to the path's introduction node, in the smaller packet that holds it. */
export function wrap(sessionKey: Uint8Array, path: BlindedPath, letter: Letter): OnionMessage {
  const hops = onionHops(path, letter);
  const length = routingBytes(hops) <= SMALL_ROUTING_BYTES ? SMALL_ROUTING_BYTES : LARGE_ROUTING_BYTES;
  return { type: 'onionMessage', pathKey: path.pathKey, packet: buildOnion(sessionKey, hops, EMPTY, length).packet };
}

/** Where a node that is not the last has to pass a message, or nothing if it must not. */
export const nextHop = ({ pathId, nextNodeId, shortChannelId }: RecipientData): NextHop | undefined =>
  pathId ? undefined : (nextNodeId ?? shortChannelId);

function readLayer(bytes: Uint8Array): Layer | undefined {
  try {
    return decode(layer, bytes);
  } catch (error) {
    if (!hasCode(error, 'malformed')) throw error;
    return undefined;
  }
}

/** Takes off our layer of a packet of any size. Onion messages have no errors: whatever is wrong, it is ignored. */
export function unwrap(nodeSecret: Uint8Array, { pathKey, packet }: OnionMessage): Unwrapped {
  if (packet.length <= ONION_OVERHEAD || !isPublicKey(pathKey)) return IGNORE;
  const peeled = peelOnion(packet, blindedNodeSecret(nodeSecret, pathKey), EMPTY);
  if (peeled.kind !== 'final' && peeled.kind !== 'forward') return IGNORE;
  const ours = readLayer(peeled.payload);
  const hop = ours && unblindHop(nodeSecret, pathKey, ours.encryptedData);
  // A hop of a payment path must not work for messages, or those could find out whose path it is.
  if (!hop || hop.data.paymentRelay || hop.data.paymentConstraints) return IGNORE;
  if (peeled.kind === 'final') {
    const { contents, replyPath } = ours;
    return { kind: 'final', letter: contents && { ...contents, replyPath }, pathId: hop.data.pathId };
  }
  const next = nextHop(hop.data);
  if (next === undefined || ours.hasExtras) return IGNORE;
  return { kind: 'forward', next, message: { type: 'onionMessage', pathKey: hop.nextPathKey, packet: peeled.next } };
}
