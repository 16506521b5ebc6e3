import { describe, expect, test, vi } from 'vitest';
import { faultyStore } from '../../../test/faulty-store.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceAndBob, aliceBobAndCarol } from '../../../test/node-network.ts';
import { paymentHashOf } from '../../lightning/forwarding/preimage.ts';
import { decodeInvoice } from '../../lightning/invoices/decode.ts';

const ID = 'ab'.repeat(32);
const preimage = new Uint8Array(32).fill(7);
const paymentHash = paymentHashOf(preimage);
const holdInvoice = (payee, amount) => payee.node.createHoldInvoice({ amount, description: '', paymentHash }).invoice;
const refusal = (code) => ({ code, message: expect.stringMatching(/\w/) });
const htlcsOf = ({ node }) => node.channels().flatMap(({ pendingHtlcs }) => pendingHtlcs);
/** Bob's fee for each of the forwards that he has made. */
const earnings = (bob) => bob.eventsOf('paymentForwarded').map(({ fee }) => fee);
const sum = (amounts) => amounts.reduce((a, b) => a + b, 0n);

/** Each of the two hops has two channels, with about 590,000 sat of room in each. */
async function doubled() {
  const parties = await aliceBobAndCarol();
  const { alice, bob, carol } = parties;
  await alice.openChannel(bob, 1_000_000n, { push: 400_000_000n });
  await bob.openChannel(carol, 1_000_000n, { push: 400_000_000n });
  return parties;
}

async function outcome({ node }, sending) {
  const id = await sending;
  await settle();
  return node.payment(id);
}

/** The node's own records as they were after `commits`, beside its newest monitors. */
const withOldRecords = ({ batches }, commits) =>
  faultyStore(
    batches.map((writes, i) =>
      writes.filter(({ namespace }) => i < commits || !/^node\/(?!monitor|revoked)/.test(namespace)),
    ),
  );

describe('a payment id', () => {
  test('is accepted once: at the same time, while pending, after the end and after a restart', async () => {
    const { network, alice, bob } = await aliceAndBob();
    const pay = (invoice = bob.invoice(1_000n)) => alice.pay(invoice, { paymentId: ID });
    const invoice = holdInvoice(bob, 5_000_000n);
    const [first, second] = await Promise.allSettled([pay(invoice), pay()]);
    expect([first.value.id, second.reason.code]).toEqual([ID, 'duplicatePaymentId']);
    await expect(pay(invoice)).rejects.toMatchObject(refusal('duplicatePaymentId'));
    await expect(alice.pay(invoice)).rejects.toMatchObject(refusal('duplicatePayment'));
    expect(await alice.node.pendingPayments()).toMatchObject([{ id: ID, amount: 5_000_000n }]);

    await bob.node.failHeldPayment(paymentHash);
    await settle();
    await alice.stop();
    network.clock.advance(2 * 3_600_000);
    await alice.start();
    await expect(pay(invoice)).rejects.toMatchObject({
      code: 'duplicatePaymentId',
      message: expect.stringMatching(/has failed/),
    });
    expect(await alice.node.pendingPayments()).toEqual([]);
  });

  test('stays free when the send is refused, as it is for any bad input', async () => {
    const { alice, bob } = await aliceAndBob();
    const invoice = bob.invoice(1_000n);
    const [route] = await alice.node.findRoutes(invoice);
    const commits = alice.store.batches.length;
    for (const [options, code] of [
      [{ paymentId: ID.toUpperCase() }, 'invalidArgument'],
      [{ maxParts: 0 }, 'invalidArgument'],
      [{ maxFee: -1n }, 'invalidAmount'],
      [{ retry: { attempts: 1.5 } }, 'invalidArgument'],
      [{ customRecords: [{ type: 8n, value: preimage }] }, 'invalidArgument'],
      [{ customRecords: [{ type: 65_537n, value: new Uint8Array(1_250) }] }, 'onionTooLarge'],
      [{ routes: [] }, 'invalidArgument'],
      [{ routes: [route, route] }, 'invalidArgument'],
      [{ routes: [{ ...route, amount: 999n }] }, 'invalidArgument'],
      [{ routes: [{ ...route, amount: 90_000n }] }, 'invalidArgument'],
      [{ routes: [{ ...route, cltvExpiry: route.cltvExpiry + 0.5 }] }, 'invalidArgument'],
      [{ routes: [{ ...route, channelId: ID }] }, 'unknownChannel'],
    ]) {
      await expect(alice.pay(invoice, { paymentId: ID, ...options })).rejects.toMatchObject(refusal(code));
    }
    await expect(alice.node.abandonPayment(ID)).rejects.toMatchObject(refusal('unknownPayment'));
    expect(alice.store.batches).toHaveLength(commits);
    expect(await alice.pay(invoice, { paymentId: ID, routes: [route] })).toMatchObject({ status: 'succeeded' });
  });
});

describe('a payment in parts', () => {
  test('finds its way through channels that are each too small, and costs what the forwarder earned', async () => {
    const { alice, bob, carol } = await doubled();
    const invoice = carol.invoice(800_000_000n);
    await expect(alice.pay(invoice, { maxParts: 1 })).rejects.toMatchObject({ code: 'insufficientFunds' });
    const payment = await alice.pay(invoice);
    expect(earnings(bob).length).toBeGreaterThan(1);
    const fee = sum(earnings(bob));
    expect(payment).toMatchObject({ status: 'succeeded', amount: 800_000_000n, fee });
    expect(alice.eventsOf('paymentSent')).toMatchObject([{ amount: 800_000_000n, fee }]);
    expect([alice.balance, carol.balance]).toEqual([400_000_000n - fee, 1_600_000_000n]);
  });

  test("learns that each of the recipient's channels is too small, and replaces only what failed", async () => {
    const { alice, bob, carol } = await aliceBobAndCarol();
    await alice.openChannel(bob, 2_000_000n);
    await bob.openChannel(carol, 1_000_000n, { push: 700_000_000n });
    const before = alice.balance;
    const invoice = carol.invoice(800_000_000n);
    expect(await alice.node.findRoutes(invoice)).toHaveLength(1);
    const payment = await alice.pay(invoice, { maxFee: 90_000n });
    expect(payment).toMatchObject({ status: 'succeeded', fee: sum(earnings(bob)) });
    expect([before - alice.balance, carol.balance]).toEqual([800_000_000n + payment.fee, 1_900_000_000n]);
  });

  test('is pending while any part is out, and is not sent again after a restart', async () => {
    const { network, alice, carol } = await doubled();
    const invoice = carol.invoice(800_000_000n);
    const [good, other] = await alice.node.findRoutes(invoice);
    const broken = { ...other, forwards: [{ ...other.forwards[0], shortChannelId: 1n }] };
    const { id, status } = await alice.pay(invoice, { routes: [good, broken] });
    expect([status, htlcsOf(alice).length]).toEqual(['pending', 1]);
    await alice.restart();
    await network.wait(70);
    expect(await alice.node.payment(id)).toMatchObject({
      status: 'failed',
      fee: 0n,
      failure: expect.stringMatching(/cannot find the next/),
    });
    expect([alice.eventsOf('paymentFailed').length, alice.balance]).toEqual([1, 1_200_000_000n]);
  });

  test('is rebuilt from the monitors, in flight and fulfilled, and a probe is not', async () => {
    const { network, alice, bob, carol } = await doubled();
    const commits = alice.store.batches.length;
    const [paid, held] = [carol.invoice(700_000_000n), holdInvoice(carol, 300_000_000n)];
    const first = await alice.pay(paid);
    const [route] = await alice.node.findRoutes(carol.invoice(1_000_000n));
    const second = await alice.pay(held);
    network.connectionTo(bob).client.hold();
    void alice.node.probe(route);
    await settle();
    await bob.stop();

    alice.events.length = 0;
    await alice.restart(withOldRecords(alice.store, commits));
    const { items } = await alice.node.listPayments({ limit: 10 });
    expect(items).toMatchObject([
      { id: second.id, status: 'pending', amount: 300_000_000n, fee: second.fee },
      { id: first.id, status: 'succeeded', amount: 700_000_000n, fee: first.fee },
    ]);
    expect(alice.eventsOf('paymentSent')).toMatchObject([{ amount: 700_000_000n, fee: first.fee }]);
    await expect(alice.pay(paid)).rejects.toMatchObject({ code: 'alreadyPaid' });
    await expect(alice.pay(held)).rejects.toMatchObject({ code: 'duplicatePayment' });
  });

  test('can be a keysend, with the same fields in every part', async () => {
    const { alice, bob } = await aliceAndBob();
    await alice.openChannel(bob);
    const recipient = { payee: bob.id, amount: 1_200_000_000n, metadata: Uint8Array.of(1, 2) };
    const customRecords = [{ type: 65_537n, value: Uint8Array.of(3) }];
    await expect(alice.node.keysend(recipient)).rejects.toMatchObject({ code: 'insufficientFunds' });
    const payment = await outcome(alice, alice.node.keysend(recipient, { maxParts: 2, customRecords }));
    expect(payment).toMatchObject({ status: 'succeeded', paymentHash: paymentHashOf(payment.preimage), fee: 0n });
    expect(bob.eventsOf('paymentReceived')).toMatchObject([
      { isKeysend: true, amount: recipient.amount, metadata: recipient.metadata, customRecords },
    ]);
  });
});

describe('a retry', () => {
  /** The cheaper of the invoice's two hints leads nowhere. The answer waits until `release`. */
  async function failingOnce(options) {
    const { network, alice, bob, carol } = await aliceBobAndCarol();
    const [[hop]] = decodeInvoice(carol.invoice(1n)).routeHints;
    const routeHints = [[{ ...hop, shortChannelId: 1n, feeBase: 0n }], [hop]];
    const { client } = network.connectionTo(bob);
    client.hold();
    const { id } = await alice.pay(carol.invoice(5_000_000n, { routeHints }), options);
    const release = async () => {
      client.release();
      await settle();
      return (await alice.node.payment(id)).status;
    };
    return { network, alice, id, release };
  }

  test.each([
    ['is made within the limits', { retry: { attempts: 2, seconds: 2 }, maxFee: 1_500n }, 'succeeded'],
    ['is not made beyond the attempts', { retry: { attempts: 1 } }, 'failed'],
    ['is not made beyond the time', { retry: { seconds: 1 } }, 'failed'],
    ['is not made beyond the fee limit', { maxFee: 1_499n }, 'failed'],
  ])('%s', async (_, options, status) => {
    const { network, release } = await failingOnce(options);
    await network.wait(2);
    expect(await release()).toBe(status);
  });

  test('is not made for an abandoned payment, which is pending until its part is back', async () => {
    const { alice, id, release } = await failingOnce();
    await alice.node.abandonPayment(id);
    expect((await alice.node.payment(id)).status).toBe('pending');
    expect(await release()).toBe('failed');
  });

  test('that succeeded is not charged for the part before it, when only that is on record', async () => {
    const { alice, id, release } = await failingOnce();
    const commits = alice.store.batches.length;
    await release();
    alice.events.length = 0;
    await alice.restart(withOldRecords(alice.store, commits));
    expect(await alice.node.payment(id)).toMatchObject({ status: 'succeeded', fee: 1_500n });
    expect([...alice.eventsOf('paymentSent'), ...alice.eventsOf('paymentFailed')]).toMatchObject([{ fee: 1_500n }]);
  });
});

test('a probe says whether it arrived, moves nothing, and leaves no trace', async () => {
  const { alice, carol } = await aliceBobAndCarol();
  const invoice = carol.invoice(5_000_000n);
  const [{ route, ...result }] = await alice.node.probePayment(invoice);
  expect(result).toEqual({ arrived: true });
  await carol.stop();
  expect(await alice.node.probe(route)).toEqual({ route, arrived: false, failure: expect.stringMatching(/channel/) });
  expect((await alice.node.listPayments({ limit: 1 })).items).toEqual([]);
  expect([...alice.events, ...carol.events].filter(({ kind }) => kind.startsWith('payment'))).toEqual([]);
  expect(alice.balance).toBe(600_000_000n);
});

test('a hash and a secret are enough to pay', async () => {
  const { alice, bob } = await aliceAndBob();
  const { payee, amount, paymentHash, paymentSecret, metadata } = decodeInvoice(bob.invoice(5_000_000n));
  const sending = alice.node.payHash({ payee, amount, paymentHash, paymentSecret, metadata });
  expect(await outcome(alice, sending)).toMatchObject({ status: 'succeeded', paymentHash });
});

test('a payment without a route asks for a new snapshot once before it gives up', async () => {
  const snapshots = vi.fn(() => Promise.reject(new Error('The server is down.')));
  const { network, alice } = await aliceAndBob({ snapshots }, {});
  const stranger = await network.node('stranger');
  snapshots.mockClear();
  await expect(alice.pay(stranger.invoice(1_000n))).rejects.toMatchObject({ code: 'noRoute' });
  expect(snapshots).toHaveBeenCalledTimes(1);
});
