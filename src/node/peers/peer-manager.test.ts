import fc from 'fast-check';
import { beforeEach, describe, expect, test } from 'vitest';
import { settle, socketPair } from '../../../test/memory-sockets.ts';
import { PeerNetwork } from '../../../test/peer-network.ts';
import { NETWORKS } from '../../bitcoin/networks.ts';

const updateFee = { type: 'updateFee', channelId: 'ab'.repeat(32), feerate: 253 };
const failure = (code, sentence = /./) => ({ code, message: expect.stringMatching(sentence) });
const gaps = (times) => times.slice(1).map((time, index) => time - times[index]);

type Node = ReturnType<PeerNetwork['node']>;
let network: PeerNetwork;
let alice: Node;
let bob: Node;
beforeEach(() => {
  network = new PeerNetwork();
  [alice, bob] = [network.node('alice'), network.node('bob')];
});

describe('connect', () => {
  test('dials once however often it is asked, and reports each change', async () => {
    const seen = [];
    alice = network.node('alice', { onChange: () => seen.push(alice.manager.peers().map((peer) => peer.connected)) });
    await Promise.all([alice.manager.connect(bob.id, bob.url), alice.manager.connect(bob.id, bob.url)]);
    await alice.manager.connect(bob.id, 'tcp://elsewhere:9735');
    alice.handles[0].send(updateFee);
    await settle();
    expect(alice.dialTimes).toHaveLength(1);
    expect(alice.manager.peers()).toEqual([{ nodeId: bob.id, connected: true, url: bob.url }]);
    expect(bob.manager.peers()).toEqual([{ nodeId: alice.id, connected: true }]);

    alice.manager.disconnect(bob.id, 'Goodbye.');
    await settle();
    expect(bob.heard).toEqual(['connected alice', 'updateFee alice', 'disconnected alice']);
    expect(seen).toEqual([[false], [true], []]);
  });

  test('says why it failed, and leaves nothing behind', async () => {
    const mainnet = network.node('carol', { network: NETWORKS.mainnet });
    const demanding = network.node('dave', { features: 1n << 100n });
    for (const [nodeId, url, expected] of [
      [bob.id, 'tcp://nowhere:9735', failure('connectionFailed')],
      [mainnet.id, bob.url, failure('handshakeFailed', /Check the node id/)],
      [mainnet.id, mainnet.url, failure('wrongNetwork', /regtest/)],
      [demanding.id, demanding.url, failure('handshakeFailed', /bit 100/)],
      ['bob', bob.url, failure('invalidKey')],
      [`02${'00'.repeat(32)}`, bob.url, failure('invalidKey')],
      [alice.id, alice.url, failure('invalidArgument', /own id/)],
    ]) {
      await expect(alice.manager.connect(nodeId, url)).rejects.toMatchObject(expected);
    }
    await settle();
    expect([alice.heard, alice.manager.peers(), network.clock.pending]).toEqual([[], [], 0]);
  });

  test('gives up on an address that stays silent', async () => {
    network.sockets.listen('tcp://silent:1', () => {});
    const outcome = alice.manager.connect(bob.id, 'tcp://silent:1').catch((error) => error);
    await network.pass(20_000);
    expect(await outcome).toMatchObject(failure('peerUnreachable', /20 seconds/));
  });

  test('does not wait for a silent address when given a better one', async () => {
    network.sockets.listen('tcp://silent:1', () => {});
    const first = alice.manager.connect(bob.id, 'tcp://silent:1');
    await settle();
    await Promise.all([first, alice.manager.connect(bob.id, bob.url)]);
    expect(network.sockets.connections.map(({ client }) => client.isClosed)).toEqual([true, false]);
  });
});

describe('keepConnected', () => {
  test('doubles its jittered delay up to a minute, and connects when the peer is back', async () => {
    bob.stopListening();
    alice.manager.keepConnected(bob.id, bob.url);
    await network.pass(300_000, 100);
    const delays = gaps(alice.dialTimes);
    expect(delays.length).toBeGreaterThan(8);
    delays.forEach((delay, retry) => {
      const ceiling = Math.min(1000 * 2 ** retry, 60_000);
      expect(delay).toBeGreaterThanOrEqual(ceiling / 2);
      expect(delay).toBeLessThanOrEqual(ceiling + 100);
    });
    expect(new Set(delays).size).toBe(delays.length);
    expect(alice.manager.peers()).toEqual([
      { nodeId: bob.id, connected: false, url: bob.url, problem: `Nothing listens at ${bob.url}.` },
    ]);

    network.node('bob');
    await network.pass(60_000);
    expect(alice.manager.peers()).toEqual([{ nodeId: bob.id, connected: true, url: bob.url }]);
  });

  test('starts afresh only after a connection has lasted', async () => {
    const on = { connected: (peer) => peer.disconnect('Not now.') };
    bob = network.node('bob', { on });
    alice.manager.keepConnected(bob.id, bob.url);
    await network.pass(200_000);
    expect(gaps(alice.dialTimes).at(-1)).toBeGreaterThanOrEqual(30_000);

    on.connected = () => {};
    await network.pass(120_000);
    alice.heard.length = 0;
    network.sockets.connections.at(-1).client.cut();
    await network.pass(1000);
    expect(alice.heard).toEqual(['disconnected bob', 'connected bob']);
  });

  test('outlasts disconnect, and ends with forget', async () => {
    alice.manager.keepConnected(bob.id, bob.url);
    await settle();
    alice.manager.disconnect(bob.id, 'Out of step.');
    expect(alice.manager.peers()[0].problem).toBe('Out of step.');
    await network.pass(1000);
    expect(alice.heard).toEqual(['connected bob', 'disconnected bob', 'connected bob']);

    alice.manager.disconnect(bob.id, 'Out of step.');
    alice.manager.forget(bob.id);
    await settle();
    expect([alice.manager.peers(), network.clock.pending]).toEqual([[], 0]);
  });

  test('stops dialling a peer that has called us', async () => {
    alice.manager.keepConnected(bob.id, 'tcp://nowhere:9735');
    await settle();
    await bob.manager.connect(alice.id, alice.url);
    await network.pass(10_000);
    expect([alice.heard, alice.dialTimes.length]).toEqual([['connected bob'], 1]);
  });
});

describe('a second connection', () => {
  test('from dialling at once leaves both sides with the same one, in any order of delivery', async () => {
    const turns = fc.array(fc.nat(3), { minLength: 10, maxLength: 60, size: 'max' });
    const property = fc.asyncProperty(turns, async (order) => {
      const race = new PeerNetwork();
      const nodes = [race.node('alice'), race.node('bob')];
      const dialled = Promise.all(nodes.map((node, i) => node.manager.connect(nodes[1 - i].id, nodes[1 - i].url)));
      const ends = race.sockets.connections.flatMap(({ client, server }) => [client, server]);
      for (const end of ends) end.hold();
      for (const turn of order) {
        await settle();
        ends[turn].deliverNext();
      }
      for (const end of ends) end.release();
      await dialled;
      await settle();

      const open = race.sockets.connections.filter(({ client, server }) => !client.isClosed && !server.isClosed);
      expect(open.map(({ url }) => url)).toEqual([nodes[nodes[0].id < nodes[1].id ? 1 : 0].url]);
      for (const node of nodes) node.handles.at(-1).send(updateFee);
      await settle();
      for (const { heard } of nodes) {
        expect(heard.join()).toMatch(/^(connected \w+,disconnected \w+,)?connected \w+,updateFee \w+$/);
      }
    });
    await fc.assert(property, { seed: 9, numRuns: 60 });
  });

  test('from a peer that came back replaces the stale one, whose handle goes dead', async () => {
    const before = await network.scriptedCaller('carol', alice);
    const after = await network.scriptedCaller('carol', alice);
    expect(before.socket.isClosed).toBe(true);
    alice.handles[0].send(updateFee);
    alice.handles[0].disconnect('Late.');
    expect(await after.say(updateFee)).toEqual([]);
    expect(alice.heard).toEqual(['connected carol', 'disconnected carol', 'connected carol', 'updateFee carol']);
  });

  test.each([
    ['alice', 'bob', 0, 60_000],
    ['bob', 'alice', 0, 60_000],
    ['alice', 'bob', 25_000, 0],
    ['bob', 'alice', 25_000, 0],
  ])('gets in when %s had dialled and %s crashes after %d ms', async (caller, crasher, uptime, patience) => {
    const [survivor, crashed] = [{ alice, bob }[caller], { alice, bob }[crasher]];
    await survivor.manager.connect(crashed.id, crashed.url);
    await network.pass(uptime);
    network.sockets.connections[0].server.hold();
    crashed.manager.stop();
    network.node(crasher).manager.keepConnected(survivor.id, survivor.url);
    await network.pass(patience);
    expect(survivor.heard).toEqual([`connected ${crasher}`, `disconnected ${crasher}`, `connected ${crasher}`]);
  });
});

describe('limits', () => {
  test('idle callers are pushed out, oldest first', async () => {
    alice = network.node('alice', { limits: { pendingHandshakes: 2 } });
    const idlers = [0, 1, 2].map(() => socketPair()[1]);
    for (const socket of idlers) alice.manager.accept(socket);
    await bob.manager.connect(alice.id, alice.url);
    expect(idlers.map((socket) => socket.isClosed)).toEqual([true, true, false]);
  });

  test('a full node turns strangers away, but no one that it knows or dials', async () => {
    const standings = () => new Map([[network.idOf('erin'), 'unproven']]);
    alice = network.node('alice', { limits: { peers: 1 }, standings });
    const callers = [];
    for (const name of ['carol', 'dave', 'erin', 'carol']) callers.push(await network.scriptedCaller(name, alice));
    await alice.manager.connect(bob.id, bob.url);
    expect(callers.map(({ socket }) => socket.isClosed)).toEqual([true, true, false, false]);
    expect(callers[1].greeting.map(({ type }) => type)).toEqual(['init', 'warning']);
    expect(alice.manager.peers().map(({ nodeId }) => nodeId)).toEqual([callers[0].id, callers[2].id, bob.id]);
  });
});

test('stop ends every connection, attempt and timer', async () => {
  const carol = network.node('carol');
  const [[, early], [, late]] = [socketPair(), socketPair()];
  alice.manager.keepConnected(bob.id, bob.url);
  alice.manager.keepConnected(network.idOf('dave'), 'tcp://nowhere:9735');
  alice.manager.accept(early);
  await settle();
  const dialling = alice.manager.connect(carol.id, carol.url);

  alice.manager.stop();
  expect(alice.heard).toEqual(['connected bob', 'disconnected bob']);
  await expect(dialling).rejects.toMatchObject(failure('stopped'));
  await expect(alice.manager.connect(bob.id, bob.url)).rejects.toMatchObject(failure('stopped'));
  alice.manager.accept(late);
  await settle();
  expect([early.isClosed, late.isClosed, alice.manager.peers(), network.clock.pending]).toEqual([true, true, [], 0]);
});
