import { expect, test } from 'vitest';
import { choicesAfter, rangeOf, readQuantity } from './choices.ts';

test('a quantity is a whole number within the offer', () => {
  expect(['1', ' 5 ', '３'].map((typed) => readQuantity(typed, 5))).toEqual([1, 5, 3]);
  for (const typed of ['', '0', '6', '1.5', '-1', '1e0', 'two']) {
    expect(() => readQuantity(typed, 5)).toThrow('from 1 to 5');
  }
  expect(() => readQuantity('0', Infinity)).toThrow('from 1 up');
});

test('an amount that was asked for can still be changed once it is priced', () => {
  const needed = { kind: 'amountNeeded', method: 'lightning', maxNoteLength: 20 };
  const priced = { kind: 'offer', amount: 5000n, maxNoteLength: 20 };
  expect(choicesAfter(priced, choicesAfter(needed, {}))).toEqual({ needed, maxNoteLength: 20 });
  expect(choicesAfter(priced, {})).toEqual({ maxNoteLength: 20 });
});

test('only a claim with a range leaves a choice', () => {
  const claim = { kind: 'claim', minAmount: 1000n, maxAmount: 9000n };
  expect(choicesAfter(claim, {})).toEqual({ withdrawal: claim });
  expect(rangeOf(claim)).toBe(', from 1\u00a0sat to 9\u00a0sat');
  expect(choicesAfter({ ...claim, minAmount: 9000n }, {})).toEqual({});
});
