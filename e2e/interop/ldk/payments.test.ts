import { describe, expect } from 'vitest';
import { CHANNEL_TYPES, IMPLEMENTATIONS, pair, pay, test } from './harness/fixtures.ts';

const sum = (amounts) => amounts.reduce((a, b) => a + b, 0n);

describe.for(CHANNEL_TYPES)('%s', (type) => {
  describe.for(IMPLEMENTATIONS)('funded by %s', (funder) => {
    test('many payments cross at once, on both sides of every dust limit', async ({ network }) => {
      const { ldk, leyden, id, balances } = await pair(network, { type, funder, push: 500_000_000n });
      // BOLT 3: an HTLC has an output from 354 sat, plus the fee of its second stage if there are no anchors.
      const feerate = BigInt(leyden.channel(id).feerate);
      const limits = type === 'anchors' ? [354n] : [663n, 703n].map((weight) => 354n + (weight * feerate) / 1000n);
      const edges = limits.flatMap((limit) => [limit * 1000n - 1n, limit * 1000n]);
      // Equal amounts, and amounts that are equal in whole satoshis, test the order of outputs.
      const toLeyden = [...edges, 1n, 999n, 5_000_000n, 5_000_000n, 5_000_001n, 5_000_999n, 20_000_000n];
      const toLdk = [...toLeyden, 1_001n, 33_333_333n];

      await Promise.all([
        ...toLdk.map((amount) => pay(leyden, ldk, amount)),
        ...toLeyden.map((amount) => pay(ldk, leyden, amount)),
      ]);
      const moved = sum(toLdk) - sum(toLeyden);
      expect(await balances()).toEqual({ leyden: 500_000_000n - moved, ldk: 500_000_000n + moved });
    });

    test('the funder raises and lowers the feerate with a payment in flight', async ({ network }) => {
      const { ldk, leyden, id, balances } = await pair(network, { type, funder, push: 500_000_000n });
      // Without anchors, this has an output at the low rates and is dust at the high one.
      const held = ldk.createHoldInvoice(2_000_000n);
      const payment = await leyden.startPayment(held.invoice);
      await ldk.event('paymentClaimable');

      for (const estimate of [2_500, 500]) {
        network.chain.setFeerate(estimate);
        await network.mine();
        ldk.setFeerate(estimate);
        // We pay double where no child can add to the fee later.
        const feerate = funder === 'leyden' && type === 'staticRemoteKey' ? 2 * estimate : estimate;
        await expect.poll(() => [leyden.channel(id).feerate, ldk.channel(id).feerate]).toEqual([feerate, feerate]);
        await Promise.all([pay(leyden, ldk, 10_000_000n), pay(ldk, leyden, 3_000_000n)]);
      }

      held.claim();
      expect(await leyden.outcome(payment)).toMatchObject({ status: 'succeeded' });
      expect(await balances()).toEqual({ leyden: 484_000_000n, ldk: 516_000_000n });
    });

    test('LDK accepts all that we say we can send, and we accept all that it can', async ({ network }) => {
      const { ldk, leyden, id, balances } = await pair(network, { type, funder, push: 500_000_000n });
      const { sendable } = leyden.channel(id);
      expect(sendable).toBeGreaterThan(480_000_000n);
      await pay(leyden, ldk, sendable);
      expect(await balances()).toEqual({ leyden: 500_000_000n - sendable, ldk: 500_000_000n + sendable });

      const back = ldk.channel(id).sendable;
      expect(back).toBeGreaterThan(960_000_000n);
      await pay(ldk, leyden, back);
      const moved = back - sendable;
      expect(await balances()).toEqual({ leyden: 500_000_000n + moved, ldk: 500_000_000n - moved });
    });
  });

  test('each side reads why the other refused a payment, and no money moves', async ({ network }) => {
    const { ldk, leyden, balances } = await pair(network, { type, funder: 'ldk' });

    const held = ldk.createHoldInvoice(25_000_000n);
    const payment = await leyden.startPayment(held.invoice);
    await ldk.event('paymentClaimable');
    held.fail();
    expect(await leyden.outcome(payment)).toMatchObject({
      status: 'failed',
      failure: expect.stringContaining('The recipient refused the payment'),
    });

    // LDK says `RecipientRejected` only if it could decrypt the failure, and found a permanent one from the payee.
    const { invoice } = leyden.createInvoice(25_000_000n);
    expect(await ldk.pay(invoice, 24_999_999n)).toMatchObject({ kind: 'paymentFailed', reason: 'RecipientRejected' });
    expect(await balances()).toEqual({ leyden: 400_000_000n, ldk: 600_000_000n });

    expect(await ldk.pay(invoice)).toMatchObject({ kind: 'paymentSent' });
    expect(await ldk.pay(invoice)).toMatchObject({ kind: 'paymentFailed', reason: 'RecipientRejected' });
    expect(await balances()).toEqual({ leyden: 425_000_000n, ldk: 575_000_000n });
  });
});

test('one connection outlives its first keys in both directions', async ({ network }) => {
  const { ldk, leyden, balances } = await pair(network, { type: 'anchors', funder: 'leyden' });
  for (let round = 0; round < 10; round++) {
    await Promise.all(Array.from({ length: 25 }, () => [pay(leyden, ldk, 3_000n), pay(ldk, leyden, 1_000n)]).flat());
  }
  expect(await balances()).toEqual({ leyden: 599_500_000n, ldk: 400_500_000n });

  // BOLT 8 rotates a key after 1,000 uses, and a message takes two.
  const { messages } = ldk.traffic;
  expect(messages.filter(({ direction }) => direction === 'sent').length).toBeGreaterThan(500);
  expect(messages.filter(({ direction }) => direction === 'received').length).toBeGreaterThan(500);
  expect(messages.filter(({ name }) => name === 'Init')).toHaveLength(1);
});
