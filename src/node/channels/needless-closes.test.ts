import { expect, test } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceAndBob, NodeNetwork } from '../../../test/node-network.ts';
import { MUTUAL_CLOSE_PATIENCE } from '../../lightning/monitor/duties.ts';

async function unfundedChannel(push) {
  const network = new NodeNetwork();
  const [alice, bob] = [await network.node('alice'), await network.node('bob')];
  await alice.fund(2_000_000n);
  await bob.fund(500_000n);
  await alice.node.connect(bob.id, bob.url);
  alice.source.broadcast = async () => {};
  const channelId = await alice.node.openChannel({ nodeId: bob.id, amount: 1_000_000n, push });
  await settle();
  return { network, bob, channelId };
}

test('force-closing a channel that the peer never funded drops it', async () => {
  const { network, bob, channelId } = await unfundedChannel(0n);
  await bob.node.forceCloseChannel(channelId);
  await network.mine();
  expect(bob.eventsOf('channelClosed')).toMatchObject([{ cause: 'abandoned' }]);
  expect(bob.node.claimableBalances()).toEqual([]);
});

test('a gift that was never funded cannot be force-closed, and so ties up no coin for its fee', async () => {
  const { network, bob, channelId } = await unfundedChannel(300_000_000n);
  await expect(bob.node.forceCloseChannel(channelId)).rejects.toMatchObject({ code: 'notReady' });
  network.chain.setFeerate(10_000);
  await network.mine(3);
  expect([bob.node.channels().length, bob.onchainBalance]).toEqual([1, 500_000n]);
});

test('a mutual close that a reorganisation has undone gets a day to confirm again', async () => {
  const { network, chain, alice, bob, channelId } = await aliceAndBob();
  const { funding } = alice.channel();
  await alice.node.closeChannel(channelId);
  await settle();
  await network.mine();
  const mutual = chain.spender(funding).txid;
  const sent = [];
  for (const { source } of [alice, bob]) source.broadcast = async (transactions) => void sent.push(...transactions);
  const isForced = () => sent.some(({ locktime }) => locktime >>> 24 === 0x20);

  chain.reorganise(1);
  await network.mine(MUTUAL_CLOSE_PATIENCE - 1, { minimumFeerate: 100_000 });
  expect([chain.spender(funding).txid, isForced()]).toEqual([mutual, false]);
  await network.mine(2, { minimumFeerate: 100_000 });
  expect(isForced()).toBe(true);
});
