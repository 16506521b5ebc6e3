import fc from 'fast-check';
import { expect, test } from 'vitest';
import { p2pkhScript, p2shScript } from '../../bitcoin/address.ts';
import { assemble } from '../../bitcoin/script.ts';
import { publicKey } from '../../crypto/index.ts';
import { toHex } from '../../values/bytes.ts';
import { featuresFromBits } from '../../wire/features.ts';
import { decodeInvoice } from './decode.ts';
import { encodeInvoice } from './encode.ts';

const secret = new Uint8Array(32).fill(1);
const bytes = (length) => fc.uint8Array({ minLength: length, maxLength: length });
const fields = {
  network: 'regtest',
  timestamp: 1_700_000_000,
  paymentHash: 'aa'.repeat(32),
  paymentSecret: new Uint8Array(32),
  description: 'Tea',
};

test('every field comes back as it was written', () => {
  const payee = toHex(publicKey(secret));
  const hop = fc.record({
    nodeId: fc.constant(payee),
    shortChannelId: fc.bigInt(0n, 2n ** 64n - 1n),
    feeBase: fc.bigInt(0n, 2n ** 32n - 1n),
    feeProportionalMillionths: fc.nat(),
    cltvExpiryDelta: fc.nat(65535),
  });
  const script = fc.oneof(
    bytes(20).map(p2pkhScript),
    bytes(20).map(p2shScript),
    fc.tuple(fc.nat(16), bytes(32)).map(([version, program]) => assemble(version, program)),
  );
  const invoices = fc.record({
    network: fc.constantFrom('mainnet', 'testnet', 'signet', 'regtest'),
    amount: fc.bigInt(1n, 21n * 10n ** 17n),
    timestamp: fc.nat(),
    paymentHash: bytes(32).map(toHex),
    paymentSecret: bytes(32),
    description: fc.string({ unit: 'binary' }),
    metadata: fc.uint8Array(),
    expirySeconds: fc.nat(),
    minFinalCltvExpiryDelta: fc.nat(2016),
    fallbacks: fc.array(script, { maxLength: 2 }),
    routeHints: fc.array(fc.array(hop, { minLength: 1, maxLength: 12 }), { maxLength: 2 }),
    features: fc.subarray([8, 14, 48, 99]).map(featuresFromBits),
  });
  fc.assert(
    fc.property(invoices, (written) => {
      expect(decodeInvoice(encodeInvoice(written, secret))).toMatchObject({ ...written, payee });
    }),
    { seed: 1, numRuns: 50 },
  );
});

test.each([
  [undefined, 'lnbcrt1'],
  [1n, 'lnbcrt10p1'],
  [1000n, 'lnbcrt10n1'],
  [250_000_000n, 'lnbcrt2500u1'],
  [100_000_000n, 'lnbcrt1m1'],
  [200_000_000_000n, 'lnbcrt21'],
])('%s msat is written as %s', (amount, start) => {
  const text = encodeInvoice({ ...fields, amount }, secret);
  expect(text.slice(0, text.lastIndexOf('1') + 1)).toBe(start);
});

test('an invoice requires a payment secret by default', () => {
  expect(decodeInvoice(encodeInvoice(fields, secret)).features).toBe(featuresFromBits([8, 14]));
});

test('the accountable marker is an `a` field of no length, which bech32 spells "lqq"', () => {
  const [marked, plain] = [true, undefined].map((accountable) => encodeInvoice({ ...fields, accountable }, secret));
  expect([marked.length - plain.length, marked.includes('lqq9q')]).toEqual([3, true]);
  expect([decodeInvoice(marked).accountable, decodeInvoice(plain).accountable]).toEqual([true, undefined]);
});

test('a description may take 639 bytes', () => {
  const description = '€'.repeat(213);
  expect(decodeInvoice(encodeInvoice({ ...fields, description }, secret)).description).toBe(description);
  expect(() => encodeInvoice({ ...fields, description: `${description}.` }, secret)).toThrow(/description.*639 bytes/);
});

test.each([
  [{ amount: 0n }, /above zero/],
  [{ amount: 21n * 10n ** 17n + 1n }, /21 million/],
  [{ description: undefined }, /either a description/],
  [{ descriptionHash: new Uint8Array(32) }, /both/],
  [{ timestamp: 1_700_000_000_000 }, /seconds/],
  [{ expirySeconds: 1.5 }, /expiry/],
  [{ paymentSecret: new Uint8Array(31) }, /32 bytes/],
  [{ routeHints: [[]] }, /at least one channel/],
  [{ fallbacks: [assemble('RETURN')] }, /standard address/],
])('%o cannot be written', (change, cause) => {
  expect(() => encodeInvoice({ ...fields, ...change }, secret)).toThrow(cause);
});
