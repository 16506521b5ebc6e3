// Arithmetic modulo the group order n, on words in [0, n). All in constant time; a result may be an argument.
import { copy, copyIf, zeroMask } from '../memory';
import {
  B2_OVER_ORDER,
  HALF_ORDER,
  MINUS_B1,
  MINUS_B1_OVER_ORDER,
  MINUS_B2,
  MINUS_LAMBDA,
  ORDER,
  ORDER_COMPLEMENT,
  ORDER_MODULUS,
  SCALAR_HALF,
  SCALAR_ONE,
} from '../unrolled/constants.generated';
import { limbsFromWords, limbsInvert, limbsToWords } from './limbs';
import { NUMBER, reverseBytes, wordsAdd, wordsBelow, wordsMulAdd, wordsSub } from './words';

const ALTERNATIVE = memory.data(NUMBER, 8);
const LIMBS = memory.data(NUMBER, 8);
const PRODUCT = memory.data(64, 8);
const HALVED = memory.data(NUMBER, 8);
const UPPER = memory.data(NUMBER, 8);

/** Reduces a value below 2n, whose bit 256 is the mask `carry`. Returns a mask: was it n or more? */
function reduce(r: usize, carry: i32): i32 {
  const excessive = carry | ~wordsSub(ALTERNATIVE, r, ORDER);
  copyIf(excessive, r, ALTERNATIVE, 32);
  return excessive;
}

/** Reads 32 bytes modulo n. False if they had to be reduced. */
export function scalarFromBytes(r: usize, bytes: usize): bool {
  reverseBytes(r, bytes);
  return reduce(r, 0) === 0;
}

/** False unless the 32 bytes are in [1, n). */
export function scalarFromBytesNonZero(r: usize, bytes: usize): bool {
  reverseBytes(r, bytes);
  const excessive = reduce(r, 0);
  return (excessive | zeroMask(r, 32)) === 0;
}

export function scalarIsZero(a: usize): bool {
  return zeroMask(a, 32) !== 0;
}

/** All ones if `a` is above n/2. */
export function scalarHighMask(a: usize): i32 {
  return wordsBelow(HALF_ORDER, a);
}

export function scalarAdd(r: usize, a: usize, b: usize): void {
  reduce(r, wordsAdd(r, a, b));
}

export function scalarSub(r: usize, a: usize, b: usize): void {
  const borrow = wordsSub(r, a, b);
  wordsAdd(ALTERNATIVE, r, ORDER);
  copyIf(borrow, r, ALTERNATIVE, 32);
}

export function scalarNegateIf(mask: i32, a: usize): void {
  wordsSub(ALTERNATIVE, ORDER, a);
  copyIf(mask & ~zeroMask(a, 32), a, ALTERNATIVE, 32);
}

export function scalarNegate(a: usize): void {
  scalarNegateIf(-1, a);
}

function multiplyWide(a: usize, b: usize): void {
  for (let i: usize = 0; i < 32; i += 4) store<u32>(PRODUCT + i, 0);
  wordsMulAdd(PRODUCT, a, 32, b, 32);
}

export function scalarMul(r: usize, a: usize, b: usize): void {
  multiplyWide(a, b);
  // 2^256 ≡ 2^256 - n, which has 129 bits, so each fold shortens the product: to 386, 260 and then 257 bits.
  // A fold writes 13 words, so the three above them are cleared once they have been read.
  for (let fold = 0; fold < 3; fold++) {
    copy(UPPER, PRODUCT + 32, 32);
    store<u32>(PRODUCT, 0, 52);
    store<u64>(PRODUCT, 0, 56);
    wordsMulAdd(PRODUCT, UPPER, 32, ORDER_COMPLEMENT, 20);
  }
  copy(r, PRODUCT, 32);
  reduce(r, -load<i32>(PRODUCT, 32));
}

export function scalarInvert(r: usize, a: usize): void {
  limbsFromWords(LIMBS, a);
  limbsInvert(LIMBS, LIMBS, ORDER_MODULUS);
  limbsToWords(r, LIMBS);
}

/** r = a·fraction / 2^384, rounded to the nearest. */
function mulFraction(r: usize, a: usize, fraction: usize): void {
  multiplyWide(a, fraction);
  let carry = u64(load<u32>(PRODUCT, 44) >> 31);
  for (let i: usize = 0; i < 32; i += 4) {
    if (i < 16) carry += u64(load<u32>(PRODUCT + i, 48));
    store<u32>(r + i, u32(carry));
    carry >>= 32;
  }
}

/** Gallant, Lambert and Vanstone: finds k ≡ first + second·λ with both within 2^128 of zero. Neither may be `k`. */
export function scalarSplit(first: usize, second: usize, k: usize): void {
  mulFraction(first, k, B2_OVER_ORDER);
  mulFraction(second, k, MINUS_B1_OVER_ORDER);
  scalarMul(first, first, MINUS_B1);
  scalarMul(second, second, MINUS_B2);
  scalarAdd(second, first, second);
  scalarMul(first, second, MINUS_LAMBDA);
  scalarAdd(first, first, k);
}

/**
 * As `scalarSplit`, for halves of m bits that are to be read as signed odd digits. `topBit` is 2^(m - 1), at least
 * 2^129. Read that way, s + `topBit` stands for 2s + 1, so we split (k - 1 - λ)/2 and not k.
 */
export function scalarSplitOdd(first: usize, second: usize, k: usize, topBit: usize): void {
  scalarSub(HALVED, k, SCALAR_ONE);
  scalarAdd(HALVED, HALVED, MINUS_LAMBDA);
  scalarMul(HALVED, HALVED, SCALAR_HALF);
  scalarSplit(first, second, HALVED);
  scalarAdd(first, first, topBit);
  scalarAdd(second, second, topBit);
}
