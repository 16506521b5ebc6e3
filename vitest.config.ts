import { defineConfig } from 'vitest/config';

/** These replace globals or modules, so each file needs a process of its own. */
const isolated = [
  // It takes every record that has been declared, and other tests declare their own.
  'e2e/fuzz/*.test.ts',
  'src/adapters/{browser,storage,sockets}/**/*.test.ts',
  'src/adapters/*.test.ts',
  'src/crypto/index.test.ts',
  'src/sandbox/lnurl.test.ts',
  'src/ui/state/lifeline.test.ts',
];

const project = (name: string, include: string[], isolate: boolean, exclude: string[] = []) => ({
  extends: true as const,
  test: { name, include, exclude, isolate },
});

export default defineConfig({
  test: {
    projects: [
      // Loading the modules afresh for every file would cost more than most files' tests.
      project('unit', ['src/**/*.test.{ts,tsx}', 'e2e/stored/*.test.ts'], false, isolated),
      project('platform', isolated, true),
      project('simulation', ['e2e/{simulation,soak}/**/*.test.ts'], true),
      // Each process takes seconds to warm LDK up.
      project('ldk', ['e2e/interop/ldk/**/*.test.ts'], false),
    ],
    maxWorkers: '100%',
    setupFiles: ['test/setup.ts'],
    // Generous, because it only has to catch a hang: no test asserts on time.
    testTimeout: 120_000,
    hookTimeout: 120_000,
    expect: { poll: { timeout: 60_000, interval: 10 } },
  },
});
