// Times a search of 100,000 payments in Chromium, with its profile on disk. Run it with `npx tsx bench/search/main.ts`.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { chromium } from '@playwright/test';
import { build } from 'vite';
import { chromiumOptions } from '../chromium/launch.ts';

const PAYMENTS = 100_000;

const input = fileURLToPath(new URL('worker.ts', import.meta.url));
const built = await build({
  configFile: false,
  publicDir: false,
  logLevel: 'error',
  build: { write: false, modulePreload: false, rolldownOptions: { input, output: { entryFileNames: 'worker.js' } } },
});
const files = [built].flat().flatMap((result) => ('output' in result ? result.output : []));

const profile = await mkdtemp(join(tmpdir(), 'leyden-search-'));
const context = await chromium.launchPersistentContext(profile, await chromiumOptions());
try {
  // Nothing listens there: Playwright answers every request itself.
  await context.route('**', (route) => {
    const file = files.find(({ fileName }) => route.request().url().endsWith(fileName));
    const script = file?.type === 'chunk' ? file.code : undefined;
    return route.fulfill({ body: script ?? '', contentType: script ? 'text/javascript' : 'text/html' });
  });
  const page = await context.newPage();
  await page.goto('http://localhost');
  const figures = await page.evaluate(
    (count) =>
      new Promise((resolve) => {
        const worker = new Worker('/worker.js', { type: 'module' });
        worker.addEventListener('message', ({ data }) => resolve(data));
        worker.addEventListener('error', () => resolve('The worker did not start.'));
        worker.postMessage(count);
      }),
    PAYMENTS,
  );
  if (typeof figures === 'string') throw new Error(figures);
  console.table(figures);
} finally {
  await context.close();
  await rm(profile, { recursive: true });
}
