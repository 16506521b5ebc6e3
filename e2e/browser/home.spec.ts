import { checkScreen } from './support/access.ts';
import { test as base, expect } from './support/fixtures.ts';
import { FrameGate } from './support/frame-gate.ts';

/** Tells the wallet that the Electrum server is at the gate. */
const test = base.extend<{ gate: FrameGate }>({
  gate: async ({ context, sandbox }, use) => {
    const info = await sandbox.info();
    const gate = await FrameGate.before(info.electrum.ws);
    const json = { ...info, electrum: { ...info.electrum, ws: gate.url } };
    await context.route('**/sandbox/info', (route) => route.fulfill({ json }));
    await use(gate);
    await gate.close();
  },
});

test('one balance, its chart, hidden amounts, catching up, and a lost connection', async ({
  page,
  wallet,
  sandbox,
  gate,
}) => {
  const sats = async (part: string) => Number(await wallet.id(`balance-${part}`).getAttribute('data-sats'));
  await wallet.create();
  await wallet.topUp();
  await expect(wallet.id('balance-unconfirmed')).toBeHidden();
  await wallet.pay(await sandbox.invoice(10_000, 'Coffee'));
  await wallet.goTo('Wallet');
  await expect(wallet.id('backup-mark')).toHaveText('Backed up');
  const total = await sats('total');
  expect(total).toBe((await sats('lightning')) + (await sats('onchain')));

  const chart = page.getByRole('slider', { name: 'Moment on the chart' });
  await expect(chart).toHaveAttribute('aria-valuetext', `Now: ${total.toLocaleString('en')}\u00a0sat`);
  await chart.press('Home');
  await expect(chart).toHaveAttribute('aria-valuetext', /: 0\ssat$/);

  await page.getByRole('button', { name: 'Hide amounts' }).press('Enter');
  // The wallet takes a new height only with its feerates, so it has the headers and is kept from the rest.
  gate.holdWith('blockchain.estimatefee');
  await sandbox.mine(12);
  await page.reload();
  const catchingUp = page.getByRole('progressbar', { name: 'Checking 12 new blocks' });
  await expect(catchingUp).toBeVisible();
  await expect(page.getByRole('main')).toContainText('Coffee');
  await expect(chart).toHaveAttribute('aria-valuetext', 'Now: Hidden amount');
  await expect(page.locator('body')).not.toContainText(/\d\ssat/);
  await checkScreen(page, 'hidden amounts, catching up');
  gate.release();
  await wallet.expectConnection('online');
  await expect(catchingUp).toBeHidden();
  await wallet.goTo('Settings');
  await expect(page.locator('body')).not.toContainText(/\d\ssat/);

  await sandbox.stop();
  await expect(wallet.id('offline-mark')).toBeVisible();
  await checkScreen(page, 'offline');
  await wallet.goTo('Wallet');
  await page.getByRole('button', { name: 'Show amounts' }).click();
  await expect(wallet.id('balance-total')).toHaveText(`${total.toLocaleString('en')} sat`);
});

test.describe('in a German browser', () => {
  test.use({ locale: 'de-DE' });

  test('the app speaks German, until Spanish is chosen', async ({ page, wallet }) => {
    const tap = (name: string) => page.getByRole('link', { name }).first().click();
    await page.goto('/');
    await expect(wallet.id('create-wallet')).toHaveText('Wallet erstellen');
    await tap('Netzwerk wechseln');
    await page.getByRole('radio', { name: 'Signet' }).check();
    await checkScreen(page, 'network');
    await page.goBack();
    await wallet.id('create-wallet').click();
    await wallet.id('sandbox-top-up').click();
    await expect(wallet.id('balance-lightning')).toHaveText('600.000 sat');
    await checkScreen(page, 'home');
    await wallet.id('send').click();
    await wallet.id('send-input').fill('Guten Tag');
    await wallet.id('send-review').click();
    await expect(wallet.problem).toContainText('Das lässt sich nicht bezahlen.');

    await tap('Einstellungen');
    await tap('Verbundene Apps');
    await tap('App verbinden');
    await wallet.id('connection-create').click();
    await expect(wallet.problem).toHaveText(/^Eine App, die zahlen darf, braucht ein Budget\.[^(]*$/);
    await checkScreen(page, 'connect an app');

    await tap('Einstellungen');
    await page.getByLabel('Sprache').focus();
    await page.getByLabel('Sprache').selectOption('Español');
    await expect(page.getByLabel('Idioma')).toBeFocused();
    await page.reload();
    await expect(wallet.title).toHaveText('Ajustes');
    await expect(page.locator('html')).toHaveAttribute('lang', 'es');
  });
});
