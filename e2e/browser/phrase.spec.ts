import { expect, test } from './support/fixtures.ts';
import { WalletPage } from './support/wallet-page.ts';

test('the recovery phrase finds the on-chain coins in another browser', async ({ browser, page, wallet, sandbox }) => {
  await wallet.create();
  await sandbox.faucet(await wallet.address(), 70_000);
  await expect(page.getByText('The last address was paid')).toBeVisible();
  await sandbox.faucet(await wallet.address(), 5000);
  await sandbox.mine();

  await wallet.goTo('Settings');
  await page.getByRole('link', { name: 'Recovery phrase' }).click();
  await page.getByRole('button', { name: 'Show the words' }).click();
  const items = wallet.id('recovery-phrase').getByRole('listitem');
  await expect(items).toHaveCount(12);
  const words = await items.allTextContents();
  await page.close();

  const elsewhere = await browser.newContext();
  const restored = new WalletPage(await elsewhere.newPage());
  await restored.restore(words.map((word, index) => `${index + 1}. ${word.toUpperCase()}`).join('\n'));
  await restored.expectOnchain(75_000);
  await expect(restored.id('activity-item')).toHaveCount(2);
  await elsewhere.close();
});

test('a bad phrase gets a sentence that names the cause, and makes no wallet', async ({ page, wallet }) => {
  const phrase = 'legal winner thank year wave sausage worth useful legal winner thank yellow';
  await wallet.restore(phrase.replace('sausage', 'sausege'));
  await expect(wallet.problem).toContainText(/Word 6, "sausege".*"sausage"/);
  await wallet.restore(phrase.replace('yellow', 'year'));
  await expect(wallet.problem).toContainText('checksum');
  await wallet.restore('legal winner');
  await expect(wallet.problem).toContainText('this has 2');
  await page.goto('/');
  await expect(wallet.id('create-wallet')).toBeVisible();
});
