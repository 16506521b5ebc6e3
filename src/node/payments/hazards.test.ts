import { describe, expect, test } from 'vitest';
import { statusOf } from '../../../test/closing-stories.ts';
import { faultyStore } from '../../../test/faulty-store.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceAndBob, aliceBobAndCarol } from '../../../test/node-network.ts';
import { slowWatch } from '../../../test/slow-ports.ts';
import { paymentHashOf } from '../../lightning/forwarding/preimage.ts';
import { decodeInvoice } from '../../lightning/invoices/decode.ts';

const ID = 'ab'.repeat(32);
const preimage = new Uint8Array(32).fill(5);
const htlcsOf = ({ node }) => node.channels().flatMap(({ pendingHtlcs }) => pendingHtlcs);

/** An invoice of Carol's whose cheaper hint leads nowhere, so that paying it takes a second attempt. */
function misleadingInvoice(carol, amount) {
  const [[hop]] = decodeInvoice(carol.invoice(1n)).routeHints;
  return carol.invoice(amount, { routeHints: [[{ ...hop, shortChannelId: 1n, feeBase: 0n }], [hop]] });
}

test('two parts whose failures waited for their monitors are each replaced once', async () => {
  const slow = slowWatch();
  let isStalling = false;
  // The update that makes a failure final is the second revocation of its channel.
  const revocations = new Map();
  const watch = (own) => {
    const delayed = slow.watch(own);
    const updateChannel = (channelId, update) => {
      const counts = isStalling && update.changes.some(({ kind }) => kind === 'revocation');
      if (counts) revocations.set(channelId, (revocations.get(channelId) ?? 0) + 1);
      slow.isSlow = counts && revocations.get(channelId) === 2;
      return delayed.updateChannel(channelId, update);
    };
    return { ...delayed, updateChannel };
  };
  const { alice, bob, carol } = await aliceBobAndCarol();
  await alice.openChannel(bob, 1_000_000n, { push: 400_000_000n });
  await bob.openChannel(carol, 2_000_000n);
  alice.options = { watch };
  await alice.restart();

  isStalling = true;
  const { id } = await alice.pay(misleadingInvoice(carol, 700_000_000n));
  expect([...revocations.values()]).toEqual([2, 2]);
  slow.complete();
  await settle();
  const fee = bob.eventsOf('paymentForwarded').reduce((sum, each) => sum + each.fee, 0n);
  expect(await alice.node.payment(id)).toMatchObject({ status: 'succeeded', fee });
  expect(carol.eventsOf('paymentReceived')).toMatchObject([{ amount: 700_000_000n }]);
  expect((await alice.store.list('node/pending-payments', { limit: 1 })).items).toEqual([]);
});

test('a repeat is not told that its id is taken before the first call is stored', async () => {
  const { alice, bob } = await aliceAndBob();
  const invoice = bob.invoice(1_000n);
  const answers = [];
  const pay = () => alice.node.payInvoice(invoice, { paymentId: ID }).catch(({ code }) => answers.push(code));
  alice.store.hold();
  void pay();
  await settle();
  void pay();
  await settle();
  expect(answers).toEqual([]);
  alice.store.release();
  await settle();
  expect(answers).toEqual(['duplicatePaymentId']);
});

test('a payment that starts while it is being abandoned is not retried', async () => {
  const { network, alice, bob, carol } = await aliceBobAndCarol();
  const { client } = network.connectionTo(bob);
  client.hold();
  const { get } = alice.store;
  const paying = () => alice.pay(misleadingInvoice(carol, 5_000_000n), { paymentId: ID });
  alice.store.get = (...key) => {
    alice.store.get = get;
    return paying().then(() => get(...key));
  };
  await alice.node.abandonPayment(ID);
  client.release();
  await settle();
  expect(await statusOf(alice, ID)).toBe('failed');
});

test('a node that has lost touch with the chain offers no HTLC, which might have expired already', async () => {
  const { network, alice, bob } = await aliceAndBob();
  alice.source.setReachable(false);
  network.clock.advance(10 * 3_600_000);
  await network.reconnect();
  const invoice = bob.invoice(1_000n);
  await expect(alice.pay(invoice)).rejects.toThrow(/lost touch with the chain/);
  alice.source.setReachable(true);
  await settle();
  expect((await alice.pay(invoice)).status).toBe('succeeded');
});

test('a node that wakes with a dead link to its server gives no preimage for an HTLC that has expired', async () => {
  const { network, alice, bob } = await aliceAndBob({ network: 'signet' });
  const invoice = bob.invoice(1_000_000n, { expirySeconds: 7 * 24 * 3600 });
  // Until a ping goes unanswered, Bob's source says what it said before he slept. Alice pays by the same old height.
  const beforeSleep = bob.source.status();
  bob.source.status = () => beforeSleep;
  alice.source.status = undefined;
  for (const { source } of [alice, bob]) source.setReachable(false);
  network.chain.mine(72);
  network.clock.advance(12 * 3_600_000);
  await network.reconnect();
  expect([(await alice.pay(invoice)).status, bob.eventsOf('paymentReceived')]).toEqual(['failed', []]);

  for (const { source } of [alice, bob]) source.setReachable(true);
  await settle();
  expect((await alice.pay(invoice)).status).toBe('succeeded');
});

test('a node that wakes and reaches its peer before its server takes the payment once it has caught up', async () => {
  const { network, alice, bob } = await aliceAndBob();
  const invoice = bob.invoice(1_000_000n, { expirySeconds: 7 * 24 * 3600 });
  bob.source.setReachable(false);
  network.clock.advance(12 * 3_600_000);
  await network.mine(72);
  await bob.node.connect(alice.id, alice.url);
  await settle();
  const paying = alice.pay(invoice);
  await settle();
  expect([bob.eventsOf('paymentReceived'), alice.eventsOf('paymentFailed')]).toEqual([[], []]);

  bob.source.setReachable(true);
  await paying;
  await settle();
  expect([bob.eventsOf('paymentReceived').length, alice.eventsOf('paymentSent').length]).toEqual([1, 1]);
});

test('a forward whose delay has run out does not wait for the delays of later ones', async () => {
  const { network, alice, carol } = await aliceBobAndCarol({}, { config: { forwardingDelayMs: 50 } });
  const { server } = network.connectionTo(carol);
  server.hold();
  const forward = async (milliseconds) => {
    const { id } = await alice.pay(carol.invoice(1_000_000n));
    network.clock.advance(milliseconds);
    await settle();
    return id;
  };
  // The second cannot leave until Carol has answered the first.
  await forward(50);
  const overdue = await forward(50);
  await forward(0);
  server.release();
  await settle();
  expect(await statusOf(alice, overdue)).toBe('succeeded');
});

test.each([false, true])('old records do not call a claimed payment returned (peer away: %s)', async (isAway) => {
  const { alice, bob } = await aliceAndBob();
  const request = { paymentHash: paymentHashOf(preimage), amount: 50_000_000n, description: '' };
  const { invoice, paymentId } = bob.node.createHoldInvoice(request);
  await alice.pay(invoice);
  if (isAway) await alice.stop();
  const commits = bob.store.batches.length;
  await bob.node.claimHeldPayment(preimage);
  await settle();
  const ofMonitors = ({ namespace }) => /^node\/(monitor|revoked)/.test(namespace);
  await bob.restart(faultyStore(bob.store.batches.map((all, i) => (i < commits ? all : all.filter(ofMonitors)))));
  expect([await statusOf(bob, paymentId), bob.eventsOf('paymentReturned')]).toEqual(['succeeded', []]);
});

describe('when a monitor refuses the preimage of a payment in two parts', () => {
  /** Bob's monitors take `taken` preimages, and no more until `mend`. */
  async function refusingBob(taken) {
    let left = taken;
    const watch = (own) => ({
      ...slowWatch().watch(own),
      updateChannel(channelId, update) {
        if (update.changes.some(({ kind }) => kind === 'preimage') && left-- <= 0)
          throw new Error('The watchtower is down.');
        return own.updateChannel(channelId, update);
      },
    });
    const story = await aliceAndBob({}, { watch });
    await story.alice.openChannel(story.bob, 1_000_000n, { push: 400_000_000n });
    const mend = () => {
      left = Number.POSITIVE_INFINITY;
      return story.bob.log.splice(0);
    };
    const request = { paymentHash: paymentHashOf(preimage), amount: 700_000_000n, description: '' };
    return { ...story, mend, holdInvoice: story.bob.node.createHoldInvoice(request).invoice };
  }

  test('for the first, both go back', async () => {
    const { alice, bob, mend } = await refusingBob(0);
    const { status } = await alice.pay(bob.invoice(700_000_000n));
    expect(mend()).toContainEqual({ level: 'error', message: expect.stringContaining('is down') });
    expect([status, htlcsOf(bob), bob.eventsOf('paymentReceived')]).toEqual(['failed', [], []]);
  });

  test('for the first of a held payment, it stays held', async () => {
    const { alice, bob, mend, holdInvoice } = await refusingBob(0);
    await alice.pay(holdInvoice);
    await expect(bob.node.claimHeldPayment(preimage)).rejects.toThrow(/is down/);
    mend();
    expect((await bob.node.claimHeldPayment(preimage)).status).toBe('succeeded');
  });

  test('for the second, that is claimed later, also after a restart, and cannot be failed', async () => {
    const { network, alice, bob, mend, holdInvoice } = await refusingBob(1);
    await alice.pay(holdInvoice);
    await expect(bob.node.claimHeldPayment(preimage)).rejects.toThrow(/is down/);
    await expect(bob.node.failHeldPayment(paymentHashOf(preimage))).rejects.toThrow(/is down/);
    await network.mine();
    mend();
    await bob.restart();
    expect([bob.balance, htlcsOf(bob)]).toEqual([1_500_000_000n, []]);
    expect(bob.eventsOf('paymentReceived')).toMatchObject([{ amount: 700_000_000n }]);
  });
});
