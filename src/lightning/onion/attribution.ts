/**
 * BOLT 4's attribution data: on the way back, each hop signs how long it held the HTLC, and what it passed on.
 * So the payer learns who was slow, and between which two nodes a failure became unreadable.
 */
import { chacha20, hmacSha256 } from '../../crypto/index.ts';
import { copyOf, EMPTY, equalBytes } from '../../values/bytes.ts';
import { decode, encode, u32 } from '../../wire/codec.ts';
import { ATTRIBUTION_LENGTH } from '../../wire/messages/channel.ts';
import { deriveKey, wrapFailurePacket, ZERO_NONCE } from './failure-packet.ts';

const MAX_HOPS = 20;
/** Of a hold time, and of a truncated HMAC. */
const SLOT = 4;
const HOLD_TIME_UNIT_MS = 100;

/** Where the HMACs of the node `hop` places downstream begin. It has one for each distance left to it, farthest first. */
const hmacsOffset = (hop: number): number => SLOT * (MAX_HOPS + hop * MAX_HOPS - (hop * (hop - 1)) / 2);

/** Where that node's HMAC is for the case that it is `distance` hops from the end of the route. */
const hmacOffset = (hop: number, distance: number): number => hmacsOffset(hop + 1) - SLOT * (distance + 1);

const slotAt = (data: Uint8Array, offset: number): Uint8Array => copyOf(data, offset, SLOT);

const crypt = (sharedSecret: Uint8Array, data: Uint8Array): Uint8Array =>
  chacha20(deriveKey('ammagext', sharedSecret), ZERO_NONCE, data);

/** The most that an HMAC covers besides the packet: every hold time, and an HMAC of each node downstream. */
const MOST_SIGNED = SLOT * (2 * MAX_HOPS - 1);

/** Room for all that an HMAC covers, with the packet at its front. */
function roomToSign(packet: Uint8Array): Uint8Array {
  const room = new Uint8Array(packet.length + MOST_SIGNED);
  room.set(packet);
  return room;
}

/** The first node's HMAC, over the packet in `room` and over what each of the `distance` nodes after it added. */
function hmacFor(key: Uint8Array, room: Uint8Array, data: Uint8Array, distance: number): Uint8Array {
  let end = room.length - MOST_SIGNED;
  // Byte by byte, since a view of each of the 190 slots would cost more than the 20 HMACs.
  for (let i = 0; i < SLOT * (distance + 1); i++) room[end++] = data[i] as number;
  for (let hop = 1; hop <= distance; hop++) {
    const from = hmacOffset(hop, distance - hop);
    for (let i = from; i < from + SLOT; i++) room[end++] = data[i] as number;
  }
  return slotAt(hmacSha256(key, room.subarray(0, end)), 0);
}

/** Makes room for one more node in front, or takes the first away. Each node's farthest HMAC is lost. */
function shifted(data: Uint8Array, direction: 'add' | 'remove'): Uint8Array {
  const result = new Uint8Array(ATTRIBUTION_LENGTH);
  const move = (near: number, far: number, length: number) => {
    const [from, to] = direction === 'add' ? [near, far] : [far, near];
    result.set(data.subarray(from, from + length), to);
  };
  move(0, SLOT, SLOT * (MAX_HOPS - 1));
  for (let hop = 1; hop < MAX_HOPS; hop++) move(hmacsOffset(hop - 1) + SLOT, hmacsOffset(hop), SLOT * (MAX_HOPS - hop));
  return result;
}

function attribute(sharedSecret: Uint8Array, packet: Uint8Array, heldMs: number, downstream?: Uint8Array): Uint8Array {
  const data = downstream ? shifted(downstream, 'add') : new Uint8Array(ATTRIBUTION_LENGTH);
  // A clock that stepped back gives zero, which means "not known".
  data.set(encode(u32, Math.min(Math.max(0, Math.floor(heldMs / HOLD_TIME_UNIT_MS)), 0xffff_ffff)));
  const key = deriveKey('um', sharedSecret);
  const room = roomToSign(packet);
  for (let distance = 0; distance < MAX_HOPS; distance++) {
    data.set(hmacFor(key, room, data, distance), hmacOffset(0, distance));
  }
  return crypt(sharedSecret, data);
}

/**
 * The attribution for an `update_fail_htlc` of ours. `reason` is the one that we send, with our layer already on it.
 * When passing a failure back, give the attribution that came with it, if any, as `downstream`.
 */
export const attributeFailure = (
  sharedSecret: Uint8Array,
  reason: Uint8Array,
  heldMs: number,
  downstream?: Uint8Array,
): Uint8Array => attribute(sharedSecret, wrapFailurePacket(sharedSecret, reason), heldMs, downstream);

/** The same for an `update_fulfill_htlc`. */
export const attributeSuccess = (sharedSecret: Uint8Array, heldMs: number, downstream?: Uint8Array): Uint8Array =>
  attribute(sharedSecret, EMPTY, heldMs, downstream);

/**
 * For the payer: how many milliseconds each hop says that it held the HTLC, from our peer on, as far as their HMACs
 * are right. Give the failure's `reason` as it arrived, and none for a success. Never throws on bad data.
 *
 * If the failure is unreadable and `n` times come back, hop `n - 1` or hop `n` damaged it, or hop `n` knows nothing of
 * attribution. Only the first 20 hops can be checked.
 */
export function readHoldTimes(
  sharedSecrets: readonly Uint8Array[],
  attribution: Uint8Array,
  reason: Uint8Array = EMPTY,
): number[] {
  const secrets = sharedSecrets.slice(0, MAX_HOPS);
  const holdTimes: number[] = [];
  let [data, packet] = [attribution, reason];
  // It goes on after a wrong HMAC, so that the time it takes does not tell a hop its place.
  for (const [hop, secret] of secrets.entries()) {
    data = crypt(secret, data);
    packet = wrapFailurePacket(secret, packet);
    const distance = secrets.length - hop - 1;
    const expected = hmacFor(deriveKey('um', secret), roomToSign(packet), data, distance);
    if (equalBytes(slotAt(data, hmacOffset(0, distance)), expected) && holdTimes.length === hop) {
      holdTimes.push(decode(u32, slotAt(data, 0)) * HOLD_TIME_UNIT_MS);
    }
    data = shifted(data, 'remove');
  }
  return holdTimes;
}
