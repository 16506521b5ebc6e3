import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { inspect } from 'node:util';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { openPostgresStore } from '../../../src/adapters/storage/postgres.ts';
import { listAll } from '../../../src/node/ports/store.ts';
import { query, startPostgres } from '../harness/postgres.ts';

const postgres = await startPostgres();
afterAll(() => postgres.close());

const put = (key, byte = 0) => ({ namespace: 'a', key, value: Uint8Array.of(byte) });
const contents = async (store) => (await listAll(store, 'a')).map(({ key, value }) => [key, ...value]);
const refusal = (promise, code) => expect(promise).rejects.toMatchObject({ name: 'LeydenError', code });

async function open(url) {
  const store = await openPostgresStore(url);
  onTestFinished(() => store.close());
  return store;
}

const endSessions = (url) =>
  query(
    url,
    'SELECT pg_terminate_backend(pid, 10000) FROM pg_stat_activity ' +
      'WHERE datname = current_database() AND pid <> pg_backend_pid()',
  );

/** A way to the database that can lose an answer. It hangs up on the client alone, so the server notices nothing. */
async function lossyLink(url) {
  const link = { url: '', losesNextAnswer: false, refuses: false };
  const sockets = [];
  const server = createServer((client) => {
    if (link.refuses) return client.destroy();
    const database = connect(Number(new URL(url).port), '127.0.0.1');
    for (const socket of [client, database]) sockets.push(socket.on('error', () => {}));
    client.on('data', (bytes) => database.write(bytes));
    database.on('end', () => client.end());
    database.on('data', (bytes) => {
      if (!link.losesNextAnswer) return client.write(bytes);
      link.losesNextAnswer = false;
      client.destroy();
    });
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  link.url = Object.assign(new URL(url), { port: server.address().port }).href;
  return link;
}

test('of two that open a new database at once one wins, and closing lets the next in', async () => {
  const url = await postgres.newDatabase();
  const results = await Promise.allSettled([open(url), open(url)]);
  expect(results.map((result) => result.reason?.code ?? 'open').sort()).toEqual(['open', 'storageLocked']);
  const winner = results.find((result) => result.value).value;
  await winner.commit([put('x', 1)]);
  expect(await contents(await open(await postgres.newDatabase()))).toEqual([]);
  await winner.close();
  expect(await contents(await open(url))).toEqual([['x', 1]]);
});

test('a store whose session was ended takes the lock again and goes on', async () => {
  const url = await postgres.newDatabase();
  const store = await open(url);
  await store.commit([put('x', 1)]);
  await endSessions(url);
  await store.commit([put('y', 2)]);
  expect(await contents(store)).toEqual([
    ['x', 1],
    ['y', 2],
  ]);
  await refusal(open(url), 'storageLocked');
});

test('a store that lost its lock to another writer never reads or writes again', async () => {
  const url = await postgres.newDatabase();
  const first = await open(url);
  await first.commit([put('x', 1)]);
  await endSessions(url);
  const second = await open(url);
  await second.commit([put('x', 2)]);
  await refusal(first.commit([put('x', 3)]), 'storageLocked');
  await second.close();
  await refusal(first.commit([put('x', 3)]), 'storageOutOfStep');
  await refusal(first.get('a', 'x'), 'storageOutOfStep');
  expect(await contents(await open(url))).toEqual([['x', 2]]);
});

test('a commit is refused by a database that has gone back in time, even under the lock', async () => {
  const url = await postgres.newDatabase();
  const store = await open(url);
  await store.commit([put('x', 1)]);
  const [{ head }] = await query(url, 'SELECT head FROM leyden_store');
  await store.commit([put('y', 2)]);
  await query(url, `DELETE FROM leyden_entries WHERE key = '"y"'; UPDATE leyden_store SET head = '${head}'`);
  await refusal(store.commit([put('z', 3)]), 'storageOutOfStep');
  expect(await query(url, 'SELECT key FROM leyden_entries')).toEqual([{ key: '"x"' }]);
});

test('a commit whose answer is lost succeeds, once, although the dead session still has the lock', async () => {
  const url = await postgres.newDatabase();
  const link = await lossyLink(url);
  const store = await open(link.url);
  link.losesNextAnswer = true;
  // Applied twice, this batch would make `x` the newer key.
  await store.commit([{ namespace: 'a', key: 'x' }, put('x', 1), put('y', 2)]);
  expect(link.losesNextAnswer).toBe(false);
  expect(await contents(store)).toEqual([
    ['x', 1],
    ['y', 2],
  ]);
});

test('a commit that was left in doubt is known as our own when the server is back', async () => {
  const link = await lossyLink(await postgres.newDatabase());
  const store = await open(link.url);
  Object.assign(link, { losesNextAnswer: true, refuses: true });
  await refusal(store.commit([put('x', 1)]), 'storageFailed');
  await refusal(store.commit([put('never', 1)]), 'storageFailed');
  link.refuses = false;
  await store.commit([put('y', 2)]);
  expect(await contents(store)).toEqual([
    ['x', 1],
    ['y', 2],
  ]);
});

test('a batch that the server refuses half way changes nothing, and the next one works', async () => {
  const url = await postgres.newDatabase();
  const store = await open(url);
  await query(url, `ALTER TABLE leyden_entries ADD CHECK (key <> '"bad"')`);
  await refusal(store.commit([put('x', 1), put('bad')]), 'storageFailed');
  await store.commit([put('y', 2)]);
  expect(await contents(store)).toEqual([['y', 2]]);
});

test('what was acknowledged survives a crash of a server that is set to commit lazily', async () => {
  await postgres.restart('synchronous_commit=off', 'wal_writer_delay=10s');
  onTestFinished(() => postgres.restart());
  const store = await open(await postgres.newDatabase());
  for (let i = 0; i < 20; i++) await store.commit([put(`${i}`, i)]);
  await postgres.crash();
  await refusal(store.commit([put('meanwhile')]), 'storageFailed');
  await postgres.restart();
  expect(await contents(store)).toEqual(Array.from({ length: 20 }, (_, i) => [`${i}`, i]));
});

test('a server without fsync is refused', async () => {
  await postgres.restart('fsync=off');
  onTestFinished(() => postgres.restart());
  await expect(open(postgres.url)).rejects.toThrow(/Turn fsync on/);
});

test("a later release's database is refused, and left unlocked", async () => {
  const url = await postgres.newDatabase();
  await (await open(url)).close();
  await query(url, 'UPDATE leyden_store SET version = 3');
  await refusal(open(url), 'newerVersion');
  await query(url, 'UPDATE leyden_store SET version = 2');
  expect(await contents(await open(url))).toEqual([]);
});

test('no error holds the password', async () => {
  const { host, password } = new URL(postgres.url);
  const link = Object.assign(await lossyLink(postgres.url), { refuses: true });
  const cases = [
    [`postgres://leyden:${password}x@${host}/postgres`, 'storageFailed', /password authentication failed/],
    [`postgres://leyden:${password}@${host}/absent`, 'storageFailed', /"absent" does not exist/],
    [link.url, 'storageFailed', /Could not connect to PostgreSQL: \w/],
    [`postgres://leyden:x/${password}@${host}/postgres`, 'invalidArgument', /Percent-encode/],
    [`postgres://${host}/${password}@${host}/postgres`, 'invalidArgument', /Percent-encode/],
    [`mysql://leyden:${password}@${host}/postgres`, 'invalidArgument', /postgres:\/\//],
    [password, 'invalidArgument', /postgres:\/\//],
  ];
  for (const [url, code, message] of cases) {
    const error = await open(url).catch((error) => error);
    expect(error).toMatchObject({ code, message: expect.stringMatching(message) });
    expect(inspect(error, { depth: null })).not.toContain(password);
  }
});
