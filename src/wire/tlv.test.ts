import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeVectors } from '../../test/vectors.ts';
import { fromHex, toHex } from '../values/bytes.ts';
import { formatShortChannelId } from '../values/ids.ts';
import { decode, encode, mapped, rest, struct, u16, u64 } from './codec.ts';
import { nodeId, shortChannelId } from './fields.ts';
import { bigSize, tlvStream, tu16, tu32, tu64 } from './tlv.ts';

const malformed = expect.objectContaining({ code: 'malformed' });
const stream = tlvStream({ blob: [300, rest], amount: [1, tu64], delay: [2, u16] });

test.each([
  [0xfcn, 'fc'],
  [0xfdn, 'fd00fd'],
  [0xffffn, 'fdffff'],
  [0x10000n, 'fe00010000'],
  [0xffffffffn, 'feffffffff'],
  [0x100000000n, 'ff0000000100000000'],
])('BigSize %d takes the shortest form', (value, hex) => {
  expect(toHex(encode(bigSize, value))).toBe(hex);
  expect(decode(bigSize, fromHex(hex))).toBe(value);
});

test('a stream is written in the order of its types, without leading zeros', () => {
  expect(toHex(encode(stream, { blob: Uint8Array.of(7), delay: 1, amount: 256n }))).toBe('0102010002020001fd012c0107');
});

test('any choice of fields reads back', () => {
  const values = fc.record(
    {
      blob: fc.uint8Array({ maxLength: 600, size: 'max' }),
      amount: fc.bigInt(0n, 2n ** 64n - 1n),
      delay: fc.nat(65_535),
    },
    { requiredKeys: [] },
  );
  const property = fc.property(values, (value) => {
    expect(decode(stream, encode(stream, value))).toEqual(value);
  });
  fc.assert(property, { seed: 2 });
});

test('an unknown odd type is skipped', () => {
  expect(decode(stream, fromHex('0101050302aaaa'))).toEqual({ amount: 5n });
});

test.each([
  ['an unknown even type', '0400'],
  ['a repeated type', '03000300'],
  ['types out of order', '05000300'],
  ['a padded type', 'fd000300'],
  ['a padded length', '03fd0000'],
  ['a padded integer', '01020001'],
  ['a value that is too long', '0203000000'],
  ['a length beyond the end', '03ffffffffffffffffff'],
])('%s is malformed', (_name, hex) => {
  expect(() => decode(stream, fromHex(hex))).toThrow(malformed);
});

test('a truncated integer that could not be read back is not written', () => {
  expect(toHex(encode(tu32, 2 ** 32 - 1))).toBe('ffffffff');
  expect(() => encode(tu32, 2 ** 32)).toThrow(/does not fit/);
  expect(() => encode(tu16, 65_536)).toThrow(/does not fit/);
});

describeVectors('bolt01/bigsize.json', (vectors) => {
  test.each(vectors.decode)('decodes $name', ({ bytes, value, error }) => {
    const read = () => decode(bigSize, fromHex(bytes));
    if (error) expect(read).toThrow(error.includes('EOF') ? /too soon/ : /not minimally/);
    else expect(read()).toBe(BigInt(value));
  });
  test.each(vectors.encode)('encodes $name', ({ bytes, value }) => {
    expect(toHex(encode(bigSize, BigInt(value)))).toBe(bytes);
  });
});

describeVectors('bolt01/tlv.json', ({ namespaces, valid, invalid }) => {
  const scid = mapped(shortChannelId, formatShortChannelId, () => expect.unreachable());
  const types = { tu64, tu32, u64, u16, point: nodeId, short_channel_id: scid };
  const bodyOf = (fields) => struct(Object.fromEntries(fields.map(({ name, type }) => [name, types[type]])));
  const streamOf = (namespace) =>
    tlvStream(
      Object.fromEntries(namespaces[namespace].map(({ name, type, fields }) => [name, [type, bodyOf(fields)]])),
    );
  const withStrings = (value) =>
    JSON.parse(JSON.stringify(value, (_key, item) => (typeof item === 'object' ? item : String(item))));

  test.each(valid)('reads "$stream"', (vector) => {
    for (const namespace of vector.namespaces) {
      expect(withStrings(decode(streamOf(namespace), fromHex(vector.stream)))).toEqual(vector.records);
    }
  });
  test.each(invalid)('refuses: $reason', (vector) => {
    for (const namespace of vector.namespaces) {
      expect(() => decode(streamOf(namespace), fromHex(vector.stream))).toThrow(malformed);
    }
  });
});
