// Points on y² = x³ + 7 in Jacobian coordinates: (X, Y, Z) stands for (X/Z², Y/Z³), and Z = 0 for infinity.
// An affine point is the first two coordinates alone. No formula here uses the 7, so they all hold as well on the
// curve that `affineRescale` maps points to.
import { copy, copyIf } from '../memory';
import { FIELD_ONE } from '../unrolled/constants.generated';
import {
  chordX,
  chordY,
  fieldMul,
  fieldMulSub,
  fieldSquare,
  fieldSub,
  fieldThriceSquare,
  fieldTwiceMul,
  fieldTwiceSquare,
  tangentX,
  tangentY,
} from '../unrolled/field.generated';
import { fieldIsZeroPublic, fieldZeroMask } from './field';
import { NUMBER } from './words';

/** Offsets of the coordinates after X. */
export const Y: usize = NUMBER;
export const Z: usize = 2 * NUMBER;
export const AFFINE = 2 * NUMBER;
export const POINT = 3 * NUMBER;

/** The slope of the chord or tangent is RISE / RUN, up to powers of Z. */
const RISE = memory.data(NUMBER, 8);
const RUN = memory.data(NUMBER, 8);
const SQUARE = memory.data(NUMBER, 8);
const CUBE = memory.data(NUMBER, 8);
/** The X of the first operand, brought to the Z of the result. */
const SCALED_X = memory.data(NUMBER, 8);
const SPECIAL_CASE = memory.data(POINT, 8);

export function pointFromAffine(p: usize, q: usize): void {
  copy(p, q, AFFINE);
  copy(p + Z, FIELD_ONE, NUMBER);
}

export function pointSetInfinity(p: usize): void {
  memory.fill(p, 0, POINT);
}

/** r = (x·factor², y·factor³) */
export function affineRescale(r: usize, q: usize, factor: usize): void {
  fieldSquare(SQUARE, factor);
  fieldMul(CUBE, SQUARE, factor);
  fieldMul(r, q, SQUARE);
  fieldMul(r + Y, q + Y, CUBE);
}

/** p = 2p, for any point, in constant time. */
export function pointDouble(p: usize): void {
  fieldTwiceSquare(SQUARE, p + Y);
  fieldThriceSquare(RISE, p);
  fieldTwiceMul(p + Z, p + Y, p + Z);
  fieldTwiceMul(SCALED_X, p, SQUARE);
  tangentX(p, RISE, SCALED_X);
  tangentY(p + Y, RISE, SCALED_X, p, SQUARE);
}

/** RUN is zero exactly if q = ±p, and then RISE is zero exactly if q = p. */
function measureChord(p: usize, q: usize): void {
  fieldSquare(SQUARE, p + Z);
  fieldMul(CUBE, SQUARE, p + Z);
  fieldMulSub(RUN, q, SQUARE, p);
  fieldMulSub(RISE, q + Y, CUBE, p + Y);
}

/** Writes the X and Y of the sum to `r`, and its Z to `p`. For q = -p that Z is zero, as it should be. */
function followChord(r: usize, p: usize): void {
  fieldSquare(SQUARE, RUN);
  fieldMul(p + Z, p + Z, RUN);
  fieldMul(CUBE, SQUARE, RUN);
  fieldMul(SCALED_X, SQUARE, p);
  chordX(r, RISE, CUBE, SCALED_X);
  chordY(r + Y, RISE, SCALED_X, r, p + Y, CUBE);
}

/** p += q in constant time, for an affine q. The caller must have shown that p is neither q nor infinity. */
export function pointAddDistinct(p: usize, q: usize): void {
  measureChord(p, q);
  followChord(p, p);
}

/** p += q in constant time, for an affine q and any p: every case is computed, and masks choose. */
export function pointAddComplete(p: usize, q: usize): void {
  const wasInfinity = fieldZeroMask(p + Z);
  copy(SPECIAL_CASE, p, POINT);
  pointDouble(SPECIAL_CASE);
  measureChord(p, q);
  const same = fieldZeroMask(RUN) & fieldZeroMask(RISE);
  followChord(p, p);
  copyIf(same, p, SPECIAL_CASE, POINT);
  pointFromAffine(SPECIAL_CASE, q);
  copyIf(wasInfinity, p, SPECIAL_CASE, POINT);
}

/** p += q, for an affine q and any p. It branches on both. */
export function pointAddPublic(p: usize, q: usize): void {
  if (fieldIsZeroPublic(p + Z)) {
    pointFromAffine(p, q);
    return;
  }
  measureChord(p, q);
  if (fieldIsZeroPublic(RUN) && fieldIsZeroPublic(RISE)) pointDouble(p);
  else followChord(p, p);
}

/**
 * Meloni's addition, for an X and Y at `q` that share p's Z and are not ±p. The X and Y of the sum go to `r`, and p
 * is rescaled to share the sum's Z, which is the old one times `ratio`.
 */
export function pointAddSharingZ(r: usize, ratio: usize, p: usize, q: usize): void {
  fieldSub(RUN, q, p);
  fieldSub(RISE, q + Y, p + Y);
  followChord(r, p);
  copy(ratio, RUN, NUMBER);
  copy(p, SCALED_X, NUMBER);
  fieldMul(p + Y, p + Y, CUBE);
}

// A series of additions with no doubling between them needs only Z² and Z³, and keeping those saves a squaring in each.
// There is one series at a time, and p's own Z means nothing until it is finished.
const Z_SQUARED = memory.data(NUMBER, 8);
const Z_CUBED = memory.data(NUMBER, 8);

export function seriesStart(p: usize, q: usize): void {
  copy(p, q, AFFINE);
  copy(Z_SQUARED, FIELD_ONE, NUMBER);
  copy(Z_CUBED, FIELD_ONE, NUMBER);
}

/** As `pointAddDistinct`, and q must not be -p either. */
export function seriesAdd(p: usize, q: usize): void {
  fieldMulSub(RUN, q, Z_SQUARED, p);
  fieldMulSub(RISE, q + Y, Z_CUBED, p + Y);
  fieldSquare(SQUARE, RUN);
  fieldMul(CUBE, SQUARE, RUN);
  fieldMul(SCALED_X, SQUARE, p);
  fieldMul(Z_SQUARED, Z_SQUARED, SQUARE);
  chordX(p, RISE, CUBE, SCALED_X);
  fieldMul(Z_CUBED, Z_CUBED, CUBE);
  chordY(p + Y, RISE, SCALED_X, p, p + Y, CUBE);
}

/** Scaling by Z² makes Z³ the new Z. */
export function seriesFinish(p: usize): void {
  affineRescale(p, p, Z_SQUARED);
  copy(p + Z, Z_CUBED, NUMBER);
}
