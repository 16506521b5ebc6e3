import fc from 'fast-check';
import { expect, test } from 'vitest';
import { EMPTY, fromHex, toHex } from '../../values/bytes.ts';
import { decode, encode } from '../../wire/codec.ts';
import { describeFailure, failureFromMalformed, failureMessage, isBadOnionCode, isNodeFailure } from './failures.ts';

const hash = 'ab'.repeat(32);
const sha256OfOnion = fromHex(hash);
const channelUpdate = EMPTY;
const read = (hex) => decode(failureMessage, fromHex(hex));

const messages = [
  ['2002', { kind: 'temporaryNodeFailure' }],
  ['6002', { kind: 'permanentNodeFailure' }],
  ['6003', { kind: 'requiredNodeFeatureMissing' }],
  [`c004${hash}`, { kind: 'invalidOnionVersion', sha256OfOnion }],
  [`c005${hash}`, { kind: 'invalidOnionHmac', sha256OfOnion }],
  [`c006${hash}`, { kind: 'invalidOnionKey', sha256OfOnion }],
  ['10070002beef', { kind: 'temporaryChannelFailure', channelUpdate: fromHex('beef') }],
  ['4008', { kind: 'permanentChannelFailure' }],
  ['4009', { kind: 'requiredChannelFeatureMissing' }],
  ['400a', { kind: 'unknownNextPeer' }],
  ['100b00000000000000050000', { kind: 'amountBelowMinimum', amount: 5n, channelUpdate }],
  ['100c00000000000000050000', { kind: 'feeInsufficient', amount: 5n, channelUpdate }],
  ['100d000000090000', { kind: 'incorrectCltvExpiry', cltvExpiry: 9, channelUpdate }],
  ['100e0000', { kind: 'expiryTooSoon', channelUpdate }],
  ['400f000000000000000500000009', { kind: 'incorrectOrUnknownPaymentDetails', amount: 5n, height: 9 }],
  ['001200000009', { kind: 'finalIncorrectCltvExpiry', cltvExpiry: 9 }],
  ['00130000000000000005', { kind: 'finalIncorrectHtlcAmount', amount: 5n }],
  ['101400000000', { kind: 'channelDisabled', disabledFlags: 0, channelUpdate }],
  ['0015', { kind: 'expiryTooFar' }],
  ['4016fd012c0007', { kind: 'invalidOnionPayload', type: 300n, offset: 7 }],
  ['0017', { kind: 'mppTimeout' }],
  [`c018${hash}`, { kind: 'invalidOnionBlinding', sha256OfOnion }],
];

test.each(messages)('%s is read and written, and a TLV stream after it is ignored', (hex, failure) => {
  expect(toHex(encode(failureMessage, failure))).toBe(hex);
  expect(read(hex)).toEqual(failure);
  expect(read(`${hex}0201ff`)).toEqual(failure);
});

test('each failure has a sentence of its own', () => {
  expect(new Set(messages.map(([, failure]) => describeFailure(failure))).size).toBe(messages.length);
  expect(describeFailure(read('4063'))).toMatch(/0x4063/);
});

test('flags count even when the code is unknown or its data is missing', () => {
  expect(['400f', '2063', '6063', '1007'].map(read).map(isNodeFailure)).toEqual([false, true, true, false]);
  expect(describeFailure(read('400f'))).toMatch(/recipient refused/);
});

test('a malformed HTLC becomes its code followed by the hash of the onion', () => {
  expect(failureFromMalformed(0xc005, sha256OfOnion)).toEqual({ kind: 'invalidOnionHmac', sha256OfOnion });
  expect(toHex(encode(failureMessage, failureFromMalformed(0x8063, sha256OfOnion)))).toBe(`8063${hash}`);
  expect([0xc005, 0x400f].map(isBadOnionCode)).toEqual([true, false]);
});

test('any data after any code can be read, and is written back as its start', () => {
  const codes = fc.constantFrom('ffff', ...messages.map(([hex]) => hex.slice(0, 4)));
  fc.assert(
    fc.property(codes, fc.uint8Array({ maxLength: 40, size: 'max' }), (code, data) => {
      const hex = code + toHex(data);
      return hex.startsWith(toHex(encode(failureMessage, read(hex))));
    }),
    { seed: 1, numRuns: 500 },
  );
});
