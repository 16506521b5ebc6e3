import { createRequire } from 'node:module';
import type { BrowserContext, Page } from '@playwright/test';
import { SandboxNetwork } from '../../src/sandbox/network.ts';
import { shopInvoice } from '../../src/sandbox/shop.ts';
import { type Sat, sat, toMsat } from '../../src/values/amounts.ts';
import { chromiumOptions } from '../chromium/launch.ts';
import { installProbe, type Launch, payInWaves } from './probe.ts';
import type { Stage } from './stage.ts';

const TAP_MS = 80;
const PATIENCE_MS = 120_000;
/** tsx has functions named by a helper, which does not travel with their text. */
const NAMING = 'globalThis.__name = (named) => named;';

/** The app in a Chromium of its own. Its profile is on disk, since a strict commit to memory would cost nothing. */
export class Tab {
  private constructor(
    private readonly stage: Stage,
    readonly context: BrowserContext,
    readonly page: Page,
  ) {}

  /** A first visit. */
  static async open(stage: Stage): Promise<Tab> {
    const { chromium } = await import('@playwright/test');
    const options = { ...(await chromiumOptions()), viewport: { width: 360, height: 740 } };
    const context = stage.teardown.add(await chromium.launchPersistentContext(await stage.newFolder(), options));
    context.setDefaultTimeout(PATIENCE_MS);
    await context.addInitScript({ path: createRequire(import.meta.url).resolve('comlink/dist/umd/comlink.js') });
    await context.addInitScript(`${NAMING}(${installProbe})()`);
    const page = context.pages()[0] ?? (await context.newPage());
    await page.goto(stage.url);
    return new Tab(stage, context, page);
  }

  /** Ends with a new wallet that has a channel to the hub. */
  static async funded(stage: Stage): Promise<Tab> {
    const tab = await Tab.open(stage);
    await tab.page.getByTestId('create-wallet').click();
    await tab.page.getByTestId('sandbox-top-up').click();
    await tab.page.waitForFunction(() => probe.wallet?.sandbox?.topUp.kind === 'done');
    return tab;
  }

  /** Pays the shop, three hops away, through the screens. */
  async payByTaps(): Promise<void> {
    const { page, stage } = this;
    const network = new SandboxNetwork(stage.sandbox.chain, stage.sandbox);
    await this.#tap('send');
    await page.getByTestId('send-input').fill(shopInvoice(network, toMsat(sat(1000)), 'Coffee'));
    await this.#tap('send-review');
    await this.#tap('send-confirm');
    await page.locator('[data-testid=payment-status][data-status=succeeded]').waitFor();
  }

  /** Pays the hub `count` times through the worker. Resolves to the milliseconds that each wave of `atOnce` took. */
  async pay(count: number, atOnce: number, each: Sat): Promise<number[]> {
    const { node } = this.stage.sandbox.hub;
    const invoices = Array.from(
      { length: count },
      (_, index) => node.createInvoice({ amount: toMsat(each), description: `Coffee ${index}` }).invoice,
    );
    const before = await this.page.evaluate(() => probe.wallet?.balances.lightning ?? 0n);
    const times = await this.page.evaluate(payInWaves, { invoices, atOnce });
    await this.#settleAt(before - BigInt(count) * toMsat(each));
    return times;
  }

  /** Leaves the app, so that its worker ends, and opens it again. */
  async relaunch(): Promise<Required<Launch>> {
    await this.leave();
    await this.page.goto(this.stage.url);
    const launch = await this.page.waitForFunction(
      () => {
        const { balance, history, ready } = globalThis.probe?.launch ?? {};
        return balance && history && ready ? { balance, history, ready } : undefined;
      },
      undefined,
      { polling: 50 },
    );
    return (await launch.jsonValue()) as Required<Launch>;
  }

  async leave(): Promise<void> {
    const ended = this.page.workers().map((worker) => new Promise((resolve) => worker.once('close', resolve)));
    await this.page.goto('about:blank');
    await Promise.all(ended);
  }

  /** As a finger does it. Playwright's own click adds listeners to the page, and sends all its events in one task. */
  async #tap(testId: string): Promise<void> {
    const target = this.page.getByTestId(testId);
    await target.hover();
    await this.page.mouse.down();
    await this.page.waitForTimeout(TAP_MS);
    await this.page.mouse.up();
  }

  /** Rejects unless the balance comes to this, with no HTLC left and everything on the backup server. */
  async #settleAt(millisatoshis: bigint): Promise<void> {
    await this.page.waitForFunction(
      (expected) =>
        probe.wallet?.balances.lightning === expected &&
        probe.wallet.backup.state === 'current' &&
        probe.wallet.channels.every(({ pendingHtlcs }) => pendingHtlcs.length === 0),
      millisatoshis,
      { polling: 20 },
    );
  }
}
