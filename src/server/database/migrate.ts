import { newerSchema } from '../../adapters/storage/refusals.ts';
import type { Database } from './database.ts';

/** The statements of one step. Both databases understand the types `text`, `bigint` and `bytea`. */
export type Migration = readonly string[];

/** Any number would do, so long as every copy takes the same. */
const MIGRATION_LOCK = 0x6c657964;

/**
 * Brings one service's tables up to date, all at once or not at all, however many copies start together.
 * A released step is never edited: add another. Rejects with `newerVersion` if a later release got there first.
 */
export function migrate(database: Database, service: string, steps: readonly Migration[]): Promise<void> {
  return database.transaction(async (sql) => {
    if (database.dialect === 'postgres') await sql.query(`SELECT pg_advisory_xact_lock(${MIGRATION_LOCK})`);
    await sql.query('CREATE TABLE IF NOT EXISTS leyden_schemas (service text PRIMARY KEY, version bigint NOT NULL)');
    const [row] = await sql.query<{ version: number }>('SELECT version FROM leyden_schemas WHERE service = $1', [
      service,
    ]);
    const done = row?.version ?? 0;
    if (done > steps.length) throw newerSchema();
    for (const statement of steps.slice(done).flat()) await sql.query(statement);
    await sql.query('INSERT INTO leyden_schemas VALUES ($1, $2) ON CONFLICT (service) DO UPDATE SET version = $2', [
      service,
      steps.length,
    ]);
  });
}
