import { bech32 } from '@scure/base';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeVectors } from '../../../test/vectors.ts';
import { scriptToAddress } from '../../bitcoin/address.ts';
import { NETWORKS } from '../../bitcoin/networks.ts';
import { publicKey, signRecoverable } from '../../crypto/index.ts';
import { fromHex, toHex } from '../../values/bytes.ts';
import { formatShortChannelId } from '../../values/ids.ts';
import { featuresFromBits } from '../../wire/features.ts';
import { decodeInvoice } from './decode.ts';
import { encodeInvoice } from './encode.ts';
import { checkInvoice } from './invoice.ts';
import { integerToWords, signingHash, TAG } from './layout.ts';

const refusal = (cause, code = 'invalidInvoice') =>
  expect.objectContaining({ code, message: expect.stringMatching(cause) });

describeVectors('bolt11/invoices.json', ({ valid, invalid, signing_privkey }) => {
  const undisputed = valid.filter(({ disputed }) => !disputed);

  test.each(undisputed)('reads: $name', (vector) => {
    const invoice = decodeInvoice(vector.invoice);
    expect({
      ...invoice,
      fallbacks: invoice.fallbacks.map((script) => scriptToAddress(script, NETWORKS[invoice.network])),
      routeHints: invoice.routeHints.map((hint) =>
        hint.map((hop) => ({
          pubkey: hop.nodeId,
          short_channel_id: formatShortChannelId(hop.shortChannelId),
          fee_base_msat: Number(hop.feeBase),
          fee_proportional_millionths: hop.feeProportionalMillionths,
          cltv_expiry_delta: hop.cltvExpiryDelta,
        })),
      ),
    }).toEqual({
      text: vector.invoice.toLowerCase(),
      network: vector.network,
      amount: vector.amount_msat ? BigInt(vector.amount_msat) : undefined,
      payee: vector.payee,
      timestamp: vector.timestamp,
      paymentHash: vector.payment_hash,
      paymentSecret: fromHex(vector.payment_secret),
      description: vector.description ?? undefined,
      descriptionHash: vector.description_hash ? fromHex(vector.description_hash) : undefined,
      metadata: vector.metadata ? fromHex(vector.metadata) : undefined,
      expirySeconds: vector.expiry ?? 3600,
      expiresAt: (vector.timestamp + (vector.expiry ?? 3600)) * 1000,
      minFinalCltvExpiryDelta: vector.min_final_cltv_expiry_delta ?? 18,
      fallbacks: vector.fallback_addresses,
      routeHints: vector.route_hints,
      features: featuresFromBits(vector.feature_bits),
    });
  });

  // The order of fields is free, so only examples in our order can come out the same to the letter.
  const inOurOrder = undisputed.filter(({ tag_order, note }) => /^sp[dh]m?x?c?f*r*9$/.test(tag_order) && !note);
  test.each(inOurOrder)('writes: $name', (vector) => {
    const fields = {
      ...decodeInvoice(vector.invoice),
      expirySeconds: vector.expiry ?? undefined,
      minFinalCltvExpiryDelta: vector.min_final_cltv_expiry_delta ?? undefined,
    };
    expect(encodeInvoice(fields, fromHex(signing_privkey))).toBe(vector.invoice);
  });

  test.each(valid.filter(({ disputed }) => disputed))('follows the reader rules against: $name', ({ invoice }) => {
    expect(() => decodeInvoice(invoice)).toThrow(refusal(/wrong length/));
  });

  const causes = {
    'unknown even feature bit 100': /bit 100/,
    'wrong bech32 checksum': /checksum/,
    'no bech32 separator': /separator/,
    'mixed case': /mixed case/,
    'no public key can be recovered from the signature': /no payee can be recovered/,
    'too short to hold a signature': /too short/,
    'unknown amount multiplier': /multiplier "x"/,
    'amount is not a whole number of millisatoshis': /whole number of millisatoshis/,
    'no payment secret': /no payment secret/,
    'high-S signature although an n field names the payee': /signature that is not valid/,
  };
  test.each(invalid)('refuses: $reason', ({ invoice, reason }) => {
    expect(() => decodeInvoice(invoice)).toThrow(refusal(causes[reason]));
  });
});

const secret = new Uint8Array(32).fill(1);
const field = (tag, words) => [tag, ...integerToWords(words.length, 2), ...words];
const filled = (tag, length, byte) => field(tag, bech32.toWords(new Uint8Array(length).fill(byte)));
const hash = filled(TAG.paymentHash, 32, 0xaa);
const paymentSecret = filled(TAG.paymentSecret, 32, 0xbb);
const description = filled(TAG.description, 3, 0x61);
const basic = [hash, paymentSecret, description];

/** A well-signed invoice with any fields at all, made at second 1,000. */
function signed(fields, prefix = 'lnbc') {
  const data = [...integerToWords(1000, 7), ...fields.flat()];
  return bech32.encode(prefix, [...data, ...bech32.toWords(signRecoverable(signingHash(prefix, data), secret))], false);
}

test.each([
  ['no hash', [paymentSecret, description], /no payment hash/],
  ['no secret', [hash, description], /no payment secret/],
  ['no purpose', [hash, paymentSecret], /neither/],
  ['two purposes', [...basic, filled(TAG.descriptionHash, 32, 1)], /both/],
  ['a second, short hash', [...basic, filled(TAG.paymentHash, 31, 1)], /payment hash of the wrong length/],
  ['a short secret', [hash, filled(TAG.paymentSecret, 31, 1), description], /payment secret of the wrong length/],
  ['a long description hash', [hash, paymentSecret, filled(TAG.descriptionHash, 33, 1)], /hash of the wrong length/],
  ['a short payee key', [...basic, filled(TAG.payee, 32, 2)], /payee key of the wrong length/],
  ['a padded final delta', [...basic, field(TAG.minFinalCltvExpiryDelta, [0, 1])], /leading zeros in its final/],
  ['padded features', [...basic, field(TAG.features, [0, 2])], /leading zeros in its features/],
  ['parts but not the secret that they need', [...basic, field(TAG.features, integerToWords(1n << 17n))], /depends on/],
  ['a padded expiry', [...basic, field(TAG.expiry, [0, 1])], /leading zeros in its expiry/],
  ['an unknown required feature', [...basic, field(TAG.features, integerToWords(1n << 70n))], /bit 70/],
  ['a feature that we lack', [...basic, field(TAG.features, integerToWords(1n << 24n))], /bit 24/],
  ['half a route hint', [...basic, filled(TAG.routeHint, 40, 2)], /route hint/],
  ['a hint through a key off the curve', [...basic, filled(TAG.routeHint, 51, 9)], /route hint/],
  ['a field that runs into the signature', [...basic, [TAG.metadata, 1, 0]], /cut short/],
])('an invoice with %s is refused', (_name, fields, cause) => {
  expect(() => decodeInvoice(signed(fields))).toThrow(refusal(cause));
});

test.each([
  ['lnltc', /"lnltc".*no Bitcoin network/],
  ['lnbc0m', /zero/],
  ['lnbc21000001', /all the bitcoin/],
  ['lnbc5mm', /multiplier/],
  ['lnbc15p', /millisatoshis/],
])('the prefix %s is refused', (prefix, cause) => {
  expect(() => decodeInvoice(signed(basic, prefix))).toThrow(refusal(cause));
});

test('a named payee must be the signer', () => {
  const naming = (key) => signed([...basic, field(TAG.payee, bech32.toWords(publicKey(key)))]);
  expect(decodeInvoice(naming(secret)).payee).toBe(toHex(publicKey(secret)));
  expect(() => decodeInvoice(naming(new Uint8Array(32).fill(2)))).toThrow(refusal(/signature/));
});

test('the first hash counts, and unknown fields and fallbacks are skipped', () => {
  const extras = [
    filled(TAG.paymentHash, 32, 0xcc),
    field(2, [1, 2]),
    field(TAG.fallback, [19, 1]),
    field(TAG.fallback, []),
  ];
  expect(decodeInvoice(signed([...basic, ...extras]))).toMatchObject({ paymentHash: 'aa'.repeat(32), fallbacks: [] });
});

test('an absurd expiry is still a date', () => {
  const { expiresAt } = decodeInvoice(signed([...basic, field(TAG.expiry, Array(1023).fill(31))]));
  expect(new Date(expiresAt).getUTCFullYear()).toBe(36812);
});

test('an invoice cut anywhere says so, and a typing error blames the checksum', () => {
  const text = signed(basic, 'lnbc25m');
  for (let length = 9; length < text.length; length++) {
    expect(() => decodeInvoice(text.slice(0, length))).toThrow(refusal(/cut short|mistyped or missing/));
  }
  expect(() => decodeInvoice(text.slice(0, -1))).toThrow(refusal(/cut short/));
  expect(() => decodeInvoice(text.replace('4242', '4243'))).toThrow(refusal(/checksum.*mistyped/));
});

test('whatever fields are signed, the result is an invoice or a refusal', () => {
  const words = fc.array(fc.nat(31), { maxLength: 90, size: 'max' });
  const fields = fc.array(fc.tuple(fc.constantFrom(...Object.values(TAG)), words), { maxLength: 3 });
  fc.assert(
    fc.property(fields, (extras) => {
      try {
        return (
          decodeInvoice(signed([...basic, ...extras.map(([tag, data]) => field(tag, data))])).description === 'aaa'
        );
      } catch (error) {
        return error.code === 'invalidInvoice';
      }
    }),
    { seed: 1 },
  );
});

test('an invoice can be paid on its own network, until it expires', () => {
  const invoice = decodeInvoice(signed(basic, 'lntbs'));
  expect(() => checkInvoice(invoice, 'signet', 4_600_000)).not.toThrow();
  expect(() => checkInvoice(invoice, 'signet', 4_600_001)).toThrow(refusal(/expired/, 'expired'));
  expect(() => checkInvoice(invoice, 'testnet', 0)).toThrow(refusal(/signet.*on testnet/, 'wrongNetwork'));
});
