import { copyFileSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { Hono } from 'hono';
import { expect, onTestFinished, test } from 'vitest';
import { daemonHere, servedChain } from '../../../test/daemon-rig.ts';
import { newFolder } from '../../../test/new-folder.ts';
import { systemEnvironment } from '../../adapters/system-environment.ts';
import { backupRoutes } from '../backup/routes.ts';
import { openDatabase } from '../database/open.ts';
import { listenHttp } from '../http-server.ts';

test('a second node restores the first over HTTP with --restore, and the first stops', async () => {
  const { electrum, fund } = await servedChain();
  const database = await openDatabase({});
  onTestFinished(() => database.close());
  const app = new Hono().route('/vss', await backupRoutes(database, { environment: systemEnvironment() }));
  const http = await listenHttp({ host: '127.0.0.1', port: 0 }, app.fetch);
  onTestFinished(() => http.close());
  const backup = `http://127.0.0.1:${http.port}/vss`;
  await expect(daemonHere({ electrum, restore: true })).rejects.toThrow(/--backup/);
  await expect(daemonHere({ electrum, backup, restore: true })).rejects.toThrow(/no regtest backup/);

  const first = await daemonHere({ electrum, backup });
  fund(first.wallet.receiveAddress(), 50_000n);
  await expect.poll(() => first.wallet.balances().onchainConfirmed).toBe(50_000n);
  await expect.poll(() => first.wallet.backup.status().state).toBe('current');

  const dataDir = newFolder();
  mkdirSync(join(dataDir, 'regtest'));
  copyFileSync(join(first.dataDir, 'regtest/seed'), join(dataDir, 'regtest/seed'));
  const second = await daemonHere({ electrum, backup, dataDir, restore: true });
  await expect.poll(() => second.wallet.balances().onchainConfirmed).toBe(50_000n);
  await expect.poll(() => second.wallet.backup.status().state).toBe('current');

  fund(second.wallet.receiveAddress(), 1_000n);
  await expect.poll(async () => (await fetch(`${first.url}/health`)).json()).toMatchObject({ status: 'replaced' });
});
