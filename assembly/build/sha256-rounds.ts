import { times } from './sequence.ts';

const PRIMES = times(310, (i) => i + 2).filter((n) => times(n - 2, (i) => i + 2).every((factor) => n % factor !== 0));

/** FIPS 180-4 takes its constants from the first 32 bits of the fractional parts of roots of primes. */
function rootBits(prime: number, degree: bigint): bigint {
  let root = 0n;
  for (let bit = 1n << 40n; bit > 0n; bit >>= 1n) {
    if ((root | bit) ** degree <= BigInt(prime) << (32n * degree)) root |= bit;
  }
  return BigInt.asUintN(32, root);
}

const rotations = (word: string, ...counts: number[]): string =>
  counts.map((count) => `rotr<u32>(${word}, ${count})`).join(' ^ ');

/** The working variables never move: each round reads them one place further round the ring. */
function round(index: number): string {
  const [a, b, c, d, e, f, g, h] = times(8, (role) => `v${(role - index) & 7}`);
  return `${h} += (${rotations(`${e}`, 6, 11, 25)}) + (${g} ^ (${e} & (${f} ^ ${g})))
      + load<u32>(offset, ROUND_CONSTANTS + ${4 * index}) + load<u32>(offset, SCHEDULE + ${4 * index});
    ${d} += ${h};
    ${h} += (${rotations(`${a}`, 2, 13, 22)}) + (${b} ^ ((${a} ^ ${b}) & (${b} ^ ${c})));`;
}

/** SHA-256's initial state, and its compression function with eight rounds unrolled. */
export const sha256Rounds = (): string => `
export const INITIAL_STATE = memory.data<u32>([${PRIMES.slice(0, 8).map((prime) => rootBits(prime, 2n))}]);
const ROUND_CONSTANTS = memory.data<u32>([${PRIMES.map((prime) => rootBits(prime, 3n))}]);
const SCHEDULE = memory.data(256, 16);

export function compress(state: usize, block: usize): void {
  ${times(
    4,
    (i) => `const m${i} = v128.load(block, ${16 * i});
  v128.store(SCHEDULE, i8x16.shuffle(m${i}, m${i}, ${times(16, (byte) => byte ^ 3)}), ${16 * i});`,
  ).join('\n  ')}
  let older = load<u32>(SCHEDULE, 56), newer = load<u32>(SCHEDULE, 60), early: u32;
  for (let offset: usize = 0; offset < 192; offset += 16) {
    ${times(4, (i) => {
      const late = i % 2 === 0 ? 'older' : 'newer';
      return `early = load<u32>(offset, SCHEDULE + ${4 * i + 4});
    ${late} = (${rotations(late, 17, 19)} ^ (${late} >> 10)) + (${rotations('early', 7, 18)} ^ (early >> 3))
      + load<u32>(offset, SCHEDULE + ${4 * i}) + load<u32>(offset, SCHEDULE + ${4 * i + 36});
    store<u32>(offset, ${late}, SCHEDULE + ${4 * i + 64});`;
    }).join('\n    ')}
  }
  ${times(8, (i) => `let v${i} = load<u32>(state, ${4 * i});`).join('\n  ')}
  for (let offset: usize = 0; offset < 256; offset += 32) {
    ${times(8, round).join('\n    ')}
  }
  ${times(8, (i) => `store<u32>(state, load<u32>(state, ${4 * i}) + v${i}, ${4 * i});`).join('\n  ')}
}`;
