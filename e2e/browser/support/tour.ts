import { expect, type Locator } from '@playwright/test';
import type { SandboxProcess } from './sandbox-process.ts';
import type { WalletPage } from './wallet-page.ts';

/** More than any screen has stops. */
const MOST_TABS = 30;

/** Tabs to `target`, which must then show that it has the focus, and presses Enter. */
async function pressByKeyboard(target: Locator) {
  const { keyboard } = target.page();
  const hasFocus = () => target.evaluate((element) => element.matches(':focus'));
  for (let count = 0; count < MOST_TABS && !(await hasFocus()); count++) await keyboard.press('Tab');
  await expect(target).toBeFocused();
  await expect(target).toHaveCSS('outline-style', 'solid');
  await keyboard.press('Enter');
}

/** Goes through the app's screens as a new user would, and calls `look` at each once it is showing. */
export async function tour(wallet: WalletPage, sandbox: SandboxProcess, look: (screen: string) => Promise<void>) {
  const { page } = wallet;
  const tap = (name: string) => page.getByRole('link', { name }).or(page.getByRole('button', { name })).first().click();
  async function at(screen: string, landmark: string) {
    await expect(page.getByRole('main').getByText(landmark).first()).toBeVisible();
    await look(screen);
  }

  await wallet.restore('legal winner');
  await at('restore', 'this has 2');
  await tap('Back');
  await at('welcome', 'Create a wallet');
  await tap('Create a wallet');
  await at('empty home', 'Nothing yet');
  await wallet.goTo('Channels');
  await at('no channels', 'No channels yet');
  await tap('Open a channel');
  await at('open a channel', 'This is the sandbox hub');

  await wallet.topUp();
  await wallet.goTo('Receive');
  await at('receive', 'Create invoice');
  const invoice = await wallet.requestPayment(21_000);
  await at('invoice', 'Copy invoice');
  await sandbox.pay(invoice);
  await at('received', 'Received');
  await wallet.address();
  await at('address', 'Copy address');
  await tap('Reusable');
  await at('offer', 'Copy offer');

  await wallet.review(await sandbox.invoice(undefined, 'A bag of coffee beans'));
  await at('send', 'You choose the amount');
  // This payment is made by keyboard alone.
  await page.keyboard.type('10000\n');
  await at('review', 'Total');
  await pressByKeyboard(wallet.id('send-confirm'));
  await at('sent', 'The fee was');
  await pressByKeyboard(page.getByRole('link', { name: 'Details' }));
  await at('payment', 'Preimage');
  await wallet.goTo('Wallet');
  await at('home', 'A bag of coffee beans');

  await wallet.goTo('Channels');
  await at('channels', 'Can send');
  await wallet.id('channel').click();
  await page.getByText('Technical details').click();
  await tap('Close channel');
  await at('channel', 'Close this channel?');
  await tap('Keep it');
  await tap('Force close');
  await at('force close', 'A last resort');
  await wallet.id('channel-force-close-confirm').click();
  await at('closed channel', 'On its way back');
  await wallet.goTo('Channels');
  await at('closed channels', 'No open channels');
  await wallet.goTo('Wallet');
  await at('closing funds', 'Back in');
  await tap('Play money');
  await at('sandbox', 'The shop');
  await wallet.goTo('Settings');
  await page.getByText('Your node').click();
  await at('settings', 'Block height');
  await tap('Recovery phrase');
  await tap('Show the words');
  await at('recovery phrase', 'Hide the words');
  await tap('Check my copy');
  await at('phrase check', 'from your paper');
  await wallet.goTo('Settings');
  await tap('Being away');
  await at('being away', 'Storage');
  await wallet.goTo('Settings');
  await tap('Backup');
  await tap('Turn backup off');
  await at('backup', 'Nothing stops a second device');
}
