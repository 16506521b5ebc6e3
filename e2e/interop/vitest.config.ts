import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.ts';

/** What is slow, or needs Debian's programs. LDK comes from npm, and so runs with the other tests. */
export default defineConfig({
  test: { ...base.test, projects: undefined, include: ['e2e/interop/**/*.test.ts'], exclude: ['e2e/interop/ldk/**'] },
});
