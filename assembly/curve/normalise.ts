// Several points made affine by Montgomery's trick: one inversion, of the product of their Zs, serves them all.
import { copy } from '../memory';
import { FIELD_ONE } from '../unrolled/constants.generated';
import { fieldMul } from '../unrolled/field.generated';
import { fieldInvert, fieldZeroMask } from './field';
import { AFFINE, affineRescale, POINT, Z } from './point';
import { NUMBER } from './words';

const PRODUCT = memory.data(NUMBER, 8);
const Z_INVERSE = memory.data(NUMBER, 8);

/** For consecutive points, in constant time. The two lists must not overlap. False if any point is infinity. */
export function normalise(affine: usize, points: usize, count: i32): bool {
  // Until its turn comes, each result holds the product of the Zs before its own.
  copy(PRODUCT, FIELD_ONE, NUMBER);
  for (let i = 0; i < count; i++) {
    copy(affine + i * AFFINE, PRODUCT, NUMBER);
    fieldMul(PRODUCT, PRODUCT, points + i * POINT + Z);
  }
  fieldInvert(PRODUCT, PRODUCT);
  for (let i = count - 1; i >= 0; i--) {
    fieldMul(Z_INVERSE, PRODUCT, affine + i * AFFINE);
    fieldMul(PRODUCT, PRODUCT, points + i * POINT + Z);
    affineRescale(affine + i * AFFINE, points + i * POINT, Z_INVERSE);
  }
  return fieldZeroMask(PRODUCT) === 0;
}
