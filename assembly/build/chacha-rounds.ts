import { times } from './sequence.ts';

const COUNTER = 12;

function rotateLeft(word: string, bits: number): string {
  if (bits % 8 === 0) return `i8x16.swizzle(${word}, i8x16(${times(16, (i) => (i & 12) | ((i - bits / 8) & 3))}))`;
  return `v128.or(i32x4.shl(${word}, ${bits}), i32x4.shr_u(${word}, ${32 - bits}))`;
}

function quarterRound(words: number[]): string[] {
  const [a, b, c, d] = words.map((word) => `x${word}`);
  return [16, 12, 8, 7].map((bits, step) => {
    const [total, term, mixed] = step % 2 === 0 ? [a, b, d] : [c, d, b];
    const rotated = rotateLeft(`${mixed}`, bits);
    return `${total} = i32x4.add(${total}, ${term}); ${mixed} = v128.xor(${mixed}, ${total}); ${mixed} = ${rotated};`;
  });
}

/** Four quarter rounds: down the columns with a slant of 0, along the diagonals with a slant of 1. */
const round = (slant: number): string[] =>
  times(4, (column) => quarterRound(times(4, (row) => 4 * row + ((column + slant * row) & 3)))).flat();

function initial(word: number): string {
  const lanes = `v128.load32_splat(state, ${4 * word})`;
  return word === COUNTER ? `i32x4.add(${lanes}, i32x4(0, 1, 2, 3))` : lanes;
}

/** Transposes four words of four blocks, and stores 16 bytes of each block. */
function storeRow(row: number): string[] {
  const [a, b, c, d] = times(4, (column) => `x${4 * row + column}`);
  return ['0, 4, 1, 5', '2, 6, 3, 7'].flatMap((lanes, half) => [
    `left = v128.shuffle<u32>(${a}, ${b}, ${lanes}); right = v128.shuffle<u32>(${c}, ${d}, ${lanes});`,
    `v128.store(stream, v128.shuffle<u64>(left, right, 0, 2), ${128 * half + 16 * row});`,
    `v128.store(stream, v128.shuffle<u64>(left, right, 1, 3), ${128 * half + 64 + 16 * row});`,
  ]);
}

/** RFC 8439's block function for four consecutive blocks at once, one in each SIMD lane. */
export const chachaRounds = (): string => `
export function fourBlocks(stream: usize, state: usize): void {
  ${times(16, (word) => `let x${word} = ${initial(word)};`).join('\n  ')}
  for (let doubleRound = 0; doubleRound < 10; doubleRound++) {
    ${[...round(0), ...round(1)].join('\n    ')}
  }
  ${times(16, (word) => `x${word} = i32x4.add(x${word}, ${initial(word)});`).join('\n  ')}
  let left: v128, right: v128;
  ${times(4, storeRow).flat().join('\n  ')}
}`;
