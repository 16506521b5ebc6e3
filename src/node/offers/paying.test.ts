import { afterEach, expect, test, vi } from 'vitest';
import { faultyStore } from '../../../test/faulty-store.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceAndBob, aliceBobAndCarol } from '../../../test/node-network.ts';
import { NETWORKS } from '../../bitcoin/networks.ts';
import { publicKey } from '../../crypto/index.ts';
import { toBolt12Text } from '../../lightning/offers/bolt12-text.ts';
import { createBolt12Invoice, decodeBolt12Invoice } from '../../lightning/offers/invoice.ts';
import { encodeInvoiceError } from '../../lightning/offers/invoice-error.ts';
import { signRecords } from '../../lightning/offers/merkle.ts';
import { joinRecords, splitRecords, withFields } from '../../lightning/offers/records.ts';
import { decodeRefund } from '../../lightning/offers/refund.ts';
import {
  BITCOIN,
  INVOICE_ERROR_TYPE,
  INVOICE_TYPE,
  invoiceStream,
  requestStream,
} from '../../lightning/offers/streams.ts';
import { toHex } from '../../values/bytes.ts';
import { OnionMessenger } from '../messages/onion-messenger.ts';
import { SendingBook } from '../payments/sending-book.ts';
import { Router } from '../routing/router.ts';

afterEach(() => void vi.restoreAllMocks());

const AMOUNT = 10_000_000n;
const secret = new Uint8Array(32).fill(7);

/** Keeps back every invoice that a node sends, until `release`. */
function holdInvoices() {
  const { send } = OnionMessenger.prototype;
  const held = [];
  const spy = vi.spyOn(OnionMessenger.prototype, 'send').mockImplementation(function (message) {
    if (message.type === INVOICE_TYPE) held.push(message);
    else send.call(this, message);
  });
  return () => {
    spy.mockRestore();
    return held;
  };
}

async function deliver(from, ...messages) {
  for (const message of messages) from.node.sendOnionMessage(message);
  await settle();
}

async function payOffer(payer, offer, options?) {
  const id = await payer.node.payOffer(offer, options);
  await settle();
  return payer.node.payment(id);
}

test('an offer is paid through its introduction node, by that node itself, and not above the fee limit', async () => {
  const { alice, bob, carol } = await aliceBobAndCarol();
  const { offer } = carol.node.createOffer({ amount: AMOUNT, description: 'tea\u202e', maxQuantity: 5 });
  const payment = await payOffer(alice, offer, { quantity: 2 });
  const [forwarded] = bob.eventsOf('paymentForwarded');
  expect(forwarded.fee).toBeGreaterThan(0n);
  const expected = { status: 'succeeded', amount: 2n * AMOUNT, fee: forwarded.fee, description: 'tea\ufffd', offer };
  expect(payment).toMatchObject(expected);
  expect(alice.balance).toBe(600_000_000n - 2n * AMOUNT - forwarded.fee);

  expect(await payOffer(bob, offer)).toMatchObject({ status: 'succeeded', fee: 0n });
  expect(await payOffer(alice, offer, { maxFee: 1n })).toMatchObject({
    status: 'failed',
    failure: expect.stringMatching(/above the limit/),
  });
  expect(carol.balance).toBe(400_000_000n + 3n * AMOUNT);

  await expect(alice.node.payOffer(offer, { paymentId: payment.id })).rejects.toMatchObject({
    code: 'duplicatePaymentId',
  });
  await expect(alice.node.payOffer(offer, { amount: 1n })).rejects.toMatchObject({ code: 'invalidAmount' });
  const chains = [NETWORKS.regtest.genesisHash];
  const fields = { chains, currency: 'USD', offerAmount: 5n, description: 'tea', issuerId: toHex(publicKey(secret)) };
  const inDollars = toBolt12Text('lno', joinRecords(withFields([], requestStream, fields)));
  await expect(alice.node.payOffer(inDollars)).rejects.toThrow(/another currency, "USD"/);
  expect((await alice.node.listPayments({ limit: 10 })).items).toHaveLength(2);
});

test('a payment asks again after a restart, and pays one of its invoices, once', async () => {
  const { alice, carol } = await aliceBobAndCarol();
  const release = holdInvoices();
  const { id, paymentHash } = await payOffer(alice, carol.node.createOffer({}).offer, { amount: AMOUNT });
  expect(paymentHash).toBeUndefined();
  await alice.restart();
  expect(await alice.node.pendingPayments()).toMatchObject([{ id, amount: AMOUNT }]);
  const invoices = release();
  expect(new Set(invoices.map(({ payload }) => decodeBolt12Invoice(payload).paymentHash)).size).toBeGreaterThan(1);

  await deliver(carol, invoices[0], invoices[0], invoices[1]);
  await alice.stop();
  await alice.start();
  await alice.network.wait(5);
  expect(alice.channel().isUsable).toBe(true);
  await deliver(carol, ...invoices);
  expect(alice.eventsOf('paymentSent')).toMatchObject([{ paymentId: id }]);
  expect(alice.eventsOf('paymentFailed')).toEqual([]);
  expect(carol.balance).toBe(400_000_000n + AMOUNT);
  expect(await alice.node.pendingPayments()).toEqual([]);
});

test('the wait ends with an error by the reply path, an invoice for something else, abandoning or the deadline', async () => {
  const { network, alice, carol } = await aliceBobAndCarol();
  const { offer } = carol.node.createOffer({});
  const release = holdInvoices();
  const ids = [];
  for (const extra of [0n, 1n, 2n, 3n]) ids.push((await payOffer(alice, offer, { amount: AMOUNT + extra })).id);
  const [refused, swapped, abandoned, late] = release();
  holdInvoices();
  const error = { type: INVOICE_ERROR_TYPE, payload: encodeInvoiceError({ message: 'Sold\nout' }) };
  await deliver(carol, { ...error, to: alice.node.createMessagePaths(new Uint8Array(16))[0] });
  expect(await alice.node.pendingPayments()).toHaveLength(4);

  vi.restoreAllMocks();
  await deliver(carol, { ...error, to: refused.to }, { ...swapped, payload: late.payload });
  await alice.node.abandonPayment(ids[2]);
  const releaseAgain = holdInvoices();
  await network.wait(120);
  releaseAgain();
  await deliver(carol, refused, swapped, abandoned, late);
  expect(alice.eventsOf('paymentFailed')).toMatchObject(
    [/"Sold out"/, /does not match/, /called off/, /did not answer/].map((reason, index) => ({
      paymentId: ids[index],
      reason: expect.stringMatching(reason),
    })),
  );
  expect(alice.balance).toBe(600_000_000n);
});

test('a refund outlasts bad invoices, goes round a path that fails without blaming anyone, and pays once', async () => {
  const { network, alice, carol } = await aliceBobAndCarol();
  const { refund, paymentId } = await alice.node.createRefund({ amount: AMOUNT, description: 'cold tea' });
  const release = holdInvoices();
  await carol.node.claimRefund(refund);
  const [claim] = release();
  const { paymentHash, paths } = decodeBolt12Invoice(claim.payload);
  const asked = decodeRefund(refund);
  const invoice = (request, changes = {}) => ({
    ...claim,
    payload: createBolt12Invoice(request, { paymentHash, paths, now: network.clock.now(), secret, ...changes }),
  });
  await deliver(
    carol,
    invoice({ ...asked, amount: AMOUNT + 1n }),
    invoice({
      ...asked,
      records: withFields(
        asked.records.filter(({ type }) => type !== 80n),
        requestStream,
        { chain: BITCOIN },
      ),
    }),
    invoice(asked, { now: network.clock.now() - 7_300_000 }),
    { ...invoice(asked), to: alice.node.createMessagePaths(new Uint8Array(16))[0] },
    { to: claim.to, type: INVOICE_ERROR_TYPE, payload: encodeInvoiceError({ message: 'No' }) },
  );
  expect(await alice.node.payment(paymentId)).toMatchObject({ status: 'pending', offer: refund });

  const [{ path, payInfo }] = paths;
  const broken = { path: { ...path, pathKey: publicKey(secret) }, payInfo };
  const find = vi.spyOn(Router.prototype, 'find');
  const report = vi.spyOn(Router.prototype, 'report');
  await deliver(carol, invoice(asked, { paths: [broken, ...paths] }));
  expect(find.mock.results.map(({ value }) => value[0].blinded.index)).toEqual([0, 1]);
  expect(find.mock.lastCall[0]).toMatchObject({ avoidChannels: [], avoidNodes: [] });
  expect(report.mock.calls).toEqual([[{ hops: [], settled: true }]]);

  await carol.node.claimRefund(refund);
  await settle();
  expect(alice.eventsOf('paymentSent')).toMatchObject([{ paymentId, paymentHash }]);
  expect(carol.balance).toBe(400_000_000n + AMOUNT);

  const unclaimed = await alice.node.createRefund({ amount: AMOUNT, description: '', expirySeconds: 2 });
  await network.wait(2);
  expect((await alice.node.payment(unclaimed.paymentId)).failure).toMatch(/Nobody claimed/);
});

test('an invoice is paid in parts, by way of another node, to an introduction node that only the graph names', async () => {
  const { network, alice, bob } = await aliceAndBob();
  const [carol, dave] = [await network.node('carol'), await network.node('dave')];
  const { shortChannelId } = bob.channel(await bob.openChannel(carol, 1_000_000n, { announce: true }));
  await carol.openChannel(dave);
  await network.wait(61);
  const { refund, paymentId } = await alice.node.createRefund({ amount: AMOUNT, description: '' });
  const release = holdInvoices();
  await dave.node.claimRefund(refund);
  const [claim] = release();
  const { paymentHash, paths } = decodeBolt12Invoice(claim.payload);
  const narrow = paths.map(({ path, payInfo }) => ({
    path: { ...path, introduction: { shortChannelId, direction: carol.id < bob.id ? 0 : 1 } },
    payInfo: { ...payInfo, htlcMaximum: 6_000_000n },
  }));
  const terms = { paymentHash, paths: narrow, now: network.clock.now(), secret };
  await deliver(dave, { ...claim, payload: createBolt12Invoice(decodeRefund(refund), terms) });

  const fees = [bob, carol].flatMap((node) => node.eventsOf('paymentForwarded').map(({ fee }) => fee));
  expect(fees).toHaveLength(4);
  expect(await alice.node.payment(paymentId)).toMatchObject({ status: 'succeeded', fee: fees.reduce((a, b) => a + b) });
  expect(dave.balance).toBe(AMOUNT);
});

test('an invoice is paid by several paths if it insists, and in one part if it does not allow more', async () => {
  const { network, alice, bob, carol } = await aliceBobAndCarol();
  /** Carol's invoice has these `features`, and her one path as often as there are `maximums`. */
  async function refundBy(features, ...maximums) {
    const { refund, paymentId } = await alice.node.createRefund({ amount: AMOUNT, description: '' });
    const release = holdInvoices();
    await carol.node.claimRefund(refund);
    const [claim] = release();
    const {
      paymentHash,
      paths: [{ path, payInfo }],
    } = decodeBolt12Invoice(claim.payload);
    const paths = maximums.map((htlcMaximum) => ({ path, payInfo: { ...payInfo, htlcMaximum } }));
    const usual = createBolt12Invoice(decodeRefund(refund), { paymentHash, paths, now: network.clock.now(), secret });
    const others = splitRecords(usual).filter(({ type }) => type !== 174n && type !== 240n);
    const records = withFields(others, invoiceStream, { features });
    const signature = signRecords('invoice', records, secret);
    await deliver(carol, { ...claim, payload: joinRecords(withFields(records, invoiceStream, { signature })) });
    return alice.node.payment(paymentId);
  }
  const COMPULSORY = 1n << 16n;
  const halves = [{ delivered: AMOUNT / 2n }, { delivered: AMOUNT / 2n }];
  expect(await refundBy(COMPULSORY, AMOUNT, AMOUNT)).toMatchObject({ status: 'succeeded', routes: halves });
  expect((await refundBy(COMPULSORY, AMOUNT)).failure).toMatch(/several paths/);
  expect((await refundBy(undefined, AMOUNT / 2n, AMOUNT / 2n)).failure).toMatch(/too small/);
  expect([bob.eventsOf('paymentForwarded').length, carol.balance]).toEqual([2, 400_000_000n + AMOUNT]);
});

test('a refund is not paid again by records that are older than its payment', async () => {
  const { alice, bob, carol } = await aliceBobAndCarol();
  await alice.openChannel(carol);
  const { refund, paymentId } = await alice.node.createRefund({ amount: AMOUNT, description: '' });
  const commits = alice.store.batches.length;
  await bob.node.claimRefund(refund);
  await settle();
  const isMonitors = ({ namespace }) => /^node\/(monitor|revoked)/.test(namespace);
  await alice.restart(
    faultyStore(alice.store.batches.map((writes, i) => (i < commits ? writes : writes.filter(isMonitors)))),
  );
  expect(await alice.node.payment(paymentId)).toMatchObject({ status: 'succeeded', offer: refund });
  expect(alice.node.channels().filter(({ isUsable }) => isUsable)).toHaveLength(1);

  const release = holdInvoices();
  await carol.node.claimRefund(refund);
  const toAlice = vi.spyOn(SendingBook.prototype, 'allAwaited');
  await deliver(carol, ...release());
  expect(toAlice).toHaveReturnedWith([]);
  expect(carol.eventsOf('paymentReceived')).toEqual([]);
});
