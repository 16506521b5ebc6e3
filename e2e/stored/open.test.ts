import { readdirSync, rmSync } from 'node:fs';
import { describe, expect, onTestFinished, test } from 'vitest';
import { memoryStore } from '../../src/adapters/storage/memory.ts';
import { importBackupFile } from '../../src/wallet/backup/file.ts';
import { restoreFromServer } from '../../src/wallet/backup/restore.ts';
import { settle } from '../../test/memory-sockets.ts';
import { FIXTURES, unpackFixture } from './unpack.ts';
import { PREIMAGE, worldIn } from './world.ts';

async function unpack(name: string) {
  const { folder, now, backup, file } = unpackFixture(name);
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const world = await worldIn(folder, now + 1000);
  world.server.rollBack(backup);
  return { ...world, file };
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
