import { chacha20 } from '@noble/ciphers/chacha.js';
import { hmac } from '@noble/hashes/hmac.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { utils } from '@noble/secp256k1';
import { concatBytes, EMPTY, equalBytes, fromUtf8 } from '../../values/bytes.ts';
import type { BuiltOnion, OnionHop, PeeledOnion } from '../backend.ts';
import { HMAC_LENGTH, ROUTING_OFFSET, shiftSize } from '../onion-layout.ts';
import { fromPoint, hashToScalar, ORDER, publicKeyOf, sharedSecret, toPoint, toSecret } from './curve.ts';

const VERSION = Uint8Array.of(0);
const ZERO_NONCE = new Uint8Array(12);
const FINAL_HMAC = new Uint8Array(HMAC_LENGTH);

const keyFor = (type: string, secret: Uint8Array): Uint8Array => hmac(sha256, fromUtf8(type), secret);

const obfuscate = (type: 'rho' | 'pad', secret: Uint8Array, data: Uint8Array): Uint8Array =>
  chacha20(keyFor(type, secret), ZERO_NONCE, data);

const authenticate = (secret: Uint8Array, routing: Uint8Array, associatedData: Uint8Array): Uint8Array =>
  hmac(sha256, keyFor('mu', secret), concatBytes(routing, associatedData));

function lengthPrefix(length: number): Uint8Array {
  if (length < 0xfd) return Uint8Array.of(length);
  if (length <= 0xffff) return Uint8Array.of(0xfd, length >> 8, length);
  return Uint8Array.of(0xfe, length >> 24, length >> 16, length >> 8, length);
}

/** The payload at the front of unwrapped routing information, if its length is well formed and fits. */
function leadingPayload(routing: Uint8Array): { payload: Uint8Array; end: number } | undefined {
  const first = routing[0] ?? 0;
  const start = first < 0xfd ? 1 : first === 0xfd ? 3 : 5;
  const length = start === 1 ? first : routing.subarray(1, start).reduce((sum, byte) => sum * 256 + byte, 0);
  const end = start + length;
  if (length < 2 || end + HMAC_LENGTH > routing.length) return undefined;
  if (!equalBytes(lengthPrefix(length), routing.subarray(0, start))) return undefined;
  return { payload: routing.slice(start, end), end };
}

export function buildOnion(
  sessionKey: Uint8Array,
  hops: readonly OnionHop[],
  associatedData: Uint8Array,
  length: number,
): BuiltOnion {
  let ephemeral = toSecret(sessionKey);
  const firstKey = publicKeyOf(ephemeral);
  const layers = hops.map((hop, position) => {
    const secret = sharedSecret(ephemeral, toPoint(hop.publicKey));
    if (position < hops.length - 1) {
      ephemeral = (ephemeral * hashToScalar(position === 0 ? firstKey : publicKeyOf(ephemeral), secret)) % ORDER;
    }
    return { ...hop, secret };
  });

  let filler = EMPTY;
  for (const layer of layers.slice(0, -1)) {
    const skipped = length - filler.length;
    const extended = concatBytes(new Uint8Array(skipped), filler, new Uint8Array(shiftSize(layer)));
    filler = obfuscate('rho', layer.secret, extended).subarray(skipped);
  }

  let routing = obfuscate('pad', sessionKey, new Uint8Array(length));
  let mac: Uint8Array = FINAL_HMAC;
  for (const [depth, { payload, secret }] of layers.toReversed().entries()) {
    const shifted = concatBytes(lengthPrefix(payload.length), payload, mac, routing).subarray(0, length);
    routing = obfuscate('rho', secret, shifted);
    if (depth === 0) routing.set(filler, length - filler.length);
    mac = authenticate(secret, routing, associatedData);
  }
  return { packet: concatBytes(VERSION, firstKey, routing, mac), sharedSecrets: layers.map(({ secret }) => secret) };
}

export function peelOnion(packet: Uint8Array, nodeSecret: Uint8Array, associatedData: Uint8Array): PeeledOnion {
  const scalar = toSecret(nodeSecret);
  const key = packet.subarray(1, ROUTING_OFFSET);
  const routing = packet.subarray(ROUTING_OFFSET, -HMAC_LENGTH);
  if (packet[0] !== 0) return { kind: 'badVersion' };
  if (!utils.isValidPublicKey(key, true)) return { kind: 'badKey' };

  const point = toPoint(key);
  const secret = sharedSecret(scalar, point);
  const mac = authenticate(secret, routing, associatedData);
  if (!equalBytes(mac, packet.subarray(-HMAC_LENGTH))) return { kind: 'badHmac' };

  const unwrapped = obfuscate('rho', secret, concatBytes(routing, new Uint8Array(routing.length)));
  const front = leadingPayload(unwrapped.subarray(0, routing.length));
  if (!front) return { kind: 'badPayload', sharedSecret: secret };

  const { payload, end } = front;
  const rest = end + HMAC_LENGTH;
  const nextMac = unwrapped.subarray(end, rest);
  if (equalBytes(nextMac, FINAL_HMAC)) return { kind: 'final', sharedSecret: secret, payload };

  const nextKey = fromPoint(point.multiply(hashToScalar(key, secret)));
  const next = concatBytes(VERSION, nextKey, unwrapped.subarray(rest, rest + routing.length), nextMac);
  return { kind: 'forward', sharedSecret: secret, payload, next };
}
