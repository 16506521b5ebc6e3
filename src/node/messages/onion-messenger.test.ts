import { expect, test } from 'vitest';
import { stranger } from '../../../test/gossip-network.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceAndBob, aliceBobAndCarol, NodeNetwork } from '../../../test/node-network.ts';
import { blindPath } from '../../lightning/blinding/blinding.ts';
import { fromHex, fromUtf8, toUtf8 } from '../../values/bytes.ts';
import { OFTEN_OFFLINE } from '../config.ts';
import { BURST_MESSAGES, MESSAGES_PER_SECOND } from './allowance.ts';
import { MAX_BUFFERED_BYTES } from './neighbours.ts';
import { MAX_WAITING } from './outbox.ts';

const [QUESTION, ANSWER] = [70_001, 70_003];
const pathId = fromUtf8('a path');
const sessionKey = new Uint8Array(32).fill(1);

function inbox({ node }, type = QUESTION) {
  const messages = [];
  node.handleOnionMessages(type, (message) => messages.push({ ...message, text: toUtf8(message.payload) }));
  return messages;
}

const send = ({ node }, to, text, more = {}) =>
  node.sendOnionMessage({ to, type: QUESTION, payload: fromUtf8(text), ...more });

/** One at a time, so that the sender's own buffer is no limit. */
async function sendLarge(from, to, count) {
  for (let left = count; left > 0; left--) {
    send(from, to, 'x'.repeat(2000));
    await settle();
  }
}

/** Has `node` answer every question in capitals. */
const echo = (node) =>
  node.node.handleOnionMessages(QUESTION, ({ payload, replyPath }) =>
    send(node, replyPath, toUtf8(payload).toUpperCase(), { type: ANSWER }),
  );

async function peers(...names) {
  const network = new NodeNetwork();
  const nodes = [];
  for (const name of names) {
    const node = await network.node(name);
    await nodes.at(-1)?.node.connect(node.id, node.url);
    nodes.push(node);
  }
  await settle();
  return [network, ...nodes];
}

test('two private nodes talk through their common peer, by node id and by channel, in both sizes', async () => {
  const { alice, bob, carol } = await aliceBobAndCarol();
  echo(carol);
  const [answers, overheard] = [inbox(alice, ANSWER), inbox(bob)];
  const [replyPath] = alice.node.createMessagePaths(pathId);
  const [[full], [compact]] = [false, true].map((compact) => carol.node.createMessagePaths(pathId, { compact }));
  expect([full.introduction, replyPath.introduction]).toEqual([bob.id, bob.id]);
  expect([full, compact].map(({ hops }) => hops.map(({ encryptedData }) => encryptedData.length))).toEqual([
    [53, 53],
    [28, 28],
  ]);

  send(alice, full, 'hello', { replyPath });
  send(alice, compact, 'x'.repeat(20_000), { replyPath });
  await settle();
  expect(answers).toMatchObject([
    { text: 'HELLO', pathId },
    { text: 'X'.repeat(20_000), pathId },
  ]);

  // Passing one on by the real id of a private channel would tell a stranger whose that channel is.
  const { shortChannelId } = carol.channel();
  const guessed = blindPath(sessionKey, [
    { nodeId: bob.id, data: { shortChannelId } },
    { nodeId: carol.id, data: {} },
  ]);
  send(alice, guessed, 'guess', { replyPath });
  await settle();
  expect([typeof shortChannelId, answers.length]).toEqual(['bigint', 2]);

  // These paths begin at Bob himself.
  const bobsAnswers = inbox(bob, ANSWER);
  send(bob, compact, 'near', { replyPath: blindPath(sessionKey, [{ nodeId: bob.id, data: {} }]) });
  await settle();
  expect(bobsAnswers).toMatchObject([{ text: 'NEAR' }]);
  expect(overheard).toEqual([]);
});

test('a wallet reaches a shop that it knows only from a snapshot, and a node dials an announced address', async () => {
  const network = new NodeNetwork();
  const config = { gossipIntervalMs: 0 };
  const hub = await network.node('hub', { config });
  const router = await network.node('router', { config });
  const announcedAddresses = ['10.0.0.1:9735', '203.0.113.7:9735'];
  const shop = await network.node('shop', { config: { ...config, announcedAddresses } });
  const wallet = await network.node('wallet', {
    config: OFTEN_OFFLINE,
    snapshots: (since) => hub.node.graph.snapshot({ since }),
  });
  await hub.openChannel(router, 1_000_000n, { announce: true });
  await router.openChannel(shop, 1_000_000n, { announce: true });
  await wallet.node.connect(hub.id, hub.url);
  await network.wait(2);
  echo(shop);
  const answers = inbox(wallet, ANSWER);

  // The wallet's snapshot is older than the channels, so it has to fetch another.
  expect(wallet.node.graph.summary().channels).toBe(0);
  const [path, ...others] = shop.node.createMessagePaths(pathId, { compact: true });
  expect([Object.keys(path.introduction), others]).toEqual([['shortChannelId', 'direction'], []]);
  send(wallet, path, 'far', { replyPath: wallet.node.createMessagePaths(pathId)[0] });
  await settle();
  expect(answers).toMatchObject([{ text: 'FAR' }]);
  expect(wallet.node.peers().map(({ nodeId }) => nodeId)).toEqual([hub.id]);

  const dialled = [];
  const dial = (url) => network.sockets.dial(dialled.push(url) > 1 ? shop.url : url);
  const loner = await network.node('loner', { config, dial });
  await loner.node.connect(hub.id, hub.url);
  await network.wait(2);
  loner.node.disconnect(hub.id);
  const notes = inbox(shop, ANSWER);
  send(loner, shop.id, 'direct', { type: ANSWER });
  await settle();
  expect(notes).toMatchObject([{ text: 'direct' }]);
  expect(dialled).toEqual([hub.url, 'tcp://203.0.113.7:9735']);
});

test('a node in the address book is dialled, and one that nothing leads to is refused', async () => {
  const [network, alice, bob] = await peers('alice', 'bob');
  const carol = await network.node('carol');
  const received = inbox(bob);
  alice.node.disconnect(bob.id);
  await settle();
  send(alice, bob.id, 'again');
  await settle();
  expect(received).toMatchObject([{ text: 'again' }]);

  expect(() => send(alice, carol.id, '')).toThrow('no peer leads to its recipient');
  expect(() => send(alice, { ...bob.node.createMessagePaths(pathId)[0], hops: [] }, '')).toThrow('leads nowhere');
  expect(() => send(alice, 'bob', '')).toThrow('not a node id');
  expect(() => send(alice, bob.id, 'x'.repeat(33_000))).toThrow('too long');
  expect(() => send(alice, bob.id, '', { type: 4 })).toThrow('from 64 up');
  expect(() => inbox(bob)).toThrow('a handler already');
});

test('while its peer is away a wallet still makes paths, and keeps its newest messages', async () => {
  const { network, alice, bob } = await aliceAndBob();
  const [hers, his] = [inbox(alice), inbox(bob)];
  alice.node.disconnect(bob.id);
  await settle();
  const [path] = alice.node.createMessagePaths(pathId);
  expect(path.introduction).toBe(bob.id);
  for (let count = 0; count <= MAX_WAITING; count++) send(alice, bob.id, `${count}`);
  await settle();
  expect(his).toEqual([]);

  await network.wait(2);
  expect(his.map(({ text }) => Number(text))).toEqual(Array.from({ length: MAX_WAITING }, (_, index) => index + 1));
  send(bob, path, 'welcome back');
  await settle();
  expect(hers).toMatchObject([{ text: 'welcome back', pathId }]);
});

test('hops of our own are unwrapped, up to a limit', async () => {
  const [, alice, bob] = await peers('alice', 'bob');
  const received = inbox(bob);
  const looping = (loops) =>
    blindPath(sessionKey, [
      ...Array(loops).fill({ nodeId: bob.id, data: { nextNodeId: bob.id } }),
      { nodeId: bob.id, data: { pathId } },
    ]);
  send(bob, looping(10), 'from himself');
  send(alice, looping(10), 'from Alice');
  send(alice, looping(11), 'too many');
  expect(received).toEqual([]);
  await settle();
  expect(received).toMatchObject([
    { text: 'from himself', pathId },
    { text: 'from Alice', pathId },
  ]);
});

test('a failing handler costs only its message, and a flood only its excess', async () => {
  const [network, alice, bob] = await peers('alice', 'bob');
  bob.node.handleOnionMessages(65, () => JSON.parse('{'));
  bob.node.handleOnionMessages(67, () => Promise.reject(new Error('later')));
  const received = inbox(bob);
  for (const type of [65, 67, 68]) send(alice, bob.id, '', { type });
  // Each large packet counts nine times.
  await sendLarge(alice, bob.id, 30);
  expect(bob.log.filter(({ level }) => level === 'warn')).toHaveLength(2);
  expect(received).toHaveLength(Math.floor((BURST_MESSAGES - 3) / 9));

  await network.wait(1);
  await sendLarge(alice, bob.id, 7);
  expect(received).toHaveLength(Math.floor((BURST_MESSAGES - 3 + MESSAGES_PER_SECOND) / 9));
  expect(network.sockets.connections.map(({ client }) => client.isClosed)).toEqual([false]);
});

test('nonsense in an onion message gets no answer, and leaves the connection open', async () => {
  const [, bob] = await peers('bob');
  const mallory = await stranger(bob);
  await mallory.say({ type: 'ping', pongLength: 0, ignored: new Uint8Array() });
  for (const pathKey of [new Uint8Array(33), fromHex(bob.id)]) {
    for (const length of [0, 66, 67, 1366, 65_000]) {
      expect(await mallory.say({ type: 'onionMessage', pathKey, packet: new Uint8Array(length) })).toEqual([]);
    }
  }
  expect(bob.node.peers()).toMatchObject([{ connected: true }]);
});

test('little is buffered for a peer that does not read', async () => {
  const [network, alice, , carol] = await peers('alice', 'bob', 'carol');
  const received = inbox(carol);
  const [path] = carol.node.createMessagePaths(pathId);
  const { client } = network.connectionTo(carol);
  client.hold();
  await sendLarge(alice, path, 12);
  client.release();
  await settle();
  expect(received).toHaveLength(Math.ceil(MAX_BUFFERED_BYTES / 32_834));
});
