// Applies a batch of division steps to a pair of numbers in nine 29-bit limbs: see curve/limbs.ts.
import { times } from './sequence.ts';

const LIMBS = 9;
const MASK = 2 ** 29 - 1;

const entry = (array: string, index: number): string => `i64.load32_s(${array}, ${4 * index})`;

/** (a, b) = (matrix·(a, b) + (aMultiple, bMultiple)·modulus) / 2^29, where the division must be exact. */
function transform(name: string, modular: boolean): string {
  const column = (i: number) => [
    `aLimb = ${entry('a', i)}; bLimb = ${entry('b', i)};`,
    `aSum = (aSum >> 29) + u * aLimb + v * bLimb ${modular ? `+ aMultiple * ${entry('modulus', i)}` : ''};`,
    `bSum = (bSum >> 29) + q * aLimb + r * bLimb ${modular ? `+ bMultiple * ${entry('modulus', i)}` : ''};`,
    ...(i === 0 ? [] : ['a', 'b'].map((x) => `store<i32>(${x}, i32(${x}Sum) & ${MASK}, ${4 * (i - 1)});`)),
  ];
  const more = modular ? ', aMultiple: i64, bMultiple: i64, modulus: usize' : '';
  return `export function ${name}(a: usize, b: usize, matrix: usize${more}): void {
  ${['u', 'v', 'q', 'r'].map((x, i) => `const ${x} = ${entry('matrix', i)};`).join(' ')}
  let aLimb: i64, bLimb: i64, aSum: i64 = 0, bSum: i64 = 0;
  ${times(LIMBS, column).flat().join('\n  ')}
  store<i32>(a, i32(aSum >> 29), 32);
  store<i32>(b, i32(bSum >> 29), 32);
}`;
}

export const transforms = (): string =>
  `${transform('transformExactly', false)}\n\n${transform('transformModulo', true)}`;
