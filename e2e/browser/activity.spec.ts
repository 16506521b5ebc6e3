import { readFile } from 'node:fs/promises';
import { checkScreen } from './support/access.ts';
import { expect, test } from './support/fixtures.ts';

const DEPOSITS = 60;

test('a payment is asked for, shared, labelled, found in a long list, and exported', async ({
  page,
  wallet,
  sandbox,
}) => {
  const button = (name: string) => page.getByRole('button', { name, exact: true });
  const rows = wallet.id('activity-item');
  async function saved(name: string) {
    const [download] = await Promise.all([page.waitForEvent('download'), button(name).click()]);
    return readFile(await download.path(), 'utf8');
  }
  await page.addInitScript(() => {
    navigator.share = async (data) => sessionStorage.setItem('shared', data?.text ?? '');
  });

  await wallet.create();
  await wallet.id('receive').click();
  await wallet.id('receive-amount').fill('50000');
  await page.getByLabel('What is it for?').fill('=Café');
  await page.getByLabel('Expires after').selectOption('600');
  await expect(wallet.id('receive-fee')).toBeVisible();
  await checkScreen(page, 'receive');
  await wallet.id('receive-create').click();
  await expect(wallet.id('receive-expiry')).toHaveText(/Expires in (10|9)\sminutes/);
  await checkScreen(page, 'invoice');
  await button('Share').click();
  expect(await sandbox.pay(await page.evaluate(() => sessionStorage.shared))).toBe('succeeded');
  await expect(wallet.id('receive-status')).toContainText('Received');

  const address = await wallet.address();
  await checkScreen(page, 'address');
  for (let count = 1; count <= DEPOSITS; count++) await sandbox.faucet(address, 1000 + count);
  await sandbox.mine();
  await wallet.goTo('Wallet');
  await wallet.expectOnchain(DEPOSITS * 1000 + (DEPOSITS * (DEPOSITS + 1)) / 2);

  await wallet.id('activity-all').click();
  await expect(wallet.title).toHaveText('Activity');
  await expect(rows.first()).toBeVisible();
  await checkScreen(page, 'activity');
  await expect(async () => {
    await page.evaluate(() => scrollTo(0, document.documentElement.scrollHeight));
    await expect(rows.filter({ hasText: '=Café' })).toBeInViewport({ timeout: 500 });
  }).toPass();
  expect(await rows.count()).toBeLessThan(45);

  await page.getByRole('searchbox').fill('cafe');
  await expect(rows).toHaveText([/=Café/]);
  await rows.click();
  await button('Add a label').click();
  await expect(page.getByLabel('Label', { exact: true })).toBeFocused();
  await page.keyboard.type('Lunch with Ana');
  await page.keyboard.press('Enter');
  await expect(wallet.id('activity-label')).toHaveText('Lunch with Ana');
  await checkScreen(page, 'details');
  await page.getByRole('link', { name: 'Back' }).click();
  await expect(rows).toHaveText([/Lunch with Ana/]);
  await page.getByLabel('Show').selectOption('sent');
  await expect(page.getByText('Nothing matches')).toBeVisible();
  await page.getByLabel('Show').selectOption('all');

  await page.getByRole('link', { name: 'Export and import' }).click();
  const csv = await saved('Save as CSV');
  expect(csv).toContain(`"Lunch with Ana","'=Café"`);
  expect(csv.match(/,onchain,/g)).toHaveLength(DEPOSITS);
  const buffer = Buffer.from(`\ufeff${JSON.stringify({ type: 'addr', ref: address, label: 'Tips' })}\r\n\r\noops\r\n`);
  await wallet.id('labels-file').setInputFiles({ name: 'labels.jsonl', mimeType: 'text/plain', buffer });
  await expect(page.getByText('Labels imported: 1.')).toBeVisible();
  await expect(page.getByText('Lines that could not be read: 3.')).toBeVisible();
  await checkScreen(page, 'files');
  expect(await saved('Save labels')).toMatch(/"Lunch with Ana"}\n.*"Tips"}\n$/);
  await wallet.goTo('Wallet');
  await expect(rows.first()).toContainText('Tips');
});
