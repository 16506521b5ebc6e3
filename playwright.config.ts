import { register } from 'node:module';
import { defineConfig } from '@playwright/test';
import { LEAN_ARGUMENTS } from './e2e/browser/support/lean-chromium.ts';
import { findHeadlessShell } from './scripts/find-chromium.js';

register('./e2e/browser/support/built-modules.js', import.meta.url);

/** The tests run against `dist`, so build first. Each worker starts a sandbox of its own: see `support/fixtures.ts`. */
export default defineConfig({
  testDir: 'e2e/browser',
  build: { external: ['**/dist/lib/**'] },
  testMatch: '*.spec.ts',
  // One worker alone leaves a core idle whenever its browser and its sandbox wait for each other.
  workers: 2,
  fullyParallel: true,
  forbidOnly: true,
  reporter: 'list',
  // Generous, because they only have to catch a hang: no test asserts on time.
  timeout: 120_000,
  expect: { timeout: 45_000 },
  use: {
    viewport: { width: 360, height: 740 },
    locale: 'en-US',
    // Or every tap waits for an animation, and every profile caches the whole app. `AS_SHIPPED` brings both back.
    reducedMotion: 'reduce',
    serviceWorkers: 'block',
    screenshot: 'only-on-failure',
    launchOptions: { executablePath: findHeadlessShell(), args: LEAN_ARGUMENTS },
  },
});
