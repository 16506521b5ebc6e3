import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { describeVectors } from '../../../test/vectors.ts';
import { p2pkhScript, scriptToAddress } from '../../bitcoin/address.ts';
import { NETWORKS } from '../../bitcoin/networks.ts';
import { assemble } from '../../bitcoin/script.ts';
import { publicKey } from '../../crypto/index.ts';
import { encodeInvoice } from '../../lightning/invoices/encode.ts';
import { createOffer } from '../../lightning/offers/offer.ts';
import { createRefund } from '../../lightning/offers/refund.ts';
import { toHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import { splitBitcoinUri, writeBitcoinUri } from './bitcoin-uri.ts';
import { encodeLnurl } from './lnurl.ts';
import { isSelfContained, parseRequest } from './parse-request.ts';
import { checkRequest } from './request.ts';

const secret = new Uint8Array(32).fill(1);
const hash = new Uint8Array(20).fill(7);
const invoiceFor = (description) =>
  encodeInvoice(
    { network: 'mainnet', amount: 5000n, timestamp: 0, paymentHash: toHex(secret), paymentSecret: secret, description },
    secret,
  );
const invoice = invoiceFor('Tea');
const address = scriptToAddress(assemble(0, hash), NETWORKS.mainnet);
const legacy = scriptToAddress(p2pkhScript(hash), NETWORKS.mainnet);
const nodeId = toHex(publicKey(secret));
const uri = `bitcoin:${address}?amount=0.001&lightning=${invoice}`;
const hops = [{ blindedNodeId: publicKey(secret), encryptedData: hash }];
const terms = {
  network: 'mainnet',
  amount: 5000n,
  description: 'Tea\u202e',
  expiresAt: 3_600_000,
  paths: [{ introduction: nodeId, pathKey: publicKey(secret), hops }],
  key: secret,
  nonce: secret.slice(16),
  paymentId: toHex(secret),
};
const offer = createOffer(terms).text;
const refund = createRefund(terms).text;
const lnurl = encodeLnurl('https://example.com/Path');
const refusal = (code, cause) => expect.objectContaining({ code, message: expect.stringMatching(cause) });
const lines = (text, width) => text.match(new RegExp(`.{1,${width}}`, 'g'));

describe.each([
  ['bolt11', invoice],
  ['address', address],
  ['address', legacy],
  ['uri', uri],
  ['offer', offer],
  ['refund', refund],
  ['lnurl', lnurl],
  ['name', 'name@example.com'],
  ['node', `${nodeId}@example.com:9736`],
])('%s', (kind, clean) => {
  test.each([
    ['white space', (text) => ` \t\u00a0${text}\r\n`],
    ['a byte-order mark and direction marks', (text) => `\ufeff\u202a${text}\u202c`],
    ['invisible breaks', (text) => lines(text, 10).join('\u200b\u00ad')],
    ['wrapped lines', (text) => lines(text, 27).join('\r\n')],
    ['a quoted reply', (text) => `> > ${lines(text, 72).join('\n> > ')}`],
    ['quotation marks', (text) => `“${text}”.`],
    ['angle brackets', (text) => `<${text}>`],
    ['italics around quotation marks', (text) => `_"${text}"_.`],
    ['bold italics', (text) => `**_${text}_**`],
    ['a code block', (text) => `\`\`\`\n${text}\n\`\`\``],
    ['a full stop', (text) => `${text}.`],
    ['full-width letters', (text) => text.replace(/./g, (c) => String.fromCharCode(c.charCodeAt(0) + 0xfee0))],
  ])('reads the same with %s', (_name, change) => {
    expect(parseRequest(change(clean))).toEqual({ ...parseRequest(clean), kind });
  });
});

test.each(['LIGHTNING:', 'lightning:', 'lightning://', 'Lightning: ', 'web+lightning:', 'lightning:lightning:'])(
  'an invoice may follow %s, in either case',
  (scheme) => {
    for (const text of [invoice, invoice.toUpperCase()]) expect(parseRequest(scheme + text).invoice.text).toBe(invoice);
  },
);

test.each(['_tea@example.com', '_@example.com', 'lnurlp://example.com/tea_'])(
  'the underscore of %s is not taken for part of what surrounds it',
  (clean) => {
    for (const text of [`"${clean}"`, `<${clean}>`, `_${clean}_`])
      expect(parseRequest(text)).toEqual(parseRequest(clean));
  },
);

test('an address may be in capitals and in groups', () => {
  expect(parseRequest(lines(address.toUpperCase(), 4).join(' ')).address.text).toBe(address);
});

test.each([
  `BITCOIN:${address}?amount=0.001&LIGHTNING=${invoice}`,
  uri.toUpperCase(),
  uri.replace('&', '&amp;'),
  uri.replace(':', '://').replace('?', '/?'),
  uri.replace('amount', 'req-amount'),
  uri.replace('amount', 'amo\nunt'),
  `${uri}&unknown=1&unknown=2&lno=lno1qq&pop=app%3a&`,
  `bitcoin:${legacy}?bc=${address}&amount=.00100000000&lightning=lnurl1qq&lightning=${invoice}`,
])('a URI gives both ways to pay: %#', (text) => {
  expect(parseRequest(text)).toMatchObject({
    kind: 'uri',
    amount: 100_000n,
    address: { text: address },
    invoice: { text: invoice },
  });
});

test('a URI needs only one way to pay', () => {
  expect(parseRequest(`bitcoin:?lightning=${invoice}`)).toEqual({
    kind: 'uri',
    invoice: parseRequest(invoice).invoice,
  });
  expect(parseRequest(`bitcoin:${legacy}?amount=0`)).toEqual({ kind: 'uri', address: parseRequest(legacy).address });
});

test("other people's words are decoded, and made safe to show", () => {
  const parsed = parseRequest(`bitcoin:${address}?label=100%&message=Caf%C3%A9+1%E2%80%AE%1B=?!`);
  expect(parsed).toMatchObject({ label: '100%', message: 'Café+1\ufffd\ufffd=?!' });
  expect(parseRequest(invoiceFor('a\u202eb\nc')).invoice.description).toBe('a\ufffdb c');
});

test.each(['0,001', '1e5', '1abc', '-1', '1,', '1 000', '1\n0', '0x10', '.', '1.2.3', '0.000000001', '21000001'])(
  'the amount %j is refused',
  (amount) => {
    const parse = () => parseRequest(`bitcoin:${address}?amount=${amount}`);
    expect(parse).toThrow(refusal('invalidAmount', `amount "${amount.replace('\n', ' ')}"`));
  },
);

test.each([
  ['example.com', 'tcp://example.com:9735'],
  ['EXAMPLE.com:80', 'tcp://example.com:80'],
  ['[::1]:9736', 'tcp://[::1]:9736'],
  ['tls://192.0.2.1:443', 'tls://192.0.2.1:443'],
  ['ws://localhost:1746', 'ws://localhost:1746'],
  ['WSS://Example.com/v1/Peer?a=B', 'wss://example.com/v1/Peer?a=B'],
])('a node at %s is dialled at %s', (location, url) => {
  expect(parseRequest(`${nodeId.toUpperCase()}@${location}`)).toEqual({ kind: 'node', nodeId, url });
});

test.each([
  'lightning:name@example.com',
  'Name@Example.com',
  '₿name@example.com',
  '₿ name @ example.com',
  '⚡️name@example.com',
  'mailto:name%40example.com',
  'bitcoin:name@example.com',
])('%s is a name', (text) => {
  expect(parseRequest(text)).toEqual({ kind: 'name', name: 'name@example.com', user: 'name', domain: 'example.com' });
});

test.each(['lnurl1', 'lno1', 'lnbc', 'bc1q', 'a.b+c'])('a name may begin with %s', (user) => {
  expect(parseRequest(`${user}@example.com`)).toMatchObject({ kind: 'name', user });
});

test.each([
  `LIGHTNING:${lnurl.toUpperCase()}`,
  `lnurl:${lnurl}`,
  `https://example.org/?LIGHTNING=${lnurl.toUpperCase()}`,
  `https://example.org/gift?id=1&amp;lightning=${lnurl}&x=y#top`,
  `bitcoin:?lightning=${lnurl}`,
  'lnurlw://example.com:443/Path',
  'lightning:LNURLP://EXAMPLE.COM/Path',
  'keyauth://example.com/Pa\nth',
])('an LNURL is found: %#', (text) => {
  expect(parseRequest(text)).toEqual({ kind: 'lnurl', url: 'https://example.com/Path' });
});

test('an offer may be split, and may stand in a URI', () => {
  const split = lines(offer, 30).join('+\n  ');
  const forms = [split, `l+${offer.slice(1)}`, `LIGHTNING:${offer.toUpperCase()}`, `bitcoin:${offer}`];
  const links = [offer, split, encodeURIComponent(split)].map((text) => `bitcoin:?lno=${text}`);
  for (const text of [...forms, ...links, `bitcoin:?req-lno=${offer}`, `bitcoin:${address}?lightning=${offer}`]) {
    expect(parseRequest(text).offer).toMatchObject({ text: offer, description: 'Tea\ufffd' });
  }
  expect(parseRequest(refund).refund.description).toBe('Tea\ufffd');
});

test.each([
  [undefined, undefined],
  [1n, 1n],
  [100_000_000_000n, 100_000_000n],
  [1_000_010_000_000n, 1_000_010_000n],
])('our own URI for %s msat reads back', (msat, amount) => {
  const parsed = parseRequest(writeBitcoinUri(address, invoice, msat));
  expect([parsed.amount, parsed.address.text, parsed.invoice.text]).toEqual([amount, address, invoice]);
});

test.each([
  ['nothing', ' \n', 'unrecognisedRequest', /empty/],
  ['a greeting', 'hello there', 'unrecognisedRequest', /not a Lightning invoice/],
  ['a web link', `https://example.com/${invoice}`, 'unrecognisedRequest', /web page/],
  ['a request in a message', `Please pay ${invoice}, thanks`, 'unrecognisedRequest', /other text/],
  ['two requests', `${address}\n${address}`, 'unrecognisedRequest', /more than one/],
  ['over 64 KiB', invoice.padEnd(65_537), 'unrecognisedRequest', /64 KiB/],
  ['over 64 KiB of wide characters', '€'.repeat(22_000), 'unrecognisedRequest', /64 KiB/],
  ['a required parameter', `${uri}&REQ-unknown=1`, 'unrecognisedRequest', /"req-unknown"/],
  ['a second amount', `${uri}&req-amount=1`, 'unrecognisedRequest', /"amount" more than once/],
  ['an empty URI', 'bitcoin:?amount=1', 'unrecognisedRequest', /neither/],
  ['half an invoice', invoice.slice(0, 150), 'invalidInvoice', /cut short/],
  ['an invoice shortened for display', `${invoice.slice(0, 30)}...`, 'invalidInvoice', /cut short/],
  ['a URI whose invoice is cut', uri.slice(0, -9), 'invalidInvoice', /cut short/],
  ['a capitalised invoice', invoice.replace('l', 'L'), 'invalidInvoice', /mixed case/],
  ['a silent payment', 'bitcoin:?sp=sp1qq', 'unsupportedRequest', /Silent/],
  ['a BOLT 12 invoice', 'lni1qqqq', 'unsupportedRequest', /their offer/],
  ['half an offer', offer.slice(0, 100), 'invalidOffer', /cut short/],
  ['an offer shortened for display', `${offer.slice(0, 30)}…`, 'invalidOffer', /cut short/],
  ['an address with half an offer', `bitcoin:${address}?lno=${offer.slice(0, 100)}`, 'invalidOffer', /cut short/],
  ['half a refund', refund.slice(0, 100), 'invalidRefund', /cut short/],
  ['half an LNURL', lnurl.slice(0, 30), 'unrecognisedRequest', /cut short/],
  ['an LNURL of a file', encodeLnurl('file:///a'), 'unrecognisedRequest', /web address/],
  ['an LNURL with a user name', 'lnurlw://example.com@example.org/a', 'unrecognisedRequest', /user name/],
  ['an LNURL in a message', 'lnurlp://example.com/a thanks', 'unrecognisedRequest', /other text/],
  ['a name in a message', 'pay name@example.com', 'unrecognisedRequest', /other text/],
  ['a name above a greeting', 'name@example.com\nthanks', 'unrecognisedRequest', /other text/],
  ['half a name', 'name@example', 'invalidAddress', /cut short/],
  ['a look-alike name', 'name@ex\u0430mple.com', 'invalidAddress', /ASCII/],
  ['half an address', address.slice(0, 20), 'invalidAddress', /cut short/],
  ['a node without a place', nodeId, 'invalidAddress', /where the node is/],
  ['half a node id', `${nodeId.slice(0, 40)}@example.com:9735`, 'invalidAddress', /cut short/],
  ['a node id off the curve', `02${'00'.repeat(32)}@example.com`, 'invalidAddress', /not a public key/],
  ['a port out of range', `${nodeId}@example.com:65536`, 'invalidAddress', /host and port/],
  ['a host too long for DNS', `${nodeId}@${'a'.repeat(254)}`, 'invalidAddress', /host and port/],
  ['a node at a web page', `${nodeId}@https://example.com`, 'invalidAddress', /host and port/],
  ['a host behind a user name', `${nodeId}@example.com@example.org`, 'invalidAddress', /host and port/],
])('%s is refused by name', (_name, text, code, cause) => {
  expect(() => parseRequest(text)).toThrow(refusal(code, cause));
});

test('a request must be for our network, and not expired', () => {
  const check = (text, network, now) => () => checkRequest(parseRequest(text), network, now);
  for (const text of [invoice, address, uri, offer, refund, `bitcoin:?lno=${offer}`]) {
    expect(check(text, 'mainnet', 0)).not.toThrow();
    expect(check(text, 'regtest', 0)).toThrow(refusal('wrongNetwork', /mainnet.*regtest/));
  }
  for (const text of [invoice, uri, offer, refund])
    expect(check(text, 'mainnet', 3_600_001)).toThrow(refusal('expired', /expired/));
  const mixed = `bitcoin:${scriptToAddress(assemble(0, hash), NETWORKS.signet)}?lightning=${invoice}`;
  for (const network of ['mainnet', 'signet']) expect(check(mixed, network, 0)).toThrow(/another network/);
});

test('damage never changes who is paid, and never causes an error that is not ours', () => {
  const edits = fc.tuple(fc.nat(400), fc.nat(3), fc.oneof(fc.string({ maxLength: 2 }), fc.string({ unit: 'binary' })));
  fc.assert(
    fc.property(fc.constantFrom(invoice, address, legacy, uri), edits, (text, [position, removed, inserted]) => {
      const at = position % text.length;
      try {
        const parsed = parseRequest(text.slice(0, at) + inserted + text.slice(at + removed));
        return (
          [undefined, invoice].includes(parsed.invoice?.text) &&
          [undefined, address, legacy].includes(parsed.address?.text)
        );
      } catch (error) {
        return error instanceof LeydenError;
      }
    }),
    { seed: 1, numRuns: 1000 },
  );
});

// The addresses in these examples are invalid on purpose, so they test the syntax alone.
describeVectors('bips/bip321.json', ({ valid, invalid, proof_of_payment }) => {
  const split = (text) => splitBitcoinUri(text.slice('bitcoin:'.length));

  test.each(valid)('$uri', (vector) => {
    expect(split(vector.uri)).toEqual({
      address: vector.address ?? undefined,
      parameters: vector.params,
      amount: vector.amount_satoshis && BigInt(vector.amount_satoshis),
    });
  });

  test.each(invalid)('refuses $reason', (vector) => {
    expect(() => split(vector.uri)).toThrow(refusal('unrecognisedRequest', /parameter/));
  });

  test.each(proof_of_payment)('pays only if no callback is required: $uri', (vector) => {
    if (vector.pay) expect(() => split(vector.uri)).not.toThrow();
    else expect(() => split(vector.uri)).toThrow(/req-pop/);
  });
});

test('only invoices and addresses can be reviewed without calling somebody', () => {
  const others = [offer, refund, lnurl, 'ada@example.com', `${uri}&lno=${offer}`, `bitcoin:?lightning=${lnurl}`, 'tea'];
  expect([invoice, address, uri, ...others].filter(isSelfContained)).toEqual([invoice, address, uri]);
});
