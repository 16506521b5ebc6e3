// Public points times public scalars, by Straus's method: each scalar is split into two halves in non-adjacent form,
// and all the halves share their doublings. Time and memory accesses depend on the values.
import { permanent } from '../memory';
import { fieldMul } from '../unrolled/field.generated';
import { addMultiplePublic, tabulateAffine, tabulateEndomorphism, tabulateSharingZ } from './multiples';
import { AFFINE, pointDouble, pointSetInfinity, Z } from './point';
import { addColumn, COLUMNS, prepareColumns } from './recurring';
import { scalarHighMask, scalarNegateIf, scalarSplit } from './scalar';
import { NUMBER, wordsBits } from './words';

const WIDTH = 5;
const ENTRIES = 1 << (WIDTH - 2);
/** A half has 128 bits, and its non-adjacent form may have one more. */
const DIGITS = 129;

/** A lane is the work for one half: a table of odd multiples, then one byte for each digit. */
const TABLE_SIZE = ENTRIES * AFFINE;
const LANE = TABLE_SIZE + 144;
const LANES = permanent(2 * LANE);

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

/** p = k times the point whose table is in the first lane, plus the prepared comb's product if it has `columns`. */
function sumLanes(p: usize, k: usize, columns: i32): void {
  tabulateEndomorphism(LANES + LANE, LANES, ENTRIES);
  scalarSplit(FIRST, SECOND, k);
  writeDigits(LANES, FIRST);
  writeDigits(LANES + LANE, SECOND);
  pointSetInfinity(p);
  for (let position = DIGITS - 1; position >= 0; position--) {
    pointDouble(p);
    for (let lane = LANES; lane < LANES + 2 * LANE; lane += LANE) {
      const digit = i32(load<i8>(lane + position, TABLE_SIZE));
      if (digit !== 0) addMultiplePublic(p, lane, digit);
    }
    if (position < columns) addColumn(p, position);
  }
}

/** p = k·q, where q is not infinity. `p` may be `q`. */
export function multiplyPublic(p: usize, k: usize, q: usize): void {
  tabulateSharingZ(LANES, SHARED_Z, ENTRIES, q);
  sumLanes(p, k, 0);
  fieldMul(p + Z, p + Z, SHARED_Z);
}

/** p = k·q + l·key, where q is not infinity and the key is a recurring one. `p` may be `q`. */
export function multiplyTwoPublic(p: usize, k: usize, q: usize, l: usize, key: usize): void {
  tabulateAffine(LANES, ENTRIES, q);
  prepareColumns(key, l);
  sumLanes(p, k, COLUMNS);
}
