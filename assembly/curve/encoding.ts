// Points as 33 compressed bytes.
import { copy } from '../memory';
import { FIELD_MINUS_SEVEN, FIELD_ONE } from '../unrolled/constants.generated';
import { fieldMulSub, fieldNegate, fieldSquare } from '../unrolled/field.generated';
import { fieldFromWords, fieldParity, fieldSquareRootPublic, fieldToBytes } from './field';
import { normalise } from './normalise';
import { AFFINE, Y, Z } from './point';
import { NUMBER, reverseBytes } from './words';

export const COMPRESSED = 33;
const EVEN_PREFIX = 2;

const X_WORDS = memory.data(NUMBER, 8);
const Y_SQUARED = memory.data(NUMBER, 8);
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

export function affineToBytes(bytes: usize, q: usize): void {
  store<u8>(bytes, EVEN_PREFIX | fieldParity(q + Y));
  fieldToBytes(bytes + 1, q);
}

/** Constant time. False for infinity, which has no encoding. */
export function pointToBytes(bytes: usize, p: usize): bool {
  const exists = normalise(NORMALISED, p, 1);
  affineToBytes(bytes, NORMALISED);
  return exists;
}
