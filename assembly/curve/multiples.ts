// Tables of a point's odd multiples P, 3P, 5P, …, and the signed odd digits that index them.
//
// If a window of `width` bits holds b, its digit is 2b - (2^width - 1): odd, so never zero. Read this way, a number v
// of m bits stands for 2v - (2^m - 1).
import { copy, permanent } from '../memory';
import { BETA, FIELD_ONE } from '../unrolled/constants.generated';
import { fieldAdd, fieldMul } from '../unrolled/field.generated';
import { fieldInvert } from './field';
import { AFFINE, affineRescale, POINT, pointAddPublic, pointAddSharingZ, pointDouble, Y, Z } from './point';
import { NUMBER } from './words';

const MAX_ENTRIES = 512;
/** By how much Z grew at each entry. Too large to restore after every call, so `align` clears it. */
const RATIOS = permanent(MAX_ENTRIES * NUMBER);
const STEP = memory.data(POINT, 8);
const FACTOR = memory.data(NUMBER, 8);
const ENTRY = memory.data(AFFINE, 16);

/** Leaves every entry with a Z of its own, and the last one's in STEP. */
function chain(table: usize, entries: i32, p: usize): void {
  copy(STEP, p, POINT);
  pointDouble(STEP);
  fieldAdd(FACTOR, p + Y, p + Y);
  affineRescale(table, p, FACTOR);
  for (let i = 1; i < entries; i++) {
    pointAddSharingZ(table + i * AFFINE, RATIOS + i * NUMBER, STEP, table + (i - 1) * AFFINE);
  }
}

/** Brings every entry to the last one's Z times FACTOR. */
function align(table: usize, entries: i32): void {
  for (let i = entries - 1; i >= 0; i--) {
    affineRescale(table + i * AFFINE, table + i * AFFINE, FACTOR);
    if (i > 0) fieldMul(FACTOR, FACTOR, RATIOS + i * NUMBER);
  }
  // The point is public, but that we used it may not be: it could be a payee's key.
  memory.fill(RATIOS, 0, entries * NUMBER);
}

export function tabulateAffine(table: usize, entries: i32, p: usize): void {
  chain(table, entries, p);
  fieldInvert(FACTOR, STEP + Z);
  align(table, entries);
}

/** Saves the inversion: add the entries up as if they were affine, then multiply the total's Z by `sharedZ`. */
export function tabulateSharingZ(table: usize, sharedZ: usize, entries: i32, p: usize): void {
  chain(table, entries, p);
  copy(sharedZ, STEP + Z, NUMBER);
  copy(FACTOR, FIELD_ONE, NUMBER);
  align(table, entries);
}

/** Makes the table of λ·P from the table of P. */
export function tabulateEndomorphism(image: usize, table: usize, entries: i32): void {
  for (let i = 0; i < entries; i++) {
    fieldMul(image + i * AFFINE, table + i * AFFINE, BETA);
    copy(image + i * AFFINE + Y, table + i * AFFINE + Y, NUMBER);
  }
}

/** Writes a point's five vectors to `r`. If `negative`, y, which starts halfway through `c`, changes sign. */
function signedEntry(r: usize, a: v128, b: v128, c: v128, d: v128, e: v128, negative: i32): usize {
  const whole = i32x4.splat(negative);
  const upper = v128.and(whole, i32x4(0, 0, -1, -1));
  v128.store(r, a);
  v128.store(r, b, 16);
  v128.store(r, i32x4.sub(v128.xor(c, upper), upper), 32);
  v128.store(r, i32x4.sub(v128.xor(d, whole), whole), 48);
  v128.store(r, i32x4.sub(v128.xor(e, whole), whole), 64);
  return r;
}

/** The multiple for a secret window, valid until the next call. It reads the whole table. */
export function lookUpSecret(table: usize, width: i32, window: i32): usize {
  const entries = 1 << (width - 1);
  const negative = (window >> (width - 1)) - 1;
  let distance = i32x4.splat((window ^ negative) & (entries - 1));
  const zero = i32x4.splat(0);
  const one = i32x4.splat(1);
  let a = zero;
  let b = zero;
  let c = zero;
  let d = zero;
  let e = zero;
  for (let entry = table, end = table + entries * AFFINE; entry < end; entry += AFFINE) {
    const wanted = i32x4.eq(distance, zero);
    distance = i32x4.sub(distance, one);
    a = v128.or(a, v128.and(wanted, v128.load(entry)));
    b = v128.or(b, v128.and(wanted, v128.load(entry, 16)));
    c = v128.or(c, v128.and(wanted, v128.load(entry, 32)));
    d = v128.or(d, v128.and(wanted, v128.load(entry, 48)));
    e = v128.or(e, v128.and(wanted, v128.load(entry, 64)));
  }
  return signedEntry(ENTRY, a, b, c, d, e, negative);
}

/** r = digit·P, for a public odd digit. */
export function lookUpPublic(r: usize, table: usize, digit: i32): usize {
  const entry = table + (abs(digit) >> 1) * AFFINE;
  const a = v128.load(entry);
  const b = v128.load(entry, 16);
  return signedEntry(r, a, b, v128.load(entry, 32), v128.load(entry, 48), v128.load(entry, 64), digit >> 31);
}

/** p += digit·P, for a public odd digit. */
export function addMultiplePublic(p: usize, table: usize, digit: i32): void {
  pointAddPublic(p, lookUpPublic(ENTRY, table, digit));
}
