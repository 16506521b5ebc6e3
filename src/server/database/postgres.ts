import type { Client, QueryResult } from 'pg';
import { checkPostgresUrl, connectDurably } from '../../adapters/storage/postgres-session.ts';
import { storageFailure, storeClosed } from '../../adapters/storage/refusals.ts';
import { LeydenError } from '../../values/errors.ts';
import { type Database, MAX_PREPARED_VALUES, type Sql, type SqlValue } from './database.ts';

/** Of one copy. PostgreSQL allows 100 in all unless told otherwise. */
const MAX_SESSIONS = 10;
/** Beyond this many, callers are turned away rather than kept waiting. */
const MAX_WAITING = 2000;
const BIGINT = 20;

/** The timeout frees the locks of a copy that froze in mid-transaction. Our row locks rely on the isolation level. */
const SETTINGS = `
  SET idle_in_transaction_session_timeout = '15s';
  SET default_transaction_isolation = 'read committed';`;

/** Lends sessions in the order asked. One that has failed is dropped, so a restart of the server heals by itself. */
class Sessions {
  readonly #idle = new Set<Client>();
  readonly #lost = new WeakSet<Client>();
  readonly #waiting: (() => void)[] = [];
  #lent = 0;
  #closed = false;

  constructor(private readonly url: string) {}

  async lend<T>(work: (client: Client) => Promise<T>): Promise<T> {
    if (this.#waiting.length >= MAX_WAITING) throw new LeydenError('storageFailed', 'The database is overloaded.');
    if (this.#lent < MAX_SESSIONS) this.#lent++;
    else await new Promise<void>((resolve) => this.#waiting.push(resolve));
    let client: Client | undefined;
    try {
      if (this.#closed) throw storeClosed();
      [client] = this.#idle;
      if (client) this.#idle.delete(client);
      else client = await this.#connect();
      return await work(client);
    } finally {
      if (client && this.#closed) this.drop(client);
      if (client && !this.#lost.has(client)) this.#idle.add(client);
      const next = this.#waiting.shift();
      if (next) next();
      else this.#lent--;
    }
  }

  /** Ending a session also undoes its transaction. */
  drop(client: Client): void {
    this.#lost.add(client);
    this.#idle.delete(client);
    client.end().catch(() => {});
  }

  close(): void {
    this.#closed = true;
    for (const client of this.#idle) this.drop(client);
  }

  async #connect(): Promise<Client> {
    const client = await connectDurably(this.url);
    client.on('error', () => this.drop(client));
    await client.query(SETTINGS).catch((cause) => {
      this.drop(client);
      throw storageFailure('connect to PostgreSQL', cause);
    });
    return client;
  }
}

/** `pg` gives 64-bit integers as text. */
function withNumbers({ rows, fields }: QueryResult) {
  for (const { name } of fields.filter(({ dataTypeID }) => dataTypeID === BIGINT)) {
    for (const row of rows) if (row[name] !== null) row[name] = Number(row[name]);
  }
  return rows;
}

/** Rejects with `invalidArgument` for a bad URL, and with `storageFailed` if the server is away or unsafe. */
export async function openPostgresDatabase(url: string): Promise<Database> {
  checkPostgresUrl(url);
  const sessions = new Sessions(url);
  await sessions.lend(async () => {});
  const names = new Map<string, string>();

  const sqlOver = (client: Client): Sql => ({
    async query(text: string, values: readonly SqlValue[] = []) {
      const isKept = values.length > 0 && values.length <= MAX_PREPARED_VALUES;
      if (isKept && !names.has(text)) names.set(text, `leyden_${names.size}`);
      try {
        return withNumbers(await client.query({ text, values: [...values], name: names.get(text) }));
      } catch (cause) {
        sessions.drop(client);
        throw storageFailure('use the database', cause);
      }
    },
  });

  return {
    dialect: 'postgres',
    query: (text, values) => sessions.lend((client) => sqlOver(client).query(text, values)),
    transaction: (work) =>
      sessions.lend(async (client) => {
        const sql = sqlOver(client);
        await sql.query('BEGIN');
        try {
          const result = await work(sql);
          await sql.query('COMMIT');
          return result;
        } catch (error) {
          // If this fails the session is dropped, which comes to the same.
          await sql.query('ROLLBACK').catch(() => {});
          throw error;
        }
      }),
    close: async () => sessions.close(),
  };
}
