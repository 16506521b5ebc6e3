import { expect, test } from 'vitest';
import { describeVectors } from '../../../test/vectors.ts';
import { fromHex, toHex } from '../../values/bytes.ts';
import { fromBolt12Text, toBolt12Text } from './bolt12-text.ts';
import { idOf } from './derived-keys.ts';
import { isSignedBy, merkleRoot, signRecords } from './merkle.ts';
import { decodeOffer } from './offer.ts';
import { splitRecords } from './records.ts';

const refusal = expect.objectContaining({ code: expect.stringMatching(/^(invalidOffer|unsupportedRequest)$/) });

describeVectors('bolt12/offers-test.json', (vectors) => {
  test.each(vectors)('$description', ({ valid, bolt12, fields }) => {
    if (!valid) return expect(() => decodeOffer(bolt12)).toThrow(refusal);
    const { records, text } = decodeOffer(bolt12);
    const read = records.map(({ type, value }) => ({ type: Number(type), length: value.length, hex: toHex(value) }));
    expect(read).toEqual(fields);
    expect(text).toBe(bolt12);
  });

  test('the fields mean what the vectors say', () => {
    const offer = (name) => decodeOffer(vectors.find(({ description }) => description.startsWith(name)).bolt12);
    expect(offer('with amount')).toMatchObject({ amount: 10_000n, description: 'Test vectors', price: undefined });
    expect(offer('with currency')).toMatchObject({ amount: undefined, price: { currency: 'USD', amount: 10_000n } });
    expect(offer('with quantity').maxQuantity).toBe(5);
    expect(offer('with unlimited').maxQuantity).toBe(Infinity);
    expect(offer('with expiry').expiresAt).toBe(0x7a4297d8 * 1000);
    expect(offer('... and with second').paths[1].introduction).toMatchObject({ direction: 1 });
  });
});

describeVectors('bolt12/format-string-test.json', (vectors) => {
  test.each(vectors)('$comment', ({ valid, string }) => {
    if (valid) expect(decodeOffer(string).text).toBe(vectors[0].string);
    else expect(() => decodeOffer(string)).toThrow(refusal);
  });
});

describeVectors('bolt12/signature-test.json', (vectors) => {
  test.each(vectors)('$comment', ({ leaves, merkle, bolt12, signature }) => {
    const tlvs = leaves.map((leaf) => /`LnLeaf`,(\w+)/.exec(Object.keys(leaf).join())[1]);
    expect(toHex(merkleRoot(splitRecords(fromHex(tlvs.join('')))))).toBe(merkle);
    if (!bolt12) return;
    const bytes = fromBolt12Text('lnr', bolt12);
    const records = splitRecords(bytes);
    const bob = new Uint8Array(32).fill(0x42);
    expect(toBolt12Text('lnr', bytes)).toBe(bolt12);
    expect(toHex(signRecords('invoice_request', records, bob))).toBe(signature);
    expect(isSignedBy('invoice_request', records, fromHex(signature), idOf(bob))).toBe(true);
    expect(isSignedBy('invoice', records, fromHex(signature), idOf(bob))).toBe(false);
  });
});
