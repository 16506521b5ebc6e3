import type { Client } from 'pg';
import { LeydenError } from '../../values/errors.ts';
import { newerSchema } from './refusals.ts';

const SCHEMA_VERSION = 1;

/**
 * `id` and `space` are hashes, of the namespace with and without the key, since an index cannot hold long text.
 *
 * `head` names the latest commit. `leyden_commit` moves it only from the value that its caller expects, so whatever
 * becomes of connections and locks, nobody writes on top of a state that they have not seen.
 *
 * Sent as one query, all this is one transaction.
 */
const SCHEMA = `
  CREATE TABLE leyden_store (version integer NOT NULL, head text NOT NULL);
  INSERT INTO leyden_store VALUES (${SCHEMA_VERSION}, '');

  CREATE TABLE leyden_entries (
    id bytea PRIMARY KEY,
    space bytea NOT NULL,
    place bigint GENERATED ALWAYS AS IDENTITY,
    namespace text NOT NULL,
    key text NOT NULL,
    value bytea NOT NULL
  );
  CREATE INDEX leyden_entries_by_place ON leyden_entries (space, place);

  CREATE FUNCTION leyden_commit(
    old_head text, new_head text, ids bytea[], spaces bytea[], namespaces text[], keys text[], contents bytea[]
  ) RETURNS boolean LANGUAGE plpgsql AS $$
  DECLARE
    change record;
  BEGIN
    UPDATE leyden_store SET head = new_head WHERE head = old_head;
    IF NOT FOUND THEN RETURN false; END IF;
    FOR change IN
      SELECT * FROM unnest(ids, spaces, namespaces, keys, contents)
        WITH ORDINALITY AS batch (id, space, namespace, key, value, turn) ORDER BY turn
    LOOP
      IF change.value IS NULL THEN
        DELETE FROM leyden_entries WHERE id = change.id;
      ELSE
        INSERT INTO leyden_entries (id, space, namespace, key, value)
          VALUES (change.id, change.space, change.namespace, change.key, change.value)
          ON CONFLICT (id) DO UPDATE SET value = excluded.value;
      END IF;
    END LOOP;
    RETURN true;
  END $$;`;

/** Makes the tables in a database that has none. The caller holds the lock. */
export async function createIfMissing(client: Client): Promise<void> {
  const { rows } = await client.query<{ missing: boolean }>("SELECT to_regclass('leyden_store') IS NULL AS missing");
  if (rows[0]?.missing) await client.query(SCHEMA);
}

/** The name of the latest commit. Rejects with `newerVersion` if a later release wrote the database. */
export async function readHead(client: Client): Promise<string> {
  const [row] = (await client.query<{ version: number; head: string }>('SELECT * FROM leyden_store')).rows;
  if (!row) throw new LeydenError('storageDamaged', 'The table leyden_store is empty. The database was left as it is.');
  if (row.version > SCHEMA_VERSION) throw newerSchema();
  return row.head;
}
