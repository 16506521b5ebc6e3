import { describe, expect, test } from 'vitest';
import { faultyStore } from '../../../test/faulty-store.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceAndBob, aliceBobAndCarol } from '../../../test/node-network.ts';
import { decodeInvoice } from '../../lightning/invoices/decode.ts';

const statusOf = async (payer, id) => (await payer.node.payment(id)).status;

test("a channel's own policy reaches the peer's invoices, and lasts across a restart", async () => {
  const { alice, bob, carol, upstream, downstream } = await aliceBobAndCarol();
  const policy = { feeBase: 7_000n, feeProportionalMillionths: 2_000, cltvExpiryDelta: 48 };
  await bob.node.setChannelPolicy(downstream, policy);
  await bob.restart();
  expect([bob.node.channelPolicy(downstream), bob.node.channelPolicy(upstream).feeBase]).toEqual([policy, 1_000n]);
  expect(await alice.pay(carol.invoice(5_000_000n))).toMatchObject({ status: 'succeeded', fee: 17_000n });

  await bob.node.setChannelPolicy(downstream);
  expect(bob.node.channelPolicy(downstream).feeBase).toBe(1_000n);
  await expect(bob.node.setChannelPolicy(downstream, { ...policy, cltvExpiryDelta: 47 })).rejects.toThrow(/from 48/);
});

test('the policy before a rise is honoured for ten minutes', async () => {
  const { network, alice, bob, carol, downstream } = await aliceBobAndCarol();
  const [early, late] = [carol.invoice(5_000_000n), carol.invoice(5_000_000n)];
  await bob.node.setChannelPolicy(downstream, { feeBase: 900_000n, feeProportionalMillionths: 0, cltvExpiryDelta: 72 });
  await network.wait(599);
  expect(await alice.pay(early)).toMatchObject({ status: 'succeeded', fee: 1_500n });
  await network.wait(1);
  expect((await alice.pay(late)).failure).toMatch(/raised its fee/);
});

test('a forward takes another channel to the same peer when the named one is full', async () => {
  const { alice, bob, carol, downstream } = await aliceBobAndCarol();
  const { routeHints } = decodeInvoice(carol.invoice(1n));
  await bob.pay(carol.invoice(550_000_000n));
  const sibling = await bob.openChannel(carol, 500_000n);
  expect((await alice.pay(carol.invoice(100_000_000n, { routeHints }))).status).toBe('succeeded');
  expect(bob.eventsOf('paymentForwarded')).toMatchObject([{ outgoingChannelId: sibling }]);
  expect(bob.channel(downstream).balance).toBe(50_000_000n);
});

test('forwards wait a moment, and leave together', async () => {
  const { network, alice, carol } = await aliceBobAndCarol({}, { config: { forwardingDelayMs: 50 } });
  const payments = [await alice.pay(carol.invoice(1_000_000n)), await alice.pay(carol.invoice(2_000_000n))];
  expect([payments.map(({ status }) => status), carol.channel().pendingHtlcs]).toEqual([['pending', 'pending'], []]);
  network.clock.advance(50);
  await settle();
  const received = carol.store.batches.map((writes) => writes.filter(({ namespace }) => namespace === 'node/payments'));
  expect(received.map(({ length }) => length).filter(Boolean)).toEqual([2]);
});

describe('an intercepted HTLC', () => {
  /** Alice pays Carol, who has no channel yet, by a hint that Bob made up. */
  async function intercepted() {
    const { network, alice, bob, channelId } = await aliceAndBob({}, { config: { interceptHtlcs: true } });
    const carol = await network.node('carol');
    const shortChannelId = bob.node.newInterceptChannelId();
    const hop = { nodeId: bob.id, shortChannelId, feeBase: 500n, feeProportionalMillionths: 0, cltvExpiryDelta: 72 };
    const invoice = carol.invoice(50_000_000n, { routeHints: [[hop]] });
    const open = () => bob.openChannel(carol, 500_000n);
    return { network, alice, bob, carol, channelId, shortChannelId, invoice, open };
  }

  test('waits across a restart, and goes down the channel that the user names', async () => {
    const { alice, bob, carol, channelId, shortChannelId, invoice, open } = await intercepted();
    const outgoing = await open();
    const { id } = await alice.pay(invoice);
    const [{ kind: _, id: __, ...htlc }] = bob.eventsOf('htlcIntercepted');
    expect(htlc).toMatchObject({
      shortChannelId,
      incomingChannelId: channelId,
      incomingAmount: 50_000_500n,
      amount: 50_000_000n,
    });
    await bob.restart();
    expect([bob.node.interceptedHtlcs(), await statusOf(alice, id)]).toEqual([[htlc], 'pending']);

    await bob.node.forwardIntercepted(htlc.interceptId, { channelId: outgoing });
    await settle();
    expect([await statusOf(alice, id), carol.balance, bob.node.interceptedHtlcs()]).toEqual([
      'succeeded',
      50_000_000n,
      [],
    ]);
    await expect(bob.node.failIntercepted(htlc.interceptId)).rejects.toMatchObject({ code: 'unknownHtlc' });
  });

  test('stays held if the channel cannot take it, and can be failed', async () => {
    const { alice, bob, carol, invoice, open } = await intercepted();
    const channelId = await open();
    const { id } = await alice.pay(invoice);
    const [{ interceptId }] = bob.node.interceptedHtlcs();
    await carol.stop();
    await expect(bob.node.forwardIntercepted(interceptId, { channelId })).rejects.toMatchObject({
      code: 'channelUnavailable',
    });
    await bob.node.failIntercepted(interceptId);
    await settle();
    expect((await alice.node.payment(id)).failure).toMatch(/cannot find the next/);
  });

  test('with a fee taken off is refused by a recipient that did not agree to one', async () => {
    const { alice, bob, invoice, open } = await intercepted();
    const channelId = await open();
    const { id } = await alice.pay(invoice);
    await bob.node.forwardIntercepted(bob.node.interceptedHtlcs()[0].interceptId, { channelId, skimmedFee: 1n });
    await settle();
    expect((await alice.node.payment(id)).failure).toMatch(/offered less/);
  });

  test('is failed in time if nobody decides', async () => {
    const { network, alice, bob, invoice } = await intercepted();
    const { id } = await alice.pay(invoice);
    await network.mine(bob.node.interceptedHtlcs()[0].failsAtHeight - network.chain.tip.height - 1);
    expect(await statusOf(alice, id)).toBe('pending');
    await network.mine();
    expect([await statusOf(alice, id), bob.channel().isUsable]).toEqual(['failed', true]);
  });

  test('is not offered again by records that are older than its forward', async () => {
    const { network, alice, bob, carol, invoice, open } = await intercepted();
    const channelId = await open();
    await alice.pay(invoice);
    const commits = bob.store.batches.length;
    network.connectionTo(carol).client.hold();
    await bob.node.forwardIntercepted(bob.node.interceptedHtlcs()[0].interceptId, { channelId });
    const isKept =
      (i) =>
      ({ namespace }) =>
        i < commits || /^node\/(monitor|revoked)/.test(namespace);
    await bob.restart(faultyStore(bob.store.batches.map((writes, i) => writes.filter(isKept(i)))));
    expect(bob.node.interceptedHtlcs()).toEqual([]);
  });

  test('needs the setting', async () => {
    const { bob } = await aliceAndBob();
    expect(() => bob.node.newInterceptChannelId()).toThrow(/interceptHtlcs/);
  });
});
