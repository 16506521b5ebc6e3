import * as ldk from 'lightningdevkit';
import { expect } from 'vitest';
import { decodeInvoice } from '../../../src/lightning/invoices/decode.ts';
import { fromHex } from '../../../src/values/bytes.ts';
import { test } from './harness/fixtures.ts';
import { CAPACITY } from './harness/network.ts';

const PUSH = 500_000_000n;
const SLOW = { timeout: 20_000 };

/** The bindings wrap an absent struct like any other, around a null pointer. */
const present = (struct) => (struct.ptr === 0n ? undefined : struct);

/** The base fees that LDK knows of a channel's two directions, the lower first. */
const feesAtLdk = (node, id) =>
  node.readGraph((graph) => {
    const channel = present(graph.channel(id));
    const directions = channel ? [channel.get_one_to_two(), channel.get_two_to_one()].filter(present) : [];
    return directions.map((each) => each.get_fees().get_base_msat()).sort((a, b) => a - b);
  });

const feesAtLeyden = ({ wallet }, id) =>
  (wallet.node.graph.channel(id)?.ends ?? []).flatMap(({ policy }) => (policy ? [Number(policy.feeBase)] : []));

const addressesAtLdk = (node, nodeId) => node.readGraph((graph) => graph.get_addresses(fromHex(nodeId)).some ?? []);

test('LDK and Leyden learn each other’s gossip, and pay across it without hints', async ({ network }) => {
  const [alice, bob] = [await network.ldk({ gossips: true }, 'alice'), await network.ldk({ gossips: true }, 'bob')];
  const config = { gossipIntervalMs: 0, announcedAddresses: ['leyden.example:9735'] };
  const [carol, dave] = [await network.leyden(config, 'carol'), await network.leyden(config, 'dave')];
  const theirs = alice.channel(await network.open(alice, bob, PUSH)).shortChannelId;
  const daveToCarol = await network.open(dave, carol, PUSH, true);
  const ours = dave.channel(daveToCarol).shortChannelId;
  await expect.poll(() => [feesAtLdk(bob, theirs), feesAtLeyden(carol, ours)].flat(), SLOW).toHaveLength(4);

  // The two pairs meet only now, so each has to catch up on the other's channel.
  const bridge = carol.channel(await network.open(carol, bob, PUSH, true)).shortChannelId;
  for (const id of [theirs, bridge, ours]) {
    await expect.poll(() => feesAtLdk(alice, id), SLOW).toEqual([1_000, 1_000]);
    await expect.poll(() => feesAtLeyden(dave, id), SLOW).toEqual([1_000, 1_000]);
    expect(dave.wallet.node.graph.channel(id).capacity).toBe(CAPACITY);
  }

  alice.announce('Alice');
  await expect.poll(() => dave.wallet.node.announcedNode(alice.nodeId), SLOW).toMatchObject({ alias: 'Alice' });
  await expect.poll(() => addressesAtLdk(alice, carol.nodeId), SLOW).toEqual([expect.any(ldk.SocketAddress_Hostname)]);

  const policy = { feeBase: 5_000n, feeProportionalMillionths: 0, cltvExpiryDelta: 72 };
  await carol.wallet.node.setChannelPolicy(daveToCarol, policy);
  await expect.poll(() => feesAtLdk(alice, ours), SLOW).toEqual([1_000, 5_000]);

  const [toAlice, toDave] = [alice.createInvoice(10_000_000n).invoice, dave.createInvoice(10_000_000n).invoice];
  expect([toAlice, toDave].flatMap((invoice) => decodeInvoice(invoice).routeHints)).toEqual([]);
  expect(await dave.pay(toAlice)).toMatchObject({ status: 'succeeded', fee: 4_000n });
  expect(await alice.pay(toDave)).toMatchObject({ kind: 'paymentSent', fee: 7_000n });
});
