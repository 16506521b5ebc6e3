import { cpSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { chmod } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, onTestFinished, test } from 'vitest';
import { memoryStore } from '../../src/adapters/storage/memory.ts';
import { fromHex } from '../../src/values/bytes.ts';
import { importBackupFile } from '../../src/wallet/backup/file.ts';
import { restoreFromServer } from '../../src/wallet/backup/restore.ts';
import { settle } from '../../test/memory-sockets.ts';
import { FIXTURES, PREIMAGE, worldIn } from './world.ts';

async function unpack(name: string) {
  const folder = mkdtempSync(join(tmpdir(), 'leyden-stored-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  cpSync(join(FIXTURES, name), folder, { recursive: true });
  for (const file of readdirSync(folder).filter((each) => each.endsWith('.gz'))) {
    writeFileSync(join(folder, file.slice(0, -3)), gunzipSync(readFileSync(join(folder, file))));
  }
  // Git does not keep a file's mode.
  for (const file of readdirSync(join(folder, 'api_keys'))) await chmod(join(folder, 'api_keys', file), 0o600);
  const { now, globalVersion, items } = JSON.parse(readFileSync(join(folder, 'world.json'), 'utf8'));
  const world = await worldIn(folder, now + 1000);
  const stored = items.map((item) => [item.key, { ...item, value: fromHex(item.value) }]);
  world.server.rollBack({ globalVersion, items: new Map(stored) });
  return { ...world, file: new Uint8Array(readFileSync(join(folder, 'backup-file'))) };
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
