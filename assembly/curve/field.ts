// What the field needs beyond the unrolled kernels of build/field-kernels.ts. Constant time unless named `Public`.
import { copy, zeroMask } from '../memory';
import { PRIME, PRIME_MODULUS } from '../unrolled/constants.generated';
import { fieldMul, fieldSquare, fieldSub } from '../unrolled/field.generated';
import { limbsAdjust, limbsFromWords, limbsInvert, limbsToWords } from './limbs';
import { NUMBER, reverseBytes, wordsBelow } from './words';

const CANONICAL = memory.data(NUMBER, 8);
const WORDS = memory.data(NUMBER, 8);

/** The value in [0, p), valid until the next call. A kernel's result can be just below zero or just above p. */
function canonical(a: usize): usize {
  copy(CANONICAL, a, NUMBER);
  let negative = limbsAdjust(CANONICAL, 1, -1, PRIME_MODULUS);
  negative = limbsAdjust(CANONICAL, 1, negative, PRIME_MODULUS);
  limbsAdjust(CANONICAL, 1, negative, PRIME_MODULUS);
  return CANONICAL;
}

/** False if the words are not below p. */
export function fieldFromWords(r: usize, words: usize): bool {
  limbsFromWords(r, words);
  return wordsBelow(words, PRIME) !== 0;
}

export function fieldToBytes(bytes: usize, a: usize): void {
  limbsToWords(WORDS, canonical(a));
  reverseBytes(bytes, WORDS);
}

export function fieldParity(a: usize): i32 {
  return load<i32>(canonical(a)) & 1;
}

export function fieldZeroMask(a: usize): i32 {
  return zeroMask(canonical(a), NUMBER);
}

export function fieldIsZeroPublic(a: usize): bool {
  // Zero is held as 0 or as p, and the lowest limb is exact, so it nearly always settles the matter.
  const lowest = load<i32>(a);
  return (lowest === 0 || lowest === load<i32>(PRIME_MODULUS)) && fieldZeroMask(a) !== 0;
}

export function fieldInvert(r: usize, a: usize): void {
  limbsInvert(r, canonical(a), PRIME_MODULUS);
}

/** r = a^(2^squarings)·b, where `r` is not `b`. */
function shiftAndMul(r: usize, a: usize, squarings: i32, b: usize): void {
  fieldSquare(r, a);
  for (let i = 1; i < squarings; i++) fieldSquare(r, r);
  fieldMul(r, r, b);
}

const ONES_2 = memory.data(NUMBER, 8);
const ONES_3 = memory.data(NUMBER, 8);
const ONES_22 = memory.data(NUMBER, 8);
const ONES_44 = memory.data(NUMBER, 8);
const POWER = memory.data(NUMBER, 8);

/**
 * r = a^((p + 1)/4), where `r` is not `a`; false if `a` is not a square. The exponent is runs of 223, 22 and 2 ones,
 * and ONES_k is `a` raised to a run of k ones.
 */
export function fieldSquareRootPublic(r: usize, a: usize): bool {
  shiftAndMul(ONES_2, a, 1, a);
  shiftAndMul(ONES_3, ONES_2, 1, a);
  shiftAndMul(POWER, ONES_3, 3, ONES_3);
  shiftAndMul(POWER, POWER, 3, ONES_3);
  shiftAndMul(POWER, POWER, 2, ONES_2);
  shiftAndMul(ONES_22, POWER, 11, POWER);
  shiftAndMul(ONES_44, ONES_22, 22, ONES_22);
  shiftAndMul(POWER, ONES_44, 44, ONES_44);
  shiftAndMul(r, POWER, 88, POWER);
  shiftAndMul(r, r, 44, ONES_44);
  shiftAndMul(r, r, 3, ONES_3);
  shiftAndMul(r, r, 23, ONES_22);
  shiftAndMul(r, r, 6, ONES_2);
  fieldSquare(r, r);
  fieldSquare(r, r);

  fieldSquare(POWER, r);
  fieldSub(POWER, POWER, a);
  return fieldIsZeroPublic(POWER);
}
