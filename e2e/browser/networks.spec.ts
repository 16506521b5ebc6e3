import { addressToScript } from '../../src/bitcoin/address.ts';
import { NETWORKS } from '../../src/bitcoin/networks.ts';
import { startAppServer } from '../../src/server/serve.ts';
import { sat } from '../../src/values/amounts.ts';
import { checkScreen } from './support/access.ts';
import { test as base, expect } from './support/in-process-fixtures.ts';
import { startStaticHost } from './support/static-host.ts';

const test = base.extend<{ host; services }>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  host: async ({}, use) => {
    const host = await startStaticHost();
    await use(host);
    host.close();
  },
  services: async ({ regtest }, use) => {
    const { electrum, hub } = await (await fetch(`${regtest.url}/sandbox/info`)).json();
    const peerPorts = new URL(hub.tcp).port;
    const options = { electrum: [electrum.tcp], allowTargets: ['127.0.0.1'], peerPorts, port: 0 };
    const server = await startAppServer({ network: 'regtest', ...options });
    await use({ electrum: electrum.ws, hub, gateway: server.url.replace('http', 'ws') });
    await server.close();
  },
});

test.use({ serviceWorkers: 'allow' });

test('from a folder of a static host, a user chooses networks and servers, and each has its own wallet', async ({
  page,
  wallet,
  regtest,
  host,
  services: { electrum, hub, gateway },
}) => {
  const { chain } = regtest;
  const expectNoSandbox = () =>
    expect(page.locator('body')).not.toContainText(/sandbox|play money|shop|mine \w+ block/i);
  async function choose(network: string, fields: Record<string, string> = {}) {
    await page.getByRole('radio', { name: network }).check();
    for (const [name, text] of Object.entries(fields)) await wallet.id(`network-${name}`).fill(text);
    await wallet.id('network-save').click();
  }
  async function goToNetworks() {
    await wallet.goTo('Settings');
    await page.getByRole('link', { name: /^Network/ }).click();
  }

  await test.step('though the host sends no header against it, the wallet does not start in a frame', async () => {
    await page.goto(`${regtest.url}/sandbox/info`);
    await page.evaluate(
      (src) => document.body.append(Object.assign(document.createElement('iframe'), { src })),
      host.url,
    );
    await expect(page.frameLocator('iframe').getByRole('alert')).toContainText('does not run inside another page');
    expect(page.workers()).toEqual([]);
  });

  await test.step("nor does an inline script run, or another origin's", async () => {
    const foreign = `${regtest.url}/foreign.js`;
    await page.route(foreign, (route) => route.fulfill({ contentType: 'text/javascript', body: '' }));
    await page.goto(host.url);
    await expect(page.addScriptTag({ content: 'window.hasRun = true' })).rejects.toThrow(/Content.Security.Policy/);
    await expect(page.addScriptTag({ url: foreign })).rejects.toThrow(/Content.Security.Policy/);
    expect(await page.evaluate(() => window.hasRun)).toBeUndefined();
  });

  await test.step('nothing is proposed, and a server that a browser cannot reach is refused', async () => {
    await page.goto(host.url);
    await expect(wallet.title).toHaveText('Choose a network');
    await expect(page.getByRole('radio')).toHaveCount(4);
    await choose('Regtest');
    await expect(wallet.problem).toContainText('Give at least one');
    await choose('Regtest', { electrum: 'tcp://127.0.0.1:50001' });
    await expect(wallet.problem).toContainText('not one that a browser can reach');
    await checkScreen(page);
  });

  await test.step('the second Electrum server stands in for the first', async () => {
    await choose('Regtest', { electrum: `${host.url.replace('http', 'ws')}dead\n${electrum}` });
    await wallet.id('create-wallet').click();
    await wallet.expectConnection('online');
    await expectNoSandbox();
    chain.faucet(addressToScript(await wallet.address(), NETWORKS.regtest), sat(1_000_000));
    await expectNoSandbox();
    chain.mine();
    await wallet.goTo('Wallet');
    await wallet.expectOnchain(1_000_000);
  });

  await test.step('a node at host:port needs a gateway', async () => {
    async function openChannel() {
      await wallet.id('first-steps').getByRole('link', { name: 'Open a channel' }).click();
      await wallet.id('channel-amount').fill('600000');
      await wallet.id('channel-node-id').fill(`${hub.nodeId}@${new URL(hub.tcp).host}`);
      await wallet.id('channel-open').click();
    }
    await openChannel();
    await expect(wallet.problem).toContainText('needs a gateway');
    await goToNetworks();
    await choose('Regtest', { electrum, gateway });
    await wallet.expectConnection('online');
    await openChannel();
    await wallet.expectChannel('opening');
    await expectNoSandbox();
    await expect.poll(() => chain.mempool().length).toBe(1);
    chain.mine(6);
    await wallet.expectChannel('usable');
    await wallet.pay(regtest.hub.node.createInvoice({ amount: 10_000_000n, description: 'Tea' }).invoice);
    await wallet.expectLightning(590_000);
  });

  await test.step('signet starts empty, and refuses the regtest server', async () => {
    await goToNetworks();
    await choose('Signet', { electrum });
    await wallet.id('create-wallet').click();
    await expect(page.getByText('not on signet')).toBeVisible();
    await wallet.expectLightning(0);
    expect(await wallet.address()).toMatch(/^tb1q/);
  });

  await test.step('mainnet comes only after its warning', async () => {
    await goToNetworks();
    await choose('Mainnet', { electrum });
    await expect(page.getByText('Leyden is unaudited')).toBeVisible();
    await page.reload();
    await wallet.id('mainnet-accept').click();
    await expect(wallet.problem).toContainText('Tick the box');
    await checkScreen(page);
    await page.getByRole('checkbox').check();
    await wallet.id('mainnet-accept').click();
    await wallet.id('create-wallet').click();
    await expect(page.getByText('not on mainnet')).toBeVisible();
    expect(await wallet.address()).toMatch(/^bc1q/);
  });

  await test.step('the first wallet is as it was left, also at a screen of its own with the host gone', async () => {
    await goToNetworks();
    await choose('Regtest');
    await wallet.expectLightning(590_000);
    await wallet.goTo('Channels');
    await wallet.id('channel').click();
    await page.evaluate(() => navigator.serviceWorker.ready);
    const folder = new URL(host.url).pathname;
    const asked = ['sandbox/info', 'config.json', 'dead'].map((path) => folder + path);
    expect(host.missed.filter((path) => !asked.includes(path))).toEqual([]);
    host.close();
    await page.reload();
    await wallet.expectChannel('usable');
    await page.goto(`${host.url}settings/phrase`);
    await expect(wallet.title).toHaveText('Recovery phrase');
  });
});
