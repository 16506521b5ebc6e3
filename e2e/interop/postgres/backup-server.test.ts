import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { vssClient } from '../../../src/adapters/backup/vss-client.ts';
import { systemEnvironment } from '../../../src/adapters/system-environment.ts';
import { sha256 } from '../../../src/crypto/index.ts';
import { openDatabase } from '../../../src/server/database/open.ts';
import { startAppServer } from '../../../src/server/serve.ts';
import { fromUtf8, toUtf8 } from '../../../src/values/bytes.ts';
import { backupConformance, item } from '../../../test/backup-conformance.ts';
import { databaseConformance } from '../../../test/database-conformance.ts';
import { type Postgres, startPostgres } from '../harness/postgres.ts';

const MAIN = fileURLToPath(new URL('../../../src/cli/main.ts', import.meta.url));
/** Only passed on to wallets, and never dialled. */
const ELECTRUM = 'wss://electrum.example/';
const CLIENTS = 200;
const LONG = { timeout: 180_000 };

let postgres: Postgres;
beforeAll(async () => {
  postgres = await startPostgres();
}, 60_000);
afterAll(() => postgres?.close());

const range = (length) => Array.from({ length }, (_, i) => i);
const clientOf = ({ url }, user = 0) =>
  vssClient({
    url: `${url}/vss`,
    storeId: 'wallet',
    secret: sha256(fromUtf8(`user ${user}`)),
    clock: systemEnvironment().clock,
  });

async function serveHere() {
  const database = await postgres.newDatabase();
  const server = await startAppServer({ network: 'regtest', electrum: [ELECTRUM], port: 0, database });
  onTestFinished(() => server.close());
  return server;
}

async function serveProcess(database) {
  const flags = ['serve', '--network', 'regtest', '--electrum', ELECTRUM, '--port', '0', '--database', database];
  const child = spawn(process.execPath, ['--import', 'tsx', MAIN, ...flags], { stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(child, 'exit');
  const kill = async () => {
    child.kill('SIGKILL');
    await exited;
  };
  onTestFinished(kill);
  for await (const line of createInterface(child.stdout)) {
    const url = /^Leyden is ready at (\S+)/.exec(line)?.[1];
    if (url) return { url, kill };
  }
  throw new Error('leyden serve did not start.');
}

/** Started together on an empty database, so that their migrations race too. */
async function twoProcesses() {
  const database = await postgres.newDatabase();
  return Promise.all([serveProcess(database), serveProcess(database)]);
}

async function allKeys(server, prefix, token?) {
  const { keys, next } = await server.list({ prefix, token });
  return [...keys.map(({ key }) => key), ...(next ? await allKeys(server, prefix, next) : [])];
}

describe('the database', () =>
  databaseConformance(async () => {
    const database = await openDatabase({ database: await postgres.newDatabase() });
    onTestFinished(() => database.close());
    return database;
  }));

describe('the backup server', () => backupConformance(async () => clientOf(await serveHere())));

test('what was acknowledged outlasts a crash of PostgreSQL, and the server carries on by itself', LONG, async () => {
  const client = clientOf(await serveHere());
  await client.put({ items: [item('a', 0, 'kept')] });
  await postgres.crash();
  await expect(client.get('a')).rejects.toMatchObject({ code: 'backupUnreachable' });
  await postgres.restart();
  expect(await client.get('a')).toEqual(item('a', 1, 'kept'));
});

test('200 clients race through two processes: one winner a version, and a kill loses nothing', LONG, async () => {
  const [STORES, VERSIONS] = [20, 30];
  const [doomed, survivor] = await twoProcesses();
  const acknowledged = range(STORES).map(() => []);
  const seen = { wins: 0, winsAtDoomed: 0, conflicts: 0, failovers: 0 };

  /** Each put leaves a key that names its writer, so a second winner or half a put would show. */
  async function race(id) {
    const user = id % STORES;
    let server = id < CLIENTS / 2 ? doomed : survivor;
    let client = clientOf(server, user);
    for (;;) {
      try {
        const version = (await client.get('state'))?.version ?? 0;
        if (version >= VERSIONS) return;
        const mark = `won/${version}/${id}`;
        // Half the stores are guarded by the key's version alone.
        const globalVersion = user % 2 ? version : undefined;
        await client.put({ globalVersion, items: [item(mark), item('state', version, mark)] });
        acknowledged[user].push(mark);
        if (server === doomed) seen.winsAtDoomed++;
        if (++seen.wins === (STORES * VERSIONS) / 2) await doomed.kill();
      } catch (error) {
        if (error.code === 'backupConflict') seen.conflicts++;
        else if (error.code !== 'backupUnreachable' || server !== doomed) throw error;
        else {
          seen.failovers++;
          server = survivor;
          client = clientOf(server, user);
        }
      }
    }
  }
  await Promise.all(range(CLIENTS).map(race));

  expect(Math.min(seen.winsAtDoomed, seen.conflicts, seen.failovers)).toBeGreaterThan(0);
  for (const user of range(STORES)) {
    const client = clientOf(survivor, user);
    const marks = (await allKeys(client, 'won/')).reverse();
    expect(marks.map((mark) => Number(mark.split('/')[1]))).toEqual(range(VERSIONS));
    expect(marks).toEqual(expect.arrayContaining(acknowledged[user]));
    const state = await client.get('state');
    expect([state.version, toUtf8(state.value)]).toEqual([VERSIONS, marks.at(-1)]);
    expect((await client.list()).globalVersion).toBe(user % 2 ? VERSIONS : 0);
  }
});

test('200 wallets write at once through two processes, and the pace is reported', LONG, async () => {
  const [WARM_UP, PUTS] = [5, 25];
  const servers = await twoProcesses();
  const clients = range(CLIENTS).map((user) => clientOf(servers[user % 2], user));

  /** Every wallet's puts, one after another. Gives the milliseconds of each. */
  async function write(versions) {
    const times = [];
    const wallets = clients.map(async (client) => {
      for (const version of versions) {
        const items = ['channel', 'monitor'].map((key) => item(key, version, `${version}`.padEnd(2048)));
        const start = performance.now();
        await client.put({ globalVersion: version, items });
        times.push(performance.now() - start);
      }
    });
    await Promise.all(wallets);
    return times.sort((a, b) => a - b);
  }
  await write(range(WARM_UP));
  const start = performance.now();
  const times = await write(range(PUTS).slice(WARM_UP));
  const perSecond = Math.round((times.length * 1000) / (performance.now() - start));
  const [p50, p99] = [0.5, 0.99].map((share) => Math.round(times[Math.floor(times.length * share)]));
  process.stdout.write(`${times.length} puts: ${perSecond} a second, median ${p50} ms, p99 ${p99} ms\n`);

  for (const user of range(CLIENTS)) {
    const fromTheOther = await clientOf(servers[(user + 1) % 2], user).get('monitor');
    expect([fromTheOther.version, Number(toUtf8(fromTheOther.value))]).toEqual([PUTS, PUTS - 1]);
  }
});
