import { describe, expect } from 'vitest';
import { decodeInvoice } from '../../../src/lightning/invoices/decode.ts';
import { CHANNEL_TYPES, test } from './harness/fixtures.ts';

const PUSH = 500_000_000n;
const OUR_TERMS = { feeBase: 2_000n, feeProportionalMillionths: 500, cltvExpiryDelta: 72 };

const balanceOf = ({ balance }) => balance;

/** A payee writes a route hint only once its peer's `channel_update` has arrived. */
function hintsArrive(network, payee) {
  const hints = () => decodeInvoice(payee.createInvoice(1_000n).invoice).routeHints;
  return network.journal.until(`a route hint from ${payee.name}`, () => hints()[0]);
}

describe.for(CHANNEL_TYPES)('%s', (type) => {
  const anchors = type === 'anchors';

  test('LDK → Leyden → LDK', async ({ network }) => {
    const [alice, carol] = [await network.ldk({ anchors }, 'alice'), await network.ldk({ anchors }, 'carol')];
    const leyden = await network.leyden({ anchors, forwarding: OUR_TERMS });
    const incoming = await network.open(alice, leyden, 300_000_000n);
    const outgoing = await network.open(leyden, carol, PUSH);
    expect(leyden.channels().map((channel) => channel.type)).toEqual([type, type]);
    const [hint] = await hintsArrive(network, carol);
    expect(hint).toMatchObject({ nodeId: leyden.nodeId, ...OUR_TERMS });

    expect(await alice.pay(carol.createInvoice(100_000_000n).invoice)).toMatchObject({ fee: 52_000n });
    expect(await carol.event('paymentClaimed')).toMatchObject({ amount: 100_000_000n });
    expect(await leyden.event('paymentForwarded')).toMatchObject({
      incomingChannelId: incoming,
      outgoingChannelId: outgoing,
      amount: 100_000_000n,
      fee: 52_000n,
    });

    // Carol's failure reaches Alice inside our layer of encryption.
    const held = carol.createHoldInvoice(10_000_000n);
    const refused = alice.pay(held.invoice);
    await carol.event('paymentClaimable', { paymentHash: held.paymentHash });
    held.fail();
    expect(await refused).toMatchObject({ kind: 'paymentFailed', reason: 'RecipientRejected' });

    // Our own failure: only 400,000 sat are left on the way to Carol. Alice blames that channel, and not us.
    const { invoice, paymentHash } = carol.createInvoice(395_000_000n);
    expect(await alice.pay(invoice)).toMatchObject({ kind: 'paymentFailed', reason: 'RetriesExhausted' });
    expect(alice.events('paymentPathFailed', { paymentHash })).toMatchObject([
      { permanent: false, blamedChannel: hint.shortChannelId },
    ]);

    await network.settled(incoming, alice, leyden);
    await network.settled(outgoing, leyden, carol);
    expect([alice.channel(incoming), leyden.channel(incoming)].map(balanceOf)).toEqual([599_948_000n, 400_052_000n]);
    expect([leyden.channel(outgoing), carol.channel(outgoing)].map(balanceOf)).toEqual([400_000_000n, 600_000_000n]);
  });

  test('Leyden → LDK → LDK, and back', async ({ network }) => {
    const [bob, carol] = [await network.ldk({ anchors }, 'bob'), await network.ldk({ anchors }, 'carol')];
    const leyden = await network.leyden({ anchors });
    const [ours, theirs] = [await network.open(leyden, bob, PUSH), await network.open(bob, carol, PUSH)];
    expect([bob.channel(ours).type, bob.channel(theirs).type]).toEqual([type, type]);
    await Promise.all([hintsArrive(network, carol), hintsArrive(network, leyden)]);

    // Bob charges 1 sat and 100 millionths.
    const sent = await leyden.pay(carol.createInvoice(100_000_000n).invoice);
    expect(sent).toMatchObject({ status: 'succeeded', amount: 100_000_000n, fee: 11_000n });
    expect(await bob.event('paymentForwarded')).toMatchObject({ amount: 100_000_000n, fee: 11_000n });

    expect(await carol.pay(leyden.createInvoice(30_000_000n).invoice)).toMatchObject({ fee: 4_000n });
    expect(await leyden.event('paymentReceived')).toMatchObject({ amount: 30_000_000n });

    const held = carol.createHoldInvoice(10_000_000n);
    const refused = leyden.pay(held.invoice);
    await carol.event('paymentClaimable', { paymentHash: held.paymentHash });
    held.fail();
    expect((await refused).failure).toContain('The recipient refused the payment');

    await network.settled(theirs, bob, carol);
    expect(carol.channel(theirs).balance).toBe(569_996_000n);
    const { invoice } = carol.createInvoice(10_000_000n);
    carol.stop();
    await expect.poll(() => bob.isConnected(carol.nodeId)).toBe(false);
    expect((await leyden.pay(invoice)).failure).toContain('A channel on the route cannot carry this amount now');

    await network.settled(ours, leyden, bob);
    expect([leyden.channel(ours), bob.channel(ours)].map(balanceOf)).toEqual([429_989_000n, 570_011_000n]);
  });
});

test('Leyden → LDK → Leyden', async ({ network }) => {
  const [alice, carol] = [await network.leyden({}, 'alice'), await network.leyden({}, 'carol')];
  const bob = await network.ldk({}, 'bob');
  const [incoming, outgoing] = [await network.open(alice, bob, PUSH), await network.open(bob, carol, PUSH)];
  await hintsArrive(network, carol);

  const { invoice, paymentId } = carol.createInvoice(100_000_000n);
  expect(await alice.pay(invoice)).toMatchObject({ status: 'succeeded', amount: 100_000_000n, fee: 11_000n });
  expect(await bob.event('paymentForwarded')).toMatchObject({ amount: 100_000_000n, fee: 11_000n });
  expect(await carol.event('paymentReceived')).toMatchObject({ paymentId, amount: 100_000_000n });

  // Bob knows nothing of attribution, and Carol's refusal is still read as hers.
  const { payee, amount, paymentSecret, routeHints } = decodeInvoice(invoice);
  const unknown = { payee, amount, paymentSecret, routeHints, paymentHash: 'ab'.repeat(32) };
  const refused = await alice.outcome(await alice.wallet.node.payHash(unknown));
  expect(refused.failure).toContain('The recipient refused the payment');

  await network.settled(incoming, alice, bob);
  await network.settled(outgoing, bob, carol);
  expect([alice.channel(incoming), carol.channel(outgoing)].map(balanceOf)).toEqual([399_989_000n, 600_000_000n]);
});
