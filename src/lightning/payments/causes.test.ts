import { expect, test } from 'vitest';
import { describeFailure } from '../onion/failures.ts';
import { CAUSES } from './causes.ts';

test('every failure of BOLT 4 tells the payer what to do next', () => {
  const sentences = Object.keys(CAUSES).map((kind) => describeFailure({ kind, code: 99 }));
  expect(new Set(sentences).size).toBe(23);
  expect(sentences.filter((each) => !/[.;] (Try|Ask|Pay|Let) /i.test(each))).toEqual([]);
});
