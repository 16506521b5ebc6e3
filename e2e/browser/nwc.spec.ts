import { createHash } from 'node:crypto';
import { WebSocket } from 'ws';
import { checkScreen } from './support/access.ts';
import { expect, test } from './support/fixtures.ts';

// Node.js 20 has no WebSocket, and the SDK looks for one as it loads.
globalThis.WebSocket ??= WebSocket;
const { NWCClient, NostrWebLNProvider } = await import('@getalby/sdk');

const hashOf = (preimage: string) => createHash('sha256').update(preimage, 'hex').digest('hex');

test("Alby's SDK uses the wallet, and is stopped at its budget", async ({ page, wallet, sandbox }) => {
  await wallet.create();
  await wallet.topUp();
  await wallet.goTo('Settings');
  await page.getByRole('link', { name: 'Connected apps' }).click();
  await page.getByRole('link', { name: 'Connect an app' }).click();
  await wallet.id('connection-name').fill('<b>Arcade</b>');
  await wallet.id('connection-create').click();
  await expect(wallet.problem).toContainText('needs a budget');
  await wallet.id('connection-budget').fill('10000');
  await expect(wallet.problem).toBeHidden();
  await page.getByLabel('Budget renews').selectOption('Never');
  await page.getByLabel('Connection expires').selectOption('In a week');
  await checkScreen(page, 'form');
  await wallet.id('connection-create').click();
  const nostrWalletConnectUrl = await wallet.id('connection-uri').getAttribute('data-uri');
  await checkScreen(page, 'code');
  await page.getByRole('link', { name: 'Done' }).click();

  const client = new NWCClient({ nostrWalletConnectUrl });
  const webln = new NostrWebLNProvider({ nostrWalletConnectUrl });
  const notifications = [];
  const unsubscribe = await client.subscribeNotifications((each) => notifications.push(each.notification_type));
  const shopInvoice = (sats: number) => sandbox.invoice(sats);
  try {
    await test.step('the NWC client', async () => {
      expect(await client.getBalance()).toEqual({ balance: 600_000_000 });
      const made = await client.makeInvoice({ amount: 2_000_000, description: 'High score' });
      expect(await sandbox.pay(made.invoice)).toBe('succeeded');
      await expect.poll(() => notifications).toEqual(['payment_received']);
      expect(hashOf((await client.lookupInvoice({ payment_hash: made.payment_hash })).preimage)).toBe(
        made.payment_hash,
      );
      const invoice = await shopInvoice(3000);
      const { preimage } = await client.payInvoice({ invoice });
      expect((await client.lookupInvoice({ invoice })).payment_hash).toBe(hashOf(preimage));
      await expect(client.listTransactions({})).rejects.toMatchObject({ code: 'RESTRICTED' });
    });

    await test.step('the WebLN provider', async () => {
      await webln.enable();
      expect((await webln.getInfo()).methods).toContain('sendPayment');
      const before = (await webln.getBalance()).balance;
      const { paymentRequest } = await webln.makeInvoice({ amount: 500, defaultMemo: 'Bonus' });
      expect(await sandbox.pay(paymentRequest)).toBe('succeeded');
      await expect.poll(async () => (await webln.getBalance()).balance).toBe(before + 500);
      expect((await webln.sendPayment(await shopInvoice(3000))).preimage).toMatch(/^[0-9a-f]{64}$/);
    });

    await test.step('after a reload, the budget has room for one of three more', async () => {
      await page.reload();
      await expect(wallet.id('connection-summary')).toHaveAttribute('data-status', 'listening');
      await wallet.goTo('Wallet');
      await wallet.expectConnection('online');
      const invoices = await Promise.all([3000, 3000, 3000].map(shopInvoice));
      const outcomes = await Promise.allSettled(invoices.map((invoice) => client.payInvoice({ invoice })));
      expect(outcomes.map(({ reason }) => reason?.code ?? 'paid').sort()).toEqual([
        'QUOTA_EXCEEDED',
        'QUOTA_EXCEEDED',
        'paid',
      ]);
      await expect(webln.sendPayment(await shopInvoice(1000))).rejects.toMatchObject({ code: 'QUOTA_EXCEEDED' });
    });

    await test.step('the user sees what it spent, fees included, and revokes it', async () => {
      const { used_budget: used } = await client.getBudget();
      expect(used).toBeGreaterThan(9_000_000);
      expect(await client.getBalance()).toEqual({ balance: 602_500_000 - used });
      await wallet.goTo('Settings');
      await page.getByRole('link', { name: 'Connected apps' }).click();
      await expect(wallet.id('connection-summary')).toBeVisible();
      await checkScreen(page, 'apps');
      await page.getByRole('link', { name: '<b>Arcade</b>' }).click();
      await expect(wallet.title).toHaveText('Connected app');
      await expect(wallet.id('connection-spent')).toHaveAttribute('data-msat', `${used}`);
      await page.getByRole('button', { name: 'Revoke…' }).click();
      await checkScreen(page, 'connection');
      await page.getByRole('button', { name: 'Revoke it' }).click();
      await expect(page.getByText('No apps yet')).toBeVisible();
      await checkScreen(page, 'no apps');
      await expect(client.getBalance()).rejects.toMatchObject({ code: 'UNAUTHORIZED' });
    });
  } finally {
    unsubscribe();
    client.close();
    webln.close();
  }
});
