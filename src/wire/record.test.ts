import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromHex, toHex } from '../values/bytes.ts';
import { decode, encode, mapped, rest, sized, text, u16, u32, u64 } from './codec.ts';
import { decodeStored, oneOf, record, records, unchanging, variant } from './record.ts';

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

test('nested lengths are right on both sides of each change of width', () => {
  const nested = record({ inner: [0, record({ data: [0, rest] })], after: [2, sized(u16, text)] });
  const prefix = (length) => (length < 0xfd ? toHex(Uint8Array.of(length)) : `fd${toHex(encode(u16, length))}`);
  for (const length of [0, 1, 250, 251, 252, 253, 254, 256, 5_000]) {
    const data = Uint8Array.from({ length }, (_, i) => i + 1);
    const inner = `00${prefix(length)}${toHex(data)}`;
    const expected = `00${prefix(inner.length / 2)}${inner}0203000161`;
    expect(toHex(encode(nested, { inner: { data }, after: 'a' }))).toBe(expected);
  }
});

test('an encoding is untouched by one inside it, one after it, and one that failed before it', () => {
  const encodedInside = mapped(
    rest,
    (bytes) => decode(u32, bytes),
    (value) => encode(u32, value),
  );
  const pair = record({ first: [0, u16], second: [2, encodedInside] });
  expect(() => encode(pair, { first: 1, second: -1 })).toThrow('does not fit');
  const bytes = encode(pair, { first: 1, second: 2 });
  encode(u64, 2n ** 64n - 1n);
  expect(toHex(bytes)).toBe('00020001020400000002');
});

test('an unchanging part is encoded once, to the same bytes', () => {
  let encodings = 0;
  const counted = mapped(u32, Number, (value) => {
    encodings++;
    return value;
  });
  const parts = records(unchanging(record({ value: [0, counted] })));
  const [first, second] = [{ value: 1 }, { value: 2 }];
  const bytes = encode(parts, [first, second, first]);
  expect(decode(parts, bytes)).toEqual([first, second, first]);
  expect(encodings).toBe(2);
});
