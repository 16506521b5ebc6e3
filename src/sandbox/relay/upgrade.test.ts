import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { dialTextNode } from '../../adapters/sockets/node.ts';
import { listenTcp, newPhrase, openNodeWallet } from '../../package/node.ts';
import { listenHttp } from '../../server/http-server.ts';
import { relayUpgrade } from './upgrade.ts';

test("the library's wallet connects an app through the relay, which is at /relay alone", async () => {
  const dataDir = mkdtempSync(join(tmpdir(), 'leyden-relay-'));
  onTestFinished(() => rmSync(dataDir, { recursive: true }));
  const loopback = { host: '127.0.0.1', port: 0 };
  const server = await listenHttp(loopback, () => new Response(), { upgrade: relayUpgrade() });
  onTestFinished(() => server.close());
  const silent = await listenTcp(loopback, () => {});
  onTestFinished(() => silent.close());
  const wallet = await openNodeWallet({ phrase: newPhrase(), network: 'regtest', electrum: silent.url, dataDir });
  onTestFinished(() => wallet.stop());
  const connect = (relay) => wallet.apps.connect({ name: 'Till', relay, methods: ['make_invoice'] });

  const origin = `ws://127.0.0.1:${server.port}`;
  await expect(connect(`${origin}/other`)).rejects.toMatchObject({ code: 'connectionFailed' });
  const uri = new URL((await connect(`${origin}/relay`)).uri);
  const socket = await dialTextNode(uri.searchParams.get('relay'));
  const answer = new Promise((message) => socket.listen({ message, closed() {} }));
  socket.send(JSON.stringify(['REQ', 'info', { kinds: [13194], authors: [uri.host] }]));
  expect(JSON.parse(await answer)[2].content).toBe('get_info get_budget make_invoice notifications');
});
