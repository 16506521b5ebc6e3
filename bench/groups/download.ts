import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { brotliCompress } from 'node:zlib';
import { onStage, type Stage } from '../browser/stage.ts';
import { Tab } from '../browser/tab.ts';
import type { Figures, Group } from '../comparison.ts';

/** Each file by itself, at brotli's highest quality. */
async function kilobytesOf(files: readonly (string | Uint8Array)[]): Promise<number> {
  const compressed = await Promise.all(files.map((file) => promisify(brotliCompress)(file)));
  return compressed.reduce((sum, { length }) => sum + length, 0) / 1000;
}

/** The rival's WASM, and its bindings as the app's bundler minifies them. */
async function rivalFiles(): Promise<(string | Uint8Array)[]> {
  const { build } = await import('vite');
  const entry = import.meta.resolve('lightningdevkit');
  const built = await build({
    configFile: false,
    publicDir: false,
    logLevel: 'error',
    build: { write: false, rolldownOptions: { input: fileURLToPath(entry), preserveEntrySignatures: 'strict' } },
  });
  const output = [built].flat().flatMap((result) => ('output' in result ? result.output : []));
  const bindings = output.flatMap((file) => (file.type === 'chunk' ? [file.code] : []));
  return [await readFile(new URL('liblightningjs.wasm', entry)), ...bindings];
}

/** Compressing it takes most of a minute, so the result is kept for as long as the bytes and brotli are the same. */
async function rivalKilobytes(): Promise<number> {
  const files = await rivalFiles();
  const hash = files.reduce((sum, file) => sum.update(file), createHash('sha256').update(`${process.versions.brotli}`));
  const kept = new URL(`../../node_modules/.cache/leyden/brotli-${hash.digest('hex')}`, import.meta.url);
  if (existsSync(kept)) return Number(await readFile(kept, 'utf8'));
  const kilobytes = await kilobytesOf(files);
  await mkdir(new URL('.', kept), { recursive: true });
  await writeFile(kept, `${kilobytes}`);
  return kilobytes;
}

/** Every file of the build that the server is asked for, from a first visit to the end of the main flow. */
async function ourFiles(stage: Stage): Promise<Uint8Array[]> {
  const tab = await Tab.funded(stage);
  await tab.page.getByTestId('receive').click();
  await tab.page.getByTestId('receive-amount').fill('1000');
  await tab.page.getByTestId('receive-create').click();
  await tab.page.getByTestId('receive-request').waitFor();
  await tab.payByTaps();
  // No payment waits for the service worker to fill its cache, but that has usually been downloaded by then.
  await tab.page.waitForFunction(() => navigator.serviceWorker.controller !== null);
  const paths = stage.requested.map((path) => new URL(path, stage.url).pathname.replace(/\/$/, '/index.html'));
  const files = [...new Set(paths)].map((path) => join(stage.appDir, path)).filter(existsSync);
  return Promise.all(files.map((file) => readFile(file)));
}

async function measure(): Promise<Figures> {
  const [ours, rival] = await Promise.all([onStage(ourFiles).then(kilobytesOf), rivalKilobytes()]);
  return { engine: 'chromium', unit: 'kB', ours, rival, rivalName: 'LDK-WASM', ratio: rival / ours };
}

export const download: Group = { download: measure };
