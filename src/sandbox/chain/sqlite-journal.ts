import { resolve } from 'node:path';
import Database from 'libsql';
import { storageFailure } from '../../adapters/storage/refusals.ts';
import { encode } from '../../wire/codec.ts';
import { decodeStored } from '../../wire/record.ts';
import { chainChange, type Journal } from './changes.ts';

/**
 * A journal in an SQLite file, whose folder the caller has made and locked. It is no `Store`, because the chain is
 * synchronous and must know that a change is durable before it goes on. Failures throw `storageFailed`.
 */
export function openSqliteJournal(path: string): Journal & { close(): void } {
  function attempt<T>(action: string, run: () => T): T {
    try {
      return run();
    } catch (cause) {
      throw storageFailure(`${action} ${path}`, cause);
    }
  }

  return attempt('open', () => {
    const database = new Database(resolve(path));
    database.exec(`
      PRAGMA journal_mode = WAL;
      PRAGMA synchronous = FULL;
      CREATE TABLE IF NOT EXISTS changes (place INTEGER PRIMARY KEY, change BLOB NOT NULL)`);
    const select = database.prepare('SELECT change FROM changes ORDER BY place');
    const insert = database.prepare('INSERT INTO changes (change) VALUES (?)');
    return {
      read: () =>
        attempt('read', () => select.all() as { change: ArrayBuffer }[]).map(({ change }) =>
          decodeStored(chainChange, new Uint8Array(change), 'sandbox chain'),
        ),
      append(change) {
        attempt('write to', () => {
          // A statement outlives its database, which by now may be another process's.
          if (!database.open) throw new Error('it is closed.');
          insert.run([encode(chainChange, change)]);
        });
      },
      close: () => void database.close(),
    };
  });
}
