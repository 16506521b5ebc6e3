import { AS_SHIPPED, expect, test } from './support/fixtures.ts';

const asShipped = test.extend(AS_SHIPPED);

// On the way to the shop, the hub and the router each charge 1 sat and 100 millionths.

asShipped(
  'a new user tops up, is paid and pays, by the published test ids alone',
  async ({ page, wallet, sandbox }) => {
    await page.goto('/');
    await page.getByTestId('create-wallet').click();
    await wallet.expectLightning(0);
    await expect(page.getByRole('banner').getByText('Play money')).toBeVisible();

    await page.getByTestId('sandbox-top-up').click();
    await wallet.expectLightning(600_000);

    await page.getByTestId('receive').click();
    await page.getByTestId('receive-amount').fill('21000');
    await page.getByTestId('receive-create').click();
    const request = await page.getByTestId('receive-request').getAttribute('data-request');
    expect(request).toMatch(/^lnbcrt210u1/);
    expect(await sandbox.pay(request)).toBe('succeeded');
    await expect(page.getByTestId('receive-status')).toContainText('Received');
    await wallet.expectLightning(621_000);

    await page.getByTestId('send').click();
    await page.getByTestId('send-input').fill(await sandbox.invoice(10_000, 'Two coffees'));
    await page.getByTestId('send-review').click();
    await expect(page.getByRole('definition').last()).toHaveText('10,004 sat');
    await page.getByTestId('send-confirm').click();
    await wallet.expectPayment('succeeded');
    await wallet.expectLightning(610_996);

    await page.reload();
    await expect(page).toHaveURL('/');
    await wallet.expectLightning(610_996);
    await expect(wallet.id('activity-item')).toHaveText([
      /Two coffees.*−10,000\ssat/,
      /Received.*\+21,000\ssat/,
      /Channel opened.*1,000,000\ssat/,
      /Received.*\+1,250,000\ssat/,
    ]);

    await wallet.goTo('Settings');
    await expect(wallet.id('crypto-backend')).toHaveAttribute('data-backend', 'wasm');
  },
);

test('invoices with no amount, the shop, and amounts as people type them', async ({ page, wallet, sandbox }) => {
  await wallet.create();
  await wallet.topUp();

  await wallet.pay(` LIGHTNING:${(await sandbox.invoice()).toUpperCase()}\n`, '20.000');
  await wallet.expectLightning(579_994);
  expect(await sandbox.pay(await wallet.requestPayment(), 6)).toBe('succeeded');
  await wallet.expectLightning(580_000);

  await page.getByRole('link', { name: 'Play money' }).click();
  await page.getByRole('button', { name: 'switch to BTC' }).click();
  await wallet.id('sandbox-amount').fill('0,0001');
  await expect(page.getByText('That is 10,000 sat.')).toBeVisible();
  await wallet.id('sandbox-shop-pay').click();
  await wallet.expectLightning(590_000);
  await expect(page.getByText('The shop paid you 10,000 sat.')).toBeVisible();

  await wallet.id('sandbox-shop-invoice').click();
  await wallet.id('send-review').click();
  // The second half of a double tap that opened the review may land on Send, and must not pay.
  await wallet.id('send-confirm').hover();
  await page.mouse.down({ clickCount: 2 });
  await page.mouse.up({ clickCount: 2 });
  await wallet.id('send-change').click();
  await wallet.id('send-review').click();
  await wallet.id('send-confirm').dblclick();
  await wallet.expectPayment('succeeded');
  await wallet.expectLightning(579_996);

  await page.getByRole('link', { name: 'Details' }).click();
  await page.reload();
  await expect(page.getByText('Preimage')).toBeVisible();
  await page.goBack();
  await wallet.expectPayment('succeeded');
});

test('coins go into a channel, come back from it, and leave on chain', async ({ page, wallet, sandbox }) => {
  const feeShown = async () => {
    const fee = await page.getByText('Fee', { exact: true }).locator('+ dd').innerText();
    return Number(fee.replace(/\D/g, ''));
  };
  await wallet.create();
  await page.getByRole('link', { name: 'Play money' }).click();
  await wallet.id('sandbox-faucet').click();
  await expect(page.getByText('The faucet sent you')).toBeVisible();
  await wallet.id('sandbox-mine').click();
  await wallet.goTo('Wallet');
  await wallet.expectOnchain(1_000_000);

  await wallet.openChannel(300_000);
  await wallet.expectLightning(0);
  await wallet.goTo('Wallet');
  await expect(wallet.id('balance-opening')).toHaveAttribute('data-sats', '300000');
  await page.getByText('Opening a channel').click();
  const openingFee = await feeShown();
  await wallet.goTo('Channels');
  await page.getByRole('button', { name: /^Mine/ }).click();
  await wallet.expectChannel('usable');
  await wallet.expectLightning(300_000);

  await wallet.closeChannel();
  await page.getByText('Closing a channel').click();
  const returned = Number((await page.getByRole('status').locator('.figure').innerText()).replace(/\D/g, ''));
  expect(returned).toBeGreaterThan(295_000);
  await page.getByRole('button', { name: 'Mine a block' }).click();
  await wallet.goTo('Wallet');
  const coins = 700_000 - openingFee + returned;
  await wallet.expectOnchain(coins);
  await wallet.expectLightning(0);

  await wallet.review('bcrt1qw508d6qejxtdg4y5r3zarvary0c5xw7kygt080', '50 000');
  const sendingFee = await feeShown();
  await wallet.id('send-confirm').click();
  await wallet.expectPayment('pending');
  await sandbox.mine();
  await wallet.expectPayment('succeeded');
  await wallet.goTo('Wallet');
  await wallet.expectOnchain(coins - 50_000 - sendingFee);
});

test('activity is shown a page at a time', async ({ page, wallet, sandbox }) => {
  await wallet.create();
  await wallet.topUp();
  const address = await wallet.address();
  for (let count = 1; count <= 20; count++) await sandbox.faucet(address, 1000);
  await sandbox.mine();
  await wallet.goTo('Wallet');
  await expect(wallet.id('activity-item')).toHaveText(Array(5).fill(/Received.*\+1,000\ssat/));
  await page.getByRole('button', { name: 'Show older' }).click();
  await expect(wallet.id('activity-item')).toHaveCount(22);
  await expect(page.getByRole('button', { name: 'Show older' })).toBeHidden();
});
