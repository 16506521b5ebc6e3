import { expect, test } from 'vitest';
import { commitmentOf, mineExactly, monitorOf, statusOf } from '../../../test/closing-stories.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceAndBob, aliceBobAndCarol } from '../../../test/node-network.ts';
import { FEERATE_CEILING } from '../../lightning/feerates.ts';
import { decodeInvoice } from '../../lightning/invoices/decode.ts';
import { overdueHtlc } from '../../lightning/monitor/chain-events.ts';

test('a forward with the hash of our own invoice never brings out its preimage, off chain or on', async () => {
  const { network, alice, bob, carol, upstream } = await aliceBobAndCarol();
  const { paymentHash } = decodeInvoice(bob.invoice(90_000_000n));
  const [route] = await alice.node.findRoutes(carol.invoice(5_000_000n));
  const forward = async () => {
    const id = await alice.node.payHash({ payee: carol.id, amount: 5_000_000n, paymentHash }, { routes: [route] });
    await settle();
    return id;
  };
  expect(await statusOf(alice, await forward())).toBe('failed');

  network.connectionTo(carol).server.hold();
  const id = await forward();
  const commitment = await commitmentOf(alice, upstream);
  expect(commitment.outputs.map(({ amount }) => amount)).toContain(5_001n);
  await mineExactly(network, commitment);
  await network.mine(2);
  expect([await statusOf(alice, id), (await monitorOf(bob, upstream)).preimages]).toEqual(['pending', []]);
  expect(bob.eventsOf('paymentReceived')).toEqual([]);
});

test('a payer who underpays or guesses hears what it would about an invoice that does not exist', async () => {
  const { alice, bob } = await aliceAndBob();
  const invoice = bob.invoice(5_000_000n);
  const { payee, amount, paymentHash, paymentSecret, metadata } = decodeInvoice(invoice);
  for (const change of [
    { paymentHash: 'ab'.repeat(32) },
    { amount: amount - 1n },
    { paymentSecret: new Uint8Array(32) },
    { paymentSecret: undefined },
  ]) {
    await alice.node.payHash({ payee, amount, paymentHash, paymentSecret, metadata, ...change });
    await settle();
  }
  const reasons = alice.eventsOf('paymentFailed').map(({ reason }) => reason);
  expect(reasons).toEqual(Array(4).fill(expect.any(String)));
  expect([new Set(reasons).size, bob.balance]).toEqual([1, 400_000_000n]);
  expect((await alice.pay(invoice)).status).toBe('succeeded');
});

test('a senseless fee estimate is ignored, and an absurd one costs at most 200 sat/vB where nothing is urgent', async () => {
  const { network, chain, alice, channelId } = await aliceAndBob();
  const feerateAfter = async (estimate) => {
    alice.source.estimateFeerate = async () => estimate;
    await network.mine();
    return alice.channel().feerate;
  };
  for (const estimate of [0, -1, Number.NaN, Number.POSITIVE_INFINITY, FEERATE_CEILING + 1]) {
    expect(await feerateAfter(estimate)).toBe(253);
  }
  expect(await feerateAfter(FEERATE_CEILING)).toBe(50_000);
  await alice.node.closeChannel(channelId);
  await settle();
  expect(chain.mempool()).toMatchObject([{ fee: 33_800n }]);
});

test.each([
  ['does not close the channel at the next block', 1, []],
  ['closes it if the peer has not taken it back two blocks later', 2, [{ cause: 'holder' }]],
])('an HTLC with a paid hash and no time left %s', async (_, blocks, closes) => {
  const { network, chain, alice, bob, carol, downstream } = await aliceBobAndCarol();
  const invoice = carol.invoice(5_000_000n);
  const { payee, amount, paymentHash, paymentSecret, routeHints } = decodeInvoice(invoice);
  const { server } = network.connectionTo(carol);
  server.hold();
  await bob.pay(invoice);
  await alice.node.payHash({ payee, amount, paymentHash, paymentSecret, routeHints, minFinalCltvExpiryDelta: 20 });
  await settle();
  // Until Carol's monitor has both the preimage and the second HTLC, whose failure has yet to reach Bob.
  while (!overdueHtlc(await monitorOf(carol, downstream), chain.tip.height)) {
    expect(server.deliverNext()).toBe(true);
    await settle();
  }
  await network.mine(blocks);
  expect(carol.eventsOf('channelClosed')).toMatchObject(closes);
});
