import 'fake-indexeddb/auto';
import { randomUUID } from 'node:crypto';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openDB } from 'idb';
import Database from 'libsql';
import { afterAll, describe, expect, test } from 'vitest';
import { storeDamage } from '../../../test/store-damage.ts';
import { toHex } from '../../values/bytes.ts';
import { checksumOf } from './checksum.ts';
import { openIndexedDbStore } from './indexeddb.ts';
import { openSqliteStore } from './sqlite.ts';

const folder = mkdtempSync(join(tmpdir(), 'leyden-checksums-'));
afterAll(() => rmSync(folder, { recursive: true }));

test('the checksum is a stored format, and never changes', () => {
  expect(checksumOf('node/channels', 'é\0', Uint8Array.of(0, 1, 0xff))).toBe(198733273);
});

describe('the IndexedDB store', () =>
  storeDamage(() => {
    const name = randomUUID();
    async function edit(change) {
      const database = await openDB(name);
      for (const row of await database.getAll('entries')) await database.put('entries', change(row));
      database.close();
    }
    return {
      open: () => openIndexedDbStore(name),
      alter: (key, changes) => edit((row) => (row.key === key ? { ...row, ...changes } : row)),
      age: () => edit(({ checksum: _, ...row }) => row),
    };
  }));

describe('the SQLite store', () =>
  storeDamage(() => {
    const path = join(folder, randomUUID());
    const run = (sql) => {
      const database = new Database(path);
      database.exec(sql);
      database.close();
    };
    return {
      open: () => openSqliteStore(path),
      alter: (old, { key, value }) =>
        run(`UPDATE entries SET ${key ? `key = '"${key}"'` : `value = x'${toHex(value)}'`} WHERE key = '"${old}"'`),
      age: () => run('ALTER TABLE entries DROP COLUMN checksum; PRAGMA user_version = 1'),
    };
  }));
