import { fileURLToPath } from 'node:url';
import type { Page } from '@playwright/test';
import type { Figures, Group } from '../comparison.ts';
import { sharedChromium } from './launch.ts';

/** A secure context. Nothing listens there: Playwright answers every request itself. */
const ORIGIN = 'http://localhost';
/** Isolation makes the clock tick every 5 µs, and not every 100. */
const HEADERS = { 'cross-origin-opener-policy': 'same-origin', 'cross-origin-embedder-policy': 'require-corp' };

/** The rival's own browser loader expects exported globals as objects, and Vite's WASM imports give their values. */
const RIVAL_LOADER = `
  import * as rand from './rand.browser.js';
  import instantiate from './secp256k1.wasm?init';
  export default (await instantiate({ './rand.js': rand })).exports;`;

/** The worker's files by path, built by the app's bundler. */
async function bundle(): Promise<Map<string, string | Uint8Array>> {
  const { build } = await import('vite');
  const input = fileURLToPath(new URL('worker.ts', import.meta.url));
  const built = await build({
    configFile: false,
    publicDir: false,
    logLevel: 'error',
    plugins: [{ name: 'rival', load: (id) => (id.endsWith('/wasm_loader.browser.js') ? RIVAL_LOADER : undefined) }],
    build: { write: false, modulePreload: false, rolldownOptions: { input, output: { entryFileNames: 'worker.js' } } },
  });
  const files = [built].flat().flatMap((result) => ('output' in result ? result.output : []));
  return new Map(files.map((file) => [`/${file.fileName}`, file.type === 'chunk' ? file.code : file.source]));
}

async function openPage(): Promise<Page> {
  const [files, browser] = await Promise.all([bundle(), sharedChromium()]);
  const context = await browser.newContext();
  await context.route('**', (route) => {
    const { pathname } = new URL(route.request().url());
    const contentType = { js: 'text/javascript', wasm: 'application/wasm' }[pathname.split('.').pop() ?? ''];
    const body = Buffer.from(files.get(pathname) ?? '');
    return route.fulfill({ body, headers: HEADERS, contentType: contentType ?? 'text/html' });
  });
  const page = await context.newPage();
  await page.goto(ORIGIN);
  await page.evaluate(() => void Object.assign(globalThis, { bench: new Worker('/worker.js', { type: 'module' }) }));
  return page;
}

let opened: Promise<Page> | undefined;

async function inWorker(name: string): Promise<Figures> {
  opened ??= openPage();
  const { figures, failure } = await (await opened).evaluate(
    (name) =>
      new Promise<{ figures?: Figures; failure?: string }>((resolve) => {
        const worker: Worker = Reflect.get(globalThis, 'bench');
        worker.addEventListener('message', ({ data }) => resolve(data), { once: true });
        worker.addEventListener('error', () => resolve({ failure: 'The worker did not start.' }), { once: true });
        worker.postMessage(name);
      }),
    name,
  );
  if (!figures) throw new Error(`${name} failed in Chromium. ${failure ?? 'The worker does not know it.'}`);
  return { ...figures, engine: 'chromium' };
}

/** Each benchmark gives two rows: one from this process, and one from worker.ts, which must import it too. */
export function inBothEngines(benchmarks: Readonly<Record<string, () => Figures>>): Group {
  return Object.fromEntries(
    Object.entries(benchmarks).map(([name, measure]) => [name, async () => [measure(), await inWorker(name)]]),
  );
}
