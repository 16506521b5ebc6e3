import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { createServer, request } from 'node:http';
import type { AddressInfo } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { type Sandbox, startSandbox } from '../../src/sandbox/sandbox.ts';
import { Teardown } from '../../src/server/teardown.ts';

/** The production build, and a sandbox that serves it through a front which sees every request. */
export interface Stage {
  readonly url: string;
  readonly appDir: string;
  readonly sandbox: Sandbox;
  /** The path of every GET that reached the server, from a page, a worker or a service worker. */
  readonly requested: readonly string[];
  /** Once set, it answers for the sandbox's gossip server. */
  snapshot?: () => Promise<Uint8Array>;
  readonly teardown: Teardown;
  /** An empty folder, which is deleted at the end. */
  newFolder(): Promise<string>;
}

async function buildApp(): Promise<string> {
  const outDir = mkdtempSync(join(tmpdir(), 'leyden-bench-app-'));
  process.once('exit', () => rmSync(outDir, { recursive: true, force: true }));
  const { build } = await import('vite');
  await build({ root: fileURLToPath(new URL('../..', import.meta.url)), logLevel: 'error', build: { outDir } });
  return outDir;
}

let built: Promise<string> | undefined;

/** Runs `play` on a new stage. The app is built once for all of them. */
export async function onStage<Result>(play: (stage: Stage) => Promise<Result>): Promise<Result> {
  built ??= buildApp();
  const appDir = await built;
  const teardown = new Teardown();
  async function newFolder(): Promise<string> {
    const folder = await mkdtemp(join(tmpdir(), 'leyden-bench-'));
    teardown.add({ close: () => rm(folder, { recursive: true, force: true, maxRetries: 5 }) });
    return folder;
  }
  try {
    const sandbox = teardown.add(await startSandbox({ port: 0, dataDir: await newFolder(), appDir }));
    const requested: string[] = [];
    const front = createServer(async (incoming, outgoing) => {
      const { method, url: path = '/', headers } = incoming;
      if (method === 'GET') requested.push(path);
      if (stage.snapshot && path.startsWith('/gossip/snapshot/')) return void outgoing.end(await stage.snapshot());
      const passedOn = request({ host: '127.0.0.1', port: new URL(sandbox.url).port, method, path, headers }, (reply) =>
        reply.pipe(outgoing.writeHead(reply.statusCode ?? 502, reply.headers)),
      );
      incoming.pipe(passedOn.on('error', () => outgoing.destroy()));
    });
    await once(front.listen(0, '127.0.0.1'), 'listening');
    teardown.add({ close: () => front.close().closeAllConnections() });
    const url = `http://localhost:${(front.address() as AddressInfo).port}`;
    const stage: Stage = { url, appDir, sandbox, requested, teardown, newFolder };
    return await play(stage);
  } finally {
    await teardown.run();
  }
}
