import { defineConfig } from 'vitest/config';
import base from '../../vitest.config.ts';

/** The peers that come from Debian's packages. LDK comes from npm, and so runs with the other tests. */
export default defineConfig({
  test: { ...base.test, projects: undefined, include: ['e2e/interop/{bind,electrum,litecoind}/**/*.test.ts'] },
});
