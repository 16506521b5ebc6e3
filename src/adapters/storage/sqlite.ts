import { mkdir, writeFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import Database from 'libsql';
import type { Store } from '../../node/ports/store.ts';
import { LeydenError } from '../../values/errors.ts';
import { type Checksummed, checksumOf, verified } from './checksum.ts';
import { readPage } from './paging.ts';
import { checkedCopy, newerSchema, storageFailure, storeClosed } from './refusals.ts';

/** Each leads to the next version. AUTOINCREMENT, because a plain row id is used again once the newest row is deleted. */
const MIGRATIONS = [
  `CREATE TABLE entries (
    place INTEGER PRIMARY KEY AUTOINCREMENT,
    namespace TEXT NOT NULL,
    key TEXT NOT NULL,
    value BLOB NOT NULL,
    UNIQUE (namespace, key)
  );
  CREATE INDEX entries_by_place ON entries (namespace, place);`,
  'ALTER TABLE entries ADD COLUMN checksum INTEGER;',
];

interface Row extends Checksummed {
  readonly place: number;
  readonly key: string;
}

/** As a JSON string, in which a NUL or half a surrogate pair survives the trip through C and UTF-8. */
const quoted = (name: string): string => JSON.stringify(name);

/**
 * Opens, or creates, an SQLite file and its folder, for their owner alone. The file stays locked until the store is
 * closed or the process ends. Rejects with `storageLocked` if it is open elsewhere, with `newerVersion` if a later
 * release wrote it, and with `storageDamaged` if it is not a database.
 */
export async function openSqliteStore(path: string): Promise<Store> {
  let database: Database.Database | undefined;
  try {
    await createIfMissing(path);
    // An absolute path, since libsql would take some relative ones for URLs.
    database = new Database(resolve(path));
    lockAndPrepare(database);
    return storeOver(database);
  } catch (cause) {
    if (database) abandon(database);
    throw openingFailure(path, cause);
  }
}

export async function createIfMissing(path: string): Promise<void> {
  await mkdir(dirname(path), { recursive: true, mode: 0o700 });
  // Never opens a file that exists: closing it again would drop any lock that this process holds on it.
  await writeFile(path, '', { flag: 'wx', mode: 0o600 }).catch((error: NodeJS.ErrnoException) => {
    if (error.code !== 'EEXIST') throw error;
  });
}

function lockAndPrepare(database: Database.Database): void {
  database.exec('PRAGMA locking_mode = EXCLUSIVE; BEGIN EXCLUSIVE; COMMIT');
  const [{ user_version: version }] = database.prepare('PRAGMA user_version').all() as [{ user_version: number }];
  if (version > MIGRATIONS.length) throw newerSchema();
  // `fullfsync` is for macOS, whose plain fsync stops at the drive's cache.
  database.exec('PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON');
  if (version === MIGRATIONS.length) return;
  database.exec(`BEGIN; ${MIGRATIONS.slice(version).join('')} PRAGMA user_version = ${MIGRATIONS.length}; COMMIT`);
}

/** libsql keeps a connection until its statements are garbage collected, so closing alone would not free the lock. */
function unlockAndClose(database: Database.Database): void {
  try {
    database.exec('PRAGMA locking_mode = NORMAL; SELECT 1 FROM sqlite_schema LIMIT 1');
  } finally {
    database.close();
  }
}

function abandon(database: Database.Database): void {
  try {
    unlockAndClose(database);
  } catch {
    // The error that stopped the opening is the one to report.
  }
}

export function openingFailure(path: string, cause: unknown): LeydenError {
  const code = cause instanceof Error && 'code' in cause ? String(cause.code) : '';
  if (code.startsWith('SQLITE_BUSY')) {
    const message = `${path} is in use by another Leyden. Stop that one, or choose another data folder.`;
    return new LeydenError('storageLocked', message, { cause });
  }
  if (code === 'SQLITE_NOTADB' || code.startsWith('SQLITE_CORRUPT')) {
    return new LeydenError('storageDamaged', `${path} is damaged or is not a database, and was left as it is.`, {
      cause,
    });
  }
  return storageFailure(`open ${path}`, cause);
}

function storeOver(database: Database.Database): Store {
  const select = database.prepare('SELECT value, checksum FROM entries WHERE namespace = ? AND key = ?');
  const selectOlder = database.prepare(
    'SELECT place, key, value, checksum FROM entries WHERE namespace = ? AND place < ? ORDER BY place DESC LIMIT ?',
  );
  const upsert = database.prepare(
    `INSERT INTO entries (namespace, key, value, checksum) VALUES (?, ?, ?, ?)
      ON CONFLICT DO UPDATE SET value = excluded.value, checksum = excluded.checksum`,
  );
  const remove = database.prepare('DELETE FROM entries WHERE namespace = ? AND key = ?');

  async function attempt<T>(action: string, run: () => T): Promise<T> {
    if (!database.open) throw storeClosed();
    try {
      return run();
    } catch (cause) {
      throw storageFailure(action, cause);
    }
  }

  return {
    get: (namespace, key) =>
      attempt('read from storage', () => {
        const row = select.get([quoted(namespace), quoted(key)]) as Checksummed | undefined;
        return row && verified(namespace, key, row);
      }),
    list: (namespace, page) =>
      readPage(page, (before, count) =>
        attempt('read from storage', () =>
          (selectOlder.all([quoted(namespace), before, count]) as Row[]).map((row) => {
            const key = JSON.parse(row.key) as string;
            return { place: row.place, key, value: verified(namespace, key, row) };
          }),
        ),
      ),
    namespaces: () =>
      attempt('read from storage', () =>
        (database.prepare('SELECT DISTINCT namespace FROM entries').all() as { namespace: string }[]).map(
          ({ namespace }) => JSON.parse(namespace) as string,
        ),
      ),
    commit: (writes) =>
      attempt('write to storage', () => {
        const batch = checkedCopy(writes);
        database.exec('BEGIN');
        try {
          for (const { namespace, key, value } of batch) {
            if (value) upsert.run([quoted(namespace), quoted(key), value, checksumOf(namespace, key, value)]);
            else remove.run([quoted(namespace), quoted(key)]);
          }
          database.exec('COMMIT');
        } finally {
          // After some errors, such as a full disk, SQLite has already rolled back.
          if (database.inTransaction) database.exec('ROLLBACK');
        }
      }),
    async close() {
      if (!database.open) return;
      await attempt('close the storage', () => {
        try {
          // The lock can only be given up outside WAL mode. Leaving it also folds the log into the one file.
          database.exec('PRAGMA journal_mode = DELETE');
        } finally {
          unlockAndClose(database);
        }
      });
    },
  };
}
