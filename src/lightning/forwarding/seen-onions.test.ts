import { expect, test } from 'vitest';
import { decode, encode } from '../../wire/codec.ts';
import { BUCKET_SIZE, isReplay, lastHeightOf, NEVER, noteOf, storedBucket, withNote } from './seen-onions.ts';

const htlc = { sharedSecret: new Uint8Array(32).fill(1), channelId: 'ab'.repeat(32), id: 7 };
const noted = (changes = {}, paymentHash = '42'.repeat(32)) => noteOf({ ...htlc, ...changes }, paymentHash, 500).note;
const other = (onion) => ({ onion, htlc: 0, lastHeight: NEVER });

test.each([
  ['the same HTLC, looked at again', noted(), false],
  ['a later HTLC of the channel', noted({ id: 8 }), true],
  ['an HTLC of another channel', noted({ channelId: 'cd'.repeat(32) }), true],
  ['another part of the payment', noted({ id: 8, sharedSecret: new Uint8Array(32) }), false],
  ['another payment with the same key', noted({ id: 8 }, '43'.repeat(32)), false],
])('whether %s is a replay', (_, note, expected) => {
  const stored = decode(storedBucket, encode(storedBucket, withNote(undefined, noted(), 100)));
  expect(isReplay(stored, note)).toBe(expected);
});

test('a note is made once, and goes with the first write after its last height', () => {
  const bucket = withNote(withNote(undefined, noted(), 100), noted(), 100);
  expect(withNote(bucket, other(1), 500).notes).toEqual([noted(), other(1)]);
  expect(withNote(bucket, other(1), 501).notes).toEqual([other(1)]);
});

test('a full bucket loses its oldest note, however long the newer ones ask to stay', () => {
  const after = (count) =>
    Array.from({ length: count }, (_, onion) => other(onion)).reduce((bucket, note) => withNote(bucket, note, 100), {
      notes: [noted()],
    });
  expect([BUCKET_SIZE - 1, BUCKET_SIZE].map((count) => isReplay(after(count), noted({ id: 8 })))).toEqual([
    true,
    false,
  ]);
  expect(encode(storedBucket, after(1_000)).length).toBeLessThan(910);
});

test('a blinded onion is remembered for as long as its path would take it with a later expiry', () => {
  const [plain, blinded] = [{ cltvExpiry: 500 }, { cltvExpiry: 500, pathKey: new Uint8Array(33) }];
  expect([plain, { ...blinded, maxCltvExpiry: 2_500 }, blinded].map(lastHeightOf)).toEqual([500, 2_500, NEVER]);
});
