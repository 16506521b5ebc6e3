// Signed integers as nine 29-bit limbs, least significant first, and their modular inverses. All in constant time.
import { copy } from '../memory';
import { transformExactly, transformModulo } from '../unrolled/transforms.generated';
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

/** For up to 15 steps, f's lowest bits and its row fit one word, at these offsets, and so do g's. */
const FIRST_ENTRY: i64 = 20;
const SECOND_ENTRY: i64 = 40;
const LOWEST_BITS: i64 = (1 << 15) - 1;

/** The fields are signed, so each is read after rounding away those below it. */
function firstEntry(word: i64): i64 {
  return ((word + (i64(1) << (FIRST_ENTRY - 1))) << (64 - SECOND_ENTRY)) >> (64 - SECOND_ENTRY + FIRST_ENTRY);
}

function secondEntry(word: i64): i64 {
  return (word + (i64(1) << (SECOND_ENTRY - 1))) >> SECOND_ENTRY;
}

/** Takes one batch of steps, 15 and then 14, on the lowest limbs alone. `zeta` is -(δ + 1/2). */
function divisionSteps(zeta: i64): i64 {
  let u: i64 = 1;
  let v: i64 = 0;
  let q: i64 = 0;
  let r: i64 = 1;
  for (let steps: i64 = 15, taken: i64 = 0; taken < BITS; taken += steps--) {
    const fLimb = i64(load<i32>(F));
    const gLimb = i64(load<i32>(G));
    // A row undergoes the same additions and halvings as its number, so it starts at 2^steps and stays whole.
    let f = (((u * fLimb + v * gLimb) >> taken) & LOWEST_BITS) + (i64(1) << (FIRST_ENTRY + steps));
    let g = (((q * fLimb + r * gLimb) >> taken) & LOWEST_BITS) + (i64(1) << (SECOND_ENTRY + steps));
    for (let left = steps; left > 0; left--) {
      const positive = zeta >> 63;
      const odd = -(g & 1);
      const swap = positive & odd;
      const term = ((f ^ positive) - positive) & odd;
      zeta = (zeta ^ swap) - 1;
      f ^= (f ^ g) & swap;
      g = (g + term) >> 1;
    }
    const nextU = firstEntry(f) * u + secondEntry(f) * q;
    const nextV = firstEntry(f) * v + secondEntry(f) * r;
    q = firstEntry(g) * u + secondEntry(g) * q;
    r = firstEntry(g) * v + secondEntry(g) * r;
    u = nextU;
    v = nextV;
  }
  store<i32>(MATRIX, i32(u));
  store<i32>(MATRIX, i32(v), 4);
  store<i32>(MATRIX, i32(q), 8);
  store<i32>(MATRIX, i32(r), 12);
  return zeta;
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
    transformExactly(F, G, MATRIX);
    transformModulo(D, E, MATRIX, correction(MATRIX, modulus), correction(MATRIX + 8, modulus), modulus);
  }
  limbsAdjust(D, 1, load<i32>(D, TOP) >>> 31, modulus);
  const negative = limbsAdjust(D, (load<i32>(F, TOP) >> 31) | 1, 0, modulus);
  limbsAdjust(D, 1, negative, modulus);
  copy(r, D, NUMBER);
}
