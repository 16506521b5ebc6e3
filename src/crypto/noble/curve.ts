import { hmac } from '@noble/hashes/hmac.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { etc, hashes, Point } from '@noble/secp256k1';
import { refusal } from '../refusals.ts';

// The library's synchronous functions use whichever hashes they are given.
hashes.sha256 = sha256;
hashes.hmacSha256 = (key, message) => hmac(sha256, key, message);

export const ORDER = Point.CURVE().n;

export function toScalar(bytes: Uint8Array, least: bigint, role: 'secret' | 'tweak'): bigint {
  const scalar = etc.bytesToNumberBE(bytes);
  if (scalar < least || scalar >= ORDER) throw refusal(role);
  return scalar;
}

export const toSecret = (bytes: Uint8Array): bigint => toScalar(bytes, 1n, 'secret');

export function toPoint(bytes: Uint8Array): Point {
  try {
    return Point.fromBytes(bytes);
  } catch {
    throw refusal('publicKey');
  }
}

export function fromSecret(scalar: bigint): Uint8Array {
  if (scalar % ORDER === 0n) throw refusal('infinity');
  return etc.numberToBytesBE(scalar % ORDER);
}

export function fromPoint(point: Point): Uint8Array {
  if (point.is0()) throw refusal('infinity');
  return point.toBytes(true);
}

/** SHA-256 of `first || second`, as a scalar. */
export const hashToScalar = (first: Uint8Array, second: Uint8Array): bigint =>
  etc.bytesToNumberBE(sha256(etc.concatBytes(first, second))) % ORDER;

export const publicKeyOf = (secret: bigint): Uint8Array => fromPoint(Point.BASE.multiply(secret));

export const sharedSecret = (secret: bigint, point: Point): Uint8Array => sha256(fromPoint(point.multiply(secret)));
