import { test as base, expect } from '@playwright/test';
import { SandboxProcess } from './sandbox-process.ts';
import { WalletPage } from './wallet-page.ts';

export { expect };

interface Fixtures {
  /** Running at the start of each test. The tests of one file share it; each has a new browser profile. */
  sandbox: SandboxProcess;
  /** The app in `page`, not yet opened. An uncaught error in the page or its worker fails the test. */
  wallet: WalletPage;
}

interface WorkerFixtures {
  sandboxOfFile: (file: string) => Promise<SandboxProcess>;
}

export const test = base.extend<Fixtures, WorkerFixtures>({
  sandboxOfFile: [
    // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
    async ({}, use) => {
      let current: { file: string; sandbox: SandboxProcess } | undefined;
      await use(async (file) => {
        if (current?.file !== file) {
          await current?.sandbox.erase();
          current = { file, sandbox: new SandboxProcess() };
        }
        await current.sandbox.start();
        return current.sandbox;
      });
      await current?.sandbox.erase();
    },
    { scope: 'worker' },
  ],
  sandbox: async ({ sandboxOfFile }, use, { file }) => use(await sandboxOfFile(file)),
  baseURL: ({ sandbox }, use) => use(sandbox.url),
  wallet: async ({ page, context }, use) => {
    const uncaught: Error[] = [];
    context.on('weberror', (thrown) => uncaught.push(thrown.error()));
    await use(new WalletPage(page));
    expect(uncaught).toEqual([]);
  },
});
