/** Needs `openssl`, to make a certificate. */
import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { request } from 'node:https';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { authHeader } from '../../../src/server/api/signature.ts';
import { fromHex } from '../../../src/values/bytes.ts';
import { adminKey, daemonHere, servedChain } from '../../../test/daemon-rig.ts';
import { newFolder } from '../../../test/new-folder.ts';

test('with a certificate, the API and the WebSocket for peers speak TLS, and nothing else', async () => {
  const folder = newFolder();
  const [tlsCert, tlsKey] = [join(folder, 'cert.pem'), join(folder, 'key.pem')];
  const subject = '-subj /CN=localhost -addext subjectAltName=DNS:localhost,IP:127.0.0.1';
  const args = `req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256 ${subject}`.split(' ');
  execFileSync('openssl', [...args, '-out', tlsCert, '-keyout', tlsKey], { stdio: 'pipe' });
  const ca = readFileSync(tlsCert);
  const { electrum } = await servedChain();
  const { url, peers, node, dataDir, close } = await daemonHere({ electrum, tlsCert, tlsKey });
  expect([url, peers.ws]).toEqual([expect.stringMatching(/^https:/), expect.stringMatching(/^wss:/)]);

  const headers = {
    'x-auth': authHeader(fromHex(adminKey(dataDir)), 'GetNodeInfo', '{}', Math.floor(Date.now() / 1000)),
  };
  const [response] = await once(
    request(`${url}/api/GetNodeInfo`, { method: 'POST', ca, headers }).end('{}'),
    'response',
  );
  expect(await json(response)).toMatchObject({ nodeId: node.nodeId });
  await expect(fetch(`${url.replace('https', 'http')}/health`)).rejects.toThrow();

  const command = ['--import', 'tsx', 'src/cli/main.ts', 'api', 'GetNodeInfo', '--data-dir', dataDir];
  const leydenApi = (env) => promisify(execFile)(process.execPath, command, { env });
  const { stdout } = await leydenApi({ NODE_EXTRA_CA_CERTS: tlsCert });
  expect(JSON.parse(stdout)).toMatchObject({ nodeId: node.nodeId, peerUrls: peers });
  await expect(leydenApi({})).rejects.toMatchObject({ code: 1, stderr: expect.stringMatching(/self.signed/) });

  // The node hangs up on a first act of BOLT 8 that has an unknown version, so it is the node that has this socket.
  const [rude, silent] = [new WebSocket(peers.ws, { ca }), new WebSocket(peers.ws, { ca })];
  await Promise.all([once(rude, 'open'), once(silent, 'open')]);
  rude.send(new Uint8Array(50).fill(1));
  await once(rude, 'close');
  expect(silent.readyState).toBe(WebSocket.OPEN);
  await Promise.all([once(silent, 'close'), close()]);
});
