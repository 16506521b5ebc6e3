// Public points times public scalars, by Straus's method: each scalar is split into two halves in non-adjacent form,
// and all the halves share their doublings. Time and memory accesses depend on the values.
import { permanent } from '../memory';
import { fieldMul } from '../unrolled/field.generated';
import { addMultiplePublic, tabulateAffine, tabulateEndomorphism, tabulateSharingZ } from './multiples';
import { AFFINE, pointDouble, pointSetInfinity, Z } from './point';
import { scalarHighMask, scalarNegateIf, scalarSplit } from './scalar';
import { NUMBER, wordsBits } from './words';

const WIDTH = 5;
const ENTRIES = 1 << (WIDTH - 2);
/** A half has 128 bits, and its non-adjacent form may have one more. */
const DIGITS = 129;

/** A lane is the work for one half: a table of odd multiples, then one byte for each digit. */
const TABLE_SIZE = ENTRIES * AFFINE;
const LANE = TABLE_SIZE + 144;
const LANES = permanent(4 * LANE);

const SHARED_Z = memory.data(NUMBER, 8);
const FIRST = memory.data(NUMBER, 8);
const SECOND = memory.data(NUMBER, 8);

function writeDigits(lane: usize, half: usize): void {
  const negative = scalarHighMask(half);
  scalarNegateIf(negative, half);
  memory.fill(lane + TABLE_SIZE, 0, DIGITS);
  let carry = 0;
  for (let position = 0; position < DIGITS; ) {
    if (wordsBits(half, position, 1) === carry) {
      position++;
      continue;
    }
    const window = wordsBits(half, position, WIDTH) + carry;
    carry = window >> (WIDTH - 1);
    store<i8>(lane + position, (window - (carry << WIDTH)) * (negative | 1), TABLE_SIZE);
    position += WIDTH;
  }
}

/** Completes two lanes, the first of which already has its table. */
function fillLanes(lanes: usize, k: usize): void {
  tabulateEndomorphism(lanes + LANE, lanes, ENTRIES);
  scalarSplit(FIRST, SECOND, k);
  writeDigits(lanes, FIRST);
  writeDigits(lanes + LANE, SECOND);
}

function sumLanes(p: usize, count: i32): void {
  pointSetInfinity(p);
  for (let position = DIGITS - 1; position >= 0; position--) {
    pointDouble(p);
    for (let lane = LANES; lane < LANES + count * LANE; lane += LANE) {
      const digit = i32(load<i8>(lane + position, TABLE_SIZE));
      if (digit !== 0) addMultiplePublic(p, lane, digit);
    }
  }
}

/** p = k·q, where q is not infinity. `p` may be `q`. */
export function multiplyPublic(p: usize, k: usize, q: usize): void {
  tabulateSharingZ(LANES, SHARED_Z, ENTRIES, q);
  fillLanes(LANES, k);
  sumLanes(p, 2);
  fieldMul(p + Z, p + Z, SHARED_Z);
}

/** p = k·q + l·r, where neither q nor r is infinity. `p` may be either. */
export function multiplyTwoPublic(p: usize, k: usize, q: usize, l: usize, r: usize): void {
  tabulateAffine(LANES, ENTRIES, q);
  fillLanes(LANES, k);
  tabulateAffine(LANES + 2 * LANE, ENTRIES, r);
  fillLanes(LANES + 2 * LANE, l);
  sumLanes(p, 4);
}
