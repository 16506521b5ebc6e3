import { expect, test } from 'vitest';
import { finalHopFailure, forwardFailure } from './checks.ts';

const HEIGHT = 1_000;
const policy = { feeBase: 1_000n, feeProportionalMillionths: 100, cltvExpiryDelta: 72 };

test.each([
  [1_001_100n, 1_076, 1_004, undefined],
  [1_001_099n, 1_076, 1_004, 'feeInsufficient'],
  [1_001_100n, 1_075, 1_004, 'incorrectCltvExpiry'],
  [1_001_100n, 1_076, 1_003, 'expiryTooSoon'],
  [1_001_100n, 3_016, 1_004, undefined],
  [1_001_100n, 3_017, 1_004, 'expiryTooFar'],
])('forwarding 1,000 sat for %s msat, from expiry %i to %i: %s', (amount, cltvExpiry, outgoingExpiry, kind) => {
  const outgoing = { amount: 1_000_000n, cltvExpiry: outgoingExpiry };
  expect(forwardFailure({ incoming: { amount, cltvExpiry }, next: outgoing }, policy, HEIGHT)?.kind).toBe(kind);
});

test.each([
  [{}, undefined],
  [{ amount: 4_999n, cltvExpiry: 1_039 }, undefined],
  [{ amount: 5_001n }, 'finalIncorrectHtlcAmount'],
  [{ cltvExpiry: 1_041 }, 'finalIncorrectCltvExpiry'],
  [{ customRecords: [{ type: 65_537n }] }, undefined],
  [{ customRecords: [{ type: 65_538n }] }, 'invalidOnionPayload'],
])('the last hop compares the HTLC with its onion (%#)', (fields, kind) => {
  const incoming = { amount: 5_000n, cltvExpiry: 1_040 };
  expect(finalHopFailure(incoming, { ...incoming, ...fields }, HEIGHT)?.kind).toBe(kind);
});

test('the last hop turns down an HTLC that leaves no time to claim it on chain', () => {
  const incoming = { amount: 5_000n, cltvExpiry: 1_039 };
  expect(finalHopFailure(incoming, incoming, HEIGHT)).toEqual({
    kind: 'incorrectOrUnknownPaymentDetails',
    amount: 5_000n,
    height: HEIGHT,
  });
});
