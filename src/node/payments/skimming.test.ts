import { expect, test } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceBobAndCarol } from '../../../test/node-network.ts';
import { decodeInvoice } from '../../lightning/invoices/decode.ts';
import { supports } from '../../wire/features.ts';

/** Bob skims by hand what a test tells him to. Carol has agreed to 1%, and at least 1,000 sat. */
async function skimming(amount) {
  const { alice, bob, carol, downstream } = await aliceBobAndCarol({}, { config: { interceptHtlcs: true } });
  const shortChannelId = bob.node.newInterceptChannelId();
  const fee = { provider: bob.id, minFee: 1_000_000n, proportional: 10_000 };
  const created = carol.node.createJitInvoice({ amount, description: '', fee, shortChannelId, cltvExpiryDelta: 144 });
  const invoice = decodeInvoice(created.invoice);
  async function skim(skimmedFee) {
    await bob.node.forwardIntercepted(bob.node.interceptedHtlcs()[0].interceptId, {
      channelId: downstream,
      skimmedFee,
    });
    await settle();
  }
  return { alice, bob, carol, created, invoice, skim, received: () => carol.node.payment(created.paymentId) };
}

test('the agreed fee may come off, after a restart too, and not one millisatoshi more', async () => {
  const { alice, carol, created, invoice, skim, received } = await skimming(200_000_000n);
  expect(supports(invoice.features, 'basicMpp')).toBe(true);
  await carol.restart();

  const refused = await alice.pay(created.invoice);
  await skim(2_000_001n);
  expect(await alice.node.payment(refused.id)).toMatchObject({ status: 'failed' });
  expect(await received()).toBeUndefined();

  await alice.pay(created.invoice);
  await skim(2_000_000n);
  expect(await received()).toMatchObject({ status: 'succeeded', amount: 198_000_000n, channelFee: 2_000_000n });
  expect(carol.balance).toBe(598_000_000n);
});

test.each([
  [50_000_000n, 1_000_000n],
  [200_000_001n, 2_000_001n],
])('of an open amount, %s msat may lose %s', async (amount, fee) => {
  const { alice, created, invoice, skim, received } = await skimming(undefined);
  expect(supports(invoice.features, 'basicMpp')).toBe(false);
  await alice.pay(created.invoice, { amount });
  await skim(fee + 1n);
  expect(await received()).toBeUndefined();
  await alice.pay(created.invoice, { amount });
  await skim(fee);
  expect(await received()).toMatchObject({ amount: amount - fee, channelFee: fee });
});
