import type { BrowserContext, Route } from '@playwright/test';
import { Hono } from 'hono';
import { systemEnvironment } from '../../../src/adapters/system-environment.ts';
import { backupRoutes } from '../../../src/server/backup/routes.ts';
import type { Database } from '../../../src/server/database/database.ts';
import { openDatabase } from '../../../src/server/database/open.ts';
import type { BackupView } from '../../../src/wallet/app-api.ts';
import { test as base, expect } from './in-process-fixtures.ts';
import { WalletPage } from './wallet-page.ts';

export { expect };

const TABLES = ['vss_users', 'vss_items'];

/** The real backup server on a database that a test can roll back, in the place of the sandbox's own. */
class FaultyBackupServer {
  away = false;

  constructor(
    private readonly database: Database,
    private readonly app: Hono,
  ) {}

  async answer(route: Route): Promise<void> {
    if (this.away) return route.abort();
    const request = route.request();
    const body = new Uint8Array(request.postDataBuffer() ?? []);
    const reply = await this.app.request(request.url(), { method: request.method(), headers: request.headers(), body });
    const headers = Object.fromEntries(reply.headers);
    await route.fulfill({ status: reply.status, headers, body: Buffer.from(await reply.arrayBuffer()) });
  }

  snapshot(): Promise<void> {
    return this.#forEachTable((table) => `CREATE TABLE old_${table} AS SELECT * FROM ${table}`);
  }

  async rollBack(): Promise<void> {
    await this.wipe();
    await this.#forEachTable((table) => `INSERT INTO ${table} SELECT * FROM old_${table}`);
  }

  wipe(): Promise<void> {
    return this.#forEachTable((table) => `DELETE FROM ${table}`);
  }

  /** Leaves every item in its place, but unreadable. */
  async damage(): Promise<void> {
    await this.database.transaction((sql) => sql.query('UPDATE vss_items SET value = substr(value, 2)'));
  }

  #forEachTable(statement: (table: string) => string): Promise<void> {
    return this.database.transaction(async (sql) => {
      for (const table of TABLES) await sql.query(statement(table));
    });
  }
}

interface Fixtures {
  vss: FaultyBackupServer;
  /** The app in a new browser profile, not yet opened. Closing its context deletes the profile. */
  newDevice(): Promise<WalletPage>;
}

export const test = base.extend<Fixtures>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  vss: async ({}, use) => {
    const database = await openDatabase({});
    const routes = await backupRoutes(database, { environment: systemEnvironment(() => {}) });
    await use(new FaultyBackupServer(database, new Hono().route('/vss', routes)));
    await database.close();
  },
  newDevice: async ({ browser, vss }, use) => {
    const contexts: BrowserContext[] = [];
    const uncaught: Error[] = [];
    await use(async () => {
      // Playwright cannot answer for a request that has passed through a service worker.
      const context = await browser.newContext({ serviceWorkers: 'block' });
      contexts.push(context);
      context.on('weberror', (thrown) => uncaught.push(thrown.error()));
      await context.route('**/vss/*', (route) => vss.answer(route));
      return new WalletPage(await context.newPage());
    });
    for (const context of contexts) await context.close();
    expect(uncaught).toEqual([]);
  },
});

export const lose = (device: WalletPage): Promise<void> => device.page.context().close();

export async function phraseOf(device: WalletPage): Promise<string> {
  await device.goTo('Settings');
  await device.page.getByRole('link', { name: 'Recovery phrase' }).click();
  await device.page.getByRole('button', { name: 'Show the words' }).click();
  const words = device.id('recovery-phrase').getByRole('listitem');
  await expect(words).toHaveCount(12);
  return (await words.allTextContents()).join(' ');
}

/** Ends on the backup screen. */
export async function expectBackup(device: WalletPage, state: BackupView['state']): Promise<void> {
  await device.goTo('Settings');
  await device.page.getByRole('link', { name: /^Backup/ }).click();
  await expect(device.id('backup-status')).toHaveAttribute('data-state', state);
}

/** Of the sandbox's shop. */
export async function shopInvoice({ page }: WalletPage, sats: number, description = 'Coffee'): Promise<string> {
  const reply = await page.request.post('/sandbox/invoice', { data: { amountMsat: `${sats}000`, description } });
  return (await reply.json()).invoice;
}
