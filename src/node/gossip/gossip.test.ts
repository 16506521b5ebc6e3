import { expect, test } from 'vitest';
import {
  announcedPair,
  chainHash,
  EVERYTHING,
  edgesOf,
  FAST,
  fundedChannels,
  LIST_ALL,
  madeUpChannel,
  stranger,
} from '../../../test/gossip-network.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { NodeNetwork } from '../../../test/node-network.ts';
import { NETWORKS } from '../../bitcoin/networks.ts';
import { STALE_AFTER_SECONDS } from '../../lightning/graph/graph.ts';
import { fromUtf8 } from '../../values/bytes.ts';
import { featureSet } from '../../wire/features.ts';
import { OFTEN_OFFLINE } from '../config.ts';
import { listAll } from '../ports/store.ts';
import { MAX_BUFFERED_BYTES, MAX_OFFENCES } from './link.ts';
import { FORGET_AFTER_BLOCKS } from './spent-channels.ts';
import { MAX_LOOKUPS, RETRY_MS } from './waiting-room.ts';

const ask = (...shortChannelIds) => ({ type: 'queryShortChannelIds', chainHash, shortChannelIds });
const END = { type: 'replyShortChannelIdsEnd', chainHash, fullInformation: true };
const typesOf = (messages) => messages.map(({ type }) => type);

async function hubAndStranger(config = FAST, confirmations = 6) {
  const network = new NodeNetwork();
  const hub = await network.node('hub', { config });
  const [channel] = await fundedChannels(network, ['one'], confirmations);
  const now = Math.floor(network.clock.now() / 1000);
  return { network, hub, channel, now, peer: await stranger(hub), inGraph: () => hub.node.graph.channel(channel.id) };
}

test('a newcomer fetches the graph by queries, and hears of changes from then on', async () => {
  const { network, alice, bob, channelId } = await announcedPair();
  await network.wait(1);
  const carol = await network.node('carol', { config: FAST });
  await carol.node.connect(bob.id, bob.url);
  await settle();
  expect(await edgesOf(carol)).toHaveLength(2);
  expect(await carol.node.announcedNode(alice.id)).toBeDefined();

  await alice.node.setChannelPolicy(channelId, { feeBase: 9n, feeProportionalMillionths: 0, cltvExpiryDelta: 72 });
  await settle();
  expect(await edgesOf(carol)).toEqual(await edgesOf(alice));
});

test('only what we lack is asked for, and a peer that never answers is not asked again', async () => {
  const { network, hub, channel, now, peer } = await hubAndStranger();
  await peer.say(...channel.all());
  const source = await stranger(hub, 'source', featureSet({ gossipQueries: 'optional', gossipQueriesEx: 'optional' }));
  const query = source.greeting.at(-1);
  const [unknown, dead] = [channel.id + 1n, channel.id + 2n];
  const listing = {
    shortChannelIds: [channel.id, unknown, dead],
    timestamps: [
      [now, now + 1],
      [now, 0],
      [1, 1],
    ],
  };
  expect(await source.say({ ...query, type: 'replyChannelRange', syncComplete: true, ...listing })).toMatchObject([
    { type: 'gossipTimestampFilter', firstTimestamp: now - 3600 },
    { ...ask(channel.id, unknown), flags: [4n | 16n, 31n] },
  ]);
  for (let elapsed = 0; elapsed <= 3600; elapsed += 10) {
    network.clock.advance(10_000);
    const heard = await source.say({ type: 'pong', ignored: new Uint8Array(0) });
    expect(typesOf(heard)).not.toContain('queryChannelRange');
  }
  expect(source.socket.isClosed).toBe(false);
});

test('forged, stale, future, foreign, private and oversized gossip changes nothing', async () => {
  const { channel, now, peer, inGraph } = await hubAndStranger();
  const foreign = { chainHash: NETWORKS.mainnet.genesisHash };
  const oversized = { future: new Uint8Array(2000) };
  const genuine = channel.announcement();
  const forgeries = ['nodeSignature1', 'nodeSignature2', 'bitcoinSignature1', 'bitcoinSignature2'].map((name) => ({
    ...genuine,
    [name]: channel.update(0).signature,
  }));
  const otherKeys = madeUpChannel('thief', channel.id, now).announcement();
  const noOutput = madeUpChannel('dreamer', channel.id + 9n, now).announcement();
  const refused = [channel.announcement(foreign), channel.announcement(oversized), otherKeys, noOutput];
  expect(typesOf(await peer.say(...forgeries, ...refused))).toEqual(Array(4).fill('warning'));
  expect(inGraph()).toBeUndefined();

  await peer.say(genuine, channel.update(0), channel.node(0));
  const before = inGraph();
  expect(before).toMatchObject({ capacity: 500_000n, ends: [{ policy: { feeBase: 10n } }, { policy: undefined }] });
  const newer = { timestamp: now + 1, feeBase: 99 };
  const replies = await peer.say(
    { ...channel.update(0), ...newer },
    { ...channel.node(0), timestamp: now + 1 },
    // Not new, so its signature is never looked at.
    { ...channel.update(0), feeBase: 99 },
    channel.update(0, { ...newer, timestamp: now - 1 }),
    channel.update(0, { ...newer, timestamp: now + 2 * 86_400 }),
    channel.update(0, { ...newer, ...foreign }),
    channel.update(0, { ...newer, ...oversized }),
    channel.update(0, { ...newer, messageFlags: 3 }),
    channel.update(1, { timestamp: now - STALE_AFTER_SECONDS - 1 }),
    channel.node(1, { timestamp: now + 2 * 86_400 }),
    channel.node(1, { addresses: Uint8Array.of(1, 127) }),
    channel.node(1, oversized),
  );
  expect(typesOf(replies)).toEqual(['warning', 'warning']);
  expect(inGraph()).toEqual(before);
  expect(await peer.say(ask(channel.id))).toEqual([genuine, channel.update(0), channel.node(0), END]);
});

test('a peer that keeps forging is no longer listened to, but stays connected', async () => {
  const { channel, peer, inGraph } = await hubAndStranger();
  const forged = { ...channel.announcement(), nodeSignature1: channel.update(0).signature };
  expect(await peer.say(...Array(MAX_OFFENCES + 5).fill(forged), ...channel.all())).toHaveLength(MAX_OFFENCES);
  expect([inGraph(), peer.socket.isClosed]).toEqual([undefined, false]);
});

test('a channel with impossible limits or an unknown required feature is not routed over', async () => {
  const { network, hub, channel, peer } = await hubAndStranger();
  const [odd] = await fundedChannels(network, ['two']);
  await peer.say(channel.announcement(), channel.update(0, { htlcMaximum: 500_000_001n }), channel.update(1));
  await peer.say(odd.announcement({ features: Uint8Array.of(0, 1) }), odd.update(0));
  expect((await edgesOf(hub)).map(({ enabled }) => enabled)).toEqual([false, true, false]);
});

test('an alias is shown as text', async () => {
  const { hub, channel, peer } = await hubAndStranger();
  const alias = new Uint8Array(32);
  alias.set(fromUtf8('<b>\u202ebank\u001b\n'));
  await peer.say(channel.announcement(), channel.node(0, { alias }));
  expect((await hub.node.announcedNode(channel.nodeIds[0])).alias).toBe('<b>\ufffdbank\ufffd ');
});

test('what arrives while the chain is behind or silent is kept, and a false claim does not shut out the true one', async () => {
  const { network, hub, channel, now, peer, inGraph } = await hubAndStranger(FAST, 5);
  await (await stranger(hub, 'thief')).say(...madeUpChannel('thief', channel.id, now + 5).all());
  await peer.say(...channel.all());
  expect(inGraph()).toBeUndefined();

  const { unspentOutput } = hub.source;
  hub.source.unspentOutput = () => Promise.reject(new Error('Timed out.'));
  await network.mine();
  expect(inGraph()).toBeUndefined();

  hub.source.unspentOutput = unspentOutput;
  await network.wait(RETRY_MS / 1000);
  expect((await peer.say(ask(channel.id))).filter(({ type }) => type !== 'ping')).toEqual([...channel.all(), END]);
});

test('few look-ups run at once, and without any a channel is believed', async () => {
  const { hub, channel, now, peer, inGraph } = await hubAndStranger();
  const answers = [];
  hub.source.unspentOutput = () => new Promise((resolve) => answers.push(resolve));
  await peer.say(
    ...Array.from({ length: 12 }, (_, i) => madeUpChannel('x', channel.id + BigInt(i + 1), now).announcement()),
  );
  expect(answers).toHaveLength(MAX_LOOKUPS);

  hub.source.unspentOutput = undefined;
  for (const answer of answers) answer(undefined);
  await peer.say(...channel.all());
  expect(inGraph()).toMatchObject({ capacity: undefined, ends: [{ policy: {} }, { policy: {} }] });
});

test('news is passed on after a while, in its latest form, to those who asked and did not send it', async () => {
  const { network, hub, channel, now, peer } = await hubAndStranger({ gossipIntervalMs: 5_000 });
  const [listener, unasked, picky] = await Promise.all(
    ['listener', 'unasked', 'picky'].map((name) => stranger(hub, name)),
  );
  await listener.say(EVERYTHING);
  await picky.say({ ...EVERYTHING, firstTimestamp: now + 2 });
  const latest = channel.update(0, { timestamp: now + 1 });
  await peer.say(EVERYTHING, channel.announcement(), channel.node(0), channel.update(0), latest);
  await network.wait(4);
  expect(await listener.say()).toEqual([]);
  await network.wait(1);
  expect(await listener.say()).toEqual([channel.announcement(), latest, channel.node(0)]);
  expect([await peer.say(), await unasked.say(), await picky.say()]).toEqual([[], [], []]);
  expect(await unasked.say(EVERYTHING)).toEqual([channel.announcement(), latest, channel.node(0)]);
});

test('an answer waits for a peer that reads slowly', async () => {
  const { network, channel, peer } = await hubAndStranger();
  await peer.say(...channel.all());
  peer.accepted.hold();
  await peer.say(ask(...Array(200).fill(channel.id)));
  await network.wait(2);
  expect(peer.accepted.bufferedBytes).toBeGreaterThan(MAX_BUFFERED_BYTES);
  expect(peer.accepted.bufferedBytes).toBeLessThan(MAX_BUFFERED_BYTES + 1000);
  peer.accepted.release();
  await network.wait(4);
  const answer = await peer.say();
  expect([answer.length, answer.at(-1)]).toEqual([200 * 3 + 2 + 1, END]);
});

test('four queries are answered at a time, and a fifth gets a warning', async () => {
  const { network, channel, peer } = await hubAndStranger();
  await peer.say(...channel.all());
  peer.accepted.hold();
  await peer.say(ask(...Array(200).fill(channel.id)), ...Array(4).fill(ask(channel.id)));
  peer.accepted.release();
  await network.wait(4);
  const types = (await peer.say()).map(({ type }) => type);
  expect(types.filter((type) => type === 'warning' || type === END.type)).toEqual([
    'warning',
    ...Array(4).fill(END.type),
  ]);
});

test('signed gossip outlasts a restart, except what is damaged, and is pruned after two weeks', async () => {
  const { network, hub, channel, peer, inGraph } = await hubAndStranger();
  await peer.say(...channel.all());
  await hub.stop();
  const namespace = 'graph/signed-updates';
  const [{ key, value }] = await listAll(hub.store, namespace);
  await hub.store.commit([{ namespace, key, value: value.with(100, value[100] ^ 1) }]);
  await hub.start();
  expect(await (await stranger(hub)).say(ask(channel.id))).toEqual([...channel.all().toSpliced(1, 1), END]);

  network.clock.advance((STALE_AFTER_SECONDS + 3600) * 1000);
  await settle();
  expect(inGraph()).toBeUndefined();
  await hub.stop();
  for (const kind of ['channel', 'update', 'node'])
    expect(await listAll(hub.store, `graph/signed-${kind}s`)).toEqual([]);
});

test('a channel whose output is spent is forgotten 72 blocks later, and silence from the chain is no spend', async () => {
  const { network, hub, channel, peer, inGraph } = await hubAndStranger();
  await peer.say(...channel.all());
  const anHourAfter = async (blocks) => {
    network.chain.mine(blocks);
    await settle();
    network.clock.advance(3_600_000);
    await settle();
    return inGraph();
  };
  hub.source.unspentOutput = () => Promise.reject(new Error('Timed out.'));
  await anHourAfter(1);
  hub.source.unspentOutput = async () => undefined;
  await anHourAfter(1);
  expect(await anHourAfter(FORGET_AFTER_BLOCKS - 1)).toBeDefined();
  expect(await anHourAfter(1)).toBeUndefined();
});

test('a wallet takes no gossip, asks for none, and answers queries with nothing', async () => {
  const { hub, channel, inGraph } = await hubAndStranger(OFTEN_OFFLINE);
  const peer = await stranger(hub, 'router', featureSet({ gossipQueries: 'optional' }));
  expect(typesOf(peer.greeting)).toEqual(['init']);
  expect(peer.greeting[0].features & 0b1100_1100_0000n).toBe(1n << 7n);
  expect(await peer.say(...channel.all(), EVERYTHING, LIST_ALL, ask(channel.id))).toMatchObject([
    { type: 'replyChannelRange', firstBlock: 0, blocks: 0xffffffff, syncComplete: true, shortChannelIds: [] },
    { ...END, fullInformation: false },
  ]);
  expect(inGraph()).toBeUndefined();
});
