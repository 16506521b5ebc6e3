// BOLT 4, "Packet Construction" and "Onion Decryption". `length` is always that of the routing information, and
// `work` is zeroed room for twice as much.
import { COMPRESSED, pointFromBytes, pointToBytes } from '../curve/encoding';
import { writePublicKey, writeSharedSecret } from '../curve/keys';
import { multiplyPrepared } from '../curve/multiply-secret';
import { POINT } from '../curve/point';
import { scalarFromBytes, scalarFromBytesNonZero, scalarMul } from '../curve/scalar';
import { NUMBER } from '../curve/words';
import { copy, equal, zeroMask } from '../memory';
import { Status } from '../status';
import { CHACHA_BLOCK, chachaApply, chachaStart } from '../symmetric/chacha20';
import { hmacFinish, hmacSetKey, hmacSha256, hmacStart } from '../symmetric/hmac';
import { sha256Pair, sha256Update } from '../symmetric/sha256';
import { KEY_TYPE_MU, KEY_TYPE_PAD, KEY_TYPE_RHO } from '../unrolled/constants.generated';

const ROUTING: usize = 1 + COMPRESSED;
const HMAC: usize = 32;
const SHARED_SECRET = 32;

/** The caller describes a hop by three words: the addresses of its key and its payload, and the payload's length. */
const HOP = 12;
const HOP_PAYLOAD: usize = 4;
const HOP_LENGTH: usize = 8;

const ZERO_NONCE = memory.data(12, 4);
const DERIVED_KEY = memory.data(32, 8);
const DIGEST = memory.data(32, 8);
const SECRET = memory.data(NUMBER, 8);
const BLINDING = memory.data(NUMBER, 8);
const EPHEMERAL_KEY = memory.data(COMPRESSED);
const KEY = memory.data(POINT, 8);

/** XORs in the stream that `secret` gives for a three-letter key type, from `from` (or a little earlier) to `to`. */
function obfuscate(data: usize, from: usize, to: usize, keyType: usize, secret: usize): void {
  const block = from / CHACHA_BLOCK;
  hmacSha256(DERIVED_KEY, keyType, 3, secret, SHARED_SECRET);
  chachaStart(DERIVED_KEY, ZERO_NONCE, u32(block));
  chachaApply(data + block * CHACHA_BLOCK, to - block * CHACHA_BLOCK);
}

function authenticate(
  out: usize,
  secret: usize,
  routing: usize,
  length: usize,
  associated: usize,
  associatedLength: usize,
): void {
  hmacSha256(DERIVED_KEY, KEY_TYPE_MU, 2, secret, SHARED_SECRET);
  hmacSetKey(DERIVED_KEY, 32);
  hmacStart();
  sha256Update(routing, length);
  sha256Update(associated, associatedLength);
  hmacFinish(out);
}

function deriveBlinding(ephemeralKey: usize, secret: usize): void {
  sha256Pair(DIGEST, ephemeralKey, COMPRESSED, secret, SHARED_SECRET);
  scalarFromBytes(BLINDING, DIGEST);
}

/** The size of the BigSize that encodes a payload's length. */
function prefixSize(payloadLength: u32): usize {
  return payloadLength < 0xfd ? 1 : payloadLength <= 0xffff ? 3 : 5;
}

function shiftSize(hop: usize): usize {
  const payloadLength = load<u32>(hop, HOP_LENGTH);
  return prefixSize(payloadLength) + payloadLength + HMAC;
}

function writePayload(routing: usize, hop: usize): void {
  const payloadLength = load<u32>(hop, HOP_LENGTH);
  const size = prefixSize(payloadLength);
  store<u8>(routing, size === 1 ? payloadLength : size === 3 ? 0xfd : 0xfe);
  for (let i: usize = 1; i < size; i++) store<u8>(routing + i, payloadLength >> (8 * u32(size - 1 - i)));
  memory.copy(routing + size, load<usize>(hop, HOP_PAYLOAD), payloadLength);
}

/** Writes the first ephemeral key and every hop's shared secret, starting from the session key in SECRET. */
function agreeSecrets(firstKey: usize, secrets: usize, hops: usize, count: i32): bool {
  for (let i = 0; i < count; i++) {
    const secret = secrets + i * SHARED_SECRET;
    if (!pointFromBytes(KEY, load<usize>(hops + i * HOP))) return false;
    writeSharedSecret(secret, SECRET, KEY);
    if (i === 0) writePublicKey(firstKey, SECRET);
    if (i === count - 1) break;
    if (i > 0) writePublicKey(EPHEMERAL_KEY, SECRET);
    deriveBlinding(i === 0 ? firstKey : EPHEMERAL_KEY, secret);
    scalarMul(SECRET, SECRET, BLINDING);
  }
  return true;
}

/** Plays the forwarding hops on zeros. Returns the filler's size; it ends where the routing information would. */
function generateFiller(work: usize, length: usize, secrets: usize, hops: usize, count: i32): usize {
  let size: usize = 0;
  for (let i = 0; i < count - 1; i++) {
    const shift = shiftSize(hops + i * HOP);
    memory.fill(work + length, 0, shift);
    obfuscate(work, length - size, length + shift, KEY_TYPE_RHO, secrets + i * SHARED_SECRET);
    size += shift;
    memory.copy(work + length - size, work + length + shift - size, size);
  }
  return size;
}

/** `packet` starts zeroed. The caller has checked that there is a hop, and that all of them fit. */
export function buildOnion(
  packet: usize,
  length: usize,
  secrets: usize,
  work: usize,
  sessionKey: usize,
  hops: usize,
  count: i32,
  associated: usize,
  associatedLength: usize,
): Status {
  if (!scalarFromBytesNonZero(SECRET, sessionKey)) return Status.BadSecret;
  if (!agreeSecrets(packet + 1, secrets, hops, count)) return Status.BadPublicKey;
  const fillerSize = generateFiller(work, length, secrets, hops, count);

  const routing = packet + ROUTING;
  const hmac = routing + length;
  obfuscate(routing, 0, length, KEY_TYPE_PAD, sessionKey);
  for (let i = count - 1; i >= 0; i--) {
    const secret = secrets + i * SHARED_SECRET;
    const shift = shiftSize(hops + i * HOP);
    memory.copy(routing + shift, routing, length - shift);
    writePayload(routing, hops + i * HOP);
    copy(routing + shift - HMAC, hmac, HMAC);
    obfuscate(routing, 0, length, KEY_TYPE_RHO, secret);
    if (i === count - 1) memory.copy(hmac - fillerSize, work + length - fillerSize, fillerSize);
    authenticate(hmac, secret, routing, length, associated, associatedLength);
  }
  return Status.Ok;
}

/** The length of the leading payload, or 0 if it is not minimally encoded, is reserved or does not fit. */
function readPayloadLength(routing: usize, length: usize): u32 {
  if (length <= HMAC) return 0;
  const first = u32(load<u8>(routing));
  const size: usize = first < 0xfd ? 1 : first === 0xfd ? 3 : 5;
  let payloadLength = size === 1 ? first : 0;
  for (let i: usize = 1; i < size; i++) payloadLength = (payloadLength << 8) | load<u8>(routing + i);
  if (first === 0xff || payloadLength < 2 || prefixSize(payloadLength) !== size) return 0;
  return u64(size) + u64(payloadLength) + HMAC <= u64(length) ? payloadLength : 0;
}

/**
 * Writes the shared secret, and to `span` the address and length of the payload. `Ok` means that this is the final
 * hop; with `Forward`, `packet` has become the next hop's.
 */
export function peelOnion(
  packet: usize,
  length: usize,
  secret: usize,
  span: usize,
  work: usize,
  nodeSecret: usize,
  associated: usize,
  associatedLength: usize,
): Status {
  if (!scalarFromBytesNonZero(SECRET, nodeSecret)) return Status.BadSecret;
  if (load<u8>(packet) !== 0) return Status.BadVersion;
  if (!pointFromBytes(KEY, packet + 1)) return Status.BadOnionKey;
  writeSharedSecret(secret, SECRET, KEY);

  const routing = packet + ROUTING;
  authenticate(DIGEST, secret, routing, length, associated, associatedLength);
  if (!equal(DIGEST, routing + length, HMAC)) return Status.BadHmac;

  memory.copy(work, routing, length);
  obfuscate(work, 0, length, KEY_TYPE_RHO, secret);
  const payloadLength = readPayloadLength(work, length);
  if (payloadLength === 0) return Status.BadPayload;
  const payload = work + prefixSize(payloadLength);
  store<usize>(span, payload);
  store<u32>(span, payloadLength, 4);

  const nextHmac = payload + payloadLength;
  if (zeroMask(nextHmac, HMAC) !== 0) return Status.Ok;
  // The same key stream runs on over the zeros that make up for this hop's share.
  chachaApply(work + length, nextHmac + HMAC - work);
  memory.copy(routing, nextHmac + HMAC, length);
  copy(routing + length, nextHmac, HMAC);
  deriveBlinding(packet + 1, secret);
  multiplyPrepared(KEY, BLINDING);
  return pointToBytes(packet + 1, KEY) ? Status.Forward : Status.AtInfinity;
}
