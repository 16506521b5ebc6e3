import { copy } from '../memory';
import { Status } from '../status';
import { ORDER } from '../unrolled/constants.generated';
import { fieldMulSub, fieldSquare } from '../unrolled/field.generated';
import { COMPRESSED, pointFromBytes, pointFromX, pointToBytes } from './encoding';
import { fieldFromWords, fieldIsZeroPublic } from './field';
import { addGeneratorMultiplePublic } from './generator';
import { writePublicKey } from './keys';
import { multiplyPublic } from './multiply-public';
import { drawNonce, rejectNonce, seedNonces } from './nonce';
import { POINT, Z } from './point';
import { multiplyRecurring, recurringKey } from './recurring';
import {
  scalarAdd,
  scalarFromBytes,
  scalarFromBytesNonZero,
  scalarHighMask,
  scalarInvert,
  scalarIsZero,
  scalarMul,
  scalarNegate,
  scalarNegateIf,
} from './scalar';
import { NUMBER, reverseBytes, wordsAdd } from './words';

/** The bits of a recovery id: the nonce point's y is odd; its x is r + n. */
const ODD_Y = 1;
const WRAPPED_X = 2;

const R = memory.data(NUMBER, 8);
const S = memory.data(NUMBER, 8);
const HASH = memory.data(NUMBER, 8);
const SECRET = memory.data(NUMBER, 8);
const NONCE = memory.data(NUMBER, 8);
const INVERSE = memory.data(NUMBER, 8);
const FACTOR = memory.data(NUMBER, 8);
const CANDIDATE_X = memory.data(NUMBER, 8);
const Z_SQUARED = memory.data(NUMBER, 8);
const SEED = memory.data(96, 8);
const NONCE_POINT = memory.data(COMPRESSED);
const SUM = memory.data(POINT, 8);

/** False for a nonce that RFC 6979 says to pass over, about once in 2^128. */
function signWithNonce(out: usize, nonce: usize): bool {
  if (!scalarFromBytesNonZero(NONCE, nonce)) return false;
  writePublicKey(NONCE_POINT, NONCE);
  const wrapped = !scalarFromBytes(R, NONCE_POINT + 1);
  scalarMul(S, R, SECRET);
  scalarAdd(S, S, HASH);
  scalarInvert(INVERSE, NONCE);
  scalarMul(S, S, INVERSE);
  if (scalarIsZero(R) || scalarIsZero(S)) return false;

  const high = scalarHighMask(S);
  scalarNegateIf(high, S);
  reverseBytes(out, R);
  reverseBytes(out + 32, S);
  store<u8>(out, ((i32(load<u8>(NONCE_POINT)) ^ high) & ODD_Y) | (i32(wrapped) * WRAPPED_X), 64);
  return true;
}

/** Writes r, a low s and the recovery id. `entropy` is the address of 32 bytes, or 0 for none. */
export function sign(out: usize, hash: usize, secret: usize, entropy: usize): Status {
  if (!scalarFromBytesNonZero(SECRET, secret)) return Status.BadSecret;
  scalarFromBytes(HASH, hash);
  copy(SEED, secret, 32);
  reverseBytes(SEED + 32, HASH);
  if (entropy !== 0) copy(SEED + 64, entropy, 32);
  seedNonces(SEED, entropy !== 0 ? 96 : 64);
  while (!signWithNonce(out, drawNonce())) rejectNonce();
  return Status.Ok;
}

function readSigned(signature: usize, hash: usize): bool {
  scalarFromBytes(HASH, hash);
  return scalarFromBytesNonZero(R, signature) && scalarFromBytesNonZero(S, signature + 32);
}

/** SUM = (weight·SUM + HASH·G) / divisor */
function combine(weight: usize, divisor: usize): void {
  scalarInvert(INVERSE, divisor);
  scalarMul(FACTOR, weight, INVERSE);
  multiplyPublic(SUM, FACTOR, SUM);
  scalarMul(FACTOR, HASH, INVERSE);
  addGeneratorMultiplePublic(SUM, FACTOR);
}

/** Compares x·Z² with X, which saves an inversion. */
function sumHasX(xWords: usize): bool {
  if (!fieldFromWords(CANDIDATE_X, xWords)) return false;
  fieldSquare(Z_SQUARED, SUM + Z);
  fieldMulSub(CANDIDATE_X, CANDIDATE_X, Z_SQUARED, SUM);
  return fieldIsZeroPublic(CANDIDATE_X);
}

function sumMatchesR(): bool {
  if (fieldIsZeroPublic(SUM + Z)) return false;
  return sumHasX(R) || (wordsAdd(R, R, ORDER) === 0 && sumHasX(R));
}

export function verify(signature: usize, hash: usize, key: usize): bool {
  if (!readSigned(signature, hash) || scalarHighMask(S) !== 0 || !pointFromBytes(SUM, key)) return false;
  combine(R, S);
  return sumMatchesR();
}

/** As `verify`, under the key `base` + tweak·G. That sum is never formed, so the comb of `base` serves every tweak. */
export function verifyTweaked(signature: usize, hash: usize, base: usize, tweak: usize): bool {
  const key = recurringKey(base);
  if (key === 0 || !readSigned(signature, hash) || scalarHighMask(S) !== 0) return false;
  scalarInvert(INVERSE, S);
  scalarMul(FACTOR, R, INVERSE);
  multiplyRecurring(SUM, FACTOR, key);
  scalarMul(FACTOR, FACTOR, tweak);
  scalarMul(HASH, HASH, INVERSE);
  scalarAdd(FACTOR, FACTOR, HASH);
  addGeneratorMultiplePublic(SUM, FACTOR);
  return sumMatchesR();
}

export function recover(out: usize, signature: usize, hash: usize): bool {
  const id = i32(load<u8>(signature, 64));
  if (id > (ODD_Y | WRAPPED_X) || !readSigned(signature, hash)) return false;
  copy(FACTOR, R, NUMBER);
  if ((id & WRAPPED_X) !== 0 && wordsAdd(FACTOR, R, ORDER) !== 0) return false;
  if (!pointFromX(SUM, FACTOR, id & ODD_Y)) return false;
  scalarNegate(HASH);
  combine(S, R);
  return pointToBytes(out, SUM);
}
