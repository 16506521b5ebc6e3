import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import Database from 'libsql';
import { afterAll, expect, onTestFinished, test } from 'vitest';
import { listAll } from '../../node/ports/store.ts';
import { openSqliteStore } from './sqlite.ts';

const folder = mkdtempSync(join(tmpdir(), 'leyden-sqlite-'));
afterAll(() => rmSync(folder, { recursive: true }));

const put = (key) => ({ namespace: 'a', key, value: Uint8Array.of(1) });

function runSql(path, sql) {
  const database = new Database(path);
  database.exec(sql);
  database.close();
}

test('another process is locked out until the holder dies, and then finds what it committed', async () => {
  const path = join(folder, 'shared.sqlite');
  const program = `
    const { openSqliteStore } = await import(process.argv[1]);
    globalThis.store = await openSqliteStore(process.argv[2]);
    await store.commit([{ namespace: 'a', key: 'x', value: Uint8Array.of(7) }]);
    console.log('committed');
    process.stdin.resume();`;
  const source = new URL('./sqlite.ts', import.meta.url).href;
  const holder = spawn(process.execPath, ['--import', 'tsx', '--input-type', 'module', '-e', program, source, path]);
  onTestFinished(() => holder.kill('SIGKILL'));
  await once(holder.stdout, 'data');
  await expect(openSqliteStore(path)).rejects.toMatchObject({ code: 'storageLocked' });

  holder.kill('SIGKILL');
  await once(holder, 'exit');
  const store = await openSqliteStore(path);
  expect(await store.get('a', 'x')).toEqual(Uint8Array.of(7));
  await store.close();
});

test('a new file is private, and is locked against this process too', async () => {
  const path = join(folder, 'new', 'folder', 'wallet.sqlite');
  const store = await openSqliteStore(path);
  await expect(openSqliteStore(path)).rejects.toMatchObject({ code: 'storageLocked' });
  await store.commit([put('x')]);
  await store.close();
  if (process.platform !== 'win32') expect(statSync(path).mode & 0o777).toBe(0o600);
});

test('a commit that fails half way leaves nothing behind, and the store goes on', async () => {
  const path = join(folder, 'failing.sqlite');
  await (await openSqliteStore(path)).close();
  runSql(path, `CREATE TRIGGER t BEFORE INSERT ON entries WHEN new.key = '"bad"' BEGIN SELECT RAISE(ABORT, 'no'); END`);
  const store = await openSqliteStore(path);
  await expect(store.commit([put('x'), put('bad')])).rejects.toMatchObject({ code: 'storageFailed' });
  await store.commit([put('y')]);
  expect((await listAll(store, 'a')).map((entry) => entry.key)).toEqual(['y']);
  await store.close();
});

test.each([
  ['newerVersion', (path) => runSql(path, 'CREATE TABLE future (x); PRAGMA user_version = 3')],
  ['storageDamaged', (path) => writeFileSync(path, 'This is a shopping list. '.repeat(50))],
])('refuses a file with %s, each time, and leaves it untouched', async (code, create) => {
  const path = join(folder, `${code}.sqlite`);
  create(path);
  const before = readFileSync(path);
  await expect(openSqliteStore(path)).rejects.toMatchObject({ code });
  await expect(openSqliteStore(path)).rejects.toMatchObject({ code });
  expect(readFileSync(path).equals(before)).toBe(true);
});
