// A public point times a secret scalar, in constant time: two half-length scalars share their doublings.
import { TWO_TO_129 } from '../unrolled/constants.generated';
import { fieldMul } from '../unrolled/field.generated';
import { lookUpSecret, tabulateEndomorphism, tabulateSharingZ } from './multiples';
import { AFFINE, pointAddComplete, pointAddDistinct, pointDouble, pointFromAffine, Z } from './point';
import { scalarSplitOdd } from './scalar';
import { NUMBER, wordsBits } from './words';

const WIDTH = 5;
const ENTRIES = 1 << (WIDTH - 1);
const BITS = 130;

const TABLE = memory.data(ENTRIES * AFFINE, 16);
const LAMBDA_TABLE = memory.data(ENTRIES * AFFINE, 16);
const SHARED_Z = memory.data(NUMBER, 8);
const FIRST = memory.data(NUMBER, 8);
const SECOND = memory.data(NUMBER, 8);

/** Chooses the point, which must not be infinity, for any number of calls to `multiplyPrepared`. */
export function preparePoint(q: usize): void {
  tabulateSharingZ(TABLE, SHARED_Z, ENTRIES, q);
  tabulateEndomorphism(LAMBDA_TABLE, TABLE, ENTRIES);
}

function term(table: usize, half: usize, position: i32): usize {
  return lookUpSecret(table, WIDTH, wordsBits(half, position, WIDTH));
}

/** p = k times the prepared point. */
export function multiplyPrepared(p: usize, k: usize): void {
  scalarSplitOdd(FIRST, SECOND, k, TWO_TO_129);
  pointFromAffine(p, term(TABLE, FIRST, BITS - WIDTH));
  pointAddDistinct(p, term(LAMBDA_TABLE, SECOND, BITS - WIDTH));
  for (let position = BITS - 2 * WIDTH; position >= 0; position -= WIDTH) {
    for (let i = 0; i < WIDTH; i++) pointDouble(p);
    // A special case needs a + b·λ ≡ 0 for the two running totals, give or take a digit. They are never both zero,
    // and any other solution has one of them above 2^127, which only the last window can reach.
    if (position > 0) {
      pointAddDistinct(p, term(TABLE, FIRST, position));
      pointAddDistinct(p, term(LAMBDA_TABLE, SECOND, position));
    } else {
      pointAddComplete(p, term(TABLE, FIRST, position));
      pointAddComplete(p, term(LAMBDA_TABLE, SECOND, position));
    }
  }
  fieldMul(p + Z, p + Z, SHARED_Z);
}
