import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { chromiumOptions } from '../chromium/launch.ts';
import type { Figures, Group } from '../comparison.ts';
import type { SearchTimes } from './search-worker.ts';

const PAYMENTS = 100_000;

async function bundleWorker() {
  const { build } = await import('vite');
  const input = fileURLToPath(new URL('search-worker.ts', import.meta.url));
  const built = await build({
    configFile: false,
    publicDir: false,
    logLevel: 'error',
    build: { write: false, modulePreload: false, rolldownOptions: { input, output: { entryFileNames: 'worker.js' } } },
  });
  return [built].flat().flatMap((result) => ('output' in result ? result.output : []));
}

/** The profile is on disk, as a user's is, so this cannot use the shared Chromium. */
async function measure(): Promise<SearchTimes> {
  const { chromium } = await import('@playwright/test');
  const files = await bundleWorker();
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
        new Promise<SearchTimes | string>((resolve) => {
          const worker = new Worker('/worker.js', { type: 'module' });
          worker.addEventListener('message', ({ data }) => resolve(data));
          worker.addEventListener('error', () => resolve('The worker did not start.'));
          worker.postMessage(count);
        }),
      PAYMENTS,
    );
    if (typeof figures === 'string') throw new Error(figures);
    return figures;
  } finally {
    await context.close();
    await rm(profile, { recursive: true });
  }
}

let measured: Promise<SearchTimes> | undefined;

/** The rows share one history, which takes most of the time. They have no rival, and are set against a floor. */
const row =
  (rivalName: string, pick: (times: SearchTimes) => readonly [ours: number, floor: number]) =>
  async (): Promise<Figures> => {
    measured ??= measure();
    const [ours, rival] = pick(await measured);
    return { engine: 'chromium', unit: 'ms', ours, rival, rivalName, ratio: rival / ours };
  };

const READING = 'only reading all 100,000 payments from IndexedDB';
const IDLE = 'Leyden while it is not searching';

export const search: Group = {
  'search-common': row(READING, ({ common, reading }) => [common.ms, reading.ms]),
  'search-first': row(READING, ({ first, reading }) => [first.ms, reading.ms]),
  'search-later': row(READING, ({ later, reading }) => [later.ms, reading.ms]),
  'search-commit': row(IDLE, ({ first, idle }) => [first.medianCommitMs, idle.medianCommitMs]),
  'search-slowest-commit': row(IDLE, ({ first, idle }) => [first.slowestCommitMs, idle.slowestCommitMs]),
};
