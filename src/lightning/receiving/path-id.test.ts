import { expect, test } from 'vitest';
import { createInboundPayment } from '../invoices/inbound-secrets.ts';
import { examine } from './arrival.ts';
import { createPathId, openPathId } from './path-id.ts';

const invoiceKey = new Uint8Array(32).fill(1);
const { paymentHash, paymentSecret, preimage } = createInboundPayment(invoiceKey, new Uint8Array(32), {
  minAmount: 3_000n,
  expiresAt: 1_000,
});
const context = { kind: 'offer', offerId: 'cd'.repeat(32), payerNote: 'No milk', quantity: 2 };

function arrive({ key = invoiceKey, totalAmount = 3_000n, now = 0, hash = paymentHash } = {}) {
  const viaPath = { pathId: createPathId(key, { paymentSecret, context }), totalAmount };
  const final = {
    htlc: { amount: 1_000n, cltvExpiry: 600 },
    paymentHash: hash,
    payload: { amount: 1_000n, cltvExpiry: 500, viaPath },
  };
  return examine(final, { invoiceKey, acceptKeysend: true, knownCustomRecords: [] }, { height: 500, now });
}

test('a part that comes by a path of ours brings the invoice and its context', () => {
  expect(arrive()).toMatchObject({ amount: 1_000n, preimage, terms: { totalAmount: 3_000n, paymentSecret, context } });
});

test.each([
  ['a path that someone else made around our secret', { key: new Uint8Array(32) }],
  ['the path of another invoice', { hash: '00'.repeat(32) }],
  ['too small a total', { totalAmount: 2_999n }],
  ['an expired invoice', { now: 1_001 }],
])('%s is refused', (_, change) => {
  expect(arrive(change).kind).toBe('incorrectOrUnknownPaymentDetails');
});

test('no byte of a path id can be changed', () => {
  const pathId = createPathId(invoiceKey, { paymentSecret, context });
  const forgeries = [...pathId].flatMap((byte, index) => [pathId.with(index, byte ^ 1), pathId.subarray(0, index)]);
  expect(forgeries.filter((forged) => openPathId(invoiceKey, forged))).toEqual([]);
});

test('a long note is cut between characters', () => {
  const pathId = createPathId(invoiceKey, {
    paymentSecret,
    context: { kind: 'refund', payerNote: `a${'😀'.repeat(99)}` },
  });
  expect(openPathId(invoiceKey, pathId).context.payerNote).toBe(`a${'😀'.repeat(31)}`);
});
