import { expect, test } from 'vitest';
import { backupWorld } from '../../../test/backup-world.ts';
import { seedOf, signedCommitment } from '../../../test/commitments.ts';
import { faultyStore } from '../../../test/faulty-store.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { rogueFunder } from '../../../test/rogue-funder.ts';

const history = async (wallet) => (await wallet.activity({ limit: 100 })).items;
const stateOf = (wallet) => wallet.backup.status().state;
const refusal = (code) => ({ code });

test('the phrase brings back balance, history and address, and the same channel pays again', async () => {
  const { bob, withChannel, pay, restored } = await backupWorld();
  const phone = await withChannel();
  for (let i = 0; i < 12; i++) await pay(phone, 5_000n);
  await bob.pay((await phone.requestPayment({ amount: 7_000_000n, description: 'Tea' })).invoice);
  const before = [phone.balances().lightning, await history(phone), phone.receiveAddress()];
  expect(before[0]).toBe(347_000_000n);
  expect(stateOf(phone)).toBe('current');
  await phone.stop();

  const tablet = await restored();
  expect([tablet.balances().lightning, await history(tablet), tablet.receiveAddress()]).toEqual(before);
  expect(await pay(tablet, 1_000n)).toBe('succeeded');
});

test('a device that is lost at any put of a payment leaves a backup that goes on with the channel', async () => {
  for (const isWritten of [false, true]) {
    for (let allowed = 0, wasCut = true; wasCut; allowed++) {
      const { network, bob, server, withChannel, pay, restored } = await backupWorld();
      let left = Number.POSITIVE_INFINITY;
      const put = async (request) => {
        if (left-- > 0) return server.put(request);
        if (isWritten) await server.put(request);
        await new Promise(() => {});
      };
      const link = { get: (key) => server.get(key), list: (query) => server.list(query), put };
      const phone = await withChannel({ backup: () => link });
      left = allowed;
      await pay(phone, 10_000n);
      wasCut = left < 0;
      await phone.stop();

      const tablet = await restored();
      expect(await pay(tablet, 1_000n)).toBe('succeeded');
      const paid = allowed > 0 || isWritten ? 11_000_000n : 1_000_000n;
      expect([bob.balance, tablet.balances().lightning]).toEqual([paid, 400_000_000n - paid]);
      expect(network.chain.mempool()).toEqual([]);
    }
  }
}, 60_000);

test('an outage holds a payment back from the peer, refuses new ones, and ends by itself', async () => {
  const { network, bob, server, withChannel, pay } = await backupWorld();
  const phone = await withChannel();
  server.away = true;
  expect(await pay(phone, 10_000n)).toBe('pending');
  expect(bob.channel().pendingHtlcs).toEqual([]);
  expect(phone.backup.status()).toEqual({ state: 'unreachable', problem: expect.stringMatching(/paused.*reached/) });
  await expect(pay(phone, 1n)).rejects.toMatchObject(refusal('backupUnreachable'));
  await network.wait(90);
  expect(bob.node.peers().filter(({ connected }) => connected)).toEqual([]);

  server.away = false;
  await network.wait(15);
  expect([stateOf(phone), bob.balance]).toEqual(['current', 10_000_000n]);
});

test('justice is done with the server away since before the start', async () => {
  const { network, bob, server, open, withChannel, pay } = await backupWorld();
  const phone = await withChannel();
  await pay(phone, 200_000n);
  const revoked = await signedCommitment(bob.store, seedOf('bob'), bob.channel().channelId);
  await bob.pay((await phone.requestPayment({ amount: 150_000_000n })).invoice);
  await Promise.all([phone.stop(), bob.stop()]);
  server.away = true;
  network.chain.submit(revoked);
  await network.mine();

  const reopened = await open(phone.store);
  await network.mine(8);
  expect(stateOf(reopened)).toBe('unreachable');
  expect(reopened.closedChannels()).toMatchObject([{ peerCheated: true }]);
  expect(reopened.balances().onchainConfirmed).toBeGreaterThan(990_000n);
});

test('a funding transaction waits until the server knows of its channel', async () => {
  const { network, server, open, fund, offerChannel } = await backupWorld();
  const phone = await open();
  await fund(phone);
  const put = server.put.bind(server);
  const waiting = [];
  server.put = (request) => new Promise((resolve) => waiting.push(() => resolve(put(request))));
  await offerChannel(phone);
  await network.mine();
  expect([network.chain.mempool(), phone.node.channels().length]).toEqual([[], 1]);
  server.put = put;
  for (const resume of waiting) resume();
  await settle();
  expect(network.chain.mempool()).toHaveLength(1);
});

test('two devices take turns, only one is ever active, and the channel stays open', async () => {
  const { network, bob, open, withChannel, pay, restored } = await backupWorld();
  const phone = await withChannel();
  await pay(phone, 1_000n);
  const tablet = await restored();
  expect(await pay(tablet, 2_000n)).toBe('succeeded');
  // The phone has lost its connection, and asks the server before it dials again.
  const dialled = network.sockets.connections.length;
  await network.wait(5);
  expect(phone.backup.status()).toEqual({ state: 'replaced', problem: expect.stringMatching(/another device/) });
  await expect(phone.requestPayment()).rejects.toThrow(/another device/);
  await expect(phone.backup.turnOff()).rejects.toMatchObject(refusal('stopped'));
  await phone.stop();
  for (const options of [{}, { backup: undefined }]) {
    const reopened = await open(phone.store, options);
    await network.wait(5);
    expect(stateOf(reopened)).toBe('replaced');
    await reopened.stop();
  }
  expect(network.sockets.connections).toHaveLength(dialled);

  const again = await restored(phone.store);
  expect(await pay(again, 4_000n)).toBe('succeeded');
  await network.wait(5);
  expect([stateOf(tablet), bob.balance, network.chain.mempool()]).toEqual(['replaced', 7_000_000n, []]);
});

test('a replaced device that still has its peer gets no payment out, and an idle one finds out by itself', async () => {
  const { network, bob, withChannel, pay, restore, restored } = await backupWorld();
  const phone = await withChannel();
  const store = faultyStore();
  await restore(store);
  await pay(phone, 1_000n);
  expect([stateOf(phone), bob.channel().pendingHtlcs, bob.balance]).toEqual(['replaced', [], 0n]);

  const tablet = await restored(store);
  await restore(faultyStore());
  await network.wait(31);
  expect(stateOf(tablet)).toBe('replaced');
});

test('an old copy of the store, or an empty one, never reaches the peer or the backup', async () => {
  const { network, server, open, withChannel, pay, restored } = await backupWorld();
  const phone = await withChannel();
  const old = phone.store.copy();
  await pay(phone, 1_000n);
  await phone.stop();
  const before = [server.snapshot(), network.sockets.connections.length];
  for (const store of [old, faultyStore()]) {
    const wallet = await open(store);
    expect([stateOf(wallet), server.snapshot(), network.sockets.connections.length]).toEqual(['replaced', ...before]);
    await wallet.stop();
  }
  expect(await pay(await restored(old), 1_000n)).toBe('succeeded');
});

test.each([
  ['loses a reply', (server) => server.loseNextReply()],
  ['rolls back', (server, earlier) => server.rollBack(earlier)],
  ['is wiped', (server) => server.wipe()],
  ['keeps only the head', (server) => (server.items = new Map([['head', server.items.get('head')]]))],
])('a server that %s under a live wallet is put right', async (_, fault) => {
  const { network, bob, server, withChannel, pay, restored } = await backupWorld();
  const phone = await withChannel();
  const earlier = server.snapshot();
  await pay(phone, 1_000n);
  fault(server, earlier);
  await pay(phone, 2_000n);
  await network.wait(5);
  expect(bob.balance).toBe(3_000_000n);
  await phone.stop();
  const tablet = await restored();
  expect(await pay(tablet, 4_000n)).toBe('succeeded');
  expect(tablet.balances().lightning).toBe(393_000_000n);
});

test('a server that forgets a takeover does not make the old device broadcast', async () => {
  const { network, bob, server, open, withChannel, pay, restored } = await backupWorld();
  const phone = await withChannel();
  const { channelId } = bob.channel();
  await phone.stop();
  const tablet = await restored();
  await pay(tablet, 1_000n);
  await Promise.all([tablet.stop(), bob.stop()]);
  server.wipe();

  // The second start finds its own backup on the server, and must still remember.
  for (const _start of [1, 2]) {
    const old = await open(phone.store);
    await network.wait(1);
    expect([stateOf(old), old.node.channels()[0].unconfirmedState]).toEqual(['current', 'maybeReplaced']);
    await expect(old.forceCloseChannel(channelId)).rejects.toMatchObject(refusal('notReady'));
    await old.stop();
  }
  expect(network.chain.mempool()).toEqual([]);
});

test('after a wipe, the peer confirms the channel, and it can be force-closed again', async () => {
  const { network, bob, server, withChannel } = await backupWorld();
  const phone = await withChannel();
  server.wipe();
  await network.wait(40);
  await phone.forceCloseChannel(bob.channel().channelId);
  await settle();
  expect(network.chain.mempool()).not.toEqual([]);
});

test('turning backup off lets payments go on and marks the copy, and turning it on mends that', async () => {
  const { network, bob, server, open, withChannel, pay, restore, restored } = await backupWorld();
  let phone = await withChannel();
  server.away = true;
  await pay(phone, 1_000n);
  await phone.backup.turnOff();
  await network.wait(5);
  expect([stateOf(phone), bob.balance]).toEqual(['off', 1_000_000n]);
  await phone.stop();
  server.away = false;
  phone = await open(phone.store);
  const requests = { ...server.requests };
  expect(await pay(phone, 2_000n)).toBe('succeeded');
  await network.wait(61);
  expect(server.requests).toEqual(requests);
  await expect(restore(faultyStore())).rejects.toMatchObject(refusal('backupStale'));

  await phone.backup.turnOn();
  await settle();
  await phone.stop();
  expect((await restored()).balances().lightning).toBe(397_000_000n);
});

test('a wallet that ran without a server, before or in between, is uploaded whole', async () => {
  const { open, withChannel, pay, restored } = await backupWorld();
  let phone = await withChannel({ backup: undefined });
  await expect(phone.backup.turnOn()).rejects.toMatchObject(refusal('invalidArgument'));
  for (const options of [{}, { backup: undefined }, {}]) {
    await phone.stop();
    phone = await open(phone.store, options);
    await pay(phone, 1_000n);
  }
  await phone.stop();
  const tablet = await restored();
  expect([tablet.balances().lightning, await history(tablet)]).toEqual([397_000_000n, await history(phone)]);
});

test('channels are never given up for a backup that was begun elsewhere', async () => {
  const { open, withChannel, pay, restore, restored } = await backupWorld();
  const unbacked = await withChannel({ backup: undefined });
  await unbacked.stop();
  await (await open()).stop();
  await expect(restore(unbacked.store)).rejects.toMatchObject(refusal('storageOutOfStep'));
  const phone = await open(unbacked.store);
  expect(stateOf(phone)).toBe('conflict');
  await phone.backup.turnOn({ overwrite: true });
  await settle();
  expect(await pay(phone, 1_000n)).toBe('succeeded');
  await phone.stop();
  expect((await restored()).balances().lightning).toBe(399_000_000n);
});

test('an unreachable server is not "no backup", and a restore that fails can be repeated', async () => {
  const { server, withChannel, pay, restore, restored } = await backupWorld();
  const store = faultyStore();
  expect(await restore(store)).toBe('noBackup');
  await (await withChannel()).stop();
  server.away = true;
  await expect(restore(store)).rejects.toMatchObject(refusal('backupUnreachable'));
  server.away = false;
  server.loseNextReply();
  await expect(restore(store)).rejects.toMatchObject(refusal('backupUnreachable'));
  store.failure = 'The disk is full.';
  await expect(restore(store)).rejects.toMatchObject(refusal('storageFailed'));
  expect(store.batches).toEqual([]);
  store.failure = undefined;
  expect(await pay(await restored(store), 1_000n)).toBe('succeeded');
});

test('taking over again keeps a channel that the backup has never heard of', async () => {
  const { network, server, open, fund, offerChannel, pay, restore, restored } = await backupWorld();
  const phone = await open();
  await fund(phone);
  const earlier = server.snapshot();
  await offerChannel(phone);
  await settle();
  await network.mine(6);
  await pay(phone, 1_000n);
  server.rollBack(earlier);
  await restore(faultyStore());
  await network.wait(31);
  expect(stateOf(phone)).toBe('replaced');
  await phone.stop();

  const again = await restored(phone.store);
  expect(again.balances().lightning).toBe(399_000_000n);
  expect(await pay(again, 2_000n)).toBe('succeeded');
  await again.stop();
  expect((await restored()).balances().lightning).toBe(397_000_000n);
});

test.each(['confirms', 'is dropped'])(
  'taking over again keeps a channel whose funding went out, and %s',
  async (fate) => {
    const { network, open, fund, offerChannel, pay, restore, restored } = await backupWorld();
    const phone = await open();
    await fund(phone);
    await phone.backup.turnOff();
    await offerChannel(phone);
    await settle();
    await phone.stop();
    const [funding] = network.chain.mempool();
    if (fate === 'confirms') await network.mine(6);
    else network.chain.evict(funding.txid);
    await restore(faultyStore(), { acceptStale: true });

    await restore(phone.store, { acceptStale: true });
    const again = await restored(phone.store);
    await network.mine(7);
    expect(again.balances().lightning).toBe(400_000_000n);
    expect(await pay(again, 2_000n)).toBe('succeeded');
  },
);

test("taking over again keeps a channel although the backup has a stranger's false one under its id", async () => {
  const { network, bob, open, fund, offerChannel, pay, restored } = await backupWorld();
  const phone = await open();
  await fund(phone);
  await phone.backup.turnOff();
  await offerChannel(phone);
  await settle();
  await network.mine(6);
  await phone.stop();
  const tablet = await restored(faultyStore(), { acceptStale: true });
  const mallory = await rogueFunder({ id: tablet.node.nodeId, node: tablet.node });
  await mallory.fund(bob.channel().funding);
  expect(tablet.node.channels()).toMatchObject([{ channelId: bob.channel().channelId }]);
  await tablet.stop();

  const again = await restored(phone.store, { acceptStale: true });
  expect(again.balances().lightning).toBe(400_000_000n);
  expect(await pay(again, 2_000n)).toBe('succeeded');
});

test('taking over again drops a channel whose funding the fence held back', async () => {
  const { network, server, open, fund, offerChannel, restore, restored } = await backupWorld();
  const phone = await open();
  await fund(phone);
  const { put } = Object.getPrototypeOf(server);
  server.put = () => new Promise(() => {});
  await offerChannel(phone);
  await phone.stop();
  server.put = put;
  await restore(faultyStore());

  const again = await restored(phone.store);
  expect([again.node.channels(), again.closingFunds(), network.chain.mempool()]).toEqual([[], [], []]);
});

test('restoring into an old copy of the store brings it up to date at once', async () => {
  const { withChannel, pay, restored } = await backupWorld();
  const phone = await withChannel();
  const old = phone.store.copy();
  await pay(phone, 1_000n);
  await phone.stop();
  const again = await restored(old);
  expect([stateOf(again), again.balances().lightning]).toEqual(['current', 399_000_000n]);
});
