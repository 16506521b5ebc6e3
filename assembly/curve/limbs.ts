// Signed integers as nine 29-bit limbs, least significant first, and their modular inverses. All in constant time.
import { copy } from '../memory';
import { NUMBER, wordsBits } from './words';

const BITS = 29;
const MASK = (1 << BITS) - 1;
/** The offset of the last limb, which carries the sign. */
const TOP: usize = 32;
/** The offset at which a modulus keeps its inverse modulo 2^29. */
const MODULUS_INVERSE: usize = 36;

export function limbsFromWords(r: usize, words: usize): void {
  for (let i = 0; i < 9; i++) store<i32>(r + usize(4 * i), wordsBits(words, BITS * i, BITS));
}

/** For fully carried limbs whose value is in [0, 2^256). */
export function limbsToWords(words: usize, a: usize): void {
  for (let i: u32 = 0; i < 8; i++) {
    const pair = u64(load<u32>(a + 4 * i)) | (u64(load<u32>(a + 4 * i, 4)) << BITS);
    store<u32>(words + 4 * i, u32(pair >> u64(3 * i)));
  }
}

/** a = sign·a + multiple·modulus, fully carried. Returns 1 if that is negative, and otherwise 0. */
export function limbsAdjust(a: usize, sign: i32, multiple: i32, modulus: usize): i32 {
  let carry = 0;
  for (let i: usize = 0; i < TOP; i += 4) {
    carry += sign * load<i32>(a + i) + multiple * load<i32>(modulus + i);
    store<i32>(a + i, carry & MASK);
    carry >>= BITS;
  }
  carry += sign * load<i32>(a, TOP) + multiple * load<i32>(modulus, TOP);
  store<i32>(a, carry, TOP);
  return carry >>> 31;
}

// Inversion by Bernstein and Yang's division steps ("safegcd"), starting from δ = 1/2. Throughout, d·a ≡ f and
// e·a ≡ g; when g reaches zero, f is ±1. 590 steps are enough for 256 bits, and we take them 29 at a time.
const BATCHES = 21;
const F = memory.data(NUMBER, 8);
const G = memory.data(NUMBER, 8);
const D = memory.data(NUMBER, 8);
const E = memory.data(NUMBER, 8);
/** The effect of one batch, times 2^29: the rows (u, v) and (q, r). */
const MATRIX = memory.data(16, 8);

/** Takes one batch of steps on the lowest limbs alone. `zeta` is -(δ + 1/2). */
function divisionSteps(zeta: i64): i64 {
  let f = i64(load<i32>(F));
  let g = i64(load<i32>(G));
  // Each row is packed as first + second·2^32, since both entries undergo the same additions.
  let fRow: i64 = 1;
  let gRow: i64 = i64(1) << 32;
  for (let step = 0; step < BITS; step++) {
    const positive = zeta >> 63;
    const odd = -(g & 1);
    g += ((f ^ positive) - positive) & odd;
    gRow += ((fRow ^ positive) - positive) & odd;
    const swap = positive & odd;
    zeta = (zeta ^ swap) - 1;
    f += g & swap;
    fRow = (fRow + (gRow & swap)) << 1;
    g >>= 1;
  }
  unpackRow(MATRIX, fRow);
  unpackRow(MATRIX + 8, gRow);
  return zeta;
}

function unpackRow(entries: usize, row: i64): void {
  store<i32>(entries, i32(row));
  store<i32>(entries, i32((row - i64(i32(row))) >> 32), 4);
}

/** (a, b) = (MATRIX·(a, b) + (aMultiple, bMultiple)·modulus) / 2^29, which the multiples must make exact. */
function transform(a: usize, b: usize, aMultiple: i64, bMultiple: i64, modulus: usize): void {
  let aCarry: i64 = 0;
  let bCarry: i64 = 0;
  const u = i64(load<i32>(MATRIX));
  const v = i64(load<i32>(MATRIX, 4));
  const q = i64(load<i32>(MATRIX, 8));
  const r = i64(load<i32>(MATRIX, 12));
  for (let i: usize = 0; i <= TOP; i += 4) {
    const aLimb = i64(load<i32>(a + i));
    const bLimb = i64(load<i32>(b + i));
    const modulusLimb = i64(load<i32>(modulus + i));
    aCarry += u * aLimb + v * bLimb + aMultiple * modulusLimb;
    bCarry += q * aLimb + r * bLimb + bMultiple * modulusLimb;
    if (i > 0) {
      store<i32>(a + i - 4, i32(aCarry) & MASK);
      store<i32>(b + i - 4, i32(bCarry) & MASK);
    }
    aCarry >>= BITS;
    bCarry >>= BITS;
  }
  store<i32>(a, i32(aCarry), TOP);
  store<i32>(b, i32(bCarry), TOP);
}

/** The multiple of the modulus that makes a row's result divisible by 2^29 and keeps it in (-2·modulus, modulus). */
function correction(row: usize, modulus: usize): i64 {
  const first = load<i32>(row);
  const second = load<i32>(row, 4);
  const lift = (first & (load<i32>(D, TOP) >> 31)) + (second & (load<i32>(E, TOP) >> 31));
  const lowest = first * load<i32>(D) + second * load<i32>(E);
  return i64(lift - ((load<i32>(modulus, MODULUS_INVERSE) * lowest + lift) & MASK));
}

/** For fully carried limbs in [0, modulus). Zero gives zero. */
export function limbsInvert(r: usize, a: usize, modulus: usize): void {
  copy(F, modulus, TOP + 4);
  copy(G, a, NUMBER);
  memory.fill(D, 0, NUMBER);
  memory.fill(E, 0, NUMBER);
  store<i32>(E, 1);
  let zeta: i64 = -1;
  for (let batch = 0; batch < BATCHES; batch++) {
    zeta = divisionSteps(zeta);
    transform(F, G, 0, 0, modulus);
    transform(D, E, correction(MATRIX, modulus), correction(MATRIX + 8, modulus), modulus);
  }
  limbsAdjust(D, 1, load<i32>(D, TOP) >>> 31, modulus);
  const negative = limbsAdjust(D, (load<i32>(F, TOP) >> 31) | 1, 0, modulus);
  limbsAdjust(D, 1, negative, modulus);
  copy(r, D, NUMBER);
}
