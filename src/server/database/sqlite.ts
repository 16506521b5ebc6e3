import { resolve } from 'node:path';
import Connection from 'libsql';
import { storageFailure, storeClosed } from '../../adapters/storage/refusals.ts';
import { createIfMissing, openingFailure } from '../../adapters/storage/sqlite.ts';
import { type Database, MAX_PREPARED_VALUES, type Sql, type SqlValue } from './database.ts';

const SETTINGS =
  'PRAGMA busy_timeout = 5000; PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA fullfsync = ON';

const withBytes = (row: object) =>
  Object.fromEntries(
    Object.entries(row).map(([name, value]) => [name, value instanceof ArrayBuffer ? new Uint8Array(value) : value]),
  );

/** Opens or creates the file. Without a path, the database lasts only as long as the process. */
export async function openSqliteDatabase(path?: string): Promise<Database> {
  let connection: Connection.Database | undefined;
  try {
    if (path) await createIfMissing(path);
    connection = new Connection(path ? resolve(path) : ':memory:');
    connection.exec(SETTINGS);
    return databaseOver(connection);
  } catch (cause) {
    connection?.close();
    throw openingFailure(path ?? 'a database in memory', cause);
  }
}

function databaseOver(connection: Connection.Database): Database {
  const prepared = new Map<string, Connection.Statement>();
  let last: Promise<unknown> = Promise.resolve();

  /** There is one connection, so nobody may see, or join, another's open transaction. */
  function inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = last.then(work);
    last = result.catch(() => {});
    return result;
  }

  function attempt<T>(run: () => T): T {
    if (!connection.open) throw storeClosed();
    try {
      return run();
    } catch (cause) {
      throw storageFailure('use the database', cause);
    }
  }

  const sql: Sql = {
    query: async <Row>(text: string, values: readonly SqlValue[] = []) =>
      attempt(() => {
        const statement = prepared.get(text) ?? connection.prepare(text.replace(/\$(?=\d)/g, '?'));
        // Not put back if it fails, since it would then report that failure again.
        prepared.delete(text);
        const rows = statement.all([...values]) as object[];
        if (values.length <= MAX_PREPARED_VALUES) prepared.set(text, statement);
        return rows.map(withBytes) as Row[];
      }),
  };

  return {
    dialect: 'sqlite',
    query: (text, values) => inTurn(() => sql.query(text, values)),
    transaction: (work) =>
      inTurn(async () => {
        attempt(() => connection.exec('BEGIN IMMEDIATE'));
        try {
          const result = await work(sql);
          attempt(() => connection.exec('COMMIT'));
          return result;
        } finally {
          // After some errors, such as a full disk, SQLite has already rolled back.
          if (connection.inTransaction) attempt(() => connection.exec('ROLLBACK'));
        }
      }),
    close: () =>
      inTurn(async () => {
        if (connection.open) connection.close();
      }),
  };
}
