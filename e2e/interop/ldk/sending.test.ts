import { expect } from 'vitest';
import { msat } from '../../../src/values/amounts.ts';
import { fromHex } from '../../../src/values/bytes.ts';
import { test } from './harness/fixtures.ts';

test('LDK takes our payments in parts, and our keysends with their fields, and fails our probe', async ({
  network,
}) => {
  const [ldk, leyden] = [await network.ldk(), await network.leyden()];
  const ids = [await network.open(leyden, ldk), await network.open(leyden, ldk)];
  const { node } = leyden.wallet;
  const settled = () => Promise.all(ids.map((id) => network.settled(id, ldk, leyden)));
  const fields = { payee: ldk.nodeId, metadata: fromHex('01fa') };
  const customRecords = [{ type: 65_537n, value: fromHex('c0ffee') }];

  for (const [amount, parts] of [
    [5_000_000n, 1],
    [1_200_000_000n, 2],
  ] as const) {
    const id = await node.keysend({ ...fields, amount: msat(amount) }, { customRecords, maxParts: parts });
    const { status, paymentHash } = await leyden.outcome(id);
    expect(status).toBe('succeeded');
    expect(await ldk.event('paymentClaimable', { paymentHash })).toMatchObject({
      metadata: '01fa',
      customRecords: [[65_537n, 'c0ffee']],
    });
    expect(await ldk.event('paymentClaimed', { paymentHash })).toMatchObject({ amount, parts });
    await settled();
  }

  // The wallet's limit is what its channels hold together, and it pays that without being told of parts.
  ids.push(await network.open(leyden, ldk));
  const { sendable } = leyden.wallet.balances();
  expect(sendable).toBeGreaterThan(1_700_000_000n);
  const { invoice, paymentHash } = ldk.createInvoice(sendable);
  const probes = await node.probePayment(invoice);
  expect(probes.map(({ arrived }) => arrived)).toEqual(probes.map(() => true));
  await settled();
  const review = await leyden.wallet.review(invoice);
  await leyden.wallet.send('id' in review ? review.id : '');
  const claimed = await ldk.event('paymentClaimed', { paymentHash });
  expect([claimed.amount, claimed.parts > 1]).toEqual([sendable, true]);
  await settled();
  expect(ldk.channels().reduce((sum, { balance }) => sum + balance, 0n)).toBe(1_205_000_000n + sendable);
});
