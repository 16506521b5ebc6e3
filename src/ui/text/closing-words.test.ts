import { expect, test } from 'vitest';
import { absenceOf, blocksToMine, returnOf } from './closing-words.ts';
import { formatBlockTime } from './format.ts';

test('blocks become a rough time', () => {
  const times = [2, 6, 72, 143, 144, 1008].map((blocks) => formatBlockTime(blocks).replace('\u00a0', ' '));
  expect(times).toEqual(['20 minutes', '1 hour', '12 hours', '1 day', '1 day', '7 days']);
});

test('a date is promised only where one is known', () => {
  expect(returnOf({ waitsFor: 'peer' }, 100)).toBeUndefined();
  expect(returnOf({ waitsFor: 'sweep', earliestHeight: 101 }, 100)).toContain('next block');
  expect(returnOf({ waitsFor: 'delay', earliestHeight: 244 }, 100)).toMatch(/^Back in 144\sblocks: about 1\sday/);
  expect(returnOf({ waitsFor: 'payment', decidedHeight: 112 }, 100)).toMatch(/^Decided in 12\sblocks/);
});

test('the sandbox mines up to the next thing that can happen', () => {
  const delayed = { waitsFor: 'delay', earliestHeight: 244 };
  expect(blocksToMine([{ waitsFor: 'peer' }], 100)).toBe(0);
  expect(blocksToMine([delayed], 100)).toBe(143);
  expect(blocksToMine([delayed, { waitsFor: 'payment', decidedHeight: 112 }], 100)).toBe(12);
  expect(blocksToMine([delayed, { waitsFor: 'closingTransaction' }], 100)).toBe(1);
});

test("a peer's words are made safe to show", () => {
  expect(absenceOf({ connected: false, problem: 'a\u202eb' })).toBe('Not connected. a\ufffdb');
  expect(absenceOf({ connected: true })).toBeUndefined();
});
