import { expect, test } from 'vitest';
import { announcedPair, edgesOf, FAST, idOf, stranger } from '../../../test/gossip-network.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { NodeNetwork } from '../../../test/node-network.ts';
import { PeerNetwork } from '../../../test/peer-network.ts';
import { seededEntropy } from '../../../test/seeded-entropy.ts';
import { slowSigner } from '../../../test/slow-ports.ts';
import { deriveNodeKeys } from '../../lightning/keys/node-keys.ts';
import { toUtf8 } from '../../values/bytes.ts';
import { OFTEN_OFFLINE } from '../config.ts';
import { readValue } from '../journal.ts';
import { listAll } from '../ports/store.ts';
import { ANNOUNCEMENTS } from './announcement-tables.ts';
import { DISABLE_AFTER_SECONDS, REFRESH_AFTER_SECONDS } from './announcer.ts';

/** In steps short enough for pings to be answered. */
async function minutesPass(network, minutes) {
  for (let left = minutes * 6; left > 0; left--) {
    network.clock.advance(10_000);
    await settle();
  }
}

test('a public channel is announced at its sixth confirmation, and a private one never', async () => {
  const network = new NodeNetwork();
  const config = { ...FAST, minimumDepth: 1 };
  const alice = await network.node('alice', {
    config: { ...config, alias: 'Alice ⚡', announcedAddresses: ['alice.example:9735', '203.0.113.7:9735'] },
  });
  const bob = await network.node('bob', { config });
  await alice.openChannel(bob);
  await alice.fund(1_100_000n);
  const channelId = await alice.node.openChannel({ nodeId: bob.id, amount: 1_000_000n, announce: true });
  await settle();
  await network.mine(5);
  expect(alice.channel(channelId).isUsable).toBe(true);
  expect([await edgesOf(alice), await edgesOf(bob)]).toEqual([[], []]);

  await network.mine();
  const edges = await edgesOf(alice);
  const terms = { id: idOf(alice, channelId), enabled: true, feeBase: 1_000n, htlcMaximum: 1_000_000_000n };
  expect(edges).toMatchObject([terms, terms]);
  expect(await edgesOf(bob)).toEqual(edges);
  expect(await bob.node.announcedNode(alice.id)).toMatchObject({
    alias: 'Alice ⚡',
    addresses: ['203.0.113.7:9735', 'alice.example:9735'],
  });
});

test('a node that keeps no gossip still announces its own channel', async () => {
  const { alice, bob } = await announcedPair({ config: OFTEN_OFFLINE });
  expect(await edgesOf(alice)).toHaveLength(2);
  expect(await edgesOf(bob)).toHaveLength(2);
});

test('a signer that is not ready delays the announcement, and signatures that were lost are sent again', async () => {
  const signer = slowSigner();
  const network = new NodeNetwork();
  const alice = await network.node('alice', { config: { minimumDepth: 1 }, signer: signer.signer });
  const bob = await network.node('bob', { config: { minimumDepth: 1 } });
  await alice.fund(1_100_000n);
  await alice.node.connect(bob.id, bob.url);
  await alice.node.openChannel({ nodeId: bob.id, amount: 1_000_000n, announce: true });
  await settle();
  await network.mine(5);
  signer.isSlow = true;
  await network.mine();
  expect([await edgesOf(alice), await edgesOf(bob)]).toEqual([[], []]);

  const { client } = network.connectionTo(bob);
  client.hold();
  signer.resume();
  await settle();
  client.cut();
  expect([(await edgesOf(alice)).length, (await edgesOf(bob)).length]).toEqual([1, 0]);

  await alice.restart();
  expect([(await edgesOf(alice)).length, (await edgesOf(bob)).length]).toEqual([2, 2]);
});

test('changes of policy within one second are dated one after another, also across a restart', async () => {
  const { alice, bob, channelId } = await announcedPair();
  const seen = [];
  for (const feeBase of [1n, 2n, 3n]) {
    if (feeBase === 3n) {
      await alice.stop();
      await alice.start();
      await alice.node.connect(bob.id, bob.url);
    }
    await alice.node.setChannelPolicy(channelId, { feeBase, feeProportionalMillionths: 7, cltvExpiryDelta: 80 });
    await settle();
    seen.push((await edgesOf(bob)).find(({ from }) => from === alice.id));
  }
  expect(seen).toMatchObject([1n, 2n, 3n].map((feeBase) => ({ feeBase, feeProportionalMillionths: 7 })));
  expect(seen[0].timestamp).toBeLessThan(seen[1].timestamp);
  expect(seen[1].timestamp).toBeLessThan(seen[2].timestamp);
});

test('a channel is disabled while its peer stays away, and refreshed before it goes stale', async () => {
  const { network, alice, bob } = await announcedPair();
  const ours = async () => (await edgesOf(alice)).find(({ from }) => from === alice.id);
  await bob.stop();
  await minutesPass(network, DISABLE_AFTER_SECONDS / 60 - 1);
  expect(await ours()).toMatchObject({ enabled: true });
  await minutesPass(network, 2);
  const disabled = await ours();
  expect(disabled).toMatchObject({ enabled: false });

  await alice.stop();
  network.clock.advance(REFRESH_AFTER_SECONDS * 1000);
  await alice.start();
  expect(await ours()).toEqual({ ...disabled, timestamp: Math.floor(network.clock.now() / 1000) });

  await bob.start();
  await network.reconnect();
  expect(await edgesOf(alice)).toMatchObject([{ enabled: true }, { enabled: true }]);
});

test('a closed channel leaves our graph at once, is disabled for others, and is not taken back', async () => {
  const { network, alice, bob, channelId } = await announcedPair();
  const carol = await network.node('carol', { config: FAST });
  await carol.node.connect(alice.id, alice.url);
  await settle();
  expect(await edgesOf(carol)).toHaveLength(2);

  await alice.restart();
  const namespace = 'graph/signed-channels';
  const archived = await listAll(alice.store, namespace);
  await carol.node.connect(alice.id, alice.url);
  await alice.node.forceCloseChannel(channelId);
  await settle();
  expect([await edgesOf(alice), await edgesOf(bob)]).toEqual([[], []]);
  expect((await edgesOf(carol)).find(({ from }) => from === alice.id)).toMatchObject({ enabled: false });

  // As after a crash that came before the archive was written.
  await alice.stop();
  await alice.store.commit(archived.map((entry) => ({ namespace, ...entry })));
  await alice.start();
  await carol.node.connect(alice.id, alice.url);
  await settle();
  expect([archived.length, alice.node.graph.summary().channels]).toEqual([1, 0]);
});

test("signatures for another peer's channel are refused", async () => {
  const { alice, channelId } = await announcedPair();
  const mallory = await stranger(alice);
  const signature = new Uint8Array(64);
  const message = { channelId, shortChannelId: 1n, nodeSignature: signature, bitcoinSignature: signature };
  expect(await mallory.say({ type: 'announcementSignatures', ...message })).toMatchObject([{ type: 'warning' }]);
  expect(await edgesOf(alice)).toHaveLength(2);
});

test('signatures that are false, for another id, or for a private channel get a warning and announce nothing', async () => {
  const { alice, bob, channelId } = await announcedPair();
  const privateId = await alice.openChannel(bob);
  const { nodeSecret } = deriveNodeKeys(seededEntropy('bob/seed')(64), 'regtest');
  const { holder } = readValue(ANNOUNCEMENTS, channelId, await bob.store.get(ANNOUNCEMENTS.namespace, channelId));
  const genuine = { type: 'announcementSignatures', channelId, shortChannelId: idOf(bob, channelId), ...holder };
  await bob.stop();
  const rogueBob = await new PeerNetwork().scriptedCaller(nodeSecret, { id: alice.id, manager: alice.node });
  for (const [change, warning] of [
    [{ nodeSignature: holder.bitcoinSignature }, 'are false'],
    [{ bitcoinSignature: holder.nodeSignature }, 'are false'],
    [{ shortChannelId: genuine.shortChannelId + 1n }, 'another short channel id'],
    [{ channelId: privateId, shortChannelId: idOf(alice, privateId) }, 'no such public channel'],
  ]) {
    const answers = await rogueBob.say({ ...genuine, ...change });
    expect(answers.map(({ data }) => toUtf8(data))).toEqual([expect.stringContaining(warning)]);
  }
  expect(await rogueBob.say(genuine)).toEqual([]);
  expect(await edgesOf(alice)).toHaveLength(2);
});

test.each([
  [{ alias: 'é'.repeat(17) }, 'The alias takes 34 bytes. Shorten it to 32.'],
  [{ announcedAddresses: ['example.com'] }, 'The address "example.com" cannot be announced.'],
])('the setting %o is refused at the start', async (config, sentence) => {
  await expect(new NodeNetwork().node('alice', { config })).rejects.toThrow(sentence);
});
