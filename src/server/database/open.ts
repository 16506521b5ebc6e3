import { join } from 'node:path';
import type { Database } from './database.ts';
import { openPostgresDatabase } from './postgres.ts';
import { openSqliteDatabase } from './sqlite.ts';

export interface DatabaseOptions {
  /** A `postgres://` URL. Any number of copies may share it. */
  readonly database?: string;
  /** Without `database`, where the SQLite file is kept. Without either, nothing outlasts the process. */
  readonly dataDir?: string;
}

export const openDatabase = ({ database, dataDir }: DatabaseOptions): Promise<Database> =>
  database ? openPostgresDatabase(database) : openSqliteDatabase(dataDir && join(dataDir, 'server.sqlite'));
