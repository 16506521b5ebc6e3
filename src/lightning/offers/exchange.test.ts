import { createHmac } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { NETWORKS } from '../../bitcoin/networks.ts';
import { fromHex, fromUtf8, toHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import { blindPath } from '../blinding/blinding.ts';
import { toBolt12Text } from './bolt12-text.ts';
import { idOf, payerSecret } from './derived-keys.ts';
import { createBolt12Invoice, decodeBolt12Invoice, verifyInvoice } from './invoice.ts';
import { decodeInvoiceError, encodeInvoiceError } from './invoice-error.ts';
import { createInvoiceRequest, decodeInvoiceRequest, recogniseOffer } from './invoice-request.ts';
import { signRecords } from './merkle.ts';
import { checkOffer, createOffer, decodeOffer } from './offer.ts';
import { joinRecords, splitRecords, withFields } from './records.ts';
import { checkRefund, createRefund, decodeRefund } from './refund.ts';
import { invoiceStream } from './streams.ts';

const filled = (byte, length = 32) => new Uint8Array(length).fill(byte);
const now = 1_800_000_000_000;
const network = 'regtest';
const shop = { key: filled(1), nonce: filled(2, 16) };
const payer = { key: filled(3), nonce: filled(4, 16), paymentId: '05'.repeat(32), network, now };
const stranger = filled(6);
const paymentHash = '07'.repeat(32);
const path = () => blindPath(filled(8), [{ nodeId: idOf(filled(9)), data: { pathId: shop.nonce } }]);
const payInfo = {
  feeBase: 1n,
  feeProportionalMillionths: 2,
  cltvExpiryDelta: 3,
  htlcMinimum: 4n,
  htlcMaximum: 1_000_000n,
  features: 0n,
};

const tea = (terms = {}) =>
  createOffer({ ...shop, network, paths: [path()], amount: 5000n, description: 'Tea', ...terms });
const ask = (offer, order = {}) => createInvoiceRequest(offer, { ...payer, ...order });
const answer = (request, secret = recogniseOffer(request.bytes, shop)) =>
  createBolt12Invoice(request, { paymentHash, paths: [{ path: path(), payInfo }], now, secret });
const refusal = (code, words) => expect.objectContaining({ code, message: expect.stringContaining(words) });

/** Records with some fields replaced, some types dropped, and some raw records added. */
function edited(records, { drop = [], add = [], ...fields }) {
  const gone = [240, ...drop, ...withFields([], invoiceStream, fields).map(({ type }) => Number(type))];
  const raw = add.map((type) => ({ type: BigInt(type), value: fromUtf8('new') }));
  return withFields([...records.filter(({ type }) => !gone.includes(Number(type))), ...raw], invoiceStream, fields);
}
const signed = (message, records, secret) =>
  joinRecords(withFields(records, invoiceStream, { signature: signRecords(message, records, secret) }));
const editedOffer = (edit) => decodeOffer(toBolt12Text('lno', joinRecords(edited(tea().records, edit))));
const editedRequest = (request, edit) =>
  signed('invoice_request', edited(request.records, { ...edit, payerId: idOf(stranger) }), stranger);
const editedInvoice = (request, edit, secret = recogniseOffer(request.bytes, shop)) =>
  signed('invoice', edited(splitRecords(answer(request, secret)), edit), secret);

test('three teas are asked for, invoiced and verified, with nothing kept but nonces', () => {
  const terms = { issuer: 'shop.example', maxQuantity: 3, expiresAt: now + 1000 };
  const offer = decodeOffer(tea(terms).text);
  expect(offer).toMatchObject({ ...terms, amount: 5000n, chains: [NETWORKS.regtest.genesisHash], paths: [path()] });
  const order = { quantity: 3, payerNote: 'No milk ☕', name: { user: 'tea', domain: 'shop.example' } };
  const { bytes } = ask(offer, order);
  expect(ask(offer, order).bytes).toEqual(bytes);

  const request = decodeInvoiceRequest(bytes);
  expect(request).toMatchObject({ ...order, amount: 15_000n });
  const invoice = decodeBolt12Invoice(answer(request));
  verifyInvoice(invoice, { ...payer, now: now + 7_200_000 });
  expect(invoice).toMatchObject({ amount: 15_000n, paymentHash, nodeId: offer.issuerId, offerId: offer.offerId });
  expect(invoice).toMatchObject({ paths: [{ path: path(), payInfo }], features: 1n << 17n });
  expect(() => verifyInvoice(invoice, { ...payer, now: now + 7_200_001 })).toThrow(refusal('expired', 'invoice'));
});

test('an offer is asked for without its name if the issuer would have to refuse that name', () => {
  const { bytes } = ask(tea(), { name: { user: 'tea+tips', domain: 'shop.example' } });
  expect(bytes).toEqual(ask(tea()).bytes);
});

test('offers that were handed out keep their key in every release', () => {
  const offer = tea();
  const otherFields = joinRecords(offer.records.slice(0, -1));
  const secret = createHmac('sha256', shop.key)
    .update('leyden/issuer/')
    .update(shop.nonce)
    .update(otherFields)
    .digest();
  expect(offer.issuerId).toBe(idOf(Uint8Array.from(secret)));
});

test('on mainnet, neither the offer nor the request names a chain', () => {
  const { records } = ask(tea({ network: 'mainnet' }), { network: 'mainnet' });
  expect(records.map(({ type }) => Number(type))).toEqual([0, 8, 10, 16, 22, 88, 240]);
});

test('unknown odd fields of the offer and of the request are repeated in the invoice', () => {
  const request = ask(editedOffer({ add: [33, 1_000_000_001], issuerId: idOf(stranger) }));
  const extended = decodeInvoiceRequest(editedRequest(request, { add: [101, 2_000_000_001] }));
  const { records } = decodeBolt12Invoice(answer(extended, stranger));
  const unknown = records.filter(({ value }) => toHex(value) === toHex(fromUtf8('new')));
  expect(unknown.map(({ type }) => Number(type))).toEqual([33, 101, 1_000_000_001, 2_000_000_001]);
});

describe('the payer', () => {
  test.each([
    [{ amount: undefined }, {}, 'invalidAmount', 'leaves the amount to the payer'],
    [{ amount: undefined }, { amount: 0n }, 'invalidAmount', 'above zero'],
    [{ maxQuantity: 2 }, { quantity: 2, amount: 9999n }, 'invalidAmount', 'asks for 10000 msat'],
    [{ maxQuantity: 2 }, { quantity: 3 }, 'invalidArgument', 'at most 2'],
    [{ maxQuantity: Infinity }, { quantity: 0 }, 'invalidArgument', 'above zero'],
    [{ maxQuantity: Infinity }, { quantity: 2 ** 52 }, 'invalidAmount', 'all the bitcoin'],
    [{}, { quantity: 1 }, 'invalidArgument', 'not counted in items'],
    [{ expiresAt: now - 1000 }, {}, 'expired', 'offer has expired'],
    [{ network: 'signet' }, {}, 'wrongNetwork', 'another network, signet'],
  ])('does not ask for %o with %o', (terms, order, code, words) => {
    expect(() => ask(tea(terms), order)).toThrow(refusal(code, words));
  });

  test('is told that an offer is priced in another currency', () => {
    const dollars = editedOffer({ currency: 'USD' });
    expect(() => checkOffer(dollars, network, now)).toThrow(refusal('unsupportedRequest', 'another currency, "USD"'));
  });

  test.each([
    [{}, { amount: 5001n }, 'amount asked was 5000'],
    [{}, { amount: 4999n }, 'amount asked was 5000'],
    [{ amount: 6000n }, { amount: 5000n }, 'amount asked was 6000'],
    [{ amount: 6000n }, { amount: 7000n, requestAmount: 7000n }, 'does not match the request'],
    [{}, { amount: 7000n, currency: 'USD' }, 'does not match the request'],
    [{ payerNote: 'Hello' }, { drop: [89] }, 'does not match the request'],
    [{}, { add: [2_000_000_001] }, 'does not match the request'],
    [{}, { add: [178] }, 'type 178 is required'],
    [{}, { drop: [164] }, 'no time of creation'],
    [{}, { drop: [168] }, 'no payment hash'],
    [{}, { drop: [170] }, 'no amount'],
    [{}, { drop: [176] }, 'no node id'],
    [{}, { drop: [160] }, 'no path'],
    [{}, { drop: [162] }, 'fees of each path once'],
    [{}, { drop: [80] }, 'does not match the request'],
    [{}, { createdAt: now - 61_000, expirySeconds: 60 }, 'has expired'],
    [{}, { paths: [], payInfos: [] }, 'no path'],
    [{}, { paths: [{ introduction: '02'.repeat(33), pathKey: filled(2, 33), hops: [] }] }, 'no hops'],
    [{}, { payInfos: [payInfo, payInfo] }, 'fees of each path once'],
    [{}, { payInfos: [{ ...payInfo, features: 1n << 100n }] }, 'requires a feature'],
    [{}, { features: 1n << 100n }, 'feature bit 100'],
  ])('who ordered %o refuses invoice %#', (order, edit, words) => {
    const bytes = editedInvoice(ask(tea(), order), edit);
    expect(() => verifyInvoice(decodeBolt12Invoice(bytes), payer)).toThrow(words);
  });

  test("refuses an invoice by another key than the offer's, even if it rewrites the offer", () => {
    const request = ask(tea());
    expect(() => decodeBolt12Invoice(answer(request, stranger))).toThrow(refusal('invalidInvoice', 'another key'));
    const rewritten = decodeBolt12Invoice(editedInvoice(request, { issuerId: idOf(stranger) }, stranger));
    expect(() => verifyInvoice(rewritten, payer)).toThrow('does not match');
    const forged = signed('invoice', edited(splitRecords(answer(request)), {}), stranger);
    expect(() => decodeBolt12Invoice(forged)).toThrow('signature is wrong');
  });

  test('of an offer without an id accepts only the last key of a path', () => {
    const hops = [{ blindedNodeId: fromHex(idOf(stranger)), encryptedData: filled(0) }];
    const request = ask(editedOffer({ drop: [22], offerPaths: [{ ...path(), hops }] }));
    expect(decodeBolt12Invoice(answer(request, stranger)).nodeId).toBe(idOf(stranger));
    expect(() => decodeBolt12Invoice(answer(request, filled(9)))).toThrow('another key');
  });

  test.each(['key', 'nonce', 'paymentId'])('does not know an invoice with another %s', (name) => {
    const other = { key: filled(9), nonce: filled(9, 16), paymentId: '09'.repeat(32) }[name];
    const invoice = decodeBolt12Invoice(answer(ask(tea())));
    expect(() => verifyInvoice(invoice, { ...payer, [name]: other })).toThrow('does not match');
  });

  test('ignores unknown odd features, and leaves out only the path that requires an unknown one', () => {
    const payInfos = [1n << 100n, 1n << 101n].map((features) => ({ ...payInfo, features }));
    const edit = { paths: [path(), path()], payInfos, features: 1n << 101n };
    expect(decodeBolt12Invoice(editedInvoice(ask(tea()), edit)).paths).toMatchObject([{ payInfo: payInfos[1] }]);
  });

  test('skips fallbacks that are no address', () => {
    const fallbacks = [17, 0, 1].map((version) => ({ version, program: filled(1, version === 1 ? 32 : 21) }));
    const invoice = decodeBolt12Invoice(editedInvoice(ask(tea()), { fallbacks }));
    expect(invoice.fallbacks.map(toHex)).toEqual([`5120${'01'.repeat(32)}`]);
  });
});

describe('the issuer', () => {
  test('knows its offer only unchanged, and only with its nonce', () => {
    const { bytes } = ask(tea());
    expect(idOf(recogniseOffer(bytes, shop))).toBe(tea().issuerId);
    for (const nonce of [filled(9, 16), filled(2, 32)])
      expect(recogniseOffer(bytes, { ...shop, nonce })).toBeUndefined();
    expect(recogniseOffer(bytes.subarray(0, 9), shop)).toBeUndefined();
    for (const edit of [{ offerAmount: 1n }, { drop: [16] }, { add: [1_000_000_001] }]) {
      expect(recogniseOffer(ask(editedOffer(edit)).bytes, shop)).toBeUndefined();
    }
  });

  test.each([
    [{ drop: [0] }, 'no payer metadata'],
    [{ drop: [86] }, 'no quantity'],
    [{ quantity: 0n }, 'above zero'],
    [{ quantity: 3n }, 'at most 2'],
    [{ requestAmount: 4999n }, 'too little'],
    [{ drop: [80] }, 'another network'],
    [{ chain: NETWORKS.signet.genesisHash }, 'another network'],
    [{ drop: [8] }, 'leaves the amount to the payer'],
    [{ drop: [20] }, 'not counted in items'],
    [{ quantity: 2n, requestAmount: 9999n }, 'too little'],
    [{ payerPaths: [{ introduction: '02'.repeat(33), pathKey: filled(2, 33), hops: [] }] }, 'no hops'],
    [{ add: [161] }, 'type 161 does not belong'],
    [{ add: [3_000_000_001] }, 'does not belong'],
    [{ requestFeatures: 4n }, 'feature bit 2'],
    [{ name: { user: 'tea time', domain: 'shop.example' } }, 'BIP 353 name'],
  ])('refuses a request with %o', (edit, words) => {
    expect(() => decodeInvoiceRequest(editedRequest(ask(tea({ maxQuantity: 2 })), edit))).toThrow(words);
  });

  test('refuses a request that its payer id did not sign', () => {
    const records = edited(ask(tea()).records, {});
    expect(decodeInvoiceRequest(signed('invoice_request', records, payerSecret(payer, records))).amount).toBe(5000n);
    expect(() => decodeInvoiceRequest(signed('invoice_request', records, stranger))).toThrow('signature is wrong');
    expect(() => decodeInvoiceRequest(joinRecords(records))).toThrow('no signature');
  });
});

describe('a refund', () => {
  const terms = { amount: 8000n, description: 'Cold tea', payerNote: 'Sorry', expiresAt: now };
  const refund = () => createRefund({ ...payer, ...terms, paths: [path()] });

  test('is answered by any key, for its own amount only', () => {
    const read = decodeRefund(refund().text.toUpperCase());
    expect(read).toMatchObject(terms);
    const invoice = decodeBolt12Invoice(answer(read, stranger));
    verifyInvoice(invoice, payer);
    expect(invoice).toMatchObject({ amount: 8000n, offerId: undefined });
    expect(() => decodeBolt12Invoice(answer({ ...read, amount: 8001n }, stranger))).toThrow('asked was 8000');
    expect(() => checkRefund(read, network, now + 1)).toThrow(refusal('expired', 'refund'));
    expect(() => checkRefund(read, 'mainnet', now)).toThrow(refusal('wrongNetwork', 'regtest'));
  });

  test.each([
    [{ drop: [82] }, 'no amount'],
    [{ drop: [88] }, 'no payer id'],
    [{ maxQuantity: 0n }, 'only an offer may have'],
    [{ chains: [NETWORKS.regtest.genesisHash] }, 'only an offer may have'],
    [{ offerFeatures: 2n }, 'only an offer may have'],
    [{ issuerId: '02'.repeat(33) }, 'invoice of an offer'],
    [{ signature: filled(1, 64) }, 'signature is wrong'],
  ])('is refused with %o', (edit, words) => {
    const text = toBolt12Text('lnr', joinRecords(edited(refund().records, edit)));
    expect(() => decodeRefund(text)).toThrow(refusal('invalidRefund', words));
  });
});

test('an invoice error names a field and explains', () => {
  const error = { field: 82n, suggestedValue: filled(1, 1), message: 'No' };
  expect(toHex(encodeInvoiceError(error))).toBe('01015203010105024e6f');
  expect(decodeInvoiceError(fromHex('01015203010105024e6f'))).toEqual(error);
  expect(() => decodeInvoiceError(fromHex('010152'))).toThrow('no explanation');
  expect(() => encodeInvoiceError({ ...error, field: undefined })).toThrow('needs the field');
});

test.for([
  ['0e050c4d697373696e675061746873', 'MissingPaths'],
  ['0505034e6f21', 'No!'],
])('an invoice error may have its length in front, as LDK writes it: %s', ([hex, message]) => {
  expect(decodeInvoiceError(fromHex(hex))).toEqual({ message });
  expect(() => decodeInvoiceError(fromHex(hex.slice(0, -2)))).toThrow(LeydenError);
});

test('no change to one bit of a request or an invoice goes unnoticed', () => {
  const request = ask(tea());
  const readers = [
    [request.bytes, decodeInvoiceRequest],
    [answer(request), decodeBolt12Invoice],
  ];
  const flipped = fc.property(fc.constantFrom(...readers), fc.nat(), fc.nat(7), ([bytes, read], at, bit) => {
    const index = at % bytes.length;
    expect(() => read(bytes.with(index, bytes[index] ^ (1 << bit)))).toThrow(LeydenError);
  });
  fc.assert(flipped, { seed: 12, numRuns: 200 });
});
