import { test as base, expect } from '@playwright/test';
import { SandboxProcess } from './sandbox-process.ts';
import { WalletPage } from './wallet-page.ts';

export { expect };

/** The app with its service worker and its animations, which most stories do without. */
export const AS_SHIPPED = { serviceWorkers: 'allow', reducedMotion: 'no-preference' } as const;

interface Fixtures {
  /**
   * Running at the start of each test. Tests share it, each with a new browser profile, so one that needs an untouched
   * chain or harms the sandbox's own nodes takes `regtest` instead.
   */
  sandbox: SandboxProcess;
  /** The app in `page`, not yet opened. An uncaught error in the page or its worker fails the test. */
  wallet: WalletPage;
}

interface WorkerFixtures {
  sandboxOfWorker: SandboxProcess;
}

export const test = base.extend<Fixtures, WorkerFixtures>({
  sandboxOfWorker: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
    async ({}, use) => {
      const sandbox = new SandboxProcess();
      await use(sandbox);
      await sandbox.erase();
    },
    { scope: 'worker' },
  ],
  sandbox: async ({ sandboxOfWorker }, use) => {
    await sandboxOfWorker.start();
    await use(sandboxOfWorker);
  },
  baseURL: ({ sandbox }, use) => use(sandbox.url),
  wallet: async ({ page, context }, use) => {
    const uncaught: Error[] = [];
    context.on('weberror', (thrown) => uncaught.push(thrown.error()));
    await use(new WalletPage(page));
    expect(uncaught).toEqual([]);
  },
});
