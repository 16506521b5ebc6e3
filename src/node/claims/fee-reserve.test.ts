import { expect, test } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceAndBob, NodeNetwork } from '../../../test/node-network.ts';
import { openScript } from '../../../test/play-coins.ts';
import { FeeReserve } from './fee-reserve.ts';

const NAMED = 'A reserve of 20,000 sat stays in it, for the fees of closing channels.';

test('payments leave the reserve of an anchor channel, across a restart, until it has closed', async () => {
  const { network, alice, bob, channelId } = await aliceAndBob();
  await alice.restart();
  const { confirmed, spendable, reserve } = alice.onchain.balance();
  expect([spendable, reserve]).toEqual([confirmed - 20_000n, 20_000n]);
  expect(bob.onchain.balance()).toMatchObject({ spendable: 0n, reserve: 20_000n });
  expect(() => alice.onchain.plan(openScript(), spendable, 500)).toThrow(`306 sat short, fee included. ${NAMED}`);
  expect(() => alice.onchain.plan(openScript(), confirmed, 500)).toThrow(`20,306 sat short, fee included. ${NAMED}`);

  const all = alice.onchain.plan(openScript(), 'all', 500);
  expect(all.output.amount).toBe(spendable - 306n);
  await alice.onchain.send(all);
  await network.mine();
  expect(alice.onchain.balance()).toMatchObject({ confirmed: 20_000n, spendable: 0n });
  expect(() => alice.onchain.plan(openScript(), 'all', 500)).toThrow(NAMED);

  await alice.node.closeChannel(channelId);
  await settle();
  await network.mine();
  expect([alice, bob].map(({ onchain }) => onchain.balance().reserve)).toEqual([0n, 0n]);
});

test('opening an anchor channel has to leave its own reserve, and another kind does not', async () => {
  const network = new NodeNetwork();
  const alice = await network.node('alice');
  const bob = await network.node('bob');
  const carol = await network.node('carol', { config: { anchors: false } });
  await alice.fund(1_010_000n);
  for (const peer of [bob, carol]) await alice.node.connect(peer.id, peer.url);
  await expect(alice.node.openChannel({ nodeId: bob.id, amount: 1_000_000n })).rejects.toMatchObject({
    code: 'insufficientFunds',
    message: expect.stringContaining(NAMED),
  });
  await alice.node.openChannel({ nodeId: carol.id, amount: 1_000_000n });
  expect(alice.onchain.balance().reserve).toBe(0n);
});

test('a payment that was reviewed before a channel came is refused if it would take the reserve', async () => {
  const network = new NodeNetwork();
  const [alice, bob] = [await network.node('alice'), await network.node('bob')];
  await bob.fund(50_000n);
  const plan = bob.onchain.plan(openScript(), 'all', 500);
  await alice.openChannel(bob);
  await expect(bob.onchain.send(plan)).rejects.toThrow(NAMED);
  expect(bob.onchainBalance).toBe(50_000n);
});

test('the reserve stops growing at four channels', () => {
  const reserve = new FeeReserve({ monitors: new Map() });
  expect([0, 1, 4, 9].map((count) => reserve.amount(count))).toEqual([0n, 20_000n, 80_000n, 80_000n]);
});
