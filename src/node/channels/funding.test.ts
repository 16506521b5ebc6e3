import { expect, test } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { NodeNetwork } from '../../../test/node-network.ts';
import { openScript } from '../../../test/play-coins.ts';
import { slowWatch } from '../../../test/slow-ports.ts';
import { txidOf } from '../../bitcoin/transaction.ts';

async function aliceWithTwoPeers(options = {}) {
  const network = new NodeNetwork();
  const alice = await network.node('alice', options.alice);
  const [bob, carol] = [await network.node('bob'), await network.node('carol', options.carol)];
  await alice.fund(2_000_000n);
  for (const peer of [bob, carol]) await alice.node.connect(peer.id, peer.url);
  const requests = [
    { nodeId: bob.id, amount: 500_000n, userChannelId: 1n },
    { nodeId: carol.id, amount: 700_000n, userChannelId: 2n, push: 1_000n },
  ];
  return { network, chain: network.chain, alice, bob, carol, requests };
}

test('one transaction funds two channels', async () => {
  const { network, chain, alice, bob, carol, requests } = await aliceWithTwoPeers();
  const ids = await alice.node.openChannels(requests);
  await settle();
  expect(chain.mempool()).toHaveLength(1);
  await network.mine(6);
  expect(ids.map((id) => alice.channel(id))).toMatchObject([
    { nodeId: bob.id, capacity: 500_000n, userChannelId: 1n, isUsable: true },
    { nodeId: carol.id, capacity: 700_000n, userChannelId: 2n, isUsable: true },
  ]);
});

test('a peer decides on each channel, and one refusal ends the whole batch', async () => {
  const asked = [];
  const approveChannel = async (request) => asked.push(request) > 1;
  const { chain, alice, bob, carol, requests } = await aliceWithTwoPeers({ carol: { approveChannel } });
  await expect(alice.node.openChannels(requests)).rejects.toThrow(/does not want the channel/);
  await settle();
  expect([chain.mempool(), bob.node.channels(), alice.onchainBalance]).toEqual([[], [], 2_000_000n]);

  await alice.node.openChannels(requests);
  expect(asked[1]).toEqual({
    nodeId: alice.id,
    type: 'anchors',
    capacity: 700_000n,
    push: 1_000n,
    isPublic: false,
    needsZeroConf: false,
    userChannelId: carol.channel().userChannelId,
  });
  expect(asked[0].userChannelId).not.toBe(asked[1].userChannelId);
});

test('the funding waits for every monitor', async () => {
  const slow = slowWatch();
  const { chain, alice, requests } = await aliceWithTwoPeers({ alice: { watch: slow.watch } });
  slow.isSlow = true;
  await alice.node.openChannels(requests);
  await settle();
  expect(chain.mempool()).toEqual([]);
  slow.complete();
  await settle();
  expect(chain.mempool()).toHaveLength(1);
});

test('channels whose first monitors were never stored are dropped, and their coins are free', async () => {
  const slow = Object.assign(slowWatch(), { isSlow: true, withholds: true });
  const { chain, alice, requests } = await aliceWithTwoPeers({ alice: { watch: slow.watch } });
  const channelIds = await alice.node.openChannels(requests);
  await alice.restart();
  expect([chain.mempool(), alice.node.channels(), alice.onchainBalance]).toEqual([[], [], 2_000_000n]);
  expect(alice.eventsOf('channelClosed').map(({ cause }) => cause)).toEqual(['abandoned', 'abandoned']);
  expect(alice.eventsOf('fundingDiscarded')).toMatchObject([{ channelIds }]);
});

test('a funding is discarded, across a restart, once the transaction that made its coin is replaced for good', async () => {
  const { network, chain, alice, requests } = await aliceWithTwoPeers();
  const [parent, rival] = [100_000n, 200_000n].map((amount) => {
    const tx = alice.onchain.buildFunding([{ script: openScript(), amount }], 253);
    alice.onchain.release(txidOf(tx));
    return tx;
  });
  chain.submit(parent);
  await network.mine();
  const channelIds = await alice.node.openChannels(requests);
  await settle();
  chain.reorganise(1);
  chain.mineExactly([rival]);
  await network.mine();
  await alice.restart();
  await network.mine(3);
  expect(alice.node.channels()).toHaveLength(2);
  await network.mine();
  expect([alice.node.channels(), alice.node.claimableBalances()]).toEqual([[], []]);
  expect(alice.eventsOf('fundingDiscarded')).toMatchObject([{ channelIds }]);
});

test('a funding whose coins are spent elsewhere is discarded once that is final', async () => {
  const { network, chain, alice, requests } = await aliceWithTwoPeers();
  const rival = alice.onchain.buildFunding([{ script: openScript(), amount: 100_000n }], 253);
  alice.onchain.release(chain.submit(rival));
  chain.evict(chain.mempool()[0].txid);
  const channelIds = await alice.node.openChannels(requests);
  await settle();
  chain.mineExactly([rival]);
  await network.mine(4);
  expect(alice.node.channels()).toHaveLength(2);
  await network.mine();
  expect([alice.node.channels(), alice.node.claimableBalances()]).toEqual([[], []]);
  expect(alice.eventsOf('fundingDiscarded')).toMatchObject([{ channelIds }]);
});
