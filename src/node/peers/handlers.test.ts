import { beforeEach, expect, test, vi } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { PeerNetwork } from '../../../test/peer-network.ts';
import { toUtf8 } from '../../values/bytes.ts';

const updateFee = { type: 'updateFee', channelId: 'ab'.repeat(32), feerate: 253 };
const customHandler = (fields = {}) => ({
  types: [40_000],
  connected: vi.fn(),
  message: vi.fn(),
  disconnected: vi.fn(),
  ...fields,
});
const fail = () => {
  throw new Error('a private detail');
};

let network: PeerNetwork;
beforeEach(() => {
  network = new PeerNetwork();
});

test('a handler may send from inside its calls, and hears of its own disconnect at once', async () => {
  const on = {
    connected: (peer) => peer.send(updateFee),
    message(peer) {
      peer.send({ ...updateFee, feerate: 500 });
      peer.disconnect('Enough.');
      alice.heard.push('returned');
      peer.disconnect('Again.');
      peer.send(updateFee);
    },
  };
  const alice = network.node('alice', { on });
  const bob = await network.scriptedCaller('bob', alice);
  expect(bob.greeting.map(({ type }) => type)).toEqual(['init', 'updateFee']);
  expect(await bob.say(updateFee, updateFee)).toEqual([{ ...updateFee, feerate: 500 }]);
  expect(alice.heard).toEqual(['connected bob', 'updateFee bob', 'disconnected bob', 'returned']);
});

test('a peer that the handler turns away is never shown to custom handlers', async () => {
  const custom = customHandler();
  const alice = network.node('alice', {
    on: { connected: (peer) => peer.disconnect('No.') },
    customMessages: [custom],
  });
  await network.scriptedCaller('bob', alice);
  expect(alice.heard).toEqual(['connected bob', 'disconnected bob']);
  expect([custom.connected.mock.calls, custom.disconnected.mock.calls]).toEqual([[], []]);
  expect(alice.manager.peers()).toEqual([]);
  expect(network.clock.pending).toBe(0);
});

test('a handler that stops the node while a connection is being replaced hears no more', async () => {
  const alice = network.node('alice', { on: { disconnected: () => alice.manager.stop() } });
  await network.scriptedCaller('bob', alice);
  const again = await network.scriptedCaller('bob', alice);
  expect(again.socket.isClosed).toBe(true);
  expect(alice.heard).toEqual(['connected bob', 'disconnected bob']);
});

test.each([
  ['the handler', updateFee, 'Could not handle updateFee.'],
  ['a custom handler', '9c40', 'Could not handle message type 40000.'],
])('when %s throws, that peer alone is warned and dropped', async (_name, message, sentence) => {
  const custom = customHandler({ message: fail });
  const on = { message: fail, disconnected: fail };
  const alice = network.node('alice', { on, onChange: fail, customMessages: [custom] });
  const bob = await network.scriptedCaller('bob', alice);
  const carol = await network.scriptedCaller('carol', alice);
  expect((await bob.say(message)).map(({ type, data }) => [type, toUtf8(data)])).toEqual([['warning', sentence]]);
  expect(custom.disconnected.mock.calls).toEqual([[bob.id]]);
  expect(alice.manager.peers()).toEqual([{ nodeId: carol.id, connected: true }]);
});

test('custom handlers add feature bits and exchange messages', async () => {
  const [offers, demands] = [customHandler({ featureBits: [729] }), customHandler({ featureBits: [728] })];
  const alice = network.node('alice', { customMessages: [offers] });
  const bob = network.node('bob', { customMessages: [demands] });
  await alice.manager.connect(bob.id, bob.url);
  alice.manager.sendCustom(bob.id, 40_000, Uint8Array.of(7));
  await settle();
  expect(demands.connected.mock.calls).toEqual([[alice.id, (1n << 729n) | (1n << 23n)]]);
  expect(demands.message.mock.calls).toEqual([[alice.id, 40_000, Uint8Array.of(7)]]);
  expect(bob.heard).toEqual(['connected alice']);
});

test('a custom message needs a custom type, a size that fits and a connection', async () => {
  const [alice, bob] = [network.node('alice'), network.node('bob')];
  const send = (type, length) => () => alice.manager.sendCustom(bob.id, type, new Uint8Array(length));
  expect(send(40_001, 0)).toThrow(/not connected/);
  await alice.manager.connect(bob.id, bob.url);
  expect(send(134, 0)).toThrow(/not a custom message type/);
  expect(send(40_001, 65_534)).toThrow(/too long/);
  send(40_001, 65_533)();
  alice.handles[0].send(updateFee);
  await settle();
  expect(bob.heard).toEqual(['connected alice', 'updateFee alice']);
});

test('a handler cannot claim a type of the protocol or of another handler', () => {
  expect(() => network.node('alice', { customMessages: [customHandler({ types: [513] })] })).toThrow(/not a custom/);
  expect(() => network.node('alice', { customMessages: [customHandler(), customHandler()] })).toThrow(/Two handlers/);
});
