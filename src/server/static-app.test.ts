import { mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { get } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { type HttpServer, listenHttp } from './http-server.ts';
import { CONTENT_POLICY, staticApp } from './static-app.ts';

const folder = mkdtempSync(join(tmpdir(), 'leyden-app-'));
let server: HttpServer;

beforeAll(async () => {
  mkdirSync(join(folder, 'app/assets'), { recursive: true });
  const files = ['index.html', 'service-worker.js', 'manifest.webmanifest', 'assets/a-1.js', 'assets/b-2.wasm'];
  for (const name of files) writeFileSync(join(folder, 'app', name), name);
  writeFileSync(join(folder, 'outside.txt'), 'outside');
  server = await listenHttp({ host: '127.0.0.1', port: 0 }, staticApp(join(folder, 'app')).fetch);
});

afterAll(async () => {
  await server.close();
  rmSync(folder, { recursive: true });
});

const FOREVER = 'public, max-age=31536000, immutable';

test.each([
  ['/', 'index.html', 'text/html', 'no-cache'],
  ['/service-worker.js', 'service-worker.js', 'text/javascript', 'no-cache'],
  ['/manifest.webmanifest', 'manifest.webmanifest', 'application/manifest+json', 'no-cache'],
  ['/assets/a-1.js', 'assets/a-1.js', 'text/javascript', FOREVER],
  ['/assets/b-2.wasm', 'assets/b-2.wasm', 'application/wasm', FOREVER],
])('%s is %s', async (path, file, type, caching) => {
  const response = await fetch(`http://127.0.0.1:${server.port}${path}`);
  expect(await response.text()).toBe(file);
  expect(response.headers.get('content-type')).toContain(type);
  expect(response.headers.get('cache-control')).toBe(caching);
  expect(response.headers.get('content-security-policy')).toBe(`${CONTENT_POLICY}; frame-ancestors 'none'`);
});

test('the page carries the same policy, for hosts that send none', () => {
  const page = readFileSync(new URL('../../index.html', import.meta.url), 'utf8');
  expect(/http-equiv="Content-Security-Policy"\s+content="(.*?)"/.exec(page)[1]).toBe(CONTENT_POLICY);
});

// The page names its scripts relative to itself, so at any other path it would be blank.
test.each(['/channels', '/settings/phrase', '/settings/phrase/', '//other.example/x', '/a%0d%0ab'])(
  'the screen %s leads to the page, also behind a proxy that strips a prefix',
  async (path) => {
    const { statusCode, headers } = await getRaw(path);
    expect(statusCode).toBe(302);
    const root = 'https://host.example/wallet';
    expect(new URL(headers.location, root + path).href).toBe(`${root}/#${path}`);
  },
);

// Not `fetch`, which would tidy the path before sending it.
const getRaw = (path) =>
  new Promise((resolve) =>
    get({ host: '127.0.0.1', port: server.port, path }, (response) => resolve(response.resume())),
  );

test.each(['/assets/gone-3.js', '/assets/gone', '/gone.png'])(
  '%s is not found, and that is not cached',
  async (path) => {
    expect(await getRaw(path)).toMatchObject({ statusCode: 404, headers: { 'cache-control': 'no-cache' } });
  },
);

test.each(['/../outside.txt', '/%2e%2e/outside.txt', '/..%2foutside.txt'])(
  '%s does not leave the folder',
  async (path) => {
    expect([400, 404]).toContain((await getRaw(path)).statusCode);
  },
);

test('without a build, the page says how to make one', async () => {
  const response = await staticApp(join(folder, 'missing')).request('/');
  expect([response.status, await response.text()]).toEqual([503, expect.stringContaining('npm run build')]);
});

test('a port in use is refused in a sentence', async () => {
  await expect(listenHttp({ host: '127.0.0.1', port: server.port }, () => new Response())).rejects.toThrow(
    `Port ${server.port} is already in use. Stop the program that has it, or choose another with --port.`,
  );
});
