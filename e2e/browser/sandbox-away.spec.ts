import type { Page } from '@playwright/test';
import { checkScreen } from './support/access.ts';
import { expect, test } from './support/fixtures.ts';

test.use({ serviceWorkers: 'allow' });

const cachedPaths = (page: Page) =>
  page.evaluate(async () => {
    const requests = await Promise.all((await caches.keys()).map(async (name) => (await caches.open(name)).keys()));
    return requests.flat().map(({ url }) => new URL(url).pathname);
  });

test('the wallet opens with the sandbox down, and finds it again after a restart', async ({
  context,
  page,
  wallet,
  sandbox,
}) => {
  await wallet.create();
  await wallet.topUp();
  await wallet.pay(await sandbox.invoice(10_000));
  await page.evaluate(() => navigator.serviceWorker.ready);

  await sandbox.stop();
  await context.setOffline(true);
  await page.reload();
  await wallet.expectLightning(589_996);
  await wallet.expectConnection('offline');
  await expect(wallet.id('activity-item')).toHaveCount(3);
  await page.goto('/channels');
  await expect(wallet.id('channel')).toContainText('Peer offline');

  const cached = await cachedPaths(page);
  expect(cached).toContain('/index.html');
  expect(cached.filter((path) => path.startsWith('/assets/later/'))).toEqual([]);
  expect(cached.filter((path) => path.startsWith('/sandbox'))).toEqual([]);

  // Its Electrum server and its hub come back on new ports.
  await context.setOffline(false);
  await sandbox.start();
  await wallet.expectChannel('usable');
  await wallet.pay(await sandbox.invoice(10_000));
  await wallet.expectLightning(579_992);

  // The first visit left out what only works online. The next one that can fetch it keeps it.
  await page.reload();
  await expect.poll(() => cachedPaths(page)).toContainEqual(expect.stringMatching(/^\/assets\/later\/lookup-/));
  await context.setOffline(true);
  const lookup = (await cachedPaths(page)).find((path) => path.startsWith('/assets/later/lookup-'));
  await sandbox.stop();
  expect(await page.evaluate(async (path) => (await fetch(path, { cache: 'no-store' })).status, lookup)).toBe(200);
});

test('a sandbox that was reset is noticed, and the wallet offers a fresh start', async ({ page, wallet, sandbox }) => {
  await wallet.create();
  await wallet.topUp();

  await sandbox.erase();
  await wallet.expectConnection('offline');
  await wallet.expectLightning(600_000);
  await sandbox.start();
  await expect(wallet.title).toHaveText('The sandbox was reset');
  await checkScreen(wallet.page, 'reset');
  await page.reload();
  await expect(wallet.title).toHaveText('The sandbox was reset');

  await wallet.id('start-afresh').click();
  await wallet.expectLightning(0);
  await wallet.expectOnchain(0);
  await wallet.topUp();
  await wallet.pay(await sandbox.invoice(10_000));
  await wallet.expectLightning(589_996);
});

test('the app can be installed, and a first visit keeps what it used', async ({ context, page, wallet }) => {
  // Spanish is loaded before there is a service worker, and the code for LNURL through it.
  await page.addInitScript(() => Object.defineProperty(navigator, 'languages', { value: ['es'] }));
  await wallet.create();
  const kept = async () =>
    (await cachedPaths(page)).flatMap((path) => /^\/assets\/later\/([a-z\d]+)-/.exec(path)?.[1] ?? []);
  await expect.poll(async () => (await kept()).sort()).toEqual(['es', 'phrasebook']);
  await wallet.review(`nobody@${new URL(page.url()).host}`);
  await expect.poll(kept).toContain('lnurl');
  expect(await kept()).not.toContain('de');

  const devtools = await context.newCDPSession(page);
  const { errors, data } = await devtools.send('Page.getAppManifest');
  expect(errors).toEqual([]);
  const { name, display, icons } = JSON.parse(data);
  expect({ name, display }).toEqual({ name: 'Leyden', display: 'standalone' });
  expect(icons.map(({ sizes }) => sizes)).toEqual(['192x192', '512x512', '512x512']);
  for (const { src } of icons) expect((await page.request.get(src)).headers()['content-type']).toBe('image/png');
});
