import { createCipheriv, createHash } from 'node:crypto';
import * as secp from '@noble/secp256k1';
import { HDKey } from '@scure/bip32';
import { expect, test, vi } from 'vitest';
import { ManualClock } from '../../../test/manual-clock.ts';
import { repeatableEntropy } from '../../../test/onchain-rig.ts';
import { memoryStore } from '../../adapters/storage/memory.ts';
import { signatureInWitness } from '../../bitcoin/sighash.ts';
import { encodeInvoice } from '../../lightning/invoices/encode.ts';
import { fromHex, toHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import { Checkout } from '../checkout.ts';
import { History } from '../history.ts';
import { Notes } from '../notes.ts';
import { encodeLnurl } from '../requests/lnurl.ts';
import { linkingPath, loginRoot } from './login.ts';

const secret = new Uint8Array(32).fill(1);
const metadata = JSON.stringify([['text/plain', 'Tea\u202e']]);
const callback = 'https://pay.example.com/back?id=a%20b';
const payTerms = { tag: 'payRequest', callback, metadata, minSendable: 1000, maxSendable: 9000, commentAllowed: 5 };
const gift = { tag: 'withdrawRequest', callback, k1: 'k&1', minWithdrawable: 0, maxWithdrawable: 90_000 };
const code = 'lnurlp://example.com/tea';
const refusal = (code, cause) => ({ code, message: expect.stringMatching(cause) });

/** A checkout whose server gives `first`, and then `second` at its callback. Nothing leaves the process. */
async function setUp({ first = payTerms, second = {}, invoice = {}, network = 'mainnet' } = {}) {
  const clock = new ManualClock();
  const store = memoryStore();
  const fields = { network, timestamp: clock.now() / 1000, paymentHash: toHex(secret), paymentSecret: secret };
  const descriptionHash = new Uint8Array(createHash('sha256').update(metadata).digest());
  const pr = encodeInvoice({ ...fields, amount: 5000n, descriptionHash, ...invoice }, secret);
  const http = vi.fn(async (url) => ({
    status: 200,
    body: JSON.stringify(url.startsWith(callback) ? { pr, ...second } : first),
  }));
  const parts = {
    http,
    names: vi.fn(async () => ({ absent: true })),
    node: {
      quotePayment: async () => ({ amount: 5000n, fee: 1n, maxFee: 50n }),
      payInvoice: vi.fn(async (_, { paymentId }) => paymentId),
    },
    requestPayment: vi.fn(async () => ({ invoice: 'lnbc1ours', paymentId: 'incoming' })),
  };
  const checkout = new Checkout({
    ...parts,
    network,
    environment: { clock, entropy: repeatableEntropy('lnurl') },
    notes: await Notes.load(store),
    balances: () => ({ receivable: 50_000n }),
    loginRoot: loginRoot(secret),
  });
  async function activityAfterRestart(id, preimage) {
    const node = { payment: async () => ({ id, direction: 'sent', preimage }) };
    return new History(node, { movement: () => undefined }, await Notes.load(store)).item(id);
  }
  return { ...parts, checkout, pr, activityAfterRestart, asked: () => http.mock.calls.flat() };
}

test('a name without a record is paid as a Lightning address', async () => {
  const { checkout, node, pr, asked } = await setUp();
  const shown = { recipient: 'ann@example.com', description: 'Tea\ufffd', maxNoteLength: 5 };
  const range = { minAmount: 1000n, maxAmount: 9000n };
  expect(await checkout.review('Ann@Example.com')).toMatchObject({ kind: 'amountNeeded', ...shown, ...range });
  const review = await checkout.review('ann@example.com', { amount: 5000n, note: 'a&b' });
  expect(review).toMatchObject({ kind: 'lightning', amount: 5000n, maxFee: 50n, ...shown });
  expect(asked().slice(1)).toEqual([
    'https://example.com/.well-known/lnurlp/ann',
    `${callback}&amount=5000&comment=a%26b`,
  ]);
  expect(node.payInvoice).not.toHaveBeenCalled();
  const paymentId = await checkout.send(review.id);
  expect(node.payInvoice.mock.calls).toEqual([[pr, { maxFee: 50n, paymentId }]]);
});

test('no web server is asked about a name that has a record, a bad proof or no answer', async () => {
  const { checkout, names, pr, asked } = await setUp();
  names.mockResolvedValue({ uri: `bitcoin:?lightning=${pr}` });
  expect(await checkout.review('ann@example.com')).toMatchObject({ kind: 'lightning', recipient: '₿ann@example.com' });
  names.mockResolvedValue({ uri: `bitcoin:?lightning=${encodeLnurl('https://example.com')}` });
  await expect(checkout.review('ann@example.com')).rejects.toMatchObject({ code: 'unsupportedRequest' });
  for (const code of ['invalidProof', 'nameUnresolved']) {
    names.mockRejectedValue(new LeydenError(code, 'No.'));
    await expect(checkout.review('ann@example.com')).rejects.toMatchObject({ code });
  }
  expect(asked()).toEqual([]);
});

test.each([
  [{ invoice: { amount: 5001n } }, 'malformed', /another amount/],
  [{ invoice: { amount: undefined } }, 'malformed', /another amount/],
  [{ invoice: { descriptionHash: secret } }, 'malformed', /other than it described/],
  [{ invoice: { network: 'signet' } }, 'wrongNetwork', /signet/],
  [{ second: { pr: 'lnbc1' } }, 'malformed', /cannot be read/],
  [{ second: { successAction: { tag: 'dance' } } }, 'malformed', /cannot show/],
  [{ second: { successAction: { tag: 'url', url: 'javascript:alert(1)' } } }, 'malformed', /cannot show/],
  [{ second: { status: 'ERROR', reason: 'Shut\u001b' } }, 'serverRefused', /example.com refused.*Shut\ufffd/],
  [{ first: [] }, 'malformed', /not LNURL/],
  [{ first: { tag: 'channelRequest' } }, 'unsupportedRequest', /channelRequest/],
  [{ first: { ...payTerms, maxSendable: 4500 } }, 'invalidAmount', /from 1 sat to 4.5 sat/],
  [{ first: { ...payTerms, minSendable: -1 } }, 'malformed', /not amounts/],
  [{ first: { ...payTerms, callback: 'http://example.com' } }, 'unsupportedRequest', /HTTPS/],
  [{ first: { ...payTerms, callback: 'https://localhost' }, network: 'regtest' }, 'unsupportedRequest', /public/],
  [{ first: { ...gift, minWithdrawable: 60_000 } }, 'insufficientFunds', /60 sat.*50 sat/],
])('a server that misbehaves is refused by name: %#', async (scene, errorCode, cause) => {
  const { checkout } = await setUp(scene);
  await expect(checkout.review(code, { amount: 5000n })).rejects.toMatchObject(refusal(errorCode, cause));
});

test('only public HTTPS servers are asked, and loopback on regtest', async () => {
  const { checkout, asked } = await setUp();
  const hosts = ['localhost', 'a.localhost', '127.1', '192.0.2.1', '[::1]', 'router', 'nas.local.', 'a.onion'];
  const codes = ['http://example.com', ...hosts.map((host) => `https://${host}/`)].map(encodeLnurl);
  for (const text of [...codes, 'tips@localhost:1746']) {
    await expect(checkout.review(text)).rejects.toMatchObject({ code: 'unsupportedRequest' });
  }
  await expect(checkout.review('https://example.com/tea')).rejects.toThrow(/web page/);
  expect(asked()).toEqual([]);
  const local = await setUp({ network: 'regtest' });
  await local.checkout.review('tips@localhost:1746');
  expect(local.asked()).toEqual(['http://localhost:1746/.well-known/lnurlp/tips']);
});

const iv = Buffer.alloc(16, 3);
const cipher = createCipheriv('aes-256-cbc', secret, iv);
const ciphertext = Buffer.concat([cipher.update('PIN 1234'), cipher.final()]).toString('base64');
const sealed = { tag: 'aes', description: 'Code', iv: iv.toString('base64'), ciphertext };

test.each([
  [{ tag: 'message', message: '<b>\u202e' }, { message: '<b>\ufffd' }],
  [
    { tag: 'url', description: 'Order', url: 'https://example.com/1' },
    { message: 'Order', url: 'https://example.com/1' },
  ],
  [sealed, { message: 'Code', secret: 'PIN 1234' }],
  [{ ...sealed, ciphertext: sealed.iv }, { message: expect.stringMatching(/^Code.*could not be read/) }],
])('a success action is kept, and shown once the payment has succeeded: %#', async (successAction, shown) => {
  const { checkout, activityAfterRestart } = await setUp({ second: { successAction } });
  const id = await checkout.send((await checkout.review(code, { amount: 5000n })).id);
  const pending = await activityAfterRestart(id, undefined);
  expect([pending.recipient, pending.description, pending.successAction]).toEqual([
    'example.com',
    'Tea\ufffd',
    undefined,
  ]);
  expect((await activityAfterRestart(id, secret)).successAction).toEqual(shown);
});

test('a withdrawal takes what the channels can, and repeats one invoice after silence', async () => {
  const { checkout, http, requestPayment, asked } = await setUp({ first: gift, second: { status: 'OK' } });
  const review = await checkout.review(code);
  expect(review).toMatchObject({ kind: 'claim', amount: 50_000n, minAmount: 1n, domain: 'example.com' });
  http.mockRejectedValueOnce(new LeydenError('connectionFailed', 'Silence.'));
  await expect(checkout.send(review.id)).rejects.toThrow(/may still arrive/);
  expect(await checkout.send(review.id)).toEqual({ kind: 'claim', id: 'incoming', status: 'pending', amount: 50_000n });
  expect(requestPayment).toHaveBeenCalledTimes(1);
  expect(asked().slice(1)).toEqual(Array(2).fill(`${callback}&k1=k%261&pr=lnbc1ours`));
});

test('a login asks nothing until it is confirmed, and signs with the key of its domain', async () => {
  const { checkout, asked } = await setUp({ first: { status: 'OK' } });
  const k1 = 'ab'.repeat(32);
  const review = await checkout.review(`keyauth://example.com/in?tag=login&k1=${k1}&action=register`);
  expect([review, asked()]).toMatchObject([{ kind: 'login', domain: 'example.com', action: 'register' }, []]);
  const { id } = await checkout.send(review.id);

  const root = HDKey.fromMasterSeed(secret).derive("m/138'");
  const path = linkingPath(root.deriveChild(0).privateKey, 'example.com');
  const { publicKey } = path.reduce((key, index) => key.deriveChild(index), root);
  const { sig, key } = Object.fromEntries(new URL(asked()[0]).searchParams);
  expect([id, key]).toEqual(Array(2).fill(toHex(publicKey)));
  expect(secp.verify(signatureInWitness(fromHex(`${sig}01`)), fromHex(k1), publicKey, { prehash: false })).toBe(true);
  await expect(checkout.review('keyauth://example.com/in?tag=login&k1=ab')).rejects.toThrow(/cut short/);
});
