import { expect, test } from 'vitest';
import { chartLine } from './chart-line.ts';

const pathOf = (...moments) => chartLine(moments.map(([time, balance]) => ({ time, balance }))).path;

test('a balance is drawn in steps, from a floor of zero', () => {
  expect(pathOf([1000, 0n], [2000, 800n], [4000, 600n], [5000, 600n])).toBe('M0 100H25V0H75V25H100V25');
});

test('no money, no time and no moments still make a line', () => {
  expect(pathOf([1, 0n], [2, 0n])).toBe('M0 100H100V100');
  expect(pathOf([7, 0n], [7, 5n])).toBe('M0 100H100V0');
  expect(pathOf()).toBe('');
});
