import { expect, test } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceAndBob, aliceBobAndCarol } from '../../../test/node-network.ts';
import { paymentHashOf } from '../../lightning/forwarding/preimage.ts';
import { decodeInvoice } from '../../lightning/invoices/decode.ts';

test('a payment is forwarded along a route hint, for the fee that the hint names', async () => {
  const { alice, bob, carol, upstream, downstream } = await aliceBobAndCarol();
  const payment = await alice.pay(carol.invoice(50_000_000n));
  expect(payment).toMatchObject({ status: 'succeeded', amount: 50_000_000n, fee: 6_000n, payee: carol.id });
  expect(paymentHashOf(payment.preimage)).toBe(payment.paymentHash);
  expect([alice.balance, bob.balance, carol.balance]).toEqual([549_994_000n, 1_000_006_000n, 450_000_000n]);
  expect(bob.eventsOf('paymentForwarded')).toMatchObject([
    { incomingChannelId: upstream, outgoingChannelId: downstream, amount: 50_000_000n, fee: 6_000n },
  ]);
});

test('a hundred payments in both directions at once share their signatures', async () => {
  const { alice, carol } = await aliceBobAndCarol();
  const commitsBefore = alice.store.batches.length;
  const pay = (payer, payee) => Array.from({ length: 50 }, () => payer.node.payInvoice(payee.invoice(1_000_000n)));
  await Promise.all([...pay(alice, carol), ...pay(carol, alice)]);
  await settle();
  expect([alice.eventsOf('paymentSent').length, carol.eventsOf('paymentSent').length]).toEqual([50, 50]);
  expect(alice.balance).toBe(600_000_000n - 50n * 1_100n);
  expect(alice.store.batches.length - commitsBefore).toBeLessThan(100);
});

test.each([
  ['asks too little fee', { feeBase: 999n }, /raised its fee/],
  ['leaves too little time', { cltvExpiryDelta: 71 }, /more time/],
  ['names no channel', { shortChannelId: 1n }, /cannot find the next/],
])('a payment by a hint that %s fails with the reason', async (_, change, reason) => {
  const { alice, bob, carol } = await aliceBobAndCarol();
  const [[hop]] = decodeInvoice(carol.invoice(1n)).routeHints;
  const payment = await alice.pay(carol.invoice(5_000_000n, { routeHints: [[{ ...hop, ...change }]] }));
  expect(payment).toMatchObject({ status: 'failed', fee: 0n, failure: expect.stringMatching(reason) });
  expect([alice.balance, bob.balance]).toEqual([600_000_000n, 1_000_000_000n]);
  expect(alice.eventsOf('paymentFailed')).toHaveLength(1);
});

test('a payment that fails on one hint is tried on the next', async () => {
  const { alice, carol } = await aliceBobAndCarol();
  const [[hop]] = decodeInvoice(carol.invoice(1n)).routeHints;
  const routeHints = [[{ ...hop, shortChannelId: 1n, feeBase: 0n }], [hop]];
  expect(await alice.pay(carol.invoice(5_000_000n, { routeHints }))).toMatchObject({
    status: 'succeeded',
    fee: 1_500n,
  });
});

test('a node that does not forward says so, and an absent recipient fails the payment at once', async () => {
  const { alice, bob, carol } = await aliceBobAndCarol();
  const invoice = carol.invoice(5_000_000n);
  await carol.stop();
  expect((await alice.pay(invoice)).failure).toMatch(/cannot carry/);
  bob.options = { config: { acceptForwards: false } };
  await carol.restart();
  await bob.restart();
  expect((await alice.pay(invoice)).failure).toMatch(/cannot find the next/);
});

test('an invoice is paid once: not twice at a time, not again after a restart, and not by someone else', async () => {
  const { alice, bob, carol } = await aliceBobAndCarol();
  const invoice = bob.invoice(5_000_000n);
  const [first, second] = await Promise.allSettled([alice.pay(invoice), alice.pay(invoice)]);
  expect([first.value.status, second.reason.code]).toEqual(['succeeded', 'duplicatePayment']);
  await alice.restart();
  await expect(alice.pay(invoice)).rejects.toMatchObject({ code: 'alreadyPaid' });
  expect((await carol.pay(invoice)).failure).toMatch(/already paid/);
  expect(bob.eventsOf('paymentReceived')).toHaveLength(1);
});

test('an invoice without an amount takes what the payer chooses', async () => {
  const { alice, bob } = await aliceAndBob();
  const { invoice, paymentId } = bob.node.createInvoice({ description: 'tip' });
  await expect(alice.pay(invoice)).rejects.toMatchObject({ code: 'invalidAmount' });
  await alice.pay(invoice, { amount: 1n });
  expect(await bob.node.payment(paymentId)).toMatchObject({ direction: 'received', amount: 1n });
});

test('a payment that arrives close to its expiry is refused, so it cannot close the channel', async () => {
  const { network, alice, bob } = await aliceAndBob();
  const { client } = network.connectionTo(bob);
  client.hold();
  const id = await alice.node.payInvoice(bob.invoice(5_000_000n));
  await network.mine(6);
  client.release();
  await settle();
  expect((await alice.node.payment(id)).status).toBe('failed');
  expect(bob.channel().isUsable).toBe(true);
});

test('a payment made just after a start waits for the peer', async () => {
  const { alice, bob } = await aliceAndBob();
  await alice.stop();
  await alice.start();
  expect((await alice.pay(bob.invoice(5_000_000n))).status).toBe('succeeded');
});

test('history is paged, newest first', async () => {
  const { alice, bob } = await aliceAndBob();
  await alice.pay(bob.invoice(1_000n));
  await bob.pay(alice.invoice(2_000n));
  await alice.pay(bob.invoice(3_000n));
  const first = await alice.node.listPayments({ limit: 2 });
  const second = await alice.node.listPayments({ limit: 2, token: first.next });
  expect([...first.items, ...second.items].map(({ amount }) => amount)).toEqual([3_000n, 2_000n, 1_000n]);
  expect(second.next).toBeUndefined();
});
