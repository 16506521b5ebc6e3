import { createHash } from 'node:crypto';
import { Hono } from 'hono';
import * as secp256k1 from 'tiny-secp256k1';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { backupConformance, item } from '../../../test/backup-conformance.ts';
import { ManualClock } from '../../../test/manual-clock.ts';
import { MemoryBackupServer } from '../../../test/memory-backup-server.ts';
import { newFolder } from '../../../test/new-folder.ts';
import { vssAuthorization, vssClient } from '../../adapters/backup/vss-client.ts';
import { systemEnvironment } from '../../adapters/system-environment.ts';
import { fromUtf8, toHex } from '../../values/bytes.ts';
import { deleteObject, errorResponse, getObject, listKeyVersions, MAX_VSS_BYTES } from '../../wire/vss.ts';
import { openDatabase } from '../database/open.ts';
import { startAppServer } from '../serve.ts';
import { Pacing } from './pacing.ts';
import { backupRoutes } from './routes.ts';

const secretOf = (user) => new Uint8Array(32).fill(user);
const refused = (words) => ({ code: 'serverRefused', message: expect.stringContaining(words) });

async function backupServer(limits?) {
  const clock = new ManualClock();
  const database = await openDatabase({});
  onTestFinished(() => database.close());
  const logged = [];
  const environment = { clock, log: (_level, line) => logged.push(line) };
  const app = new Hono().route('/vss', await backupRoutes(database, { environment, limits }));
  const client = (user = 1, storeId = 'wallet', remoteAddress = '127.0.0.1') =>
    vssClient({
      url: 'http://localhost/vss/',
      storeId,
      secret: secretOf(user),
      clock,
      fetch: (url, init) => app.request(url, init, { incoming: { headers: {}, socket: { remoteAddress } } }),
    });
  const now = clock.now() / 1000;
  /** The status, and VSS's error code if there is one. */
  async function post(path, body, authorization = vssAuthorization(secretOf(1), now)) {
    const response = await app.request(`/vss${path}`, { method: 'POST', body, headers: { authorization } });
    expect(response.headers.get('access-control-allow-origin')).toBe('*');
    const bytes = new Uint8Array(await response.arrayBuffer());
    return response.ok ? [200] : [response.status, errorResponse.decode(bytes).errorCode];
  }
  return { app, clock, now, database, logged, client, post };
}

describe('the server on SQLite', () => backupConformance(async () => (await backupServer()).client()));
describe('the server in memory that other tests use', () => backupConformance(async () => new MemoryBackupServer()));

test("neither another user nor another store sees or changes one's keys, even with one's page token", async () => {
  const { client } = await backupServer();
  const alice = client(1);
  await alice.put({ globalVersion: 0, items: [item('a', 0, 'mine'), item('b')] });
  const { next } = await alice.list({ pageSize: 1 });
  for (const other of [client(2), client(1, 'second'), client(2, "wallet' OR ''='")]) {
    expect(await other.get('a')).toBeUndefined();
    expect(await other.list()).toEqual({ keys: [], globalVersion: 0 });
    expect(await other.list({ token: next })).toEqual({ keys: [] });
    await expect(other.put({ items: [], deletes: [item('a', -1)] })).rejects.toMatchObject({ code: 'backupConflict' });
    await other.put({ globalVersion: 0, items: [item('a', -1, 'theirs'), item('b')] });
    await other.put({ items: [], deletes: [item('b', -1)] });
  }
  expect(await alice.get('a')).toEqual(item('a', 1, 'mine'));
  expect(await alice.get('b')).toEqual(item('b', 1));
  expect(await alice.get('global_version')).toEqual(item('global_version', 1));
});

test('a signature by libsecp256k1 is taken for a day, and nothing else is', async () => {
  const { client, clock, now, post } = await backupServer();
  await client(1).put({ items: [item('a')] });
  const key = secp256k1.pointFromScalar(secretOf(1));
  const header = (time, signer = 1) => {
    const salt = 'VSS Signature Authorizer Signing Salt Constant'.padEnd(64, '.');
    const hash = createHash('sha256').update(salt).update(key).update(`${time}`).digest();
    return `${toHex(key)}${toHex(secp256k1.sign(hash, secretOf(signer)))}${time}`;
  };
  const get = (authorization) =>
    post('/getObject', getObject.request.encode({ storeId: 'wallet', key: 'a' }), authorization);
  expect(vssAuthorization(secretOf(1), now)).toBe(header(now));
  for (const good of [header(now), header(now).toUpperCase(), header(now - 86_400), header(now + 86_400)]) {
    expect(await get(good)).toEqual([200]);
  }
  for (const bad of [
    '',
    'Bearer abc',
    header(now, 2),
    header(now - 86_401),
    header(now + 86_401),
    header(now).slice(0, 194) + (now + 1),
    `05${header(now).slice(2)}`,
    `${toHex(key)}${'f'.repeat(128)}${now}`,
  ]) {
    expect(await get(bad)).toEqual([401, 5]);
  }
  clock.advance(86_401_000);
  expect(await get(header(now))).toEqual([401, 5]);
});

test('deleteObject succeeds whether or not it deletes, and deletes only the version named', async () => {
  const { client, post } = await backupServer();
  const remove = (keyValue) => post('/deleteObject', deleteObject.request.encode({ storeId: 'wallet', keyValue }));
  await client().put({ items: [item('a'), item('b')] });
  for (const each of [item('a', 7), item('b', 1), item('b', 1), item('c', -1)])
    expect(await remove(each)).toEqual([200]);
  expect((await client().list()).keys).toEqual([{ key: 'a', version: 1 }]);
  expect(await remove(undefined)).toEqual([400, 2]);
});

test('bad requests are refused in the words of VSS, and write nothing', async () => {
  const { client, post, logged } = await backupServer();
  for (const bad of [item(''), item('a\0'), item('k'.repeat(601)), item('global_version'), item('a', -2)]) {
    await expect(client().put({ items: [item('good'), bad] })).rejects.toMatchObject({ code: 'serverRefused' });
  }
  await expect(client(1, 's'.repeat(121)).get('a')).rejects.toMatchObject(refused('store id'));
  await expect(client().list({ token: '1 OR 1' })).rejects.toMatchObject(refused('page token'));
  expect(await post('/listKeyVersions', listKeyVersions.request.encode({ storeId: '', pageSize: -1 }))).toEqual([
    400, 2,
  ]);
  expect(await post('/putObjects', fromUtf8('{"json":true}'))).toEqual([400, 2]);
  expect(await post('/putObjects', new Uint8Array(MAX_VSS_BYTES + 1))).toEqual([413, 2]);
  expect(await post('/nothing', new Uint8Array())).toEqual([400, 2]);
  expect((await client().list()).keys).toEqual([]);
  expect(logged).toEqual([]);
});

test("a quota covers all of a user's stores, and deleting makes room", async () => {
  const { client } = await backupServer({ bytesPerUser: 2026, users: 2 });
  const half = 'x'.repeat(500);
  await client(1).put({ items: [item('a', 0, half), item('b', 0, half)] });
  await expect(client(1).put({ items: [item('a', 1, `${half}x`)] })).rejects.toMatchObject(refused('quota'));
  await expect(client(1, 'second').put({ items: [item('c')] })).rejects.toMatchObject(refused('quota'));
  await client(1).put({ items: [item('a', 1, half), item('c', 0, half)], deletes: [item('b', 1)] });
  await client(1).put({ items: [], deletes: [item('a', 2)] });
  await client(1, 'second').put({ items: [item('d', 0, half)] });

  await client(2).put({ items: [item('a')] });
  await expect(client(3).put({ items: [item('a')] })).rejects.toMatchObject(refused('no more users'));
  await client(2).put({ items: [item('b')] });
});

test('one address makes ten users a minute, and those who exist are not held up', async () => {
  const { client, clock } = await backupServer();
  const write = (user, address = '192.0.2.1') => client(user, 'wallet', address).put({ items: [item('a', -1)] });
  for (let user = 1; user <= 10; user++) await write(user);
  await expect(write(11)).rejects.toMatchObject({ code: 'backupUnreachable', message: expect.stringContaining('429') });
  await write(1);
  await write(12, '192.0.2.2');
  for (let user = 20; user < 40; user++) await write(user, '::1');
  clock.advance(6000);
  await write(11);
});

test("a refused request counts against its address's bytes", async () => {
  const { client } = await backupServer();
  let charged = 0;
  const charge = (bytes) => {
    charged += bytes;
    return 0;
  };
  const admit = vi.spyOn(Pacing.prototype, 'admitRequest').mockReturnValue({ charge, release() {} });
  onTestFinished(() => admit.mockRestore());
  const conflicting = item('a', 7, 'x'.repeat(5000));
  await expect(client().put({ items: [conflicting] })).rejects.toMatchObject({ code: 'backupConflict' });
  expect(charged).toBeGreaterThan(5000);
});

test('a database that fails is never "no such key"', async () => {
  const { client, database, logged } = await backupServer();
  await database.close();
  await expect(client().get('a')).rejects.toMatchObject({ code: 'backupUnreachable' });
  expect(logged).toEqual(['A backup request failed: The storage has been closed.']);
});

test('leyden serve answers preflights, and keeps backups across a restart', async () => {
  const options = { network: 'regtest', electrum: ['wss://electrum.example/'], port: 0, dataDir: newFolder() };
  const clientOf = ({ url }) =>
    vssClient({ url: `${url}/vss`, storeId: 'wallet', secret: secretOf(1), clock: systemEnvironment().clock });
  const first = await startAppServer(options);
  const preflight = await fetch(`${first.url}/vss/putObjects`, { method: 'OPTIONS' });
  expect([preflight.status, Object.fromEntries(preflight.headers)]).toMatchObject([
    204,
    { 'access-control-allow-origin': '*', 'access-control-allow-headers': 'authorization, content-type' },
  ]);
  await clientOf(first).put({ items: [item('a', 0, 'kept')] });
  await first.close();
  await expect(clientOf(first).get('a')).rejects.toMatchObject({ code: 'backupUnreachable' });

  const second = await startAppServer(options);
  onTestFinished(() => second.close());
  expect(await clientOf(second).get('a')).toEqual(item('a', 1, 'kept'));
});
