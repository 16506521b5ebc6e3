import { readdirSync, rmSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { memoryStore } from '../../src/adapters/storage/memory.ts';
import { loadKeys } from '../../src/server/push/tables.ts';
import { Tickets } from '../../src/server/push/tickets.ts';
import { importBackupFile } from '../../src/wallet/backup/file.ts';
import { restoreFromServer } from '../../src/wallet/backup/restore.ts';
import { settle } from '../../test/memory-sockets.ts';
import { ENDPOINT, withServices } from './services.ts';
import { FIXTURES, unpackFixture } from './unpack.ts';
import { PREIMAGE, worldIn } from './world.ts';

async function unpack(name: string) {
  const { folder, now, backup, file, services } = unpackFixture(name);
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const world = await worldIn(folder, now + 1000);
  world.server.rollBack(backup);
  return { ...world, file, services };
}

/** Each gives the options with which the wallet is then opened. */
const SOURCES = {
  'its own store': async () => ({}),
  async 'the backup server'({ owner, server }) {
    const store = memoryStore();
    expect(await restoreFromServer({ ...owner, store, server: () => server })).toBe('restored');
    return { store };
  },
  async 'the backup file'({ owner, file }) {
    const store = memoryStore();
    await importBackupFile({ ...owner, store, file });
    return { store, backup: undefined };
  },
};

describe.each(readdirSync(FIXTURES))('the data of %s', (name) => {
  test.each(Object.keys(SOURCES))(
    'opens from %s, settles what was in flight, pays, and ends its close',
    async (from) => {
      const world = await unpack(name);
      const { network, bob, open, pay } = world;
      const wallet = await open(await SOURCES[from](world));
      const { items } = await wallet.activity({ limit: 100 });
      const payments = items.filter(({ kind }) => kind === 'lightning');
      expect(payments.map(({ amount, status, description }) => [amount, status, description])).toEqual([
        [10_000_000n, 'pending', 'Held'],
        [20_000_000n, 'succeeded', 'Tea'],
        [50_000_000n, 'succeeded', 'for bob'],
      ]);
      expect(wallet.closingFunds()).toMatchObject([{ waitsFor: 'delay' }]);

      await bob.node.claimHeldPayment(PREIMAGE);
      await settle();
      expect(await wallet.activityItem(payments[0].id)).toMatchObject({ status: 'succeeded' });
      expect(await pay(wallet, bob.invoice(1_000_000n))).toBe('succeeded');
      expect([wallet.balances().lightning, bob.balance]).toEqual([359_000_000n, 41_000_000n]);

      const before = wallet.balances().onchainConfirmed;
      network.chain.mine(144);
      await settle();
      await network.mine(2);
      expect(wallet.balances().onchainConfirmed - before).toBeGreaterThan(98_000n);
    },
  );

  test('keeps its API keys', async () => {
    const keys = await (await unpack(name)).openKeys();
    expect(keys.list()).toMatchObject([
      { name: 'admin', permissions: ['*'] },
      { name: 'till', permissions: ['Bolt11Send'], budget: { amount: 5_000_000n, renewal: 'daily' } },
    ]);
  });
});

describe.each(readdirSync(FIXTURES).filter((name) => name !== '0.1.0'))('the services in the data of %s', (name) => {
  test('an app keeps its budget and its invoice, and is not served twice', async () => {
    const world = await unpack(name);
    const { bob, services } = world;
    const { wallet, appOf } = await withServices(world);
    expect(await wallet.apps.list()).toMatchObject([{ name: 'Game', spent: 50_000_000n }]);
    const app = await appOf(services.connection);
    await bob.node.claimHeldPayment(PREIMAGE);
    await settle();
    expect(await app.send(services.asked)).toEqual([undefined]);
    expect(await app.call('lookup_invoice', { invoice: services.tea })).toMatchObject({ state: 'settled' });
    expect(await app.call('pay_invoice', { invoice: bob.invoice(21_000_000n) })).toBe('QUOTA_EXCEEDED');
    expect(await app.call('pay_invoice', { invoice: bob.invoice(1_000_000n) })).toMatchObject({ fees_paid: 0 });
    expect(await wallet.apps.list()).toMatchObject([{ remaining: 19_000_000n }]);
  });

  test('the provider wakes the same browser, and opens the channels that it had promised', async () => {
    const world = await unpack(name);
    const { network, bob, called, services, pay } = world;
    const carol = await network.node('carol');
    await carol.openChannel(bob);
    const { id } = await carol.pay(services.firstPayment);
    const [webhook] = called;

    const { wallet, database, push } = await withServices(world);
    const tickets = new Tickets((await loadKeys(database)).tickets);
    expect(tickets.open(webhook.pathname.split('/').at(-1))).toMatchObject({ provider: bob.id, endpoint: ENDPOINT });
    expect([push.view(), await push.actions.pushKey()]).toEqual([ENDPOINT, services.pushKey]);
    expect(await carol.node.payment(id)).toMatchObject({ status: 'succeeded' });
    expect(await pay(wallet, (await wallet.provider.order(services.order)).invoice)).toBe('succeeded');
    expect(await wallet.provider.order(services.order)).toMatchObject({ state: 'opened', room: 200_000n });
  });
});
