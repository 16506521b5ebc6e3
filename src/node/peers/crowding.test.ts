import { expect, test } from 'vitest';
import { settle, socketPair } from '../../../test/memory-sockets.ts';
import { PeerNetwork, PLAIN_INIT } from '../../../test/peer-network.ts';
import { ALL_CHANNELS } from '../../wire/messages/control.ts';
import { CALL_PERIOD_MS, CALLS_PER_PERIOD } from './crowding.ts';

/** Paul has a proven channel with Alice, and Una an unproven one. */
function aliceWith(limits) {
  const network = new PeerNetwork();
  const standings = new Map([
    [network.idOf('paul'), 'proven'],
    [network.idOf('una'), 'unproven'],
  ]);
  const alice = network.node('alice', { limits, standings: () => standings });
  const idler = (origin) => {
    const socket = Object.assign(socketPair()[1], { origin });
    alice.manager.accept(socket);
    return socket;
  };
  const call = async (name, origin?) => (await network.scriptedCaller(name, alice, PLAIN_INIT, origin)).accepted;
  return { network, alice, idler, call };
}

const closed = (sockets) => sockets.map(({ isClosed }) => isClosed);

test("an address's idle handshakes push out only its own", () => {
  const { idler } = aliceWith({ pendingHandshakes: 3 });
  expect(closed(['home', 'flood', 'flood', 'flood', 'flood'].map(idler))).toEqual([false, true, true, false, false]);
});

test('one address may have every free place, but yields to others, and never with a channel', async () => {
  const { call } = aliceWith({ peers: 5 });
  const gateway = [];
  for (const name of ['a', 'b', 'c', 'paul', 'una', 'd']) gateway.push(await call(name, 'gateway'));
  expect(closed(gateway)).toEqual([false, false, false, false, false, true]);
  const others = [await call('e', 'home'), await call('f', 'home'), await call('g'), await call('h', 'office')];
  expect(closed(others)).toEqual([false, true, false, true]);
  expect(closed(gateway)).toEqual([false, true, true, false, false, true]);
});

test('an address that calls too often is hung up on, unless a peer with a proven channel came from it', async () => {
  const { network, idler, call } = aliceWith({});
  for (const name of ['paul', 'una']) (await call(name, `${name}'s`)).close();
  await settle();
  const flooded = ["paul's", "una's", undefined];
  for (const origin of flooded) for (let calls = 0; calls < CALLS_PER_PERIOD; calls++) idler(origin);
  expect(closed([...flooded, 'home'].map(idler))).toEqual([false, true, false, false]);
  network.clock.advance(CALL_PERIOD_MS);
  expect(idler("una's").isClosed).toBe(false);
});

test('when too much is unsent in all, the fullest peer without a proven channel goes', async () => {
  const { alice, call } = aliceWith({ unsentBytes: 15 * 65_536 });
  const sockets = [await call('paul'), await call('una'), await call('stranger')];
  const send = (index, count) => {
    sockets[index].hold();
    const message = { type: 'warning', channelId: ALL_CHANNELS, data: new Uint8Array(65_466) };
    for (let left = count; left > 0; left--) alice.handles[index].send(message);
    return closed(sockets);
  };
  expect([send(0, 8), send(1, 4), send(2, 3)].flat()).not.toContain(true);
  expect(send(0, 1)).toEqual([false, true, false]);
  expect(send(0, 10)).toEqual([false, true, true]);
});
