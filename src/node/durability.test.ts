import { expect, test } from 'vitest';
import { faultyStore } from '../../test/faulty-store.ts';
import { settle } from '../../test/memory-sockets.ts';
import { aliceAndBob, aliceBobAndCarol, TestNode } from '../../test/node-network.ts';
import { concatBytes } from '../values/bytes.ts';

test('nothing leaves, and nothing shows, before its commit', async () => {
  const { network, alice, bob } = await aliceAndBob();
  const { client } = network.connectionTo(bob);
  client.hold();
  alice.store.hold();
  const paying = alice.pay(bob.invoice(5_000_000n));
  await settle();
  expect([client.bufferedBytes, alice.balance]).toEqual([0, 600_000_000n]);

  alice.store.release();
  expect((await paying).status).toBe('pending');
  expect(client.bufferedBytes).toBeGreaterThan(1366);
  expect(alice.balance).toBe(595_000_000n);
});

test('a failed commit pauses the channels, says why, and is retried', async () => {
  const { network, alice, bob } = await aliceAndBob();
  bob.store.failure = 'The disk is full.';
  const { id, status } = await alice.pay(bob.invoice(5_000_000n));
  await network.wait(30);
  expect([status, bob.node.status().storageProblem, bob.channel().isUsable]).toEqual([
    'pending',
    'The disk is full.',
    false,
  ]);
  await expect(bob.pay(alice.invoice(1_000n))).rejects.toThrow(/paused.*disk is full/);

  bob.store.failure = undefined;
  await network.wait(10);
  expect([(await alice.node.payment(id)).status, bob.node.status().storageProblem]).toEqual(['succeeded', undefined]);
});

test.each(['alice', 'bob', 'carol'])('a forwarded payment survives a crash of %s after any commit', async (name) => {
  for (let survivors = 1, crashed = true; crashed; survivors++) {
    const nodes = await aliceBobAndCarol();
    const { alice, bob, carol } = nodes;
    const victim = nodes[name];
    const { store } = victim;
    const [limit, commit] = [store.batches.length + survivors, store.commit];
    store.commit = function (writes) {
      if (store.batches.length >= limit) store.failure = 'The power went out.';
      return commit.call(this, writes);
    };
    const { id } = await alice.pay(carol.invoice(50_000_000n));
    crashed = store.failure !== undefined;
    await victim.restart(store.copy());

    // Bob gives up a forward that he has not sent when Carol is away, and after a restart he has not reconnected yet.
    const { status } = await alice.node.payment(id);
    const balances = {
      succeeded: [549_994_000n, 1_000_006_000n, 450_000_000n],
      failed: [600_000_000n, 1_000_000_000n, 400_000_000n],
    };
    expect([alice.balance, bob.balance, carol.balance]).toEqual(balances[status]);
    expect(bob.node.channels().map(({ isUsable, pendingHtlcs }) => [isUsable, pendingHtlcs.length])).toEqual([
      [true, 0],
      [true, 0],
    ]);
  }
});

test('an event comes again until it is accepted, across a restart and with the same id', async () => {
  const { network, alice, bob } = await aliceAndBob();
  const refused = [];
  bob.node.handleEvents((event) => {
    refused.push(event.id);
    throw new Error('Not now.');
  });
  await alice.pay(bob.invoice(1_000n));
  await network.wait(1);
  await bob.restart();
  await bob.restart();
  expect(bob.eventsOf('paymentReceived').map(({ id }) => [id, id])).toEqual([refused]);
});

test('what a payment writes does not grow with the history', async () => {
  const { alice, bob } = await aliceAndBob();
  const bytesFor = async (payments) => {
    const start = alice.store.batches.length;
    for (let i = 0; i < payments; i++) await alice.pay(bob.invoice(1_000_000n));
    return alice.store.batches
      .slice(start)
      .flat()
      .reduce((sum, { value }) => sum + (value?.length ?? 0), 0);
  };
  const early = await bytesFor(64);
  await bytesFor(256);
  expect(await bytesFor(64)).toBeLessThan(early * 1.1);
  expect((await alice.store.list('node/monitor-updates', { limit: 100 })).items.length).toBeLessThan(32);
});

test.each([
  ['written by a newer Leyden', 'newerVersion', (value) => concatBytes(value, Uint8Array.of(200, 0))],
  ['damaged', 'storageDamaged', (value) => value.subarray(0, 100)],
])('a channel record that is %s stops the start, and is left as it is', async (_, code, spoil) => {
  const { alice, channelId } = await aliceAndBob();
  await alice.stop();
  const value = spoil(await alice.store.get('node/channels', channelId));
  await alice.store.commit([{ namespace: 'node/channels', key: channelId, value }]);
  const commits = alice.store.batches.length;
  await expect(alice.start()).rejects.toMatchObject({ code });
  expect(alice.store.batches.slice(commits)).toEqual([]);
});

test('an odd field from a newer Leyden is skipped', async () => {
  const { alice, bob, channelId } = await aliceAndBob();
  await alice.stop();
  const value = concatBytes(await alice.store.get('node/channels', channelId), Uint8Array.of(201, 1, 7));
  await alice.store.commit([{ namespace: 'node/channels', key: channelId, value }]);
  await alice.restart();
  expect((await alice.pay(bob.invoice(1_000n))).status).toBe('succeeded');
});

test("another phrase cannot open a node's data", async () => {
  const { network, alice } = await aliceAndBob();
  const mallory = new TestNode(network, 'mallory');
  mallory.store = faultyStore(alice.store.copy(({ namespace }) => namespace.startsWith('node/')).batches);
  await expect(mallory.start()).rejects.toThrow(/another recovery phrase/);
});
