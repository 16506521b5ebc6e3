import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cp, mkdtemp, readdir, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { chromium } from '@playwright/test';
import { preview } from 'vite';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { CHROMIUM_ARGUMENTS, findChromium } from '../../../scripts/find-chromium.js';
import { commitCopy, gitUrl, install, pack, ROOT, run, userEnvironment } from './installing.ts';

/** From git, npm first installs everything that the build needs. */
const INSTALL_TIMEOUT_MS = 900_000;

const folder = await mkdtemp(join(tmpdir(), 'leyden-installed-'));
const repository = join(folder, 'repository');
beforeAll(() => commitCopy(repository));
afterAll(() => rm(folder, { recursive: true }));

const tool = (name) => join(ROOT, 'node_modules/.bin', name);

/** In a process group of its own, since `npx` stands between us and the server. */
async function startSandbox(cwd) {
  const options = { cwd, env: userEnvironment, detached: true, stdio: ['ignore', 'pipe', 'inherit'] };
  const child = spawn('npx', ['--no', 'leyden', 'sandbox', '--port', '0'], options);
  const closed = once(child, 'close');
  for await (const line of createInterface(child.stdout)) {
    const url = /^Leyden is ready at (\S+)/.exec(line)?.[1];
    if (!url) continue;
    child.stdout.resume();
    const call = async (route, body) =>
      (await fetch(`${url}/sandbox/${route}`, body && { method: 'POST', body: JSON.stringify(body) })).json();
    return { url, call, stop: () => process.kill(-child.pid) && closed };
  }
  throw new Error('"npx leyden sandbox" ended before it was ready.');
}

async function newPage() {
  const browser = await chromium.launch({ executablePath: findChromium(), args: CHROMIUM_ARGUMENTS });
  onTestFinished(() => browser.close());
  const page = await browser.newPage();
  page.setDefaultTimeout(60_000);
  return page;
}

describe.each([
  ['npm pack', pack],
  ['a git URL', gitUrl],
])('installed from %s', (_, sourceOf) => {
  const project = join(folder, sourceOf.name);
  let sandbox: Awaited<ReturnType<typeof startSandbox>>;

  beforeAll(async () => {
    await install(project, await sourceOf(repository));
    await cp(join(ROOT, 'examples'), project, { recursive: true });
    sandbox = await startSandbox(project);
  }, INSTALL_TIMEOUT_MS);
  afterAll(() => sandbox?.stop());

  test('the package holds the build, and no test or source', async () => {
    const installed = join(project, 'node_modules/leyden-wallet');
    const top = (await readdir(installed)).filter((name) => name !== 'node_modules');
    expect(top.sort()).toEqual(['LICENSE', 'README.md', 'dist', 'package.json']);
    const built = await readdir(join(installed, 'dist'), { recursive: true });
    expect(built.filter((file) => /\.test\.|(?<!\.d)\.tsx?$/.test(file))).toEqual([]);
  });

  test('npx leyden sandbox serves a wallet that pays', async () => {
    const page = await newPage();
    await page.goto(sandbox.url);
    await page.getByTestId('create-wallet').click();
    await page.getByTestId('sandbox-top-up').click();
    await page.locator('[data-testid=top-up][data-progress=done]').waitFor();
    const { invoice } = await sandbox.call('invoice', { amountMsat: '21000', description: 'Tea' });
    await page.getByTestId('send').click();
    await page.getByTestId('send-input').fill(invoice);
    await page.getByTestId('send-review').click();
    await page.getByTestId('send-confirm').click();
    await expect.poll(() => page.getByTestId('payment-status').getAttribute('data-status')).toBe('succeeded');
  });

  test.each([
    ['node', { lib: ['es2023'], types: ['node'], module: 'nodenext' }],
    ['browser', { lib: ['es2023', 'dom'], types: [], module: 'preserve' }],
  ])("the imports and the example type-check with the %s's types alone", async (platform, settings) => {
    const strict = { strict: true, checkJs: true, noEmit: true, skipLibCheck: false, target: 'es2023' };
    const compilerOptions = { ...strict, ...settings, typeRoots: [join(ROOT, 'node_modules/@types')] };
    await writeFile(join(project, platform, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
    await writeFile(
      join(project, platform, 'imports.ts'),
      `import { apiClient, type Msat, sat } from 'leyden-wallet';
       import { loadCrypto } from 'leyden-wallet/crypto';
       export const key: Uint8Array = (await loadCrypto()).publicKey(new Uint8Array(32));
       // @ts-expect-error: types that had decayed to any would let this through.
       export const amount: Msat = sat(1);
       const api = apiClient({ url: 'http://localhost:1747', key: '' });
       export const nodeId: string = (await api.call('GetNodeInfo')).nodeId;
       // @ts-expect-error: the invoice is missing.
       await api.call('Bolt11Send', {});`,
    );
    expect(await run(project, tool('tsc'), '--project', platform)).toBe('');
  });

  test('the example for Node.js opens a channel and pays the shop', async () => {
    const output = await run(project, process.execPath, 'node/pay-the-shop.js', sandbox.url);
    expect(output).toBe('Paying 21 sat for Tea\nThe payment succeeded\n');
  });

  test('the example for browsers is bundled, is paid, and still has the money after a reload', async () => {
    const root = join(project, 'browser');
    expect(await run(root, 'sh', '-c', `"$0" build 2>&1`, tool('vite'))).not.toMatch(/externalized/);
    const host = await preview({ root, configFile: false, preview: { host: '127.0.0.1', port: 0 } });
    onTestFinished(() => host.close());
    const page = await newPage();
    await page.goto(host.resolvedUrls.local[0]);
    await page.getByLabel('Electrum server').fill((await sandbox.call('info')).electrum.ws);
    await page.getByRole('button').click();
    await sandbox.call('faucet', { address: await page.getByText(/^bcrt1/).textContent(), sats: 50_000 });
    await sandbox.call('mine', { blocks: 1 });
    const balance = () => page.getByRole('status').textContent();
    await expect.poll(balance).toBe('50000 sat on chain');
    await page.reload();
    await expect.poll(balance).toBe('50000 sat on chain');
  });
});
