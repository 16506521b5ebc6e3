import { expect, test } from 'vitest';
import type { Database } from '../src/server/database/database.ts';
import { migrate } from '../src/server/database/migrate.ts';

const NOTES = ['CREATE TABLE notes (name text PRIMARY KEY, count bigint NOT NULL, body bytea)'];

/** What services may rely on, whichever database they are given. `open` gives an empty one. */
export function databaseConformance(open: () => Promise<Database>): void {
  async function withNotes() {
    const database = await open();
    await migrate(database, 'notes', [NOTES]);
    return database;
  }

  test('values come back as they went in, and placeholders go by number', async () => {
    const database = await withNotes();
    const insert = 'INSERT INTO notes VALUES ($3, $1, $2)';
    await database.query(insert, [2 ** 53 - 1, Uint8Array.of(9, 0, 255, 9).subarray(1, 3), "a'; --$1"]);
    await database.query(insert, [-1, new Uint8Array(), 'b']);
    await database.query(insert, [0, null, 'c']);
    const rows = await database.query<{ body: Uint8Array | null }>('SELECT * FROM notes ORDER BY name');
    expect(rows.map((row) => ({ ...row, body: row.body && [...row.body] }))).toEqual([
      { name: "a'; --$1", count: 2 ** 53 - 1, body: [0, 255] },
      { name: 'b', count: -1, body: [] },
      { name: 'c', count: 0, body: null },
    ]);
  });

  test('a transaction that fails leaves nothing, and takes nobody else with it', async () => {
    const database = await withNotes();
    const insert = 'INSERT INTO notes VALUES ($1, 1, NULL)';
    const failing = database.transaction(async (sql) => {
      await sql.query(insert, ['twice']);
      await sql.query(insert, ['twice']);
    });
    const other = database.query(insert, ['other']);
    await expect(failing).rejects.toMatchObject({ code: 'storageFailed' });
    await other;
    expect(await database.query('SELECT name FROM notes')).toEqual([{ name: 'other' }]);
  });

  test('migrations run once each, whole or not at all, and never backwards', async () => {
    const database = await open();
    await Promise.all([1, 2, 3].map(() => migrate(database, 'notes', [NOTES])));
    const second = ["INSERT INTO notes VALUES ('first', 1, NULL)"];
    await expect(migrate(database, 'notes', [NOTES, second, ['NONSENSE']])).rejects.toThrow();
    expect(await database.query('SELECT name FROM notes')).toEqual([]);
    await migrate(database, 'notes', [NOTES, second]);
    await migrate(database, 'notes', [NOTES, second]);
    expect(await database.query('SELECT name FROM notes')).toEqual([{ name: 'first' }]);
    await expect(migrate(database, 'notes', [NOTES])).rejects.toMatchObject({ code: 'newerVersion' });
  });

  test('a closed database says so', async () => {
    const database = await withNotes();
    await database.close();
    await expect(database.query('SELECT 1')).rejects.toMatchObject({ code: 'storageFailed' });
  });
}
