/** Invoices and offers are damaged before they are signed, as their own author could. */
import assert from 'node:assert/strict';
import { bech32 } from '@scure/base';
import { p2wpkh } from '../../../src/bitcoin/script.ts';
import { decodeToJson } from '../../../src/cli/decode.ts';
import { publicKey, signRecoverable } from '../../../src/crypto/index.ts';
import { blindPath } from '../../../src/lightning/blinding/blinding.ts';
import { decodeInvoice } from '../../../src/lightning/invoices/decode.ts';
import { encodeInvoice } from '../../../src/lightning/invoices/encode.ts';
import { integerToWords, routeHint, signingHash, TAG } from '../../../src/lightning/invoices/layout.ts';
import { toBolt12Text } from '../../../src/lightning/offers/bolt12-text.ts';
import { idOf, payerSecret } from '../../../src/lightning/offers/derived-keys.ts';
import { createBolt12Invoice, decodeBolt12Invoice } from '../../../src/lightning/offers/invoice.ts';
import { decodeInvoiceError, encodeInvoiceError } from '../../../src/lightning/offers/invoice-error.ts';
import {
  createInvoiceRequest,
  decodeInvoiceRequest,
  recogniseOffer,
} from '../../../src/lightning/offers/invoice-request.ts';
import { signRecords } from '../../../src/lightning/offers/merkle.ts';
import { createOffer, decodeOffer } from '../../../src/lightning/offers/offer.ts';
import { joinRecords, SIGNATURES, splitRecords, without } from '../../../src/lightning/offers/records.ts';
import { createRefund, decodeRefund } from '../../../src/lightning/offers/refund.ts';
import { toHex } from '../../../src/values/bytes.ts';
import { hasCode } from '../../../src/values/errors.ts';
import { encodeLnurl } from '../../../src/wallet/requests/lnurl.ts';
import { encode } from '../../../src/wire/codec.ts';
import type { Dice } from '../dice.ts';
import { changeList, fieldBytes, filled, mutateBytes, mutateText, mutateTlv } from '../mutations.ts';
import type { Target } from '../run.ts';

const SECRET = filled(1);
const network = 'regtest';
const now = 1_800_000_000_000;
const paymentHash = toHex(filled(7));
const FEES = { feeBase: 1000n, feeProportionalMillionths: 100, cltvExpiryDelta: 72 };

const wordsOf = (bytes: Uint8Array) => bech32.toWords(bytes);
const AMOUNTS = ['', '', '', '1', '25m', '10p', '1p', '0', '007u', '21000001', '9'.repeat(30), '1x', 'm'];

function invoiceText(dice: Dice): string {
  const hint = encode(routeHint, [{ nodeId: idOf(SECRET), shortChannelId: 1n, ...FEES }]);
  const valid = [
    [TAG.paymentHash, wordsOf(filled(7))],
    [TAG.paymentSecret, wordsOf(filled(8))],
    [TAG.description, wordsOf(filled(97, 5))],
    [TAG.features, integerToWords(0x4100)],
    [TAG.expiry, [1, 28]],
    [TAG.minFinalCltvExpiryDelta, [18]],
    [TAG.fallback, [dice.pick([0, 1, 16, 17, 18, 19]), ...wordsOf(filled(9, dice.pick([2, 20, 32, 40])))]],
    [TAG.routeHint, wordsOf(hint)],
    [dice.pick([TAG.payee, TAG.metadata]), wordsOf(publicKey(SECRET))],
  ];
  const changeField = ([tag, words]) =>
    dice.pick([
      () => [dice.below(32), words],
      () => [tag, wordsOf(fieldBytes(dice))],
      () => [tag, Array(dice.pick([1, 13, 1023])).fill(31)],
      () => [tag, [...mutateBytes(dice, Uint8Array.from(words))].slice(0, 1023).map((word) => word & 31)],
    ])();
  const fields = dice.repeatedly(valid, (now) => changeList(dice, now, changeField));
  const prefix = `lnbcrt${dice.pick(AMOUNTS)}`;
  const data = [
    ...integerToWords(dice.pick([0, now / 1000, 2 ** 35 - 1]), 7),
    ...fields.flatMap(([tag, words]) => [tag, ...integerToWords(words.length, 2), ...words]),
  ];
  const signature = signRecoverable(signingHash(prefix, data), SECRET);
  if (dice.oneIn(8))
    signature.set(
      ...dice.pick([
        [fieldBytes(dice, 32), dice.pick([0, 32])],
        [fieldBytes(dice, 1), 64],
      ]),
    );
  return bech32.encode(prefix, [...data, ...wordsOf(signature)], false);
}

export const bolt11: Target = {
  refusals: ['invalidInvoice'],
  prepare: () => (dice) => {
    const input = invoiceText(dice);
    const read = () => {
      assert.ok(Number.isSafeInteger(decodeInvoice(input).expiresAt));
      return decodeToJson(input);
    };
    return { input, read };
  },
};

const shop = { key: filled(1), nonce: filled(2, 16) };
const payer = { key: filled(3), nonce: filled(4, 16), paymentId: paymentHash, network, now };

function exchange() {
  const path = blindPath(filled(8), [{ nodeId: idOf(SECRET), data: { pathId: shop.nonce } }]);
  const terms = { network, paths: [path], amount: 5000n, description: 'Tea', issuer: 'Shop', expiresAt: now + 1000 };
  const offer = createOffer({ ...shop, ...terms, maxQuantity: 3 });
  const order = { ...payer, quantity: 2, payerNote: 'No milk', name: { user: 'tea', domain: 'shop.example' } };
  const payInfo = { ...FEES, htlcMinimum: 1n, htlcMaximum: 1_000_000n, features: 0n };
  const answer = (request, secret) =>
    createBolt12Invoice(request, { paymentHash, paths: [{ path, payInfo }], now, secret });
  return { offer, request: createInvoiceRequest(offer, order), refund: createRefund({ ...payer, ...terms }), answer };
}

/** Damages the fields, and signs them if they are still a TLV stream. */
function forged(dice: Dice, message, records, secret: Uint8Array): Uint8Array {
  const bytes = mutateTlv(dice, joinRecords(without(records, SIGNATURES)));
  try {
    const fields = without(splitRecords(bytes), SIGNATURES);
    if (fields.length === 0) return bytes;
    const signature = { type: 240n, value: signRecords(message, fields, secret) };
    return joinRecords([...fields, signature].sort((a, b) => Number(a.type - b.type)));
  } catch (error) {
    if (!hasCode(error, 'malformed')) throw error;
    return bytes;
  }
}

/** Each message is read, and then answered as the node would. */
export const bolt12: Target = {
  refusals: [
    ...['invalidOffer', 'invalidRefund', 'invalidInvoice', 'malformed', 'unsupportedRequest'],
    ...['wrongNetwork', 'expired', 'invalidAmount', 'invalidArgument'],
  ],
  prepare() {
    const { offer, request, refund, answer } = exchange();
    const issuer = recogniseOffer(request.bytes, shop);
    const invoice = splitRecords(answer(request, issuer));
    const error = encodeInvoiceError({ message: 'No.', field: 82n, suggestedValue: filled(1, 2) });
    const text = (dice, prefix, { records }) => toBolt12Text(prefix, mutateTlv(dice, joinRecords(records)));
    const kinds = [
      [(dice) => text(dice, 'lno', offer), (input) => createInvoiceRequest(decodeOffer(input), payer)],
      [(dice) => text(dice, 'lnr', refund), (input) => decodeBolt12Invoice(answer(decodeRefund(input), SECRET))],
      [
        (dice) => forged(dice, 'invoice_request', request.records, payerSecret(payer, request.records)),
        (input) => answer(decodeInvoiceRequest(input), recogniseOffer(input, shop) ?? SECRET),
      ],
      [(dice) => forged(dice, 'invoice', invoice, issuer), decodeBolt12Invoice],
      [(dice) => mutateTlv(dice, error), decodeInvoiceError],
    ];
    return (dice) => {
      const [make, read] = dice.pick(kinds);
      const input = make(dice);
      return { input, read: () => read(input) };
    };
  },
};

/** All that a person may paste, through `leyden decode`, which also prints every field. */
export const pasted: Target = {
  refusals: [
    ...['unrecognisedRequest', 'unsupportedRequest', 'invalidInvoice', 'invalidOffer', 'invalidRefund'],
    ...['invalidAddress', 'invalidAmount'],
  ],
  prepare() {
    const { offer, refund } = exchange();
    const fields = { network, timestamp: now / 1000, paymentHash, paymentSecret: filled(8), description: 'Tea' };
    const invoice = encodeInvoice({ ...fields, fallbacks: [p2wpkh(publicKey(SECRET))] }, SECRET);
    const address = bech32.encode('bcrt', [0, ...wordsOf(filled(9, 20))]);
    const url = 'https://shop.example/pay?q=1';
    const samples = [
      ...[invoice, `lightning:${invoice}`, offer.text, refund.text, address, `"${address}".`],
      `bitcoin:${address}?amount=0.001&label=Tea%20shop&lightning=${invoice}`,
      `bitcoin:?lno=${offer.text}&bcrt=${address}&message=Tea`,
      ...['₿tea@shop.example', 'lnurlp://shop.example/pay', `${url}&lightning=${encodeLnurl(url)}`],
      ...['shop.example:9735', '[2001:db8::1]', 'wss://shop.example/peer'].map((host) => `${idOf(SECRET)}@${host}`),
    ];
    return (dice) => {
      const input = dice.oneIn(10) ? encodeLnurl(mutateText(dice, url)) : mutateText(dice, dice.pick(samples));
      return { input, read: () => decodeToJson(input, async function* () {}) };
    };
  },
};
