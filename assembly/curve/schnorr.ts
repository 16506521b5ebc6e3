// BIP 340.
import { copy, equal } from '../memory';
import { Status } from '../status';
import { sha256Finish, sha256Start, sha256Update } from '../symmetric/sha256';
import { TAG_AUX, TAG_CHALLENGE, TAG_NONCE } from '../unrolled/constants.generated';
import { COMPRESSED, pointFromX, pointToBytes } from './encoding';
import { addGeneratorMultiplePublic } from './generator';
import { writePublicKey } from './keys';
import { multiplyPublic } from './multiply-public';
import { POINT } from './point';
import {
  scalarAdd,
  scalarFromBytes,
  scalarFromBytesNonZero,
  scalarIsZero,
  scalarMul,
  scalarNegate,
  scalarNegateIf,
} from './scalar';
import { NUMBER, reverseBytes } from './words';

const SECRET = memory.data(NUMBER, 8);
const NONCE = memory.data(NUMBER, 8);
const CHALLENGE = memory.data(NUMBER, 8);
const S = memory.data(NUMBER, 8);
const KEY_X = memory.data(NUMBER, 8);
const DIGEST = memory.data(32, 8);
const MASKED_SECRET = memory.data(32, 8);
const KEY = memory.data(COMPRESSED);
const NONCE_POINT = memory.data(COMPRESSED);
const SUM = memory.data(POINT, 8);

function startTagged(tag: usize, first: usize): void {
  sha256Start();
  sha256Update(tag, 32);
  sha256Update(tag, 32);
  sha256Update(first, 32);
}

/** r = the tagged hash of `first || keyX || message`, modulo n. */
function hashToScalar(r: usize, tag: usize, first: usize, keyX: usize, message: usize, length: usize): void {
  startTagged(tag, first);
  sha256Update(keyX, 32);
  sha256Update(message, length);
  sha256Finish(DIGEST);
  scalarFromBytes(r, DIGEST);
}

/** Writes k·G, and negates k if need be so that it belongs to the point with that x and an even y. */
function evenKeyPair(point: usize, k: usize): void {
  writePublicKey(point, k);
  scalarNegateIf(-(i32(load<u8>(point)) & 1), k);
}

export function signSchnorr(out: usize, message: usize, length: usize, secret: usize, auxiliary: usize): Status {
  if (!scalarFromBytesNonZero(SECRET, secret)) return Status.BadSecret;
  evenKeyPair(KEY, SECRET);

  startTagged(TAG_AUX, auxiliary);
  sha256Finish(DIGEST);
  reverseBytes(MASKED_SECRET, SECRET);
  for (let i: usize = 0; i < 32; i += 8) {
    store<u64>(MASKED_SECRET + i, load<u64>(MASKED_SECRET + i) ^ load<u64>(DIGEST + i));
  }
  hashToScalar(NONCE, TAG_NONCE, MASKED_SECRET, KEY + 1, message, length);
  if (scalarIsZero(NONCE)) return Status.AtInfinity;
  evenKeyPair(NONCE_POINT, NONCE);

  hashToScalar(CHALLENGE, TAG_CHALLENGE, NONCE_POINT + 1, KEY + 1, message, length);
  scalarMul(S, CHALLENGE, SECRET);
  scalarAdd(S, S, NONCE);
  copy(out, NONCE_POINT + 1, 32);
  reverseBytes(out + 32, S);
  return Status.Ok;
}

export function verifySchnorr(signature: usize, message: usize, length: usize, keyX: usize): bool {
  reverseBytes(KEY_X, keyX);
  if (!scalarFromBytes(S, signature + 32) || !pointFromX(SUM, KEY_X, 0)) return false;
  hashToScalar(CHALLENGE, TAG_CHALLENGE, signature, keyX, message, length);
  scalarNegate(CHALLENGE);
  multiplyPublic(SUM, CHALLENGE, SUM);
  addGeneratorMultiplePublic(SUM, S);
  // An encoded x is below p, so the comparison also refuses an r that is not.
  return pointToBytes(NONCE_POINT, SUM) && (load<u8>(NONCE_POINT) & 1) === 0 && equal(NONCE_POINT + 1, signature, 32);
}
