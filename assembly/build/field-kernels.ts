// Unrolled arithmetic modulo p = 2^256 - 2^32 - 977, on nine 29-bit limbs.
//
// A kernel evaluates a short sum of products with a single reduction. Every kernel leaves limbs 0 to 7 in [0, 2^29),
// except that limb 2 may stray by a tiny carry, and limb 8 in [0, 2^24). So whether a kernel can overflow depends on
// its formula alone, which is checked here, and the code that calls kernels has no magnitudes to track.
// A kernel's result with every limb negated is as good an argument, except on either side of a difference.
import { times } from './sequence.ts';

/** A weight and one or two operands. An operand is a parameter, or the difference of two. */
type Term = readonly [weight: number, left: string, right?: string];

// biome-ignore format: one formula a line
const KERNELS: Record<string, readonly Term[]> = {
  fieldAdd:          [[1, 'a'], [1, 'b']],
  fieldSub:          [[1, 'a'], [-1, 'b']],
  fieldNegate:       [[-1, 'a']],
  fieldMul:          [[1, 'a', 'b']],
  fieldMulSub:       [[1, 'a', 'b'], [-1, 'c']],
  fieldTwiceMul:     [[2, 'a', 'b']],
  fieldSquare:       [[1, 'a', 'a']],
  fieldTwiceSquare:  [[2, 'a', 'a']],
  fieldThriceSquare: [[3, 'a', 'a']],
  chordX:            [[1, 'a', 'a'], [-1, 'b'], [-2, 'c']],
  chordY:            [[1, 'a', 'b-c'], [-1, 'd', 'e']],
  tangentX:          [[1, 'a', 'a'], [-2, 'b']],
  tangentY:          [[1, 'a', 'b-c'], [-2, 'd', 'd']],
};

const LIMBS = 9;
const MASK = 2 ** 29 - 1;
/** A column has at most eight full products of 2^58 for each unit of weight, and must stay below 2^63. */
const MAX_PRODUCT_WEIGHT = 3;

const parametersOf = (operand: string): string[] => operand.split('-');
const local = (operand: string, limb: number): string => `${operand.replace('-', '')}${limb}`;
const loadLimb = (operand: string, limb: number): string =>
  parametersOf(operand)
    .map((parameter) => `i64.load32_s(${parameter}, ${4 * limb})`)
    .join(' - ');
const sum = (parts: string[]): string => parts.join(' + ') || '0';

/** The part of a term that is worth 2^(29·column). */
function termColumn([, left, right]: Term, column: number): string {
  if (right === undefined) return column < LIMBS ? loadLimb(left, column) : '0';
  const rows = times(LIMBS, (i) => i).filter((i) => column - i >= 0 && column - i < LIMBS);
  const products = (chosen: number[]) => sum(chosen.map((i) => `${local(left, i)} * ${local(right, column - i)}`));
  if (left !== right) return products(rows);
  return `2 * (${products(rows.filter((i) => 2 * i < column))}) + ${products(rows.filter((i) => 2 * i === column))}`;
}

function kernel(name: string, terms: readonly Term[]): string {
  const products = terms.filter(([, , right]) => right !== undefined);
  if (products.reduce((total, [weight]) => total + Math.abs(weight), 0) > MAX_PRODUCT_WEIGHT) {
    throw new Error(`${name} could overflow 64 bits. Split its formula into two kernels.`);
  }
  const operandsOf = (some: readonly Term[]) => [...new Set(some.flatMap(([, ...operands]) => operands as string[]))];
  const parameters = [...new Set(operandsOf(terms).flatMap(parametersOf))].sort();
  const column = (index: number) =>
    terms.map((term) => `${term[0] < 0 ? '-' : '+'} ${Math.abs(term[0])} * (${termColumn(term, index)})`).join(' ');

  // Factors are read before anything is written, so the result may be one of the arguments.
  const loads = operandsOf(products).flatMap((operand) =>
    times(LIMBS, (limb) => `const ${local(operand, limb)} = ${loadLimb(operand, limb)};`),
  );
  // Column 9 + i folds onto columns i and i + 1, because 2^261 ≡ 31264 + 256·2^29.
  const folds = times(LIMBS - 1, (i) => [
    `high = (high >> 29) ${column(LIMBS + i)};`,
    `const fold${i} = high & ${MASK};`,
    `low = (low >> 29) ${column(i)} + fold${i} * 31264 + ${i === 0 ? 0 : `fold${i - 1} * 256`};`,
    i < 3 ? `const r${i} = low & ${MASK};` : `store<i32>(r, i32(low) & ${MASK}, ${4 * i});`,
  ]);
  // What is left above bit 256 folds onto the lowest limbs, because 2^256 ≡ 977 + 8·2^29.
  return `export function ${name}(r: usize, ${parameters.map((parameter) => `${parameter}: usize`).join(', ')}): void {
  ${loads.join('\n  ')}
  let low: i64 = 0;
  let high: i64 = 0 ${column(LIMBS - 1)};
  const top = high & ${MASK};
  ${folds.flat().join('\n  ')}
  high >>= 29;
  low = (low >> 29) + top + high * 31264 + fold7 * 256;
  store<i32>(r, i32(low) & ${2 ** 24 - 1}, 32);
  const excess = (low >> 24) + (high << 13);
  low = r0 + excess * 977;
  store<i32>(r, i32(low) & ${MASK}, 0);
  low = (low >> 29) + r1 + excess * 8;
  store<i32>(r, i32(low) & ${MASK}, 4);
  store<i32>(r, i32((low >> 29) + r2), 8);
}`;
}

export const fieldKernels = (): string =>
  Object.entries(KERNELS)
    .map(([name, terms]) => kernel(name, terms))
    .join('\n\n');
