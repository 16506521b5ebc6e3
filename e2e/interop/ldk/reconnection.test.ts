import { describe, expect } from 'vitest';
import { CHANNEL_TYPES, IMPLEMENTATIONS, pair, pay, test } from './harness/fixtures.ts';

/** One payment: the HTLC is added and then settled, each by an update, two commitments and two revocations. */
const PAYMENT_MESSAGES = 10;
/** Two payments that cross share some of their commitments, but never take fewer messages than this. */
const CROSSING_MESSAGES = 16;

const upTo = (count) => Array.from({ length: count }, (_, index) => index);

/** Waits until both ends know of the cut. */
async function broken(network, { ldk, leyden }, cut) {
  await network.journal.until('the cut', () => cut.happened && !leyden.isConnected(ldk.nodeId));
}

/** Reconnects after the cut. Our node restarts first at the even points with one type, and the odd with the other. */
async function recover(network, ends, cut) {
  await broken(network, ends, cut);
  if (cut.delivered.length % 2 === CHANNEL_TYPES.indexOf(ends.type)) await ends.leyden.restart();
  await ends.reconnect();
}

describe.for(CHANNEL_TYPES)('%s', (type) => {
  test.for(IMPLEMENTATIONS)('a payment by %s survives a cut after each message', async (payer, { network }) => {
    const ends = await pair(network, { type, funder: 'ldk', push: 500_000_000n });
    const { ldk, leyden, balances } = ends;
    const gain = payer === 'ldk' ? 2_000_000n : -2_000_000n;

    for (const point of upTo(PAYMENT_MESSAGES)) {
      const cut = ldk.traffic.cutAfter(point);
      const { invoice, paymentHash } = (payer === 'ldk' ? leyden : ldk).createInvoice(2_000_000n);
      const payment = await { ldk, leyden }[payer].startPayment(invoice);
      await recover(network, ends, cut);
      expect(cut.delivered).toHaveLength(point);

      if (payer === 'ldk') await ldk.event('paymentSent', { paymentHash });
      else expect(await leyden.outcome(payment)).toMatchObject({ status: 'succeeded' });
      const moved = gain * BigInt(point + 1);
      expect(await balances()).toEqual({ leyden: 500_000_000n + moved, ldk: 500_000_000n - moved });
    }
    const ending = payer === 'ldk' ? 'paymentReceived' : 'paymentSent';
    await expect.poll(() => leyden.events(ending)).toHaveLength(PAYMENT_MESSAGES);
  });

  test('payments that cross survive a cut after each message', async ({ network }) => {
    const ends = await pair(network, { type, funder: 'ldk', push: 500_000_000n });
    const { ldk, leyden, balances } = ends;

    for (const point of upTo(CROSSING_MESSAGES)) {
      const [ours, theirs] = [leyden.createInvoice(3_000_000n), ldk.createInvoice(5_000_000n)];
      const cut = ldk.traffic.cutAfter(point);
      const payment = await leyden.startPayment(theirs.invoice);
      const paymentHash = ldk.startPayment(ours.invoice);
      await recover(network, ends, cut);

      await ldk.event('paymentSent', { paymentHash });
      expect(await leyden.outcome(payment)).toMatchObject({ status: 'succeeded' });
      const moved = 2_000_000n * BigInt(point + 1);
      expect(await balances()).toEqual({ leyden: 500_000_000n - moved, ldk: 500_000_000n + moved });
    }
  });

  test('a payment that LDK holds is settled after both sides restart', async ({ network }) => {
    const { ldk, leyden, balances } = await pair(network, { type, funder: 'leyden' });
    const held = ldk.createHoldInvoice(60_000_000n);
    const payment = await leyden.startPayment(held.invoice);
    await ldk.event('paymentClaimable');

    await leyden.stop();
    ldk.restart();
    held.claim();
    await network.mine(2);
    await leyden.restart();

    expect(await leyden.outcome(payment)).toMatchObject({ status: 'succeeded', amount: 60_000_000n });
    expect(await balances()).toEqual({ leyden: 540_000_000n, ldk: 460_000_000n });
  });
});

describe.for(IMPLEMENTATIONS)('funded by %s', (funder) => {
  test('a change of feerate survives a cut after each message', async ({ network }) => {
    const ends = await pair(network, { type: 'anchors', funder });
    const { ldk, leyden, id } = ends;

    for (const [point, feerate] of [2_500, 1_000, 2_400, 900, 2_300].entries()) {
      const cut = ldk.traffic.cutAfter(point);
      network.chain.setFeerate(feerate);
      await network.mine();
      ldk.setFeerate(feerate);
      await recover(network, ends, cut);
      await network.settled(id, ldk, leyden);
      await expect.poll(() => [leyden.channel(id).feerate, ldk.channel(id).feerate]).toEqual([feerate, feerate]);
      await pay(leyden, ldk, 2_000_000n);
      await network.settled(id, ldk, leyden);
    }
  });

  // Two shutdowns, an offer, a counter-offer and the funder's consent. Losing LDK's consent has a test of its own.
  test.for(upTo(funder === 'ldk' ? 4 : 5))('our close survives a cut after %i messages', async (point, { network }) => {
    const ends = await pair(network, { type: 'anchors', funder, push: 500_000_000n });
    const cut = ends.ldk.traffic.cutAfter(point);
    await ends.leyden.closeChannel(ends.id);
    await recover(network, ends, cut);

    const { tx, txid, fee } = await ends.closing();
    expect(tx.outputs.map(({ amount }) => amount)).toEqual([500_000n - fee, 500_000n]);
    expect(await ends.leyden.event('channelClosed')).toMatchObject({ cause: 'cooperative', closingTxid: txid });
  });

  test('a channel that confirms while we are away becomes ready', async ({ network }) => {
    const [ldk, leyden] = [await network.ldk(), await network.leyden()];
    const [opener, peer] = funder === 'ldk' ? [ldk, leyden] : [leyden, ldk];
    await network.fund(opener, 2_000_000n);
    await network.connect(opener, peer);
    const id = await opener.openChannel(peer.nodeId, 1_000_000n);
    await expect.poll(() => network.chain.mempool()).toHaveLength(1);

    await leyden.stop();
    await network.mine(6);
    await leyden.restart();
    if (funder === 'ldk') await network.connect(ldk, leyden);
    await network.settled(id, ldk, leyden);
    await pay(opener, peer, 50_000_000n);
  });
});

test('a close whose last message is lost is recognised once it confirms', async ({ network }) => {
  const ends = await pair(network, { type: 'anchors', funder: 'ldk' });
  const cut = ends.ldk.traffic.cutAfter(4);
  await ends.leyden.closeChannel(ends.id);
  await broken(network, ends, cut);
  const { txid } = await ends.closing();

  // LDK has forgotten the channel and says so, which is no reason to put our commitment against that transaction.
  await ends.reconnect();
  await expect.poll(() => ends.ldk.traffic.messages).toContainEqual({ direction: 'sent', name: 'ErrorMessage' });

  await network.mine();
  expect(await ends.leyden.event('channelClosed')).toMatchObject({ cause: 'cooperative', closingTxid: txid });
  await expect.poll(() => ends.leyden.onchainBalance()).toBe(400_000n);
});
