import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ApiWorld } from '../../test/api-rig.ts';
import { listenHttp } from '../server/http-server.ts';
import { callApi, findKey } from './api.ts';

async function running() {
  const alice = await new ApiWorld().node('alice');
  const url = await alice.listen();
  writeFileSync(join(alice.folder, 'api_url'), `${url}\n`);
  async function run(endpoint, json?, options = {}) {
    let printed = '';
    await callApi(endpoint, json, { dataDir: alice.dataDir, ...options }, (text) => {
      printed += text;
    });
    return printed;
  }
  return { alice, url, run };
}

test('the data folder alone leads to the node, and flags choose another key or address', async () => {
  const { alice, url, run } = await running();
  const nodeId = async (options) => JSON.parse(await run('GetNodeInfo', undefined, options)).nodeId;
  mkdirSync(join(alice.dataDir, 'signet/api_keys'), { recursive: true });
  expect(await nodeId({})).toBe(alice.id);

  const { key } = JSON.parse(await run('CreateApiKey', '{"name":"till","permissions":["GetNodeInfo"]}'));
  await expect(run('GetBalances', '{}', { keyName: 'till' })).rejects.toMatchObject({ code: 'forbidden' });
  expect(await nodeId({ dataDir: join(alice.dataDir, 'nowhere'), url, key })).toBe(alice.id);

  const elsewhere = { dataDir: alice.dataDir, url: 'https://node.example' };
  expect(() => findKey(elsewhere)).toThrow('Put its key in LEYDEN_API_KEY');
  expect(() => findKey({ ...elsewhere, url: 'HTTPS://node.example' })).toThrow('Put its key in LEYDEN_API_KEY');
  expect([findKey({ ...elsewhere, key }), findKey({ ...elsewhere, keyName: 'till' })]).toEqual([key, key]);

  rmSync(join(alice.folder, 'api_url'));
  const port = Number(new URL(url).port);
  await expect(nodeId({ port })).rejects.toThrow('Give --network');
  expect(await nodeId({ port, network: 'regtest' })).toBe(alice.id);
});

test('each mistake is named', async () => {
  const { alice, run } = await running();
  await expect(run('GetInfo')).rejects.toThrow('There are: GetNodeInfo, ');
  await expect(run('GetNodeInfo', '{a:1}')).rejects.toThrow('must be a JSON object');
  await expect(run('GetNodeInfo', '{}', { dataDir: alice.folder })).rejects.toThrow('No node has run');
  await expect(run('GetNodeInfo', '{}', { keyName: 'till' })).rejects.toThrow('There is no key at');
  await expect(run('GetNodeInfo', '{}', { key: 'abc' })).rejects.toThrow('64 hex digits');
  await expect(run('GetNodeInfo', '{}', { url: 'localhost:1' })).rejects.toThrow('must begin with http');

  const answers = [new Response('<html>', { status: 502 })];
  const stranger = await listenHttp({ host: '127.0.0.1', port: 0 }, () => answers.shift());
  const url = `http://127.0.0.1:${stranger.port}`;
  answers.push(Response.redirect(`${url}/moved`, 307));
  await expect(run('GetNodeInfo', '{}', { url })).rejects.toThrow('answered 502');
  await expect(run('GetNodeInfo', '{}', { url })).rejects.toThrow('unexpected redirect');
  const unanswered = run('GetNodeInfo', '{}', { url });
  answers.push(new Response(new ReadableStream({ pull: () => stranger.close() }, { highWaterMark: 0 })));
  await expect(unanswered).rejects.toThrow('it may have been carried out');
  await expect.poll(() => run('GetNodeInfo', '{}', { url }).catch(String)).toContain('Is the node running there?');
});

test('events are printed one a line, without what could drive a terminal', async () => {
  const { alice } = await running();
  const event = { id: 'a', kind: 'paymentFailed', paymentId: '00', reason: '\u001b[2J\u009b\u202e' };
  const lines = [];
  const ended = callApi('SubscribeEvents', undefined, { dataDir: alice.dataDir }, (line) => lines.push(line));
  await expect.poll(() => alice.api.hear(event) ?? lines.length).toBeGreaterThan(0);
  expect(lines[0]).toContain('"\\u001b[2J\\u009b\\u202e"');
  expect(JSON.parse(lines[0])).toEqual(event);
  await Promise.all([expect(ended).rejects.toThrow('ended the stream'), alice.api.close()]);
});
