import { expect, test } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { NodeNetwork } from '../../../test/node-network.ts';
import { paymentHashOf } from '../../lightning/forwarding/preimage.ts';

const WEEK_MS = 604_800_000;
const SLOTS = 10;
const forwarding = { feeBase: 0n, feeProportionalMillionths: 1_000, cltvExpiryDelta: 72 };
const retry = { attempts: 1 };

/**
 * Bob's channel from Alice has ten slots. Carol has been paid through it before, and Dave never has.
 *
 *     mallet ── alice ── bob ══ mallory
 *                         ├──── carol
 *                         └──── dave
 */
async function underAttack(resourceMode) {
  const network = new NodeNetwork();
  const node = (name, config?) => network.node(name, { config: { forwarding, minimumDepth: 1, ...config } });
  const bob = await node('bob', { resourceMode, maxAcceptedHtlcs: SLOTS });
  const [alice, carol, dave] = [await node('alice'), await node('carol'), await node('dave')];
  const [mallet, mallory] = [await node('mallet'), await node('mallory', { interceptHtlcs: true })];
  const target = await alice.openChannel(bob);
  await mallet.openChannel(alice);
  for (const peer of [carol, dave]) await bob.openChannel(peer);
  const sinks = [await bob.openChannel(mallory), await bob.openChannel(mallory)];

  for (let paid = 0; paid < 2; paid++) await alice.pay(carol.invoice(300_000_000n));
  for (const each of network.nodes) await each.stop();
  network.clock.advance(8 * WEEK_MS);
  for (const each of network.nodes) await each.start();
  await network.wait(2);

  const hop = (from, shortChannelId) => ({ nodeId: from.id, shortChannelId, ...forwarding });
  const toMallory = [hop(alice, alice.channel(target).alias), hop(bob, bob.channel(sinks[0]).alias)];
  const pending = () => bob.channel(target).pendingHtlcs.length;
  /** Pays such invoices until one does not stick, and answers how many did. */
  async function jam(invoice) {
    const before = pending();
    while ((await mallet.pay(invoice(), { retry })).status === 'pending' && pending() < SLOTS);
    return pending() - before;
  }
  let hashes = 0;
  const byHoldInvoices = await jam(() => {
    const paymentHash = paymentHashOf(new Uint8Array(32).fill(++hashes));
    return mallory.node.createHoldInvoice({ amount: 10_000n, description: '', paymentHash, routeHints: [toMallory] })
      .invoice;
  });
  // A hold invoice makes no promise of speed. To get further, the attacker promises it, and holds the HTLC one hop early.
  const toNowhere = [...toMallory, hop(mallory, mallory.node.newInterceptChannelId())];
  const byFalsePromises = pending() < SLOTS ? await jam(() => dave.invoice(10_000n, { routeHints: [toNowhere] })) : 0;

  async function settledOf(count, payee) {
    let settled = 0;
    for (let sent = 0; sent < count; sent++) {
      const payment = await alice.pay(payee.invoice(100_000n), { retry }).catch((error) => {
        if (!['insufficientFunds', 'noRoute'].includes(error.code)) throw error;
      });
      if (payment?.status === 'succeeded') settled++;
    }
    return settled;
  }
  return { network, bob, carol, dave, mallory, target, sinks, byHoldInvoices, byFalsePromises, settledOf, pending };
}

test('with "off", an attacker takes every slot, and no payment gets through', async () => {
  const { carol, byHoldInvoices, settledOf } = await underAttack('off');
  expect([byHoldInvoices, await settledOf(20, carol)]).toEqual([SLOTS, 0]);
});

test('with "enforce", it takes the general and congestion buckets, and a peer with reputation is still paid', async () => {
  const { network, bob, carol, dave, mallory, target, sinks, settledOf, pending, ...held } =
    await underAttack('enforce');
  expect([held.byHoldInvoices, held.byFalsePromises]).toEqual([4, 2]);
  expect([await settledOf(20, carol), await settledOf(1, dave), pending()]).toEqual([20, 0, 6]);

  const resourcesOf = (id) => bob.node.channelResources().find(({ channelId }) => channelId === id);
  const jammed = resourcesOf(target).buckets;
  expect(Object.values(jammed).map(({ used }) => used.slots)).toEqual([4, 2, 0]);
  await bob.stop();
  network.clock.advance(900_000);
  await bob.start();
  await network.wait(2);
  expect(resourcesOf(target).buckets).toEqual(jammed);

  // Once it lets go of the congestion slots it has lost reputation, and cannot have them again, even after a restart.
  for (const { interceptId } of mallory.node.interceptedHtlcs()) await mallory.node.failIntercepted(interceptId);
  await network.reconnect();
  await bob.restart();
  await settle();
  expect(sinks.map((id) => resourcesOf(id).reputation < -80n)).toEqual([true, true]);
  expect([pending(), await settledOf(1, mallory), await settledOf(1, dave)]).toEqual([4, 0, 1]);
});
