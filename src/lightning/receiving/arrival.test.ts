import { expect, test } from 'vitest';
import { paymentHashOf } from '../forwarding/preimage.ts';
import { createHoldSecret, createInboundPayment } from '../invoices/inbound-secrets.ts';
import { examine } from './arrival.ts';
import { inboundPaymentId } from './payment-id.ts';

const bytes = (fill, length = 32) => new Uint8Array(length).fill(fill);
const payee = { invoiceKey: bytes(7), acceptKeysend: true, knownCustomRecords: [65536n] };
const terms = { minAmount: 1_000n, expiresAt: 9_000 };
const UNKNOWN = { kind: 'incorrectOrUnknownPaymentDetails', amount: 400n, height: 100 };

const arrive = ({ paymentHash, paymentSecret, payload, htlc, accountable, now = 5_000, settings }) =>
  examine(
    {
      htlc: { id: 0, amount: 400n, cltvExpiry: 150, ...htlc },
      paymentHash,
      accountable,
      payload: {
        amount: 400n,
        cltvExpiry: 140,
        paymentData: paymentSecret && { paymentSecret, totalAmount: 1_000n },
        ...payload,
      },
    },
    { ...payee, ...settings },
    { height: 100, now },
  );

const invoice = () => createInboundPayment(payee.invoiceKey, bytes(8), terms);
const holdInvoice = (paymentHash = paymentHashOf(bytes(1))) => ({
  paymentHash,
  paymentSecret: createHoldSecret(payee.invoiceKey, paymentHash, { ...terms, holdBlocks: 10 }),
});
const keysend = (value, paymentHash = paymentHashOf(value)) => ({
  paymentHash,
  payload: { customRecords: [{ type: 5482373484n, value }] },
});

test("a part is held against its invoice by the payment's total, and needs the secret", () => {
  expect(arrive({ ...invoice(), accountable: true })).toMatchObject({
    amount: 400n,
    preimage: invoice().preimage,
    terms: { purpose: 'invoice', totalAmount: 1_000n },
  });
  expect(arrive({ paymentHash: invoice().paymentHash })).toEqual(UNKNOWN);
});

test('an HTLC from which a fee was skimmed is refused', () => {
  expect(arrive({ ...invoice(), htlc: { amount: 399n } })).toEqual({ kind: 'finalIncorrectHtlcAmount', amount: 399n });
});

test('an even record passes only if the user knows it', () => {
  const withRecord = (type) => arrive({ ...invoice(), payload: { customRecords: [{ type, value: bytes(5) }] } });
  expect(withRecord(65536n).terms.customRecords).toEqual([{ type: 65536n, value: bytes(5) }]);
  expect(withRecord(65537n).terms.customRecords).toEqual([{ type: 65537n, value: bytes(5) }]);
  expect(withRecord(65538n)).toMatchObject({ kind: 'invalidOnionPayload', type: 65538n });
});

test('a keysend brings the preimage of its hash, of 32 bytes, to a node that wants keysends', () => {
  expect(arrive(keysend(bytes(1)))).toMatchObject({
    preimage: bytes(1),
    terms: { purpose: 'keysend', totalAmount: 400n, customRecords: [] },
  });
  expect(arrive(keysend(bytes(1), paymentHashOf(bytes(2))))).toEqual(UNKNOWN);
  expect(arrive(keysend(bytes(1, 31)))).toEqual(UNKNOWN);
  expect(arrive({ ...keysend(bytes(1)), settings: { acceptKeysend: false } })).toEqual(UNKNOWN);
});

test('a keysend cannot pass for the payment of a hold invoice with the same hash', () => {
  const [held, sent] = [arrive(holdInvoice()), arrive({ ...holdInvoice(), ...keysend(bytes(1)) })];
  expect([held.terms.purpose, held.preimage, sent.terms.purpose]).toEqual(['hold', undefined, 'keysend']);
  expect(inboundPaymentId(sent.terms)).not.toBe(inboundPaymentId(held.terms));
});

test.each([
  ['leaves too few blocks to decide in', () => ({ htlc: { cltvExpiry: 149 } })],
  ['is accountable', () => ({ accountable: true })],
  ['comes after the expiry', () => ({ now: 9_001 })],
  ['is for another hash', () => ({ paymentHash: paymentHashOf(bytes(2)) })],
  ['is for another node', () => ({ settings: { invoiceKey: bytes(6) } })],
  ['is for too little', () => ({ payload: { paymentData: { ...holdInvoice(), totalAmount: 999n } } })],
])('the payment of a hold invoice is refused if it %s', (_, change) => {
  expect(arrive({ ...holdInvoice(), ...change() })).toEqual(UNKNOWN);
});

test("no bit of a hold invoice's secret can be changed", () => {
  const { paymentHash, paymentSecret } = holdInvoice();
  for (let bit = 0; bit < 256; bit++) {
    const changed = paymentSecret.map((byte, index) => (index === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte));
    expect(arrive({ paymentHash, paymentSecret: changed })).toEqual(UNKNOWN);
  }
});
