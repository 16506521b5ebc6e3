import fc from 'fast-check';
import { expect, test } from 'vitest';
import { MAX_MONEY } from '../../values/amounts.ts';
import { BLANK_AMOUNT, readTypedAmount, requireTypedAmount } from './typed-amount.ts';

const read = (text, unit, locale) => readTypedAmount({ text, unit }, locale);

test.each(['1000', '1,000', '1.000', '1 000', '1\u202f000', '1’000', ' 1000\n', '１０００', '\u200e1000'])(
  '%j sat is 1,000 sat in any locale',
  (typed) => {
    for (const locale of ['en', 'de', 'fr']) expect(read(typed, 'sat', locale)).toBe(1000n);
  },
);

test.each(['0,00001', '0.00001', '.00001', '0.000 010 00', '0.0000100000'])(
  '%j BTC is 1,000 sat in any locale',
  (typed) => {
    for (const locale of ['en', 'de']) expect(read(typed, 'BTC', locale)).toBe(1000n);
  },
);

test.each([
  ['1,000', 'en', 100_000_000_000n],
  ['1,000', 'de', 100_000_000n],
  ['1.000', 'en', 100_000_000n],
  ['1.000', 'de', 100_000_000_000n],
  ['1.500', 'ar-KW', 150_000_000n],
  ['1.500', 'fa', 150_000_000n],
  ['0,001', 'en', 100_000n],
  ['1,000.5', 'de', 100_050_000_000n],
  ['1.000.000', 'en', 100_000_000_000_000n],
  ['1 000', 'en', 100_000_000_000n],
  ['2', 'en', 200_000_000n],
])('%j BTC in the locale %s is %d sat', (typed, locale, sats) => {
  expect(read(typed, 'BTC', locale)).toBe(sats);
});

test.each([
  ['1.5', 'sat', /not a whole number of sats/],
  ['0,001', 'sat', /not a whole number of sats/],
  ['1,000.000', 'sat', /not a whole number of sats/],
  ['1e5', 'sat', /digits only/],
  ['1abc', 'sat', /digits only/],
  ['-5', 'sat', /digits only/],
  ["'", 'sat', /digits only/],
  ['.', 'BTC', /digits only/],
  ['0', 'sat', /zero/],
  ['1.2.3', 'BTC', /not an amount of bitcoin/],
  ['1,000,5', 'BTC', /not an amount of bitcoin/],
  ['0.000000001', 'BTC', /eight decimal places/],
  ['21000001', 'BTC', /more bitcoin than will ever exist/],
] as const)('%j %s is refused', (typed, unit, sentence) => {
  expect(() => read(typed, unit, 'en')).toThrow(sentence);
});

test('only a blank field is no amount', () => {
  expect(read('  ', 'sat')).toBeUndefined();
  expect(() => requireTypedAmount(BLANK_AMOUNT)).toThrow('Enter an amount.');
});

test('an amount reads back as each locale writes it', () => {
  const locales = fc.constantFrom('en', 'de', 'fr', 'es', 'de-CH', 'en-IN', 'pt-BR');
  fc.assert(
    fc.property(fc.bigInt(1n, MAX_MONEY), locales, (sats, locale) => {
      const bitcoin = new Intl.NumberFormat(locale, { maximumFractionDigits: 8 }).format(`${sats}e-8`);
      expect(read(sats.toLocaleString(locale), 'sat', locale)).toBe(sats);
      expect(read(bitcoin, 'BTC', locale)).toBe(sats);
    }),
    { seed: 1746, numRuns: 500 },
  );
});

test('local currency gives the nearest sat, and nothing at a stale rate', () => {
  const rate = { currency: 'EUR', perBitcoin: 30_000, time: 0, staleAt: Number.POSITIVE_INFINITY };
  const local = (text, at = rate) => readTypedAmount({ text, unit: at }, 'de');
  expect(['3', '0,02', '1.000,50'].map((text) => local(text))).toEqual([10_000n, 67n, 3_335_000n]);
  expect(() => local('0,0001')).toThrow('at least 1 sat');
  expect(() => local('1,2,3')).toThrow('not an amount');
  expect(() => local('3', { ...rate, staleAt: 1 })).toThrow('out of date');
});
