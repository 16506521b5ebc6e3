import { expect, test } from 'vitest';
import { decode, encode } from '../../wire/codec.ts';
import { relayedAmount } from '../blinding/relay.ts';
import { readHoldTimes } from '../onion/attribution.ts';
import { readFailurePacket } from '../onion/failure-packet.ts';
import { forwardFailure } from './checks.ts';
import { storedIncomingHtlc } from './htlc-source.ts';
import { rejectionFor, successAttribution, upstreamRejection } from './rejections.ts';

const sharedSecret = new Uint8Array(32).fill(1);
const sha256OfOnion = new Uint8Array(32).fill(2);
const NOW = 9_000;

/** As it is after a restart. */
function incoming(role, amount = 5_000n) {
  const htlc = { channelId: 'ab'.repeat(32), id: 3, amount, cltvExpiry: 700, sharedSecret, arrivedAt: 0 };
  return decode(storedIncomingHtlc, encode(storedIncomingHtlc, { ...htlc, blinding: { role, sha256OfOnion } }));
}

const everyRejection = (htlc) => [
  rejectionFor(htlc, { kind: 'unknownNextPeer' }, NOW),
  ...[
    { kind: 'fail', reason: new Uint8Array(292), attribution: new Uint8Array(920) },
    { kind: 'malformed', failureCode: 0xc005, onionHash: new Uint8Array(32) },
    { kind: 'unsent', reason: 'The channel is not connected.' },
    { kind: 'onChain' },
  ].map((failure) => upstreamRejection(htlc, failure, NOW)),
];

test('inside a path every failure is the same malformed one, and a success has no attribution', () => {
  const malformed = { kind: 'malformed', failureCode: 0xc018, onionHash: sha256OfOnion };
  expect(everyRejection(incoming('inside'))).toEqual(Array(5).fill(malformed));
  expect(successAttribution(incoming('inside'), NOW, new Uint8Array(920))).toBeUndefined();
});

test('the introduction node makes every failure its own, and tells no hold time', () => {
  const [first, ...others] = everyRejection(incoming('introduction'));
  expect(others).toEqual(Array(4).fill(first));
  expect(readFailurePacket([sharedSecret], first.reason).failure).toEqual({
    kind: 'invalidOnionBlinding',
    sha256OfOnion,
  });
  expect(readHoldTimes([sharedSecret], first.attribution, first.reason)).toEqual([0]);
  expect(readHoldTimes([sharedSecret], successAttribution(incoming('introduction'), NOW))).toEqual([0]);
});

test('a path may round our fee down by a millisatoshi, but not set a lower one', () => {
  const policy = { feeBase: 1_000n, feeProportionalMillionths: 100, cltvExpiryDelta: 72 };
  const htlc = incoming('inside', 11_000n);
  const failureAt = (amount) => forwardFailure({ incoming: htlc, next: { amount, cltvExpiry: 628 } }, policy, 500);
  expect(relayedAmount(policy, htlc.amount)).toBe(10_000n);
  expect([failureAt(10_000n), failureAt(10_001n)?.kind]).toEqual([undefined, 'feeInsufficient']);
});
