import { execFile } from 'node:child_process';
import { createHash, randomBytes } from 'node:crypto';
import { cp, readdir, readFile, rename, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { startSandbox } from '../../src/sandbox/sandbox.ts';
import { BUILT_APP } from '../../src/server/static-app.ts';
import { checkScreen } from './support/access.ts';
import { test as base, expect } from './support/in-process-fixtures.ts';

/** A sandbox that serves a copy of the app, so that another build can take its place. */
const test = base.extend<{ appDir: string }>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  appDir: async ({}, use, info) => {
    await cp(BUILT_APP, info.outputPath('app'), { recursive: true });
    await use(info.outputPath('app'));
  },
  regtest: async ({ appDir }, use, info) => {
    const sandbox = await startSandbox({ port: 0, dataDir: info.outputPath('sandbox'), appDir });
    await use(sandbox);
    await sandbox.close();
  },
});

test.use({ serviceWorkers: 'allow' });

test('links go no further than the review, and an update is whole, is offered, and waits for a payment', async ({
  page,
  context,
  wallet,
  regtest,
  appDir,
}, info) => {
  const nextDir = info.outputPath('next');
  const building = promisify(execFile)('npx', ['vite', 'build', '--outDir', nextDir], {
    env: { ...process.env, LEYDEN_VERSION: '99.0.0' },
  });
  async function goToApp() {
    await wallet.goTo('Settings');
    await page.getByRole('link', { name: /^This app/ }).click();
  }
  const preimage = randomBytes(32);
  const paymentHash = createHash('sha256').update(preimage).digest('hex');
  const shop = regtest.shop.node;
  const { invoice } = await shop.createHoldInvoice({ paymentHash, amount: 10_000_000n, description: 'Deposit' });
  await wallet.create();
  await wallet.topUp();
  await page.waitForFunction(() => navigator.serviceWorker.controller !== null);
  await expect(wallet.id('update')).toHaveCount(0);

  await test.step('the addresses in the manifest lead to their screens', async () => {
    const devtools = await context.newCDPSession(page);
    const { errors, data } = await devtools.send('Page.getAppManifest');
    expect(errors).toEqual([]);
    const { protocol_handlers, share_target, shortcuts } = JSON.parse(data);
    await page.goto(shortcuts[0].url);
    await expect(wallet.id('receive-amount')).toBeVisible();
    await page.goto(protocol_handlers[1].url.replace('%s', encodeURIComponent(`web+lightning:${invoice}`)));
    await expect(page).toHaveURL('/#/send');
    await expect(wallet.id('send-confirm')).toContainText('10,000');
    const named = `lightning:tips@${new URL(page.url()).host}`;
    await page.goto(protocol_handlers[0].url.replace('%s', encodeURIComponent(named)));
    // Reviewing this one would call the server that it names.
    await expect(wallet.id('send-input')).toHaveValue(named);
    await page.goto(`${share_target.action}?${new URLSearchParams({ text: `Please pay ${invoice} today` })}`);
    await expect(wallet.id('send-confirm')).toContainText('10,000');
    await wallet.expectLightning(600_000);
  });

  await test.step('a build with a file missing is not offered', async () => {
    await goToApp();
    await wallet.id('update-check').click();
    await expect(page.getByText('This is the latest version.')).toBeVisible();
    await checkScreen(page);
    await building;
    await rm(appDir, { recursive: true });
    await rename(nextDir, appDir);
    const assets = join(appDir, 'assets');
    const script = join(
      assets,
      (await readdir(assets)).find((name) => /^index-.*js$/.test(name)),
    );
    await rename(script, `${script}.late`);
    await wallet.id('update-check').click();
    await expect(wallet.problem).toContainText('nothing has changed');
    await rename(`${script}.late`, script);
  });

  await test.step('a whole one is, and a reload does not force it', async () => {
    await wallet.id('update-check').click();
    await expect(wallet.id('update')).toHaveAttribute('data-state', 'offered');
    await page.reload();
    await expect(wallet.id('update')).toHaveAttribute('data-state', 'offered');
    await expect(page.getByRole('heading', { name: /^Version/ })).not.toContainText('99.0.0');
  });

  await test.step('once accepted, it runs when the payment has ended', async () => {
    await wallet.goTo('Wallet');
    await wallet.expectConnection('online');
    await wallet.send(invoice);
    await expect.poll(() => shop.channels().flatMap(({ pendingHtlcs }) => pendingHtlcs)).toHaveLength(1);
    await wallet.goTo('Wallet');
    await wallet.id('update-accept').click();
    await expect(wallet.id('update')).toContainText('as soon as no payment is in flight');
    await checkScreen(page);
    expect(await page.evaluate(async () => (await navigator.serviceWorker.ready).waiting?.state)).toBe('installed');

    const reloaded = page.waitForEvent('load');
    await expect(() => shop.claimHeldPayment(preimage)).toPass();
    await reloaded;
    await wallet.expectLightning(589_996);
    await expect(wallet.id('update')).toHaveCount(0);
    await goToApp();
    await expect(page.getByRole('heading', { name: 'Version 99.0.0' })).toBeVisible();
  });
});

test('a lost worker is restarted, and what cannot be mended is explained', async ({ page, wallet, regtest }) => {
  async function endWorker() {
    const worker = page.workers().at(-1);
    await Promise.all([worker.waitForEvent('close'), worker.evaluate(() => void setTimeout(() => self.close()))]);
  }
  await wallet.create();
  await wallet.topUp();

  await test.step('no script runs but the app’s own', async () => {
    const ran = await page.evaluate(() => {
      document.head.append(Object.assign(document.createElement('script'), { text: 'window.ran = true' }));
      return 'ran' in window;
    });
    expect(ran).toBe(false);
  });

  await test.step('the wallet comes back by itself, and can pay', async () => {
    for (let loss = 0; loss < 3; loss++) {
      const [next] = await Promise.all([page.waitForEvent('worker'), endWorker()]);
      await expect.poll(() => page.workers()).toEqual([next]);
      await wallet.expectConnection('online');
    }
    await wallet.pay((await regtest.shop.node.createInvoice({ amount: 10_000_000n, description: 'Tea' })).invoice);
  });

  await test.step('one that keeps stopping leads to the recovery screen, and its log', async () => {
    await endWorker();
    await expect(wallet.problem).toContainText('keeps stopping');
    await checkScreen(page);
    const [download] = await Promise.all([page.waitForEvent('download'), wallet.id('log-export').click()]);
    const log = await readFile(await download.path(), 'utf8');
    expect(log.match(/worker ended/g)).toHaveLength(4);
    expect(log).toContain('Connected to [code 1].');
    expect(log).not.toContain(regtest.hub.node.nodeId);
    await wallet.id('fetch-again').click();
    await wallet.expectLightning(589_996);
  });

  await test.step('an iPhone is told how to install', async () => {
    await page.evaluate(() =>
      Object.defineProperties(navigator, { userAgent: { value: 'iPhone' }, maxTouchPoints: { value: 5 } }),
    );
    await wallet.goTo('Settings');
    await page.getByRole('link', { name: /^This app/ }).click();
    await expect(page.getByRole('listitem').filter({ hasText: 'Add to Home Screen' })).toBeVisible();
    await checkScreen(page, 'install on an iPhone');
  });

  await test.step('nothing to tap lies under a notch or a home bar', async () => {
    const insets = { top: 47, bottom: 34, left: 20, right: 20 };
    const devtools = await page.context().newCDPSession(page);
    await devtools.send('Emulation.setSafeAreaInsetsOverride', { insets });
    const { width, height } = page.viewportSize();
    for (const link of await page.locator('.top-bar a, .tabs a').all()) {
      const { x, y, ...size } = await link.boundingBox();
      const margins = { top: y, bottom: height - y - size.height, left: x, right: width - x - size.width };
      for (const side in insets)
        expect(margins[side], `${await link.innerText()}, ${side}`).toBeGreaterThanOrEqual(insets[side]);
    }
  });

  await test.step('a browser that lacks something is told what', async () => {
    await page.addInitScript(() => delete window.indexedDB);
    await page.reload();
    await expect(wallet.problem).toContainText('IndexedDB');
    await checkScreen(page, 'no IndexedDB');
    await page.addInitScript(() => Object.defineProperty(window, 'isSecureContext', { value: false }));
    await page.reload();
    await expect(wallet.problem).toContainText('Open Leyden over HTTPS');
  });
});
