import { once } from 'node:events';
import { readFile } from 'node:fs/promises';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname, join } from 'node:path';
import { BUILT_APP } from '../../../src/server/static-app.ts';

const FOLDER = '/wallets/leyden/';
const TYPES = {
  '.html': 'text/html',
  '.js': 'text/javascript',
  '.css': 'text/css',
  '.svg': 'image/svg+xml',
  '.wasm': 'application/wasm',
};

/** The least that a host can be: the built files in a folder, and 404 for all else. `missed` lists those paths. */
export async function startStaticHost() {
  const missed: string[] = [];
  const server = createServer(async (request, response) => {
    const { pathname } = new URL(request.url, 'http://localhost');
    const name = pathname.slice(FOLDER.length) || 'index.html';
    const file = pathname.startsWith(FOLDER) && (await readFile(join(BUILT_APP, name)).catch(() => undefined));
    if (file) return response.setHeader('content-type', TYPES[extname(name)] ?? 'application/octet-stream').end(file);
    missed.push(pathname);
    response.writeHead(404).end();
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}${FOLDER}`,
    missed,
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}
