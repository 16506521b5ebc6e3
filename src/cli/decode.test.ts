import { spawnSync } from 'node:child_process';
import { Readable } from 'node:stream';
import { expect, test } from 'vitest';
import { LEYDEN } from '../../test/leyden-command.ts';
import { scriptToAddress } from '../bitcoin/address.ts';
import { NETWORKS } from '../bitcoin/networks.ts';
import { assemble } from '../bitcoin/script.ts';
import { publicKey } from '../crypto/index.ts';
import { encodeInvoice } from '../lightning/invoices/encode.ts';
import { createOffer } from '../lightning/offers/offer.ts';
import { createRefund } from '../lightning/offers/refund.ts';
import { toHex } from '../values/bytes.ts';
import { shortChannelId } from '../values/ids.ts';
import { decodeToJson } from './decode.ts';

const secret = new Uint8Array(32).fill(1);
const nodeId = toHex(publicKey(secret));
const script = assemble(0, new Uint8Array(20));
const address = scriptToAddress(script, NETWORKS.signet);
const policy = { feeProportionalMillionths: 100, cltvExpiryDelta: 40 };
const summary = { network: 'signet', amountMsat: '5000', paymentHash: 'aa'.repeat(32), description: 'Tea' };
const invoice = encodeInvoice(
  {
    ...summary,
    amount: 5000n,
    timestamp: 1000,
    paymentSecret: secret,
    fallbacks: [script],
    routeHints: [[{ nodeId, shortChannelId: shortChannelId(1, 2, 3), feeBase: 1000n, ...policy }]],
  },
  secret,
);

const decoded = async (argument, chunks = []) => JSON.parse(await decodeToJson(argument, () => Readable.from(chunks)));

test('an invoice has every field, with null for those that are absent', async () => {
  expect(await decoded(invoice)).toEqual({
    kind: 'bolt11',
    ...summary,
    invoice,
    payee: nodeId,
    paymentSecret: toHex(secret),
    descriptionHash: null,
    metadata: null,
    timestamp: 1000,
    expirySeconds: 3600,
    minFinalCltvExpiryDelta: 18,
    featureBits: [8, 14],
    fallbackAddresses: [address],
    routeHints: [[{ nodeId, shortChannelId: '1x2x3', feeBaseMsat: '1000', ...policy }]],
  });
});

test('an address and a node have the four common fields too', async () => {
  const absent = { amountMsat: null, paymentHash: null, description: null };
  expect(await decoded(address)).toEqual({
    kind: 'address',
    network: 'testnet',
    ...absent,
    address,
    addressType: 'p2wpkh',
    script: toHex(script),
    networks: ['testnet', 'signet'],
  });
  const url = 'tcp://example.com:9735';
  expect(await decoded(`${nodeId}@example.com`)).toEqual({ kind: 'node', network: null, ...absent, nodeId, url });
});

test('a URI is described by its invoice if it has one', async () => {
  const uri = `bitcoin:${address}?amount=0.001&message=Rent`;
  expect(await decoded(uri)).toMatchObject({
    kind: 'uri',
    amountMsat: '100000000',
    description: 'Rent',
    invoice: null,
  });
  expect(await decoded(`${uri}&lightning=${invoice}`)).toMatchObject({
    ...summary,
    uriAmountMsat: '100000000',
    address,
  });
});

test('offers, refunds, LNURLs and names have the four common fields', async () => {
  const hops = [{ blindedNodeId: publicKey(secret), encryptedData: secret }];
  const paths = [{ introduction: nodeId, pathKey: publicKey(secret), hops }];
  const keys = { key: secret, nonce: secret.slice(16), paymentId: toHex(secret) };
  const terms = { network: 'signet', amount: 5000n, description: 'Tea', expiresAt: 9000, paths, ...keys };
  const [offer, refund] = [createOffer(terms).text, createRefund(terms).text];
  const common = { ...summary, paymentHash: null, absoluteExpiry: 9 };
  expect(await decoded(offer)).toMatchObject({ kind: 'offer', ...common, offer });
  expect(await decoded(`bitcoin:${address}?lno=${offer}`)).toMatchObject({ kind: 'uri', ...common, offer, address });
  expect(await decoded(refund)).toMatchObject({ kind: 'refund', ...common, refund });
  const absent = { network: null, amountMsat: null, paymentHash: null, description: null, domain: 'example.com' };
  expect(await decoded('lnurlw://example.com/A')).toEqual({ kind: 'lnurl', ...absent, url: 'https://example.com/A' });
  expect(await decoded('₿A@example.com')).toEqual({ kind: 'name', ...absent, name: 'a@example.com', user: 'a' });
});

test.each([
  ['UTF-8', (text) => Buffer.from(text)],
  ['UTF-16LE', (text) => Buffer.from(text, 'utf16le')],
  ['UTF-16BE', (text) => Buffer.from(text, 'utf16le').swap16()],
])('standard input may be %s, with or without a byte-order mark, in pieces of any size', async (_name, encode) => {
  for (const mark of ['', '\ufeff']) {
    const chunks = [...encode(`${mark}${invoice}\r\n`)].map((byte) => Buffer.of(byte));
    expect(await decoded('-', chunks)).toMatchObject(summary);
  }
});

test('endless input is refused', async () => {
  function* endless() {
    while (true) yield Buffer.alloc(4096, 'q');
  }
  await expect(decoded('-', endless())).rejects.toThrow(/64 KiB/);
});

function leyden(args, options) {
  return spawnSync(process.execPath, [...LEYDEN, ...args], { encoding: 'utf8', ...options });
}

test('the command prints JSON, or exits 1 with one sentence', { timeout: 60_000 }, () => {
  const good = leyden(['decode', '-'], { input: invoice });
  expect([good.status, JSON.parse(good.stdout)]).toMatchObject([0, summary]);
  expect(leyden(['decode', invoice.slice(0, 200)])).toMatchObject({
    status: 1,
    stdout: '',
    stderr: expect.stringMatching(/^This invoice is cut short[^\n]*\n$/),
  });
});

test('a port that is not one is refused before anything starts', { timeout: 60_000 }, () => {
  const result = leyden(['sandbox'], { env: { ...process.env, PORT: '70000' } });
  expect(result).toMatchObject({ status: 1, stderr: expect.stringMatching(/PORT.*0 to 65535/) });
});
