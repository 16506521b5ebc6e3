import { expect, test } from 'vitest';
import { openByTimeOf } from './away-words.ts';

const at = (height, status = {}) => ({
  openBy: { height, reason: 'channelDelay' },
  status: { height: 100, synced: true, connected: true, ...status },
});

test('the date errs on the early side', () => {
  expect(openByTimeOf(at(1100), 0)).toBe(9000 * 60_000);
  expect(openByTimeOf(at(107), 0)).toBe(63 * 60_000);
  expect(openByTimeOf({ ...at(0), openBy: undefined }, 0)).toBeUndefined();
});

test('no date is promised when it is near, or when the height may be old', () => {
  const doubtful = [at(106), at(90), at(1100, { synced: false }), at(1100, { connected: false })];
  expect(doubtful.map((wallet) => openByTimeOf(wallet, 0))).toEqual(['now', 'now', 'now', 'now']);
});
