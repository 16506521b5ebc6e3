import { expect, onTestFinished, test, vi } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceBobAndCarol, NodeNetwork } from '../../../test/node-network.ts';
import { decodeBolt12Invoice, verifyInvoice } from '../../lightning/offers/invoice.ts';
import { decodeInvoiceError } from '../../lightning/offers/invoice-error.ts';
import { createInvoiceRequest } from '../../lightning/offers/invoice-request.ts';
import { decodeOffer } from '../../lightning/offers/offer.ts';
import { createRefund } from '../../lightning/offers/refund.ts';
import { OnionMessenger } from '../messages/onion-messenger.ts';

const payer = { key: new Uint8Array(32).fill(1), nonce: new Uint8Array(16), paymentId: '02'.repeat(32) };
const refusal = (code) => expect.objectContaining({ code });

test('Carol is paid twice on one offer, with a restart between, and then claims a refund', async () => {
  const { alice, bob, carol } = await aliceBobAndCarol();
  const before = carol.balance;
  const { offer, offerId } = carol.node.createOffer({ amount: 5_000_000n, description: 'Tea', maxQuantity: 3 });
  expect(decodeOffer(offer).paths.map(({ introduction }) => introduction)).toEqual([bob.id]);
  expect(decodeOffer(offer).issuerId).not.toBe(carol.id);

  await alice.node.payOffer(offer, { quantity: 2, payerNote: 'No milk' });
  await settle();
  await carol.restart();
  await alice.node.payOffer(offer);
  await settle();
  const { refund } = await alice.node.createRefund({ amount: 700_000n, description: 'Change' });
  const { paymentId } = await carol.node.claimRefund(refund);
  await settle();

  expect(carol.eventsOf('paymentReceived')).toMatchObject([
    { amount: 10_000_000n, context: { kind: 'offer', offerId, quantity: 2, payerNote: 'No milk' } },
    { amount: 5_000_000n, context: { kind: 'offer', offerId, quantity: 1 } },
    { amount: 700_000n, paymentId, context: { kind: 'refund' } },
  ]);
  expect(carol.balance - before).toBe(15_700_000n);
});

/** Bob's offer, and a way for Alice to send any request and see what comes back. */
async function shop(terms) {
  const network = new NodeNetwork();
  const alice = await network.node('alice');
  const bob = await network.node('bob');
  await alice.node.connect(bob.id, bob.url);
  await settle();
  const now = network.clock.now();
  const offer = decodeOffer(bob.node.createOffer(terms(now)).offer);
  const { bytes } = createInvoiceRequest(offer, { ...payer, network: 'regtest', now });
  // The node's own payer takes every invoice and error, so the answers are read where Bob hands them over.
  const send = vi.spyOn(OnionMessenger.prototype, 'send');
  onTestFinished(() => send.mockRestore());
  async function ask(to, payload = bytes) {
    const [replyPath] = alice.node.createMessagePaths(new Uint8Array(8));
    alice.node.sendOnionMessage({ to, type: 64, payload, replyPath });
    send.mockClear();
    await settle();
    return send.mock.calls.map(([message]) => message);
  }
  return { network, alice, bob, offer, bytes, ask };
}

test('a request gets an invoice or a reason by the path of its offer, and silence by any other', async () => {
  const { network, alice, bob, offer, bytes, ask } = await shop((now) => ({ amount: 5000n, expiresAt: now + 5000 }));
  const [path] = offer.paths;
  const reasons = async (payload?) =>
    (await ask(path, payload)).map((answer) => [answer.type, decodeInvoiceError(answer.payload).message]);
  expect(await reasons()).toEqual([[68, expect.stringContaining('no open channel')]]);

  await alice.openChannel(bob);
  const [answer] = await ask(path);
  const invoice = decodeBolt12Invoice(answer.payload);
  verifyInvoice(invoice, { ...payer, now: network.clock.now() });
  expect([answer.type, invoice.amount, invoice.nodeId]).toEqual([66, 5000n, offer.issuerId]);

  const [pathOfAnotherOffer] = decodeOffer(bob.node.createOffer().offer).paths;
  expect(await ask(pathOfAnotherOffer)).toEqual([]);
  expect(await ask(bob.id)).toEqual([]);
  expect(await ask(path, bytes.subarray(0, 50))).toEqual([]);
  expect(await reasons(bytes.with(-1, bytes.at(-1) ^ 1))).toEqual([[68, expect.stringContaining('signature')]]);
  await network.wait(6);
  expect(await reasons()).toEqual([[68, expect.stringContaining('expired')]]);
});

test('senseless offers and refunds that cannot be claimed are refused', async () => {
  const network = new NodeNetwork();
  const { node } = await network.node('alice');
  const now = network.clock.now();
  expect(() => node.createOffer({ amount: 0n })).toThrow(refusal('invalidAmount'));
  expect(() => node.createOffer({ maxQuantity: 0 })).toThrow(refusal('invalidArgument'));
  expect(() => node.createOffer({ expiresAt: now / 1000 + 60 })).toThrow('milliseconds');
  expect(() => node.createOffer({ description: 'x'.repeat(10_000) })).toThrow('too long');

  const paths = node.createMessagePaths(payer.nonce);
  const refund = (terms) =>
    createRefund({ ...payer, network: 'regtest', amount: 1000n, description: '', paths, ...terms }).text;
  await expect(node.claimRefund(node.createOffer().offer)).rejects.toEqual(refusal('invalidRefund'));
  await expect(node.claimRefund(refund({ network: 'mainnet' }))).rejects.toEqual(refusal('wrongNetwork'));
  await expect(node.claimRefund(refund({ expiresAt: now - 1000 }))).rejects.toEqual(refusal('expired'));
  await expect(node.claimRefund(refund({}))).rejects.toEqual(refusal('channelUnavailable'));
});
