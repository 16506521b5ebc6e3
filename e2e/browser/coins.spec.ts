import { checkScreen } from './support/access.ts';
import { expect, test } from './support/fixtures.ts';

/** BIP 350's Taproot example, for regtest. */
const ELSEWHERE = 'bcrt1p0xlxvlhemja6c4dqv22uapctqupfhlxm9h8z3k2e72q4k9hcz7vqc8gma6';

test('a channel shows its room and a payment its route; coins are chosen, and both kinds of bump get mined', async ({
  page,
  wallet,
  sandbox,
}) => {
  async function openLatest() {
    await wallet.goTo('Wallet');
    await wallet.id('activity-item').first().click();
  }

  await wallet.create();
  expect(await sandbox.pay(await wallet.requestPayment(50_000))).toBe('succeeded');
  await wallet.goTo('Wallet');
  await wallet.pay(await sandbox.invoice(1_000));
  await openLatest();
  await wallet.id('payment-route').click();
  await expect(wallet.id('route-stop').first()).toContainText('Sandbox hub');
  await checkScreen(page, 'route');

  await wallet.goTo('Channels');
  await expect(wallet.id('channel')).toContainText('Can receive');
  await expect(wallet.id('closing-fees-warning')).toBeVisible();
  await checkScreen(page, 'channels');
  await wallet.id('channel').click();
  await wallet.id('channel-force-close').click();
  await checkScreen(page, 'force close');
  await wallet.goTo('Channels');
  await page.getByRole('link', { name: 'Buy room to receive' }).click();
  await expect(wallet.id('buy-amount')).toBeVisible();
  await checkScreen(page, 'buy room');

  await wallet.goTo('Wallet');
  await sandbox.faucet(await wallet.address(), 30_000);
  await sandbox.mine();
  await wallet.goTo('Wallet');
  await wallet.expectOnchain(30_000);
  await sandbox.faucet(await wallet.address(), 90_000);
  await wallet.goTo('Wallet');
  await expect(wallet.id('activity-item').first()).toContainText('90,000');
  await openLatest();
  await wallet.id('bump').click();
  await expect(wallet.id('bump-method')).toHaveAttribute('data-method', 'child');
  await wallet.id('bump-confirm').click();
  await expect(wallet.id('bump-done')).toBeVisible();
  await sandbox.mine();
  await wallet.goTo('Wallet');
  await expect.poll(() => wallet.onchainSats()).toBeGreaterThan(110_000);
  const before = await wallet.onchainSats();
  expect(before).toBeLessThan(120_000);

  await wallet.goTo('Settings');
  await page.getByRole('link', { name: /^Coins/ }).click();
  await wallet.id('coin').last().click();
  await expect(wallet.id('coin').last().getByRole('checkbox')).toBeChecked();
  await checkScreen(page, 'coins');
  await wallet.goTo('Wallet');

  await wallet.review(ELSEWHERE, 10_000);
  await wallet.id('onchain-options').click();
  await page.getByLabel('My own rate').check();
  await wallet.id('fee-rate').fill('0');
  await page.getByLabel('Choose the coins myself').check();
  await expect(wallet.id('coin').last()).toContainText('frozen');
  await wallet.id('coin').last().getByRole('checkbox').check();
  await wallet.id('onchain-apply').click();
  await expect(wallet.problem).toContainText('from 1 to 10,000 sat/vB');
  await checkScreen(page, 'speed and coins');
  await wallet.id('fee-rate').fill('2');
  await wallet.id('onchain-apply').click();
  await expect(wallet.id('fee-rate')).toBeHidden();
  // Two coins, the payment and change take 221 vB.
  await expect(page.getByText(/^442\ssat/)).toBeVisible();
  await wallet.id('send-confirm').click();
  await wallet.expectPayment('pending');

  await openLatest();
  await wallet.id('bump').click();
  await wallet.id('bump-change').click();
  await wallet.id('fee-rate').fill('10');
  await wallet.id('bump-review').click();
  await expect(wallet.id('bump-method')).toHaveAttribute('data-method', 'replace');
  await checkScreen(page, 'speed it up');
  await wallet.id('bump-confirm').click();
  await expect(wallet.id('bump-done')).toBeVisible();
  await sandbox.mine();
  await expect(wallet.id('bump')).toBeHidden();
  await wallet.goTo('Wallet');
  await wallet.expectOnchain(before - 10_000 - 2_210);
  await expect(wallet.id('activity-item').filter({ hasText: '10,000' })).toHaveCount(1);
});
