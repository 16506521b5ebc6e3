import { defineConfig } from '@playwright/test';
import { CHROMIUM_ARGUMENTS, findChromium } from './scripts/find-chromium.js';

/** The tests run against `dist`, so build first. Each file starts a sandbox of its own: see `support/fixtures.ts`. */
export default defineConfig({
  testDir: 'e2e/browser',
  testMatch: '*.spec.ts',
  // A browser and a sandbox keep two cores busy.
  workers: 1,
  forbidOnly: true,
  reporter: 'list',
  // Generous, because they only have to catch a hang: no test asserts on time.
  timeout: 120_000,
  expect: { timeout: 45_000 },
  use: {
    viewport: { width: 360, height: 740 },
    locale: 'en-US',
    screenshot: 'only-on-failure',
    launchOptions: { executablePath: findChromium(), args: CHROMIUM_ARGUMENTS },
  },
});
