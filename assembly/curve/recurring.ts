// Public keys that are used again and again: a channel's funding key and basepoints. Each is decompressed once, and
// gets a comb, with which a multiple takes a sixth of the doublings. Time and memory accesses depend on the values.
import { copy, equal, permanent } from '../memory';
import { BETA, TWO_TO_131 } from '../unrolled/constants.generated';
import { fieldMul } from '../unrolled/field.generated';
import { COMPRESSED, pointFromBytes } from './encoding';
import { lookUpPublic } from './multiples';
import { normalise } from './normalise';
import { AFFINE, POINT, pointAddPublic, pointDouble, pointFromAffine, pointSetInfinity } from './point';
import { scalarSplitOdd } from './scalar';
import { NUMBER, wordsBits } from './words';

/** Lim and Lee's comb. Its teeth are P times 1, 2^22, 2^44 and so on, and an entry adds or subtracts each of them. */
const TEETH = 6;
export const COLUMNS = 22;
/** Those that subtract the last tooth are the negatives of the others. */
const ENTRIES = 1 << (TEETH - 1);

/** Enough for 200 channels. Beyond that, the key that came first makes room. */
const SLOTS: usize = 1024;
/** A slot has the affine point, its bytes, whether its comb is built, and the comb. */
const BYTES: usize = AFFINE;
const HAS_COMB: usize = BYTES + COMPRESSED;
const COMB: usize = AFFINE + 48;
const SLOT: usize = COMB + ENTRIES * AFFINE;
const KEYS = permanent(SLOTS * SLOT);
/** The last four bytes of each key, side by side for a quick search. */
const TAGS = permanent(SLOTS * 4);
let keysSeen: u64 = 0;

const JACOBIAN = permanent(ENTRIES * POINT);
/** Each tooth, followed by its double. */
const STEPS = permanent(2 * TEETH * AFFINE);

const WORK = memory.data(POINT, 8);
const TERM = memory.data(AFFINE, 16);
const FIRST = memory.data(NUMBER, 8);
const SECOND = memory.data(NUMBER, 8);

/** The key's slot, which begins with the affine point, or 0 if it is no point. Good until 1,023 other keys have come. */
export function recurringKey(bytes: usize): usize {
  const tag = load<u32>(bytes, COMPRESSED - 4);
  const used = usize(min<u64>(keysSeen, u64(SLOTS)));
  for (let i: usize = 0; i < used; i++) {
    if (load<u32>(TAGS + 4 * i) !== tag) continue;
    const slot = KEYS + i * SLOT;
    if (load<u8>(slot, BYTES) === load<u8>(bytes) && equal(slot + BYTES + 1, bytes + 1, 32)) return slot;
  }
  if (!pointFromBytes(WORK, bytes)) return 0;
  const index = usize(keysSeen++ % u64(SLOTS));
  const slot = KEYS + index * SLOT;
  store<u32>(TAGS + 4 * index, tag);
  copy(slot, WORK, AFFINE);
  memory.copy(slot + BYTES, bytes, COMPRESSED);
  store<bool>(slot, false, HAS_COMB);
  return slot;
}

function buildComb(key: usize): void {
  pointFromAffine(WORK, key);
  for (let tooth = 0; tooth < TEETH; tooth++) {
    for (let doublings = 0; doublings < COLUMNS; doublings++) {
      if (doublings < 2) copy(JACOBIAN + (2 * tooth + doublings) * POINT, WORK, POINT);
      pointDouble(WORK);
    }
  }
  normalise(STEPS, JACOBIAN, 2 * TEETH);

  // The first entry subtracts every tooth but the last. Adding a tooth's double turns its sign round.
  pointSetInfinity(JACOBIAN);
  for (let tooth = 0; tooth < TEETH; tooth++) {
    pointAddPublic(JACOBIAN, lookUpPublic(TERM, STEPS + 2 * tooth * AFFINE, tooth === TEETH - 1 ? 1 : -1));
  }
  for (let entry = 1; entry < ENTRIES; entry++) {
    copy(JACOBIAN + entry * POINT, JACOBIAN + (entry & (entry - 1)) * POINT, POINT);
    pointAddPublic(JACOBIAN + entry * POINT, STEPS + (2 * ctz(entry) + 1) * AFFINE);
  }
  normalise(key + COMB, JACOBIAN, ENTRIES);
  store<bool>(key, true, HAS_COMB);
}

let comb: usize = 0;

/** Chooses the key and the scalar whose product `addColumn` adds up. */
export function prepareColumns(key: usize, k: usize): void {
  if (!load<bool>(key, HAS_COMB)) buildComb(key);
  comb = key + COMB;
  scalarSplitOdd(FIRST, SECOND, k, TWO_TO_131);
}

function termAt(half: usize, column: i32): usize {
  let window = 0;
  for (let tooth = 0; tooth < TEETH; tooth++) window |= wordsBits(half, tooth * COLUMNS + column, 1) << tooth;
  return lookUpPublic(TERM, comb, 2 * window - (2 * ENTRIES - 1));
}

/** Adds the share of the product that is to be doubled `column` more times. */
export function addColumn(p: usize, column: i32): void {
  pointAddPublic(p, termAt(FIRST, column));
  fieldMul(TERM, termAt(SECOND, column), BETA);
  pointAddPublic(p, TERM);
}

/** p = k times a recurring key. */
export function multiplyRecurring(p: usize, k: usize, key: usize): void {
  prepareColumns(key, k);
  pointSetInfinity(p);
  for (let column = COLUMNS - 1; column >= 0; column--) {
    pointDouble(p);
    addColumn(p, column);
  }
}
