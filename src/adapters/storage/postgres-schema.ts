import type { Client } from 'pg';
import { LeydenError } from '../../values/errors.ts';
import { newerSchema } from './refusals.ts';

/**
 * Each leads to the next version.
 *
 * `id` and `space` are hashes, of the namespace with and without the key, since an index cannot hold long text.
 */
const MIGRATIONS = [
  `CREATE TABLE leyden_store (version integer NOT NULL, head text NOT NULL);
  INSERT INTO leyden_store VALUES (1, '');

  CREATE TABLE leyden_entries (
    id bytea PRIMARY KEY,
    space bytea NOT NULL,
    place bigint GENERATED ALWAYS AS IDENTITY,
    namespace text NOT NULL,
    key text NOT NULL,
    value bytea NOT NULL
  );
  CREATE INDEX leyden_entries_by_place ON leyden_entries (space, place);`,
  'ALTER TABLE leyden_entries ADD COLUMN checksum integer;',
];

/**
 * Made afresh with every migration.
 *
 * `head` names the latest commit. `leyden_commit` moves it only from the value that its caller expects, so whatever
 * becomes of connections and locks, nobody writes on top of a state that they have not seen.
 */
const COMMIT_FUNCTION = `
  DROP FUNCTION IF EXISTS leyden_commit;
  CREATE FUNCTION leyden_commit(
    old_head text, new_head text,
    ids bytea[], spaces bytea[], namespaces text[], keys text[], contents bytea[], checksums integer[]
  ) RETURNS boolean LANGUAGE plpgsql AS $$
  DECLARE
    change record;
  BEGIN
    UPDATE leyden_store SET head = new_head WHERE head = old_head;
    IF NOT FOUND THEN RETURN false; END IF;
    FOR change IN
      SELECT * FROM unnest(ids, spaces, namespaces, keys, contents, checksums)
        WITH ORDINALITY AS batch (id, space, namespace, key, value, checksum, turn) ORDER BY turn
    LOOP
      IF change.value IS NULL THEN
        DELETE FROM leyden_entries WHERE id = change.id;
      ELSE
        INSERT INTO leyden_entries (id, space, namespace, key, value, checksum)
          VALUES (change.id, change.space, change.namespace, change.key, change.value, change.checksum)
          ON CONFLICT (id) DO UPDATE SET value = excluded.value, checksum = excluded.checksum;
      END IF;
    END LOOP;
    RETURN true;
  END $$;`;

async function readState(client: Client): Promise<{ version: number; head: string }> {
  const [row] = (await client.query<{ version: number; head: string }>('SELECT * FROM leyden_store')).rows;
  if (!row) throw new LeydenError('storageDamaged', 'The table leyden_store is empty. The database was left as it is.');
  if (row.version > MIGRATIONS.length) throw newerSchema();
  return row;
}

/** Makes the tables, or brings them up to date. The caller holds the lock. */
export async function migrate(client: Client): Promise<void> {
  const { rows } = await client.query<{ missing: boolean }>("SELECT to_regclass('leyden_store') IS NULL AS missing");
  const steps = MIGRATIONS.slice(rows[0]?.missing ? 0 : (await readState(client)).version);
  if (steps.length === 0) return;
  // Sent as one query, all this is one transaction.
  await client.query(`${steps.join('')} ${COMMIT_FUNCTION} UPDATE leyden_store SET version = ${MIGRATIONS.length}`);
}

/** The name of the latest commit. Rejects with `newerVersion` if a later release wrote the database. */
export const readHead = async (client: Client): Promise<string> => (await readState(client)).head;
