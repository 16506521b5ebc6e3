import { createCipheriv, createHash, createHmac } from 'node:crypto';
import { expect, test } from 'vitest';
import { toHex } from '../../values/bytes.ts';
import { createInboundPayment, verifyInboundPayment } from './inbound-secrets.ts';

const key = new Uint8Array(32).fill(1);
const entropy = new Uint8Array(32).fill(2);
const terms = { minAmount: 5000n, expiresAt: 1_000_000 };
const create = (change = {}) => createInboundPayment(key, entropy, { ...terms, ...change });
const verify = (attempt) => verifyInboundPayment(key, { totalAmount: 5000n, now: 0, ...attempt });
const refused = (reason) => ({ kind: 'refused', reason });

test('the derivation is fixed, because issued invoices depend on it', () => {
  const sha256 = (data) => createHash('sha256').update(data).digest();
  const derive = (label, ...data) =>
    createHmac('sha256', key).update(`leyden/inbound/${label}\0`).update(Buffer.concat(data)).digest();
  const nonce = sha256(entropy).subarray(0, 16);
  const plain = Buffer.from('0000' + '0000000000001388' + '0000000f4240', 'hex');
  const encrypted = createCipheriv('chacha20', derive('cipher', nonce), Buffer.alloc(16)).update(plain);
  const { preimage, paymentHash, paymentSecret } = create();
  expect(toHex(preimage)).toBe(toHex(derive('preimage', nonce, plain)));
  expect(paymentHash).toBe(toHex(sha256(preimage)));
  expect(toHex(paymentSecret)).toBe(toHex(nonce) + toHex(encrypted));
});

test('from the amount up to twice it is accepted, until the expiry', () => {
  const payment = create();
  const accepted = { kind: 'accepted', preimage: payment.preimage };
  expect(verify({ ...payment, now: 1_000_000 })).toEqual(accepted);
  expect(verify({ ...payment, totalAmount: 10_000n })).toEqual(accepted);
  expect(verify({ ...payment, now: 1_000_001 })).toEqual(refused('expired'));
  expect(verify({ ...payment, totalAmount: 4999n })).toEqual(refused('amountTooLow'));
  expect(verify({ ...payment, totalAmount: 10_001n })).toEqual(refused('amountTooHigh'));
});

test('without a minimum, any amount is accepted', () => {
  for (const totalAmount of [1n, 10n ** 15n]) {
    expect(verify({ ...create({ minAmount: undefined }), totalAmount }).kind).toBe('accepted');
  }
});

test('changing any bit of the secret makes the payment unknown', () => {
  const payment = create();
  for (let bit = 0; bit < 256; bit++) {
    const paymentSecret = payment.paymentSecret.slice();
    paymentSecret[bit >> 3] ^= 1 << (bit & 7);
    expect(verify({ ...payment, paymentSecret })).toEqual(refused('unknown'));
  }
});

test("a cheaper invoice's secret, another node's invoice and a short secret are unknown", () => {
  const { paymentSecret } = create({ minAmount: 1n });
  expect(verify({ ...create(), paymentSecret, totalAmount: 1n })).toEqual(refused('unknown'));
  expect(verify(createInboundPayment(new Uint8Array(32).fill(9), entropy, terms))).toEqual(refused('unknown'));
  expect(verify({ ...create(), paymentSecret: new Uint8Array(5) })).toEqual(refused('unknown'));
});

test('too little entropy is refused', () => {
  expect(() => createInboundPayment(key, new Uint8Array(15), terms)).toThrow(/16 random bytes/);
});
