import { describe, expect, test } from 'vitest';
import { faultOf, retarget } from './difficulty.ts';
import { NETWORKS } from './networks.ts';

const { mainnet, testnet, signet } = NETWORKS;
const FORTNIGHT = 1_209_600;
const BITS = 0x1b0404cb;

/** Blocks ten minutes apart at one target, but for `changes`. */
const steady =
  (changes = {}) =>
  (height) => ({ time: height * 600, bits: BITS, ...changes[height] });

// Each row: a height; the times of the first and last blocks of the period before it; the bits before and after.
test.each([
  ['mainnet', 2016, 1231006505, 1233061996, 0x1d00ffff, 0x1d00ffff],
  ['mainnet', 32256, 1261130161, 1262152739, 0x1d00ffff, 0x1d00d86a],
  ['mainnet', 68544, 1279008237, 1279297671, 0x1c05a3f4, 0x1c0168fd],
  ['mainnet', 689472, 1623614836, 1625293501, 0x170e1ef9, 0x171398ce],
  ['mainnet', 824544, 1703311464, 1704501378, 0x1703e8b3, 0x1703d869],
  ['mainnet', 955584, 0x6a2df49d, 0x6a3f2e2e, 0x170240c3, 0x17021a42],
])('the real adjustment of %s at %i is the only one allowed', (name, height, first, last, before, after) => {
  const ancestor = (at) => ({ time: at === height - 2016 ? first : last, bits: before });
  const judge = (bits) => faultOf(NETWORKS[name], height, { time: last + 1, bits }, ancestor);
  expect([after - 1, after, after + 1].map(judge)).toEqual(['the wrong target', undefined, 'the wrong target']);
});

test("an adjustment is at most fourfold, and never past the network's limit", () => {
  expect(retarget(0x1b040000, 9 * FORTNIGHT, mainnet.powLimitBits)).toBe(0x1b100000);
  expect(retarget(0x1b040000, -FORTNIGHT, mainnet.powLimitBits)).toBe(0x1b010000);
  expect(retarget(0x1e020000, 2 * FORTNIGHT, signet.powLimitBits)).toBe(signet.powLimitBits);
});

test.each([mainnet, signet])('within a period of $name, no wait makes the target easier', (network) => {
  const judge = (bits) => faultOf(network, 3000, { time: 4000 * 600, bits }, steady());
  expect([BITS, network.powLimitBits].map(judge)).toEqual([undefined, 'the wrong target']);
});

test('a block must be later than the median of the eleven before it, not than the last', () => {
  const judge = (time) => faultOf(mainnet, 100, { time, bits: BITS }, steady({ 90: { time: 1e9 } }));
  expect([95 * 600, 95 * 600 + 1].map(judge)).toEqual(['too early a time', undefined]);
});

describe('BIP 94', () => {
  const EASY = testnet.powLimitBits;

  test('the easiest target is due after more than twenty minutes, and only then', () => {
    const judge = (wait, bits) =>
      faultOf(testnet, 101, { time: 100 * 600 + wait, bits }, steady({ 100: { bits: EASY } }));
    expect([judge(1200, BITS), judge(1201, EASY)]).toEqual([undefined, undefined]);
    expect([judge(1200, EASY), judge(1201, BITS)]).toEqual(['the wrong target', 'the wrong target']);
  });

  test('a period starts at the real target, even after a long wait and an easy block', () => {
    const ancestor = steady({ 2015: { time: FORTNIGHT, bits: EASY } });
    const judge = (bits) => faultOf(testnet, 2016, { time: FORTNIGHT + 9000, bits }, ancestor);
    expect([BITS, EASY].map(judge)).toEqual([undefined, 'the wrong target']);
  });

  test('a period may not start more than ten minutes before the last one ended, as it may on mainnet', () => {
    const judge = (network, back) =>
      faultOf(network, 2016, { time: FORTNIGHT - back, bits: BITS }, steady({ 2015: { time: FORTNIGHT } }));
    expect([judge(testnet, 600), judge(testnet, 601)]).toEqual([undefined, 'too early a time']);
    expect(judge(mainnet, 601)).toBeUndefined();
  });
});
