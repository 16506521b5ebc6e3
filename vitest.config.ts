import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['src/**/*.test.{ts,tsx}', 'e2e/simulation/**/*.test.ts', 'e2e/interop/ldk/**/*.test.ts'],
    setupFiles: ['test/setup.ts'],
    // Generous, because it only has to catch a hang: no test asserts on time.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 60_000, interval: 10 } },
  },
});
