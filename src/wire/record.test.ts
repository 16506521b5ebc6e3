import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromHex, toHex } from '../values/bytes.ts';
import { encode, rest, text, u32, u64 } from './codec.ts';
import { decodeStored, oneOf, record, records, variant } from './record.ts';

const fields = {
  amount: [0, u64],
  note: [11, text, 'optional'],
  side: [20, oneOf('holder', 'counterparty')],
  history: [30, records(variant({ opened: [0, record({ height: [0, u32] })], closed: [1, record({})] }))],
};
const today = record(fields);
const values = fc.record(
  {
    amount: fc.bigInt(0n, 2n ** 64n - 1n),
    note: fc.string({ unit: 'grapheme' }),
    side: fc.constantFrom('holder', 'counterparty'),
    history: fc.array(
      fc.oneof(fc.record({ kind: fc.constant('opened'), height: fc.nat() }), fc.constant({ kind: 'closed' })),
    ),
  },
  { requiredKeys: ['amount', 'side', 'history'] },
);
const freeTypes = fc.nat(70_000).filter((type) => ![0, 11, 20, 30].includes(type));
const fromTheFuture = (value, type, extra) => encode(record({ ...fields, extra: [type, rest] }), { ...value, extra });
const newer = expect.objectContaining({
  code: 'newerVersion',
  message: expect.stringContaining('written by a newer Leyden'),
});

test('the stored bytes are fixed for good', () => {
  const value = { amount: 1n, note: 'a', side: 'counterparty', history: [{ kind: 'opened', height: 2 }] };
  const hex = '00080000000000000001 0b0161 140101 1e08 07 00 000400000002'.replaceAll(' ', '');
  expect(toHex(encode(today, value))).toBe(hex);
  expect(decodeStored(today, fromHex(hex), 'channel')).toEqual(value);
});

test('an odd field from a later release is skipped, wherever it stands', () => {
  const odd = freeTypes.filter((type) => type % 2 === 1);
  const property = fc.property(values, odd, fc.uint8Array(), (value, type, extra) => {
    expect(decodeStored(today, fromTheFuture(value, type, extra), 'channel')).toEqual(value);
  });
  fc.assert(property, { seed: 3 });
});

test('an even field from a later release stops the load', () => {
  const even = freeTypes.filter((type) => type % 2 === 0);
  const property = fc.property(values, even, fc.uint8Array(), (value, type, extra) => {
    expect(() => decodeStored(today, fromTheFuture(value, type, extra), 'channel')).toThrow(newer);
  });
  fc.assert(property, { seed: 4 });
});

test.each([
  ['name', '140102'],
  ['kind', '1e020102'],
  ['even field deep inside', '1e0403010200'],
])('so does an unknown %s', (_name, hex) => {
  expect(() => decodeStored(today, fromHex(hex), 'channel')).toThrow(newer);
});

test('a record that was cut short is reported as damaged, by name', () => {
  const property = fc.property(values, fc.nat(), (value, cut) => {
    const bytes = encode(today, value);
    expect(() => decodeStored(today, bytes.subarray(0, cut % bytes.length), 'channel 4f2a')).toThrow(
      expect.objectContaining({ code: 'storageDamaged', message: expect.stringContaining('channel 4f2a') }),
    );
  });
  fc.assert(property, { seed: 5 });
});

test('what could not be loaded is not written', () => {
  expect(() => encode(today, { side: 'holder', history: [] })).toThrow(/"amount" is missing/);
  expect(() => encode(today, { amount: 0n, side: 'nobody', history: [] })).toThrow(/does not fit/);
});
