import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { dialThroughGateway } from '../adapters/sockets/gateway.ts';
import { dialNode, dialTextNode, listenTcp, listenTextTcp } from '../adapters/sockets/node.ts';
import { startAppServer } from './serve.ts';

const PROVIDER = '0279be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798@hub.example:9735';
const LOOPBACK = { host: '127.0.0.1', port: 0 };

async function serve(options) {
  const appDir = mkdtempSync(join(tmpdir(), 'leyden-app-'));
  onTestFinished(() => rmSync(appDir, { recursive: true }));
  writeFileSync(join(appDir, 'index.html'), 'The app');
  const server = await startAppServer({ network: 'signet', port: 0, appDir, ...options });
  onTestFinished(() => server.close());
  return { ...server, ws: server.url.replace('http', 'ws'), get: (path) => fetch(server.url + path) };
}

/** A TCP server that answers each line with its name and that line. */
async function lineServer(name) {
  const server = await listenTextTcp(LOOPBACK, (socket) =>
    socket.listen({ message: (line) => socket.send(`${name}: ${line}`), closed() {} }),
  );
  onTestFinished(() => server.close());
  return server.url;
}

test("it serves the app and its servers' addresses, and nothing of the sandbox", async () => {
  const { get } = await serve({
    electrum: [await lineServer('a'), 'wss://electrum.example/', await lineServer('b')],
    snapshots: '/gossip/snapshot',
    doh: 'https://dns.example/dns-query',
    provider: PROVIDER,
  });
  expect(await (await get('/config.json')).json()).toEqual({
    network: 'signet',
    electrum: ['/electrum', 'wss://electrum.example/', '/electrum/2'],
    gateway: '/',
    backup: '/vss',
    tower: '/tower',
    push: '/push',
    provider: PROVIDER,
    snapshots: '/gossip/snapshot',
    doh: 'https://dns.example/dns-query',
  });
  expect(await (await get('/')).text()).toBe('The app');
  expect(await (await get('/health')).json()).toEqual({ status: 'ok', connections: 0 });
  expect([(await get('/sandbox/info')).status, (await get('/electrum')).status]).toEqual([404, 426]);
});

test('each Electrum path leads to its own server, with payloads of many packets', async () => {
  const { ws } = await serve({ electrum: [await lineServer('first'), await lineServer('second')] });
  const payload = 'é'.repeat(400_000);
  for (const [path, name] of Object.entries({ '/electrum': 'first', '/electrum/2': 'second' })) {
    const socket = await dialTextNode(ws + path);
    const reply = new Promise((resolve) => socket.listen({ message: resolve, closed: resolve }));
    socket.send(payload);
    expect((await reply) === `${name}: ${payload}`).toBe(true);
  }
});

test('a peer on this machine is reached only if the operator allows it, and a stop hangs up on it', async () => {
  const seen = [];
  const peer = await listenTcp(LOOPBACK, (socket) =>
    socket.listen({ data: ([byte]) => seen.push(byte), closed: () => seen.push('closed') }),
  );
  onTestFinished(() => peer.close());
  const options = { electrum: [await lineServer('a')], peerPorts: new URL(peer.url).port };

  const refused = await dialThroughGateway((await serve(options)).ws, dialNode)(peer.url);
  const reason = await new Promise((closed) => refused.listen({ data() {}, closed }));
  expect([reason, seen]).toEqual([expect.stringContaining('127.0.0.1 is not a public address'), []]);

  const allowing = await serve({ ...options, allowTargets: ['127.0.0.1'] });
  (await dialThroughGateway(allowing.ws, dialNode)(peer.url)).send(Uint8Array.of(7));
  await expect.poll(() => seen).toEqual([7]);
  await allowing.close();
  await expect.poll(() => seen).toEqual([7, 'closed']);
});

test.each([
  [{ electrum: [] }, 'Name an Electrum server'],
  [{ electrum: ['electrum.example:50001'] }, 'is not an Electrum server'],
  [{ electrum: ['tcp://electrum.example'] }, 'is not an Electrum server'],
  [{ electrum: ['wss://user:secret@electrum.example'] }, 'has a user name or password'],
  [{ snapshots: 'gossip.example/snapshot' }, 'as an https:// URL'],
  [{ peerPorts: '9735,0' }, '"0" is not a port'],
  [{ peerPorts: '9800-9700' }, 'is not a port'],
  [{ allowTargets: ['lan'] }, '"lan" is not an IP address'],
])('%j is refused at the start', async (options, sentence) => {
  await expect(serve({ electrum: ['tcp://electrum.example:50001'], ...options })).rejects.toMatchObject({
    code: 'invalidArgument',
    message: expect.stringContaining(sentence),
  });
});
