import { describe, expect, test } from 'vitest';
import { faultyStore } from '../../../test/faulty-store.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceAndBob, aliceBobAndCarol } from '../../../test/node-network.ts';
import { txidOf } from '../../bitcoin/transaction.ts';

const isOfMonitors = ({ namespace }) => /^node\/(monitor|revoked)/.test(namespace);

/** What `store` would hold if the writes that `isOld` picks had stopped after the first `commits`. */
const mixed = (store, commits, isOld) =>
  faultyStore(store.batches.map((writes, i) => writes.filter((write) => i < commits || !isOld(write))));

const withOldChannels = (store, commits) =>
  mixed(store, commits, (write) => write.namespace.startsWith('node/') && !isOfMonitors(write));

describe('a monitor that is newer than its channel', () => {
  test('closes the channel with the newest commitment', async () => {
    const { network, chain, alice, bob } = await aliceAndBob();
    const commits = bob.store.batches.length;
    await alice.pay(bob.invoice(100_000_000n));
    await bob.restart(withOldChannels(bob.store, commits));
    expect(bob.eventsOf('channelClosed')).toMatchObject([{ cause: 'holder', lastBalance: 500_000_000n }]);
    await network.mine(146);
    const sweep = chain.transaction(bob.onchain.coins()[0].outpoint.txid);
    expect(bob.onchainBalance).toBe(500_000n - sweep.fee);
  });

  test('brings back the payments made since, so that none is paid twice', async () => {
    const { network, alice, bob } = await aliceAndBob();
    const commits = alice.store.batches.length;
    const [paid, stuck] = [bob.invoice(10_000_000n), bob.invoice(20_000_000n)];
    const first = await alice.pay(paid);
    network.connectionTo(bob).client.hold();
    const second = await alice.pay(stuck);
    await bob.stop();

    await alice.restart(withOldChannels(alice.store, commits));
    expect(await alice.node.payment(first.id)).toMatchObject({
      status: 'succeeded',
      preimage: first.preimage,
      amount: 10_000_000n,
    });
    await expect(alice.pay(paid)).rejects.toMatchObject({ code: 'alreadyPaid' });
    await expect(alice.pay(stuck)).rejects.toMatchObject({ code: 'duplicatePayment' });
    await network.mine(5);
    expect((await alice.node.payment(second.id)).status).toBe('pending');
    await network.mine();
    expect((await alice.node.payment(second.id)).status).toBe('failed');
  });

  test('settles a payment that the old record still has as pending', async () => {
    const { network, alice, bob } = await aliceAndBob();
    const { client } = network.connectionTo(bob);
    client.hold();
    const { id } = await alice.pay(bob.invoice(10_000_000n));
    const commits = alice.store.batches.length;
    client.release();
    await settle();
    await alice.restart(withOldChannels(alice.store, commits));
    expect(await alice.node.payment(id)).toMatchObject({ status: 'succeeded', description: 'for bob' });
  });

  test.each([1, 2, 3, 4, 5, 6])('loses nothing of a forward, with records from its commit %i', async (progress) => {
    const { network, alice, bob, carol } = await aliceBobAndCarol();
    const [commits, before] = [bob.store.batches.length, bob.onchainBalance];
    await alice.pay(carol.invoice(50_000_000n));
    await bob.restart(withOldChannels(bob.store, commits + progress));
    await network.mine(146);
    // Two channels' worth, less the fees of closing them.
    expect(bob.onchainBalance - before + bob.balance / 1000n).toBeGreaterThan(1_000_006n - 3_000n);
  });

  test('closes a channel that has no record at all', async () => {
    const { network, alice, bob } = await aliceAndBob();
    await bob.restart(bob.store.copy(({ namespace }) => namespace !== 'node/channels'));
    await network.mine();
    expect([alice.node.channels(), bob.eventsOf('channelClosed').length]).toEqual([[], 1]);
  });
});

test.each([
  ['is newer than its monitor', (store, commits) => mixed(store, commits, isOfMonitors)],
  ['has no monitor', (store) => mixed(store, 0, isOfMonitors)],
])('a node whose channel %s refuses to run, and changes nothing', async (problem, spoil) => {
  const { chain, alice, bob } = await aliceAndBob();
  const commits = bob.store.batches.length;
  await alice.pay(bob.invoice(100_000_000n));
  await bob.stop();
  bob.store = spoil(bob.store, commits);
  const written = bob.store.batches.length;
  await expect(bob.start()).rejects.toMatchObject({
    code: 'storageOutOfStep',
    message: expect.stringContaining(problem),
  });
  expect([bob.store.batches.slice(written), chain.mempool()]).toEqual([[], []]);
});

test.each(['anchors', 'staticRemoteKey'])(
  'a node proved behind never broadcasts, and sweeps its share (%s)',
  async (type) => {
    const { network, chain, alice, bob } = await aliceAndBob({ config: { anchors: type === 'anchors' } });
    const [backup, { funding }] = [bob.store.copy(), bob.channel()];
    await alice.pay(bob.invoice(100_000_000n));
    await bob.stop();
    bob.store = backup;
    await bob.start();
    const broadcasts = [];
    const { broadcast } = bob.source;
    bob.source.broadcast = (transactions) => broadcasts.push(...transactions) && broadcast(transactions);
    await network.reconnect();
    expect(bob.eventsOf('channelClosed')[0].reason).toMatch(/old copy/);
    expect(alice.eventsOf('channelClosed')).toMatchObject([{ cause: 'counterparty' }]);

    await network.mine(3);
    // He passes on Alice's commitment when he sees it, and no other spend of the funding.
    const { txid: alices } = chain.spender(funding);
    const spends = broadcasts.filter(({ inputs }) => inputs[0].outpoint.txid === funding.txid);
    expect(spends.map(txidOf).filter((txid) => txid !== alices)).toEqual([]);
    expect(bob.onchainBalance).toBe(500_000n - chain.transaction(txidOf(broadcasts.at(-1))).fee);
  },
);

test('a peer that asks about a channel we have never heard of is made to close it', async () => {
  const { network, alice, bob } = await aliceAndBob();
  const before = alice.onchainBalance;
  await bob.restart(faultyStore());
  expect(alice.eventsOf('channelClosed')).toMatchObject([{ cause: 'counterparty' }]);
  await network.mine(146);
  expect(alice.onchainBalance - before).toBeGreaterThan(598_000n);
});

test('a node talks to no peer before it has caught up with the chain', async () => {
  const { network, alice } = await aliceAndBob();
  await alice.stop();
  const connections = network.sockets.connections.length;
  const starting = alice.start();
  alice.source.setReachable(false);
  await starting;
  await network.wait(5);
  expect([alice.balance, alice.node.status().synced]).toEqual([600_000_000n, false]);
  expect(network.sockets.connections).toHaveLength(connections);

  alice.source.setReachable(true);
  await settle();
  expect(alice.channel().isUsable).toBe(true);
});
