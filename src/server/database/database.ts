/** The one database of `leyden serve`: SQL that runs alike on SQLite and on PostgreSQL, which copies can share. */

export type SqlValue = string | number | Uint8Array | null;

export interface Sql {
  /**
   * One statement, with `$1`, `$2`, … for `values`. Integers come back as numbers and `bytea` as `Uint8Array`.
   * Add `RETURNING` to learn what a write changed. Text must not hold NUL. Rejects with `storageFailed`.
   */
  query<Row = never>(statement: string, values?: readonly SqlValue[]): Promise<Row[]>;
}

export interface Database extends Sql {
  readonly dialect: 'sqlite' | 'postgres';
  /**
   * On disk when it resolves, and undone if `work` rejects. `work` must use only the `Sql` that it is given.
   * PostgreSQL runs transactions side by side: one that decides on what it reads must first write a row as its lock.
   */
  transaction<T>(work: (sql: Sql) => Promise<T>): Promise<T>;
  close(): Promise<void>;
}

/** Statements with more values are made for one batch, and are not worth keeping prepared. */
export const MAX_PREPARED_VALUES = 32;

/** `$from, $from + 1, …`, for a list whose length varies. */
export const placeholders = (count: number, from = 1): string =>
  Array.from({ length: count }, (_, i) => `$${from + i}`).join(', ');
