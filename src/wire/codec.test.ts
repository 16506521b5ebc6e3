import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeVectors } from '../../test/vectors.ts';
import { fromHex, toHex } from '../values/bytes.ts';
import * as codecs from './codec.ts';
import { blockHash, nodeId, txid } from './fields.ts';

const { bytes, counter, decode, encode, list, repeated, sized, struct, text, u8, u16, u32, u48, u64, varBytes } =
  codecs;
const { s8, s16, s32, s64 } = codecs;
const failure = (code) => expect.objectContaining({ code });

const everything = struct({
  small: u8,
  wide: u48,
  widest: u64,
  negative: s64,
  blob: varBytes,
  nested: sized(u32, list(u8, sized(u16, text))),
});
const anything = fc.record({
  small: fc.nat(255),
  wide: fc.integer({ min: 0, max: 2 ** 48 - 1 }),
  widest: fc.bigInt(0n, 2n ** 64n - 1n),
  negative: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n),
  blob: fc.uint8Array({ maxLength: 700, size: 'max' }),
  nested: fc.array(fc.string({ unit: 'grapheme' })),
});

test('a length of any size goes in front of its bytes, and nothing is left behind them', () => {
  for (const length of [0, 1, 252, 253, 255, 256, 65_535, 65_536]) {
    const body = Buffer.alloc(length, 'leyden');
    const written = encode(struct({ body: sized(u32, codecs.rest), after: u16 }), { body, after: 7 });
    expect(toHex(written)).toBe(`${length.toString(16).padStart(8, '0')}${body.toString('hex')}0007`);
  }
});

test('bytes that are only lent are wiped afterwards', () => {
  const lent = codecs.withEncoded(text, 'héllo', (bytes) => {
    expect(toHex(bytes)).toBe(Buffer.from('héllo').toString('hex'));
    return bytes;
  });
  expect(toHex(lent)).toBe('00'.repeat(6));
});

test('whatever is written reads back, and no shorter or longer bytes do', () => {
  const property = fc.property(anything, fc.nat(), (value, cut) => {
    const encoded = encode(everything, value);
    expect(decode(everything, encoded)).toEqual(value);
    expect(() => decode(everything, encoded.subarray(0, cut % encoded.length))).toThrow(failure('malformed'));
    expect(() => decode(everything, Uint8Array.of(...encoded, 0))).toThrow(failure('malformed'));
  });
  fc.assert(property, { seed: 1 });
});

test.each([
  ['u16', u16, 0x0102, '0102'],
  ['u64', u64, 0x0102030405060708n, '0102030405060708'],
  ['s8', s8, -128, '80'],
  ['s16', s16, -2, 'fffe'],
  ['s32', s32, 2 ** 31 - 1, '7fffffff'],
  ['s64', s64, -1n, 'ffffffffffffffff'],
  ['varBytes', varBytes, Uint8Array.of(9), '000109'],
  ['list', list(u16, u8), [7, 8], '00020708'],
  ['repeated', repeated(u16), [7, 8], '00070008'],
  ['txid', txid, `01${'00'.repeat(31)}`, `${'00'.repeat(31)}01`],
  ['blockHash', blockHash, `01${'00'.repeat(31)}`, `${'00'.repeat(31)}01`],
])('%s has the layout of the BOLTs', (_name, codec, value, hex) => {
  expect(toHex(encode(codec, value))).toBe(hex);
  expect(decode(codec, fromHex(hex))).toEqual(value);
});

test.each([
  ['256 as u8', u8, 256],
  ['a fraction', u16, 1.5],
  ['a negative u32', u32, -1],
  ['a negative u64', u64, -1n],
  ['2^64 as u64', u64, 2n ** 64n],
  ['128 as s8', s8, 128],
  ['-32769 as s16', s16, -32_769],
  ['2^63 as s64', s64, 2n ** 63n],
  ['too few bytes', bytes(2), Uint8Array.of(1)],
  ['too many bytes for their length', varBytes, new Uint8Array(65_536)],
])('%s is refused, not cut to fit', (_name, codec, value) => {
  expect(() => encode(codec, value)).toThrow(failure('invalidArgument'));
});

test('a counter stops where a number stops being exact', () => {
  expect(decode(counter, fromHex('001fffffffffffff'))).toBe(Number.MAX_SAFE_INTEGER);
  expect(() => decode(counter, fromHex('0020000000000000'))).toThrow(failure('malformed'));
});

test('a node id must be on the curve', () => {
  expect(() => decode(nodeId, fromHex(`02${'00'.repeat(32)}`))).toThrow(/not a point/);
});

test('reading neither changes nor shares its source, even a Buffer', () => {
  const source = Buffer.from(`01${'00'.repeat(31)}`, 'hex');
  decode(txid, source);
  decode(bytes(32), source).fill(9);
  expect(source.toString('hex')).toBe(`01${'00'.repeat(31)}`);
});

describeVectors('bolt01/signed-integers.json', (cases) => {
  test.each(cases)('$value', ({ value, bytes: hex }) => {
    const codec = { 2: s8, 4: s16, 8: s32, 16: s64 }[hex.length];
    const decoded = decode(codec, fromHex(hex));
    expect(String(decoded)).toBe(value);
    expect(toHex(encode(codec, decoded))).toBe(hex);
  });
});
