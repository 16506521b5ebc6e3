import { checkScreen } from './support/access.ts';
import { expect, test } from './support/fixtures.ts';

test.use({ serviceWorkers: 'allow' });

import { WalletPage } from './support/wallet-page.ts';

test('a second tab offers to take over, and the first then stops', async ({ context, wallet, sandbox }) => {
  await wallet.create();
  await wallet.topUp();

  const second = new WalletPage(await context.newPage());
  await second.page.goto('/');
  await expect(second.title).toHaveText('This wallet is open in another tab');
  await checkScreen(second.page, 'elsewhere');

  // The tab that is waiting must not slip in while the first reloads.
  await wallet.page.bringToFront();
  await wallet.reload();
  await expect(second.id('take-over')).toBeVisible();

  await second.page.bringToFront();
  await second.id('take-over').click();
  await expect(wallet.title).toHaveText('The wallet moved to another tab');
  await second.pay(await sandbox.invoice(10_000));

  await wallet.page.bringToFront();
  await wallet.id('take-over').click();
  await wallet.expectLightning(589_996);
  await expect(second.title).toHaveText('The wallet moved to another tab');
  await wallet.pay(await sandbox.invoice(10_000));
  await wallet.expectLightning(579_992);
});

test('a tab that does not answer is never robbed of its lock', async ({ context, page, wallet }) => {
  await wallet.create();
  const second = new WalletPage(await context.newPage());
  await second.page.goto('/');
  await expect(second.id('take-over')).toBeVisible();

  // Hangs the worker in a request that nobody answers: like a frozen one, it holds the lock and hears nothing.
  const hung = context.waitForEvent('request', (request) => request.url().endsWith('/sandbox/hang'));
  await context.route('**/sandbox/hang', () => {});
  await page.workers()[0].evaluate(() => {
    setTimeout(() => {
      const request = new XMLHttpRequest();
      request.open('GET', '/sandbox/hang', false);
      request.send();
    });
  });
  await hung;

  await second.id('take-over').click();
  await expect(second.title).toHaveText('Another tab has the wallet, and is not answering');
  const { held, pending } = await second.page.evaluate(() => navigator.locks.query());
  const writers = (locks) => locks.filter(({ name }) => name === 'leyden-writer').length;
  expect([writers(held), writers(pending)]).toEqual([1, 1]);

  await page.close();
  await second.expectLightning(0);
});

test('reloading over and over never meets its own lock', async ({ page, wallet }) => {
  await wallet.create();
  for (let count = 0; count < 3; count++) {
    await page.reload();
    await page.reload();
    await wallet.expectLightning(0);
  }
});
