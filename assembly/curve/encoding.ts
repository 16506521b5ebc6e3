// Points as 33 compressed bytes.
import { copy, equal, permanent } from '../memory';
import { FIELD_MINUS_SEVEN, FIELD_ONE } from '../unrolled/constants.generated';
import { fieldMul, fieldMulSub, fieldNegate, fieldSquare } from '../unrolled/field.generated';
import { fieldFromWords, fieldInvert, fieldParity, fieldSquareRootPublic, fieldToBytes, fieldZeroMask } from './field';
import { AFFINE, affineRescale, POINT, pointFromAffine, Y, Z } from './point';
import { NUMBER, reverseBytes } from './words';

export const COMPRESSED = 33;
const EVEN_PREFIX = 2;

const X_WORDS = memory.data(NUMBER, 8);
const Y_SQUARED = memory.data(NUMBER, 8);
const Z_INVERSE = memory.data(NUMBER, 8);
const Z_PRODUCT = memory.data(NUMBER, 8);
const NORMALISED = memory.data(AFFINE, 8);

/** The point whose x is these words and whose y has this parity. False if there is none. */
export function pointFromX(p: usize, xWords: usize, parity: i32): bool {
  if (!fieldFromWords(p, xWords)) return false;
  fieldSquare(Y_SQUARED, p);
  fieldMulSub(Y_SQUARED, Y_SQUARED, p, FIELD_MINUS_SEVEN);
  if (!fieldSquareRootPublic(p + Y, Y_SQUARED)) return false;
  if (fieldParity(p + Y) !== parity) fieldNegate(p + Y, p + Y);
  copy(p + Z, FIELD_ONE, NUMBER);
  return true;
}

/** False unless the bytes are a point on the curve. The result has Z = 1, so it is affine too. */
export function pointFromBytes(p: usize, bytes: usize): bool {
  const prefix = i32(load<u8>(bytes));
  reverseBytes(X_WORDS, bytes + 1);
  return (prefix & ~1) === EVEN_PREFIX && pointFromX(p, X_WORDS, prefix & 1);
}

function encode(bytes: usize, p: usize, zInverse: usize): void {
  affineRescale(NORMALISED, p, zInverse);
  store<u8>(bytes, EVEN_PREFIX | fieldParity(NORMALISED + Y));
  fieldToBytes(bytes + 1, NORMALISED);
}

/** Constant time. False for infinity, which has no encoding. */
export function pointToBytes(bytes: usize, p: usize): bool {
  fieldInvert(Z_INVERSE, p + Z);
  encode(bytes, p, Z_INVERSE);
  return fieldZeroMask(p + Z) === 0;
}

/** As `pointToBytes`, for a few consecutive points. One inversion, of the product of their Zs, serves them all. */
export function pointsToBytes(bytes: usize, points: usize, count: i32): bool {
  copy(Z_PRODUCT, points + Z, NUMBER);
  for (let i = 1; i < count; i++) fieldMul(Z_PRODUCT, Z_PRODUCT, points + i * POINT + Z);
  fieldInvert(Z_PRODUCT, Z_PRODUCT);
  for (let i = 0; i < count; i++) {
    copy(Z_INVERSE, Z_PRODUCT, NUMBER);
    for (let other = 0; other < count; other++) {
      if (other !== i) fieldMul(Z_INVERSE, Z_INVERSE, points + other * POINT + Z);
    }
    encode(bytes + i * COMPRESSED, points + i * POINT, Z_INVERSE);
  }
  return fieldZeroMask(Z_PRODUCT) === 0;
}

const REMEMBERED_SLOTS: usize = 1024;
/** An affine point, then its bytes. An empty slot has prefix 0, which no point has. */
const SLOT: usize = AFFINE + 48;
const REMEMBERED = permanent(REMEMBERED_SLOTS * SLOT);

/** As `pointFromBytes`, but saves the square root for a public key that recurs, such as a channel's basepoint. */
export function pointFromRecurringBytes(p: usize, bytes: usize): bool {
  const slot = REMEMBERED + (usize(load<u16>(bytes, 31)) % REMEMBERED_SLOTS) * SLOT;
  const prefix = load<u8>(slot, AFFINE);
  if (prefix !== 0 && prefix === load<u8>(bytes) && equal(slot + AFFINE + 1, bytes + 1, 32)) {
    pointFromAffine(p, slot);
    return true;
  }
  if (!pointFromBytes(p, bytes)) return false;
  copy(slot, p, AFFINE);
  memory.copy(slot + AFFINE, bytes, COMPRESSED);
  return true;
}
