import { expect, test } from 'vitest';
import { readName } from './name.ts';

test('an escaped @ parts a name only where there is no plain one', () => {
  expect(readName('tea%40shop.example')).toMatchObject({ user: 'tea', domain: 'shop.example' });
  expect(() => readName('tea%40a@shop.example')).toThrow('before the @');
  expect(() => readName('tea%40a%40shop.example')).toThrow('after the @');
});

// Trying each of these as the separator would take a quarter of an hour.
test.each(['/', '@@'])('a flood of escaped @ that ends in %s is read in one pass', (end) => {
  expect(readName('%40'.repeat(700_000) + end)).toBeUndefined();
});
