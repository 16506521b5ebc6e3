import { expect, test } from 'vitest';
import { LeydenError } from '../../src/values/errors.ts';
import { fuzz } from './run.ts';
import { TARGETS } from './targets/index.ts';

test.each(Object.keys(TARGETS))('%s: damaged input is read or refused, and nothing else', async (name) => {
  const { quickCases: cases = 100 } = TARGETS[name];
  const { accepted, refused, fault } = await fuzz(name, TARGETS[name], { seed: 1, cases });
  expect(fault).toBeUndefined();
  // A generator whose every case meets the same fate has stopped reaching into its parser.
  expect(Math.min(accepted, refused)).toBeGreaterThan(cases / 30);
});

test.each([
  ['a monitor update out of turn', 'start', 250],
  ['billions of watched addresses', 'start', 323],
  ['a lifeline with more than its channel', 'peer-storage', 13],
  ['a lifeline of an impossible channel', 'peer-storage', 3061],
])('what was once a fault stays mended: %s', async (_, name, seed) => {
  expect((await fuzz(name, TARGETS[name], { seed, cases: 1 })).fault).toBeUndefined();
});

test.each([
  ['a foreign error', () => BigInt('x'), 'SyntaxError'],
  ['an error of ours that was not promised', () => Promise.reject(new LeydenError('invalidArgument', 'No.')), 'No.'],
  ['a hang', () => /^(a+)+$/.test(`${'a'.repeat(64)}!`), 'timed out'],
])('%s is a fault, with a way to replay it', async (_, read, words) => {
  const target = { refusals: ['malformed'], prepare: () => () => ({ input: Uint8Array.of(0xab), read }) };
  const { fault } = await fuzz('broken', target, { seed: 7, cases: 2, patience: words === 'timed out' ? 20 : 0 });
  expect(fault).toContain(words);
  expect(fault).toContain('Input: ab\nReplay it with: npm run fuzz -- broken --seed 7 --cases 1');
});
