import { createHash } from 'node:crypto';
import { describe, expect } from 'vitest';
import { CHANNEL_TYPES, IMPLEMENTATIONS, pair, pay, test } from './harness/fixtures.ts';
import { CAPACITY, FUNDER_COINS, SAFE_DEPTH } from './harness/network.ts';

/**
 * If LDK pays, we settle for the least that relays: 676 weight units at 253 sat/kw. If we pay, LDK takes the top of our
 * range, which is what a force-close would cost: a commitment of 1,124 weight units at 1,000 sat/kw with its two
 * anchors, or one of 724 at 2,000.
 */
const CLOSING_FEES = {
  ldk: { anchors: 171n, staticRemoteKey: 171n },
  leyden: { anchors: 1_784n, staticRemoteKey: 1_448n },
};

const sha256Hex = (bytes) => createHash('sha256').update(bytes).digest('hex');
const amountsOf = ({ tx }) => new Set(tx.outputs.map(({ amount }) => amount));

describe.for(CHANNEL_TYPES)('%s', (type) => {
  describe.for(IMPLEMENTATIONS)('funded by %s', (funder) => {
    test.for(IMPLEMENTATIONS)('pays both ways, restarts, pays again, and %s closes', async (closer, { network }) => {
      const { ldk, leyden, id, fundingFee, balances, closing } = await pair(network, {
        type,
        funder,
        push: 500_000_000n,
      });
      expect(leyden.channel(id).shortChannelId).toBe(ldk.channel(id).shortChannelId);

      const theirs = ldk.createInvoice(120_000_400n, 'Grüße from LDK');
      const review = await leyden.wallet.review(theirs.invoice);
      expect(review).toMatchObject({ amount: 120_000_400n, fee: 0n, payee: ldk.nodeId, description: 'Grüße from LDK' });
      const sent = await leyden.outcome((await leyden.wallet.send(review.id)).id);
      expect(sha256Hex(sent.preimage)).toBe(theirs.paymentHash);
      expect(await ldk.event('paymentClaimed')).toMatchObject({ amount: 120_000_400n });

      const ours = await leyden.wallet.requestPayment({ amount: 45_000_000n, description: 'For Leyden' });
      expect(await ldk.pay(ours.invoice)).toMatchObject({ kind: 'paymentSent', fee: 0n });
      expect(await leyden.event('paymentReceived')).toMatchObject({ paymentId: ours.paymentId, amount: 45_000_000n });
      expect(await balances()).toEqual({ leyden: 424_999_600n, ldk: 575_000_400n });

      await leyden.restart();
      expect(leyden.channel(id).balance).toBe(424_999_600n);
      // Whoever dialled first dials again: we do it unasked, and LDK when told.
      if (funder === 'ldk') await network.connect(ldk, leyden);
      await network.settled(id, ldk, leyden);
      await pay(leyden, ldk, 7_000_000n);
      expect(await balances()).toEqual({ leyden: 417_999_600n, ldk: 582_000_400n });

      await { ldk, leyden }[closer].closeChannel(id);
      const closed = await closing();
      expect(await leyden.event('channelClosed')).toMatchObject({ cause: 'cooperative', closingTxid: closed.txid });
      expect(await ldk.event('channelClosed')).toMatchObject({
        reason: closer === 'ldk' ? 'LocallyInitiatedCooperativeClosure' : 'CounterpartyInitiatedCooperativeClosure',
      });

      // Both shares are rounded down, and the miners get the satoshi that is left.
      const closingFee = closed.fee - 1n;
      const shares = { leyden: 417_999n, ldk: 582_000n };
      shares[funder] -= closingFee;
      expect(amountsOf(closed)).toEqual(new Set([shares.leyden, shares.ldk]));
      expect(closingFee).toBe(CLOSING_FEES[funder][type]);

      await network.mine(SAFE_DEPTH);
      const [sweep] = network.chain.mempool();
      await network.mine();
      const change = { ldk: 0n, leyden: 0n, [funder]: FUNDER_COINS - CAPACITY - fundingFee };
      expect(ldk.onchainBalance()).toBe(change.ldk + shares.ldk - sweep.fee);
      await expect
        .poll(() => leyden.wallet.balances())
        .toMatchObject({ onchainConfirmed: change.leyden + shares.leyden, lightning: 0n, closing: 0n });
      expect(leyden.channels()).toEqual([]);
    });

    test('an unused channel closes with one output', async ({ network }) => {
      const { ldk, leyden, id, closing } = await pair(network, { type, funder, push: 0n });
      await leyden.closeChannel(id);
      const closed = await closing();
      expect(amountsOf(closed)).toEqual(new Set([CAPACITY - closed.fee]));
      expect(await leyden.event('channelClosed')).toMatchObject({ cause: 'cooperative', closingTxid: closed.txid });
      expect(await ldk.event('channelClosed')).toMatchObject({ reason: 'CounterpartyInitiatedCooperativeClosure' });
    });
  });
});

test.for(IMPLEMENTATIONS)('a close by %s waits for the payment in flight', async (closer, { network }) => {
  const { ldk, leyden, id, closing } = await pair(network, { type: 'anchors', funder: 'ldk' });
  const held = ldk.createHoldInvoice(30_000_000n);
  const payment = await leyden.startPayment(held.invoice);
  await ldk.event('paymentClaimable');

  await { ldk, leyden }[closer].closeChannel(id);
  await expect.poll(() => ldk.traffic.messages.filter(({ name }) => name === 'Shutdown')).toHaveLength(2);
  expect(network.chain.mempool()).toEqual([]);

  held.claim();
  expect(await leyden.outcome(payment)).toMatchObject({ status: 'succeeded' });
  const closed = await closing();
  expect(amountsOf(closed)).toEqual(new Set([370_000n, 630_000n - closed.fee]));
});

test('we fall back to static_remotekey with a peer that has no anchors, over WebSocket', async ({ network }) => {
  const [ldk, leyden] = [await network.ldk({ anchors: false }), await network.leyden()];
  await network.fund(leyden, FUNDER_COINS);
  const id = await leyden.wallet.openChannel({ nodeId: ldk.nodeId, url: ldk.urls.ws, amount: CAPACITY });
  expect([leyden.channel(id).type, ldk.channel(id).type]).toEqual(['staticRemoteKey', 'staticRemoteKey']);
});
