import { expect, type Locator, type Page } from '@playwright/test';

const unlessClosed = (page: Page) => (error: unknown) => {
  if (!page.isClosed()) throw error;
};

/** What a person does in the app, by taps alone: only `create`, `restore` and `reload` load the page. */
export class WalletPage {
  constructor(readonly page: Page) {
    // A screen outlasts the tap that leaves it. Every action and assertion waits that out, or it could match the old one.
    page.addLocatorHandler(page.locator('body[aria-busy]'), async () => {}).catch(unlessClosed(page));
  }

  id(testId: string): Locator {
    return this.page.getByTestId(testId);
  }

  get title(): Locator {
    return this.page.getByRole('heading', { level: 1 });
  }

  /** The sentence with which the app refused something. */
  get problem(): Locator {
    return this.page.getByRole('alert');
  }

  async goTo(tab: 'Wallet' | 'Receive' | 'Send' | 'Channels' | 'Settings'): Promise<void> {
    await this.page.getByRole('navigation', { name: 'Main' }).getByRole('link', { name: tab }).click();
  }

  async create(): Promise<void> {
    await this.page.goto('/');
    await this.id('create-wallet').click();
    await this.expectLightning(0);
  }

  /** Submits the phrase, and leaves the outcome to the caller. */
  async restore(phrase: string): Promise<void> {
    await this.page.goto('/');
    await this.page.getByRole('link', { name: 'Restore' }).click();
    await this.page.getByLabel('Recovery phrase').fill(phrase);
    await this.page.getByRole('button', { name: 'Restore' }).click();
  }

  /** Reloads, and waits on the home screen until the chain and every channel's peer are back. */
  async reload(): Promise<void> {
    await this.page.reload();
    await this.expectConnection('online');
  }

  /** Ends with a channel to the hub that holds 600,000 sat of ours and 400,000 of the hub's. */
  async topUp(): Promise<void> {
    await this.goTo('Wallet');
    await this.id('sandbox-top-up').click();
    await expect(this.id('top-up')).toHaveAttribute('data-progress', 'done');
  }

  /** Resolves to a new invoice, and stays on its screen. */
  async requestPayment(amount?: number | string): Promise<string> {
    await this.id('receive').click();
    await this.id('receive-amount').fill(`${amount ?? ''}`);
    await this.id('receive-create').click();
    return this.#attribute('receive-request', 'data-request');
  }

  async address(): Promise<string> {
    await this.id('receive').click();
    await this.page.getByRole('link', { name: 'On chain' }).click();
    return this.#attribute('receive-address', 'data-address');
  }

  /** `amount` is for a request that names none. */
  async review(request: string, amount?: number | string): Promise<void> {
    await this.id('send').click();
    await this.id('send-input').fill(request);
    await this.id('send-review').click();
    if (amount === undefined) return;
    await this.id('send-amount').fill(`${amount}`);
    await this.id('send-review').click();
  }

  /** Reviews and confirms, without waiting for the outcome. */
  async send(request: string, amount?: number | string): Promise<void> {
    await this.review(request, amount);
    await this.id('send-confirm').click();
  }

  async pay(request: string, amount?: number | string): Promise<void> {
    await this.send(request, amount);
    await this.expectPayment('succeeded');
  }

  /** Opens a channel, by default to the hub, and ends on the list with its funding on its way. Nothing is mined. */
  async openChannel(sats: number, peer?: { nodeId: string; url: string }): Promise<void> {
    await this.submitChannel(sats, peer);
    await this.expectChannel('opening');
  }

  async submitChannel(sats: number, peer?: { nodeId: string; url: string }): Promise<void> {
    await this.goTo('Channels');
    await this.page.getByRole('link', { name: 'Open a channel' }).click();
    await this.id('channel-amount').fill(`${sats}`);
    if (peer) {
      await this.id('channel-node-id').fill(peer.nodeId);
      await this.id('channel-url').fill(peer.url);
    }
    await this.id('channel-open').click();
  }

  /** Closes the only channel, and ends on the home screen once the closing transaction is in the mempool. */
  async closeChannel(): Promise<void> {
    await this.goTo('Channels');
    await this.id('channel').click();
    await this.id('channel-close').click();
    await this.id('channel-close-confirm').click();
    await expect(this.id('channel-close-confirm')).toBeHidden();
    await this.goTo('Wallet');
    await expect(this.id('activity-item').and(this.page.locator('[data-kind=channelClose]'))).toBeVisible();
  }

  /** Confirmed coins, from the home screen. */
  async onchainSats(): Promise<number> {
    return Number(await this.#attribute('balance-onchain', 'data-sats'));
  }

  /** On any screen. */
  async expectLightning(sats: number): Promise<void> {
    await expect(this.id('balance-lightning')).toHaveAttribute('data-sats', `${sats}`);
  }

  /** Confirmed coins, on the home screen. */
  async expectOnchain(sats: number): Promise<void> {
    await expect(this.id('balance-onchain')).toHaveAttribute('data-sats', `${sats}`);
  }

  async expectPayment(status: 'pending' | 'succeeded' | 'failed'): Promise<void> {
    await expect(this.id('payment-status')).toHaveAttribute('data-status', status);
  }

  /** On the home screen. */
  async expectConnection(connection: 'online' | 'offline' | 'peerAway'): Promise<void> {
    await expect(this.id('connection')).toHaveAttribute('data-connection', connection);
  }

  /** Of the only channel, on the list of channels. */
  async expectChannel(state: 'opening' | 'usable' | 'closing'): Promise<void> {
    if (state === 'usable') await expect(this.id('channel')).toHaveAttribute('data-usable', 'true');
    else await expect(this.id('channel')).toHaveAttribute('data-state', state);
  }

  async #attribute(testId: string, name: string): Promise<string> {
    await expect(this.id(testId)).toHaveAttribute(name, /./);
    return (await this.id(testId).getAttribute(name)) as string;
  }
}
