// Multiples of the generator without doublings: row i of a table holds the odd multiples of 2^(width·i)·G.
import { copy, permanent } from '../memory';
import { GENERATOR, SCALAR_HALF, SCALAR_ONE } from '../unrolled/constants.generated';
import { lookUpPublic, lookUpSecret, tabulateAffine } from './multiples';
import {
  AFFINE,
  POINT,
  pointAddComplete,
  pointAddPublic,
  pointDouble,
  seriesAdd,
  seriesFinish,
  seriesStart,
} from './point';
import { scalarAdd, scalarMul, scalarSub } from './scalar';
import { NUMBER, wordsBits } from './words';

/** A secret digit costs a scan of its whole row, so its rows are shorter. */
const SECRET_WIDTH = 6;
const PUBLIC_WIDTH = 8;

function rowCount(width: i32): i32 {
  return (255 + width) / width;
}

function rowSize(width: i32): i32 {
  return AFFINE << (width - 1);
}

const SECRET_TABLE = permanent(rowCount(SECRET_WIDTH) * rowSize(SECRET_WIDTH));
const PUBLIC_TABLE = permanent(rowCount(PUBLIC_WIDTH) * rowSize(PUBLIC_WIDTH));
/** 2^m - 1 modulo n, where m is the number of bits that the table covers. */
const SECRET_BIAS = permanent(NUMBER);
const PUBLIC_BIAS = permanent(NUMBER);
const PUBLIC_TERMS = permanent(rowCount(PUBLIC_WIDTH) * AFFINE);

const ROW_BASE = memory.data(POINT, 8);
const WINDOWS = memory.data(NUMBER, 8);

function tabulate(table: usize, bias: usize, width: i32): void {
  copy(ROW_BASE, GENERATOR, POINT);
  copy(bias, SCALAR_ONE, NUMBER);
  for (let row = 0; row < rowCount(width); row++) {
    tabulateAffine(table + row * rowSize(width), 1 << (width - 1), ROW_BASE);
    for (let bit = 0; bit < width; bit++) {
      pointDouble(ROW_BASE);
      scalarAdd(bias, bias, bias);
    }
  }
  scalarSub(bias, bias, SCALAR_ONE);
}

/** Finds the number whose windows, read as signed odd digits, add up to k. */
function recode(k: usize, bias: usize): void {
  scalarAdd(WINDOWS, k, bias);
  scalarMul(WINDOWS, WINDOWS, SCALAR_HALF);
}

// Each table is built when it is first needed, so that loading the module never waits for it.
let hasSecretTable = false;
let hasPublicTable = false;

function secretTerm(row: i32): usize {
  const window = wordsBits(WINDOWS, row * SECRET_WIDTH, SECRET_WIDTH);
  return lookUpSecret(SECRET_TABLE + row * rowSize(SECRET_WIDTH), SECRET_WIDTH, window);
}

/** p = k·G in constant time. */
export function multiplyGenerator(p: usize, k: usize): void {
  if (!hasSecretTable) tabulate(SECRET_TABLE, SECRET_BIAS, SECRET_WIDTH);
  hasSecretTable = true;
  recode(k, SECRET_BIAS);
  const last = rowCount(SECRET_WIDTH) - 1;
  seriesStart(p, secretTerm(0));
  // As integers, the sum so far is odd and smaller than the term. So it is not zero and not ±term, and that holds
  // modulo n too until the last row, where the numbers first reach n.
  for (let row = 1; row < last; row++) seriesAdd(p, secretTerm(row));
  seriesFinish(p);
  pointAddComplete(p, secretTerm(last));
}

/** p += k·G, for a public k. */
export function addGeneratorMultiplePublic(p: usize, k: usize): void {
  if (!hasPublicTable) tabulate(PUBLIC_TABLE, PUBLIC_BIAS, PUBLIC_WIDTH);
  hasPublicTable = true;
  recode(k, PUBLIC_BIAS);
  // The table is larger than the nearest caches. Gathered first, the terms are fetched together and not one by one.
  for (let row = 0; row < rowCount(PUBLIC_WIDTH); row++) {
    const digit = 2 * wordsBits(WINDOWS, row * PUBLIC_WIDTH, PUBLIC_WIDTH) - ((1 << PUBLIC_WIDTH) - 1);
    lookUpPublic(PUBLIC_TERMS + row * AFFINE, PUBLIC_TABLE + row * rowSize(PUBLIC_WIDTH), digit);
  }
  for (let row = 0; row < rowCount(PUBLIC_WIDTH); row++) pointAddPublic(p, PUBLIC_TERMS + row * AFFINE);
}
