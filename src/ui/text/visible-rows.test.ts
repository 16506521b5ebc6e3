import { expect, test } from 'vitest';
import { visibleRows } from './visible-rows.ts';

test('as few rows are drawn at row 100,000 as near the top', () => {
  expect(visibleRows(200, 64, 740)).toEqual({ from: 0, to: 27 });
  expect(visibleRows(-64 * 100_000, 64, 740)).toEqual({ from: 99_985, to: 100_027 });
});
