import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Sandbox, startSandbox } from '../../../src/sandbox/sandbox.ts';
import { test as base, expect } from './fixtures.ts';

export { expect };

/** The sandbox in the test's process, for tests that need its chain or its nodes. The app is still the built one. */
export const test = base.extend<{ regtest: Sandbox }>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  regtest: async ({}, use) => {
    const dataDir = await mkdtemp(join(tmpdir(), 'leyden-sandbox-'));
    const sandbox = await startSandbox({ port: 0, dataDir });
    await use(sandbox);
    await sandbox.close();
    await rm(dataDir, { recursive: true, force: true });
  },
  baseURL: ({ regtest }, use) => use(regtest.url),
});
