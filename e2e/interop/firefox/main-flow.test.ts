import { execFile, execFileSync } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import puppeteer from 'puppeteer-core';
import { expect, onTestFinished, test } from 'vitest';
import { startSandbox } from '../../../src/sandbox/sandbox.ts';

/** No name is looked up, so nothing that Firefox would fetch for itself leaves the machine. */
const NO_CALLS_HOME = {
  'network.dns.forceResolve': '127.0.0.1',
  'network.trr.mode': 5,
  'dom.push.connection.enabled': false,
};

function findFirefox(): string {
  try {
    return execFileSync('sh', ['-c', 'command -v firefox-esr || command -v firefox'], { encoding: 'utf8' }).trim();
  } catch (cause) {
    throw new Error("Could not find Firefox. Install Debian's package: apt-get install firefox-esr", { cause });
  }
}

test('the main flow works in Firefox', { timeout: 300_000 }, async () => {
  const executablePath = findFirefox();
  const folder = await mkdtemp(join(tmpdir(), 'leyden-firefox-'));
  onTestFinished(() => rm(folder, { recursive: true, force: true }));
  const appDir = join(folder, 'app');
  // Vitest's own NODE_ENV would give React's development build.
  const env = { ...process.env, NODE_ENV: 'production' };
  await promisify(execFile)('npx', ['vite', 'build', '--outDir', appDir], { env });
  const sandbox = await startSandbox({ port: 0, dataDir: join(folder, 'sandbox'), appDir });
  onTestFinished(() => sandbox.close());
  const firefox = { browser: 'firefox', executablePath, extraPrefsFirefox: NO_CALLS_HOME } as const;
  const browser = await puppeteer.launch({ ...firefox, timeout: 120_000 });
  onTestFinished(() => browser.close());

  const page = await browser.newPage();
  const uncaught = [];
  page.on('pageerror', (error) => uncaught.push(error));
  page.setDefaultTimeout(60_000);
  await page.setViewport({ width: 360, height: 740 });
  const id = (name) => `[data-testid="${name}"]`;
  async function tap(name) {
    // Puppeteer would click where a button is even when the tabs cover it.
    await (await page.waitForSelector(id(name))).evaluate((element) => element.scrollIntoView({ block: 'center' }));
    await page.locator(id(name)).click();
  }
  async function fill(name, text) {
    // As a paste does. Puppeteer's own way sets a long value behind React's back.
    await (await page.waitForSelector(id(name))).focus();
    await page.evaluate((pasted) => document.execCommand('insertText', false, pasted), text);
  }
  const read = (name, attribute) =>
    page.evaluate((selector, key) => document.querySelector(selector)?.getAttribute(key), id(name), attribute);
  const shown = (name, attribute) => expect.poll(() => read(name, attribute), { interval: 100 });
  const call = async (route, body) =>
    (await fetch(`${sandbox.url}/sandbox/${route}`, { method: 'POST', body: JSON.stringify(body) })).json();

  await page.goto(sandbox.url);
  await tap('create-wallet');
  await shown('balance-lightning', 'data-sats').toBe('0');
  await tap('sandbox-top-up');
  await shown('top-up', 'data-progress').toBe('done');

  await tap('receive');
  await fill('receive-amount', '21000');
  await tap('receive-create');
  await shown('receive-request', 'data-request').toMatch(/^lnbcrt/);
  expect(await call('pay', { request: await read('receive-request', 'data-request') })).toEqual({
    status: 'succeeded',
  });
  await shown('balance-lightning', 'data-sats').toBe('621000');

  await tap('send');
  await fill('send-input', (await call('invoice', { amountMsat: '10000000', description: 'Coffee' })).invoice);
  await tap('send-review');
  await tap('send-confirm');
  await shown('payment-status', 'data-status').toBe('succeeded');

  // The receipt shows before the HTLC has left the channel, and until then the app asks before it is left.
  page.on('dialog', (dialog) => dialog.accept());
  await page.reload();
  await shown('connection', 'data-connection').toBe('online');
  await shown('balance-lightning', 'data-sats').toBe('610996');
  await tap('settings');
  await shown('crypto-backend', 'data-backend').toBe('wasm');
  expect(uncaught).toEqual([]);
});
