import { randomBytes } from 'node:crypto';
import { expect } from 'vitest';
import { paymentHashOf } from '../../../src/lightning/forwarding/preimage.ts';
import { decodeInvoice } from '../../../src/lightning/invoices/decode.ts';
import { fromUtf8 } from '../../../src/values/bytes.ts';
import { pair, test } from './harness/fixtures.ts';

/** LDK can send about 590,000 sat over each of two channels, so more than that has to go in parts. */
async function twoChannels(network, config) {
  const ldk = await network.ldk();
  const leyden = await network.leyden(config);
  const ids = [await network.open(ldk, leyden, 400_000_000n), await network.open(ldk, leyden, 400_000_000n)];
  async function gains() {
    for (const id of ids) await network.settled(id, ldk, leyden);
    return ids.map((id) => leyden.channel(id).balance - 400_000_000n);
  }
  return { ldk, leyden, gains };
}

test('LDK pays an accountable invoice in parts', async ({ network }) => {
  const { ldk, leyden, gains } = await twoChannels(network, {});
  const { invoice, paymentId } = leyden.createInvoice(800_000_000n);
  expect(decodeInvoice(invoice).accountable).toBe(true);
  expect(await ldk.pay(invoice)).toMatchObject({ kind: 'paymentSent' });
  const [first, second] = await gains();
  expect([first > 0n, second > 0n, first + second]).toEqual([true, true, 800_000_000n]);
  expect(leyden.events('paymentReceived')).toMatchObject([{ paymentId, amount: 800_000_000n }]);
});

test('LDK sends a keysend in parts, with custom records and metadata', async ({ network }) => {
  const { ldk, leyden, gains } = await twoChannels(network, { knownCustomRecords: [70_000n] });
  const metadata = fromUtf8('episode 12');
  const customRecords = [
    { type: 70_000n, value: fromUtf8('known') },
    { type: 7_629_169n, value: fromUtf8('boost') },
  ];
  const unknown = { customRecords: [{ type: 70_002n, value: fromUtf8('unknown') }] };
  expect(await ldk.keysend(leyden.nodeId, 1_000n, unknown)).toMatchObject({ kind: 'paymentFailed' });

  const sent = await ldk.keysend(leyden.nodeId, 800_000_000n, { metadata, customRecords });
  expect(sent.kind).toBe('paymentSent');
  const [first, second] = await gains();
  expect([first > 0n, second > 0n, first + second]).toEqual([true, true, 800_000_000n]);
  const [received, ...others] = leyden.events('paymentReceived');
  expect(others).toEqual([]);
  expect(received).toMatchObject({ paymentHash: sent.paymentHash, isKeysend: true, metadata, customRecords });
  const { items } = await leyden.wallet.activity({ limit: 1 });
  expect(items).toMatchObject([{ id: received.paymentId, direction: 'received', amount: 800_000_000n }]);
});

test('LDK pays a hold invoice in parts, which is claimed after a restart', async ({ network }) => {
  const { ldk, leyden, gains } = await twoChannels(network, {});
  const preimage = randomBytes(32);
  const request = { paymentHash: paymentHashOf(preimage), amount: 800_000_000n, description: 'Held' };
  const paymentHash = ldk.startPayment(leyden.wallet.node.createHoldInvoice(request).invoice);
  await leyden.event('paymentClaimable');
  await leyden.restart();
  expect(await leyden.wallet.node.claimHeldPayment(preimage)).toMatchObject({ status: 'succeeded' });
  await network.connect(ldk, leyden);
  await ldk.event('paymentSent', { paymentHash });
  const [first, second] = await gains();
  expect(first + second).toBe(800_000_000n);
});

test("LDK pays a phantom's invoice, and reads the phantom's refusal of a second payment", async ({ network }) => {
  const { ldk, leyden, balances } = await pair(network, { type: 'anchors', funder: 'ldk' });
  const { node } = leyden.wallet;
  const { invoice } = node.createInvoice({ amount: 5_000_000n, description: '', phantomHints: node.phantomHints() });
  expect(await ldk.pay(invoice)).toMatchObject({ kind: 'paymentSent' });
  expect(await ldk.pay(invoice)).toMatchObject({ kind: 'paymentFailed', reason: 'RecipientRejected' });
  expect(await balances()).toEqual({ leyden: 405_000_000n, ldk: 595_000_000n });
});
