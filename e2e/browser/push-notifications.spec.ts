import { findChromium } from '../../scripts/find-chromium.js';
import { startDaemon } from '../../src/server/daemon/daemon.ts';
import { Logger } from '../../src/server/daemon/logger.ts';
import { readSettings } from '../../src/server/daemon/settings.ts';
import { startAppServer } from '../../src/server/serve.ts';
import { startPushEndpoint } from '../../test/push-endpoint.ts';
import { checkScreen } from './support/access.ts';
import { test as base, expect } from './support/in-process-fixtures.ts';
import { LEAN_ARGUMENTS } from './support/lean-chromium.ts';

const test = base.extend<{ hosted }>({
  hosted: async ({ regtest }, use, info) => {
    const electrum = (await (await fetch(`${regtest.url}/sandbox/info`)).json()).electrum.tcp;
    const endpoint = await startPushEndpoint();
    const settings = await readSettings({
      ...{ network: 'regtest', electrum, dataDir: info.outputPath('provider'), port: 0, peerPort: 0, peerWsPort: 0 },
      provider: { enabled: true, webhookAllow: ['127.0.0.1'], webhookHttp: true },
    });
    const provider = await startDaemon(settings, new Logger(settings.logLevel, Date, () => {}));
    const access = { allowTargets: ['127.0.0.1'], push: { origins: [endpoint.origin] } };
    const server = await startAppServer({ network: 'regtest', electrum: [electrum], port: 0, ...access });
    await use({ url: server.url, endpoint, provider });
    await Promise.all([server.close(), provider.close(), endpoint.close()]);
  },
  baseURL: ({ hosted }, use) => use(hosted.url),
});

// The headless shell shows no notifications.
test.use({ serviceWorkers: 'allow', launchOptions: { executablePath: findChromium(), args: LEAN_ARGUMENTS } });

/** Runs in the page. A real subscription would be at the browser maker's push service, which no test may reach. */
function subscribeLocally(subscription) {
  const existing = async () =>
    localStorage.pushKey
      ? { ...subscription, toJSON: () => subscription, unsubscribe: async () => delete localStorage.pushKey }
      : null;
  PushManager.prototype.getSubscription = existing;
  PushManager.prototype.subscribe = ({ applicationServerKey }) => {
    localStorage.pushKey = applicationServerKey;
    return existing();
  };
}

test('a user turns notifications on, the service worker shows one, and they are turned off', async ({
  page,
  context,
  wallet,
  regtest,
  hosted: { url, endpoint, provider },
}) => {
  async function goToNotifications() {
    await wallet.goTo('Settings');
    await page.getByRole('link', { name: /^Notifications/ }).click();
  }
  await context.addInitScript(subscribeLocally, endpoint.subscription);
  await wallet.create();
  await wallet.expectConnection('online');
  await page.evaluate(() => navigator.serviceWorker.ready);

  await test.step('it takes a provider, and permission', async () => {
    await goToNotifications();
    await page.getByRole('link', { name: 'Choose a provider first' }).click();
    await wallet.id('provider-node-id').fill(provider.wallet.node.nodeId);
    await wallet.id('provider-url').fill(provider.peers.ws);
    await wallet.id('provider-choose').click();
    await expect(wallet.id('provider-choose')).toHaveCount(0);
    await goToNotifications();
    await context.grantPermissions([]);
    await wallet.id('push-on').click();
    await expect(wallet.problem).toContainText('Notifications are not allowed');
    await context.grantPermissions(['notifications']);
    await wallet.id('push-on').click();
    await expect(wallet.id('push-off')).toBeVisible();
    await checkScreen(page);
    await expect.poll(endpoint.reasons).toEqual(['webhook_registered']);
    expect(endpoint.received[0].vapid.key).toBe(await page.evaluate(() => localStorage.pushKey));
  });

  await test.step('what the endpoint decrypted is shown', async () => {
    const devtools = await context.newCDPSession(page);
    const registrations = [];
    devtools.on('ServiceWorker.workerRegistrationUpdated', (update) => registrations.push(...update.registrations));
    await devtools.send('ServiceWorker.enable');
    await expect.poll(() => registrations.length).toBeGreaterThan(0);
    // Asking the browser for its list can drop a notification that is on its way, so the worker tells of its own.
    const [worker] = context.serviceWorkers();
    await worker.evaluate(() => {
      const show = self.registration.showNotification.bind(self.registration);
      self.shown = [];
      self.registration.showNotification = (title, options) => show(title, options).then(() => self.shown.push(title));
    });
    const message = { origin: url, registrationId: registrations[0].registrationId, data: endpoint.received[0].text };
    await devtools.send('ServiceWorker.deliverPushMessage', message);
    await expect.poll(() => worker.evaluate(() => self.shown)).toEqual(['Notifications are on']);
  });

  await test.step('it lasts over a reload, which rings nothing, until it is turned off', async () => {
    await page.reload();
    await wallet.goTo('Wallet');
    await wallet.expectConnection('online');
    await goToNotifications();
    await wallet.id('push-off').click();
    await expect(wallet.id('push-on')).toBeVisible();
    expect(await page.evaluate(() => localStorage.pushKey)).toBeUndefined();
    expect(endpoint.received).toHaveLength(1);
  });

  await test.step('the sandbox offers them too, at public push services only', async () => {
    await page.goto(regtest.url);
    await wallet.id('create-wallet').click();
    await wallet.expectConnection('online');
    await page.evaluate(() => navigator.serviceWorker.ready);
    await goToNotifications();
    await wallet.id('push-on').click();
    await expect(wallet.problem).toContainText('pushes only to https://');

    const message = '<i>Not today.</i>';
    await context.route('**/push/tickets', (route) => route.fulfill({ status: 400, json: { message } }));
    await wallet.id('push-on').click();
    await expect(wallet.problem).toContainText(message);
  });
});
