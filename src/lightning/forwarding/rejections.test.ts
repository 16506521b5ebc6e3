import { expect, test } from 'vitest';
import { encodeMessage } from '../../wire/messages/index.ts';
import { readHoldTimes } from '../onion/attribution.ts';
import { readFailurePacket } from '../onion/failure-packet.ts';
import { forwardFailure } from './checks.ts';
import { rejectionFor, successAttribution, upstreamRejection } from './rejections.ts';

const secrets = [1, 2, 3].map((fill) => new Uint8Array(32).fill(fill));
const first = { sharedSecret: secrets[0], arrivedAt: 1_000 };
const phantom = { sharedSecret: secrets[1], phantomSecret: secrets[2], arrivedAt: 1_500 };

test("the payer reads a phantom's failure, and how long each node held the HTLC", () => {
  const { reason, attribution } = upstreamRejection(first, rejectionFor(phantom, { kind: 'mppTimeout' }, 1_700), 2_000);
  expect(readFailurePacket(secrets, reason)).toEqual({ kind: 'failure', hop: 2, failure: { kind: 'mppTimeout' } });
  expect(readHoldTimes(secrets, attribution, reason)).toEqual([1_000, 200, 200]);
});

test('a success carries the same', () => {
  expect(readHoldTimes(secrets, successAttribution(first, 2_000, successAttribution(phantom, 1_700)))).toEqual([
    1_000, 200, 200,
  ]);
});

test('the longest failure that a peer can send still fits a message once we have added to it', () => {
  const rejection = upstreamRejection(first, { kind: 'fail', reason: new Uint8Array(65_491) }, 2_000);
  const message = { ...rejection, type: 'updateFailHtlc', channelId: '00'.repeat(32), id: 0 };
  expect(encodeMessage(message).length).toBeLessThanOrEqual(65_535);
});

test('an accountable HTLC is forwarded only if its onion allows that', () => {
  const policy = { feeBase: 0n, feeProportionalMillionths: 0, cltvExpiryDelta: 48 };
  const forward = {
    incoming: { amount: 1n, cltvExpiry: 200 },
    accountable: true,
    next: { amount: 1n, cltvExpiry: 150 },
  };
  expect(forwardFailure(forward, policy, 100)).toMatchObject({ kind: 'invalidOnionPayload', type: 19n });
  expect(
    forwardFailure({ ...forward, next: { ...forward.next, upgradeAccountability: true } }, policy, 100),
  ).toBeUndefined();
});
