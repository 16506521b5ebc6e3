import { beforeEach, expect, test } from 'vitest';
import { settle, socketPair } from '../../../test/memory-sockets.ts';
import { PeerNetwork, PLAIN_INIT } from '../../../test/peer-network.ts';
import { NETWORKS } from '../../bitcoin/networks.ts';
import { EMPTY, fromUtf8, toUtf8 } from '../../values/bytes.ts';
import { ALL_CHANNELS } from '../../wire/messages/control.ts';

const updateFee = { type: 'updateFee', channelId: 'ab'.repeat(32), feerate: 253 };
const ping = (pongLength) => ({ type: 'ping', pongLength, ignored: EMPTY });
const pong = (length) => ({ type: 'pong', ignored: new Uint8Array(length) });

let network: PeerNetwork;
let alice: ReturnType<PeerNetwork['node']>;
beforeEach(() => {
  network = new PeerNetwork();
  alice = network.node('alice');
});

function expectWarning(messages, sentence) {
  expect(messages.map(({ type, channelId }) => [type, channelId])).toEqual([['warning', ALL_CHANNELS]]);
  expect(toUtf8(messages[0].data)).toMatch(sentence);
}

test('init comes first and names our network, and their two vectors count as one', async () => {
  const bob = await network.scriptedCaller('bob', alice, { ...PLAIN_INIT, globalFeatures: 2n, features: 1n << 101n });
  expect(bob.greeting).toEqual([{ ...PLAIN_INIT, features: 1n << 23n, networks: [NETWORKS.regtest.genesisHash] }]);
  expect(alice.handles[0].features).toBe(2n | (1n << 101n));
});

test.each([
  ['another message before init', updateFee, /must be init/],
  ['an unknown required feature', { ...PLAIN_INIT, features: 1n << 100n }, /bit 100 is required/],
  ['the same among the global features', { ...PLAIN_INIT, globalFeatures: 1n << 2n }, /bit 2 is required/],
  ['a required feature that we know and lack', { ...PLAIN_INIT, features: 1n << 28n }, /bit 28 is required/],
  ['a missing dependency', { ...PLAIN_INIT, features: 1n << 51n }, /without scidAlias/],
  ['another network', { ...PLAIN_INIT, networks: [NETWORKS.mainnet.genesisHash] }, /different networks/],
])('%s is refused before the handler hears of the peer', async (_name, first, sentence) => {
  const bob = await network.scriptedCaller('bob', alice, first);
  expectWarning(bob.greeting.slice(1), sentence);
  expect(bob.socket.isClosed).toBe(true);
  expect(alice.heard).toEqual([]);
  expect(network.clock.pending).toBe(0);
});

test.each([
  ['a truncated message', '0086abab', /Malformed updateFee/],
  ['a message without a type', '00', /too short/],
  ['an unknown even extension', '0012000000000200', /TLV type 2/],
  ['an unknown even type', '010a', /type 266 is even/],
  ['a second init', PLAIN_INIT, /only one init/],
])('%s gets a warning and a close, and harms no other peer', async (_name, message, sentence) => {
  const bob = await network.scriptedCaller('bob', alice);
  const carol = await network.scriptedCaller('carol', alice);
  expectWarning(await bob.say(message, updateFee), sentence);
  expect(bob.socket.isClosed).toBe(true);
  await carol.say(updateFee);
  expect(alice.heard).toEqual(['connected bob', 'connected carol', 'disconnected bob', 'updateFee carol']);
});

test('unknown odd messages and gossip, however it is formed, are ignored', async () => {
  const bob = await network.scriptedCaller('bob', alice);
  expect(await bob.say('03e7ff', '8001', '0100ff', '0102ff', '0106', '0108', '0109', updateFee)).toEqual([]);
  expect(alice.heard).toEqual(['connected bob', 'updateFee bob']);
});

test('a malformed or compressed gossip query gets a warning, and keeps the connection', async () => {
  const bob = await network.scriptedCaller('bob', alice);
  const chain = `${'ab'.repeat(31)}cd`;
  const replies = await bob.say(`0107${chain}`, `0105${chain}000301789c`);
  expect(replies.map(({ type, data }) => `${type}: ${Buffer.from(data)}`)).toEqual([
    'warning: Malformed queryChannelRange message. The data ends 4 bytes too soon.',
    'warning: Malformed queryShortChannelIds message. A list has encoding 1. Send it uncompressed.',
  ]);
  expect(bob.socket.isClosed).toBe(false);
});

test('errors and warnings are for the handler to judge', async () => {
  const bob = await network.scriptedCaller('bob', alice);
  const complaint = { channelId: ALL_CHANNELS, data: fromUtf8('go\naway') };
  await bob.say({ type: 'warning', ...complaint }, { type: 'error', ...complaint });
  expect(alice.heard).toEqual(['connected bob', 'warning bob', 'error bob']);

  alice.manager.keepConnected(bob.id, 'tcp://bob:9735');
  bob.socket.close();
  await settle();
  expect(alice.manager.peers()[0].problem).toBe('The peer hung up, saying "go?away".');
});

test('bytes that do not decrypt end the connection without a word', async () => {
  const bob = await network.scriptedCaller('bob', alice);
  bob.socket.send(new Uint8Array(18));
  expect(await bob.say()).toEqual([]);
  expect(alice.heard).toEqual(['connected bob', 'disconnected bob']);
});

test('a ping gets the pong that it asks for, unless that would not fit', async () => {
  const bob = await network.scriptedCaller('bob', alice);
  expect(await bob.say(ping(3), ping(65_532), ping(65_531))).toEqual([pong(3), pong(65_531)]);
});

test('pings may ask for a megabyte a minute', async () => {
  const bob = await network.scriptedCaller('bob', alice);
  const megabyte = Array(16).fill(ping(65_531));
  expect(await bob.say(...megabyte)).toHaveLength(16);
  await network.pass(30_000);
  await bob.say(pong(0));
  await network.pass(30_000);
  const answers = await bob.say(...megabyte, ping(65_531));
  expect(answers.filter(({ type }) => type === 'pong')).toHaveLength(16);
  expectWarning(answers.slice(-1), /too much data/);
});

test('two idle nodes keep their connection alive', async () => {
  const bob = network.node('bob');
  await alice.manager.connect(bob.id, bob.url);
  await network.pass(600_000, 5000);
  expect([alice.heard, bob.heard]).toEqual([['connected bob'], ['connected alice']]);
});

test('a peer is dropped after 20 seconds of silence that follow a ping', async () => {
  const bob = await network.scriptedCaller('bob', alice);
  await network.pass(30_000);
  expect(await bob.say('8001')).toEqual([ping(0)]);
  await network.pass(39_999);
  expect(alice.heard).toEqual(['connected bob']);
  await network.pass(1);
  expect(alice.heard).toEqual(['connected bob', 'disconnected bob']);
  expect(network.clock.pending).toBe(0);
});

test('a caller who never finishes the handshake is dropped', async () => {
  const [caller, accepted] = socketPair();
  alice.manager.accept(accepted);
  caller.send(new Uint8Array(49));
  await network.pass(19_999);
  expect(accepted.isClosed).toBe(false);
  await network.pass(1);
  expect(accepted.isClosed).toBe(true);
});

test('a peer that does not read is dropped at 4 MiB, but not from inside send', async () => {
  const bob = await network.scriptedCaller('bob', alice);
  bob.accepted.hold();
  for (let count = 0; count < 80; count++) {
    alice.handles[0].send({ type: 'warning', channelId: ALL_CHANNELS, data: new Uint8Array(65_466) });
  }
  expect(bob.accepted.bufferedBytes).toBe(65 * 65_536);
  expect(alice.heard).toEqual(['connected bob']);
  await settle();
  expect(alice.heard).toEqual(['connected bob', 'disconnected bob']);
});
