// Key pairs, ECDH and tweaks. Tweaks are treated as secrets: BIP 32 and route blinding derive them from one.
import { Status } from '../status';
import { sha256 } from '../symmetric/sha256';
import { COMPRESSED, pointFromBytes, pointToBytes } from './encoding';
import { multiplyGenerator } from './generator';
import { multiplyPrepared, preparePoint } from './multiply-secret';
import { POINT, pointAddComplete, pointAddPublic } from './point';
import { scalarAdd, scalarFromBytes, scalarFromBytesNonZero, scalarIsZero, scalarMul } from './scalar';
import { NUMBER, reverseBytes } from './words';

const SECRET = memory.data(NUMBER, 8);
const TWEAK = memory.data(NUMBER, 8);
const KEY = memory.data(POINT, 8);
const RESULT = memory.data(POINT, 8);
const SHARED_POINT = memory.data(COMPRESSED);

export function writePoint(out: usize, p: usize): Status {
  return pointToBytes(out, p) ? Status.Ok : Status.AtInfinity;
}

export function writeSecret(out: usize, k: usize): Status {
  reverseBytes(out, k);
  return scalarIsZero(k) ? Status.AtInfinity : Status.Ok;
}

/** The compressed k·G, for a scalar that is not zero. */
export function writePublicKey(out: usize, k: usize): void {
  multiplyGenerator(RESULT, k);
  pointToBytes(out, RESULT);
}

/** SHA-256 of the compressed k·q, for a scalar that is not zero. It leaves q prepared. */
export function writeSharedSecret(out: usize, k: usize, q: usize): void {
  preparePoint(q);
  multiplyPrepared(RESULT, k);
  pointToBytes(SHARED_POINT, RESULT);
  sha256(out, SHARED_POINT, COMPRESSED);
}

export function isSecret(secret: usize): bool {
  return scalarFromBytesNonZero(SECRET, secret);
}

export function isPublicKey(key: usize): bool {
  return pointFromBytes(KEY, key);
}

export function publicKey(out: usize, secret: usize): Status {
  if (!scalarFromBytesNonZero(SECRET, secret)) return Status.BadSecret;
  writePublicKey(out, SECRET);
  return Status.Ok;
}

export function ecdh(out: usize, secret: usize, key: usize): Status {
  if (!scalarFromBytesNonZero(SECRET, secret)) return Status.BadSecret;
  if (!pointFromBytes(KEY, key)) return Status.BadPublicKey;
  writeSharedSecret(out, SECRET, KEY);
  return Status.Ok;
}

export function addToSecret(out: usize, secret: usize, tweak: usize): Status {
  if (!scalarFromBytesNonZero(SECRET, secret)) return Status.BadSecret;
  if (!scalarFromBytes(TWEAK, tweak)) return Status.BadTweak;
  scalarAdd(SECRET, SECRET, TWEAK);
  return writeSecret(out, SECRET);
}

export function multiplySecret(out: usize, secret: usize, tweak: usize): Status {
  if (!scalarFromBytesNonZero(SECRET, secret)) return Status.BadSecret;
  if (!scalarFromBytesNonZero(TWEAK, tweak)) return Status.BadTweak;
  scalarMul(SECRET, SECRET, TWEAK);
  return writeSecret(out, SECRET);
}

export function addToPublicKey(out: usize, key: usize, tweak: usize): Status {
  if (!pointFromBytes(KEY, key)) return Status.BadPublicKey;
  if (!scalarFromBytes(TWEAK, tweak)) return Status.BadTweak;
  multiplyGenerator(RESULT, TWEAK);
  pointAddComplete(RESULT, KEY);
  return writePoint(out, RESULT);
}

export function multiplyPublicKey(out: usize, key: usize, tweak: usize): Status {
  if (!pointFromBytes(KEY, key)) return Status.BadPublicKey;
  if (!scalarFromBytesNonZero(TWEAK, tweak)) return Status.BadTweak;
  preparePoint(KEY);
  multiplyPrepared(RESULT, TWEAK);
  return writePoint(out, RESULT);
}

export function addPublicKeys(out: usize, a: usize, b: usize): Status {
  if (!pointFromBytes(RESULT, a) || !pointFromBytes(KEY, b)) return Status.BadPublicKey;
  pointAddPublic(RESULT, KEY);
  return writePoint(out, RESULT);
}
