import { expect, test } from 'vitest';
import { formatFeerate, readFeerate } from './feerates.ts';

test('a typed rate is read with either decimal mark, and one that could be misread is refused', () => {
  expect(['1', ' 2.5 ', '2,5', '10000'].map(readFeerate)).toEqual([250, 625, 625, 2_500_000]);
  for (const text of ['', '0.9', '1,000', '1.000', '1e3', '-2', '10001', 'fast'])
    expect(readFeerate(text)).toBeUndefined();
});

test('rates are shown to a tenth', () => {
  expect([253, 625, 2_510].map(formatFeerate)).toEqual(['1\u00a0sat/vB', '2.5\u00a0sat/vB', '10\u00a0sat/vB']);
});
