import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { openPair } from '../../../test/channel-pair.ts';
import { faultyStore } from '../../../test/faulty-store.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceAndBob, NodeNetwork } from '../../../test/node-network.ts';
import { txidOf } from '../../bitcoin/transaction.ts';
import { lifelineOf, openLifelines, sealLifelines } from '../../lightning/monitor/lifeline.ts';
import { toHex } from '../../values/bytes.ts';
import { encodeMessage } from '../../wire/messages/index.ts';
import { DEPOSITS, KEEPING_BLOCKS, Safekeeping } from './safekeeping.ts';

const depositWrites = ({ store }) => store.batches.flat().filter(({ namespace }) => namespace === DEPOSITS.namespace);

/** Starts again with the seed alone. Returns what the node broadcasts from then on. */
async function wipe(node) {
  await node.stop();
  node.store = faultyStore();
  await node.start();
  const sent = [];
  const { broadcast } = node.source;
  node.source.broadcast = (transactions) => sent.push(...transactions) && broadcast(transactions);
  return sent;
}

describe('a node that has lost all its storage', () => {
  test.each(['anchors', 'staticRemoteKey'])('gets its latest share back from the peer alone (%s)', async (type) => {
    const { network, chain, alice, bob, channelId } = await aliceAndBob({ config: { anchors: type === 'anchors' } });
    const { funding } = bob.channel();
    const writes = depositWrites(alice).length;
    await alice.pay(bob.invoice(100_000_000n));
    expect(depositWrites(alice)).toHaveLength(writes);
    await alice.restart();

    const sent = await wipe(bob);
    await network.reconnect();
    expect(bob.eventsOf('channelClosed')).toMatchObject([{ channelId, reason: expect.stringContaining('was lost') }]);
    await network.mine(3);
    const { txid: alices } = chain.spender(funding);
    expect(alice.eventsOf('channelClosed')).toMatchObject([{ cause: 'counterparty' }]);
    expect(sent.filter((tx) => tx.inputs[0].outpoint.txid === funding.txid && txidOf(tx) !== alices)).toEqual([]);
    expect(bob.onchainBalance).toBe(500_000n - chain.transaction(txidOf(sent.at(-1))).fee);
  });

  test('finds its channels with other peers too, and carries on after a restart', async () => {
    const { network, alice, bob } = await aliceAndBob();
    const carol = await network.node('carol', { config: { provideStorage: false } });
    await alice.openChannel(carol, 300_000n);
    expect(depositWrites(carol)).toEqual([]);
    const before = alice.onchainBalance;
    await carol.stop();
    await wipe(alice);
    await alice.node.connect(bob.id, bob.url);
    await settle();
    await carol.start();
    await alice.restart();
    await network.mine(3);
    expect([bob.node.channels(), carol.node.channels()]).toEqual([[], []]);
    expect(alice.onchainBalance - before).toBeGreaterThan(900_000n - 5_000n);
  });

  test('sweeps a commitment that it broadcast before the loss', async () => {
    const { network, alice, bob, channelId } = await aliceAndBob();
    await alice.pay(bob.invoice(100_000_000n));
    const before = alice.onchainBalance;
    await alice.node.forceCloseChannel(channelId);
    await settle();
    await network.mine();
    await wipe(alice);
    await alice.node.connect(bob.id, bob.url);
    await network.mine(146);
    expect(alice.onchainBalance - before).toBeGreaterThan(497_000n);
  });
});

test('a blob that names a channel which is long settled brings nothing back', async () => {
  const { network, alice, bob, channelId } = await aliceAndBob();
  await alice.node.closeChannel(channelId);
  await settle();
  await network.mine(101);
  expect(alice.node.claimableBalances()).toEqual([]);
  expect(await bob.store.get(DEPOSITS.namespace, alice.id)).toBeDefined();
  await alice.restart();
  await alice.node.connect(bob.id, bob.url);
  await settle();
  expect([alice.node.claimableBalances(), alice.eventsOf('channelClosed').length]).toEqual([[], 1]);
});

describe('a provider of storage', () => {
  function provider() {
    const { clock } = new NodeNetwork();
    const [written, sent, runners, chain] = [[], [], [], { height: 100 }];
    const journal = { put: (_table, _key, deposit) => written.push(deposit?.blob[0]) };
    const services = { config: { provideStorage: true }, journal, chain, environment: { clock } };
    const keeper = new Safekeeping(services, { all: () => runners }, new Map());
    const peer = { nodeId: 'peer', send: ({ blob }) => sent.push(blob[0]) };
    const open = (holderReady) =>
      runners.push({ channel: peer, live: { holderReady, terms: { funder: 'counterparty' } } });
    const keep = (byte) => keeper.keep(peer, Uint8Array.of(byte));
    const returned = () => {
      keeper.connected(peer);
      return sent.splice(0);
    };
    return { keeper, clock, chain, runners, written, open, keep, returned };
  }

  test('keeps nothing for a stranger, nor after a channel that was never funded', () => {
    const { keeper, runners, open, keep, returned } = provider();
    keep(1);
    expect(returned()).toEqual([]);
    open(false);
    keep(2);
    expect(returned()).toEqual([2]);
    runners.pop();
    keeper.viewChanged();
    expect(returned()).toEqual([]);
  });

  test('returns the latest of a flood, and writes only a few', () => {
    const { clock, written, open, keep, returned } = provider();
    open(true);
    for (let byte = 1; byte <= 50; byte++) keep(byte);
    expect([returned(), written]).toEqual([[50], [1, 2, 3]]);
    clock.advance(60_000);
    expect(written).toEqual([1, 2, 3, 50]);
  });

  test('forgets a blob 2016 blocks after the last channel', () => {
    const { keeper, chain, runners, open, keep, returned } = provider();
    open(true);
    keep(7);
    runners.pop();
    const after = (blocks) => {
      chain.height += blocks;
      keeper.viewChanged();
      return returned();
    };
    expect([after(0), after(KEEPING_BLOCKS - 1), after(1)]).toEqual([[7], [7], []]);
  });
});

describe('a blob', () => {
  const key = new Uint8Array(32).fill(1);
  const lifeline = () => lifelineOf(openPair().alice.monitor, 'wss://hub.example/peer');

  test('travels in the messages of BOLT 1', () => {
    const blob = Uint8Array.of(0xab, 0xcd);
    expect(['peerStorage', 'peerStorageRetrieval'].map((type) => toHex(encodeMessage({ type, blob })))).toEqual([
      '00070002abcd',
      '00090002abcd',
    ]);
  });

  test('takes 1 kB for one channel, and as many channels as fit a message', () => {
    const one = lifeline();
    expect(sealLifelines(key, [one])).toHaveLength(1024);
    const full = sealLifelines(key, Array(200).fill(one));
    expect(full).toHaveLength(65_531);
    expect(openLifelines(key, full).length).toBeGreaterThan(90);
    expect(openLifelines(key, full)[0]).toEqual(one);
  });

  test('opens only with its key, whole and unchanged', () => {
    const blob = sealLifelines(key, [lifeline()]);
    expect(openLifelines(new Uint8Array(32), blob)).toBeUndefined();
    const spoil = fc.property(fc.nat(blob.length - 1), (at) => {
      expect(openLifelines(key, blob.with(at, blob[at] ^ 1))).toBeUndefined();
      expect(openLifelines(key, blob.subarray(0, at))).toBeUndefined();
    });
    fc.assert(spoil, { seed: 1 });
  });
});
