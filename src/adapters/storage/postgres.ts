import { createHash, randomUUID } from 'node:crypto';
import type { Client, QueryResultRow } from 'pg';
import type { Entry, Page, PageRequest, Store, Write } from '../../node/ports/store.ts';
import { LeydenError } from '../../values/errors.ts';
import { type Checksummed, checksumOf, verified } from './checksum.ts';
import { readPage } from './paging.ts';
import { migrate, readHead } from './postgres-schema.ts';
import { checkPostgresUrl, codeOf, connectDurably } from './postgres-session.ts';
import { checkedCopy, storageFailure, storeClosed } from './refusals.ts';

/** "Leyden" in ASCII. An advisory lock belongs to one database, so each database holds one node. */
const WRITER_LOCK = 0x4c657964656e;
/** The server takes a moment to notice that a killed process has gone. */
const LOCK_GRACE = '2s';
const LOCK_NOT_AVAILABLE = '55P03';

/**
 * Opens, or creates, a store in the database at a `postgres://` URL, and holds a lock on it until the store is closed
 * or the process ends. Rejects with `storageLocked` if it is open elsewhere, with `newerVersion` if a later release
 * wrote it, and with `storageFailed` if the server cannot be reached or is not durable.
 *
 * A lost connection is made again on the next use. If anyone else has written meanwhile, or the database has gone back
 * in time, every use from then on rejects with `storageOutOfStep`.
 */
export async function openPostgresStore(url: string): Promise<Store> {
  checkPostgresUrl(url);
  const store = new PostgresStore(url);
  await store.open();
  return store;
}

class PostgresStore implements Store {
  readonly #url: string;
  /** Marks our sessions on the server. */
  readonly #name = `leyden ${randomUUID()}`;
  /** Holds the lock, and does all the work: a query cannot outlive the lock that it was sent under. */
  #client: Client | undefined;
  /** The latest commit that we know of, from the first connection on. */
  #head: string | undefined;
  /** A commit that was sent and not answered. The next connection learns whether it happened. */
  #inDoubt: string | undefined;
  #outOfStep = false;
  #closed = false;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(url: string) {
    this.#url = url;
  }

  open(): Promise<void> {
    return this.#inTurn('open the PostgreSQL database', async () => {});
  }

  async get(namespace: string, key: string): Promise<Uint8Array | undefined> {
    const sql = 'SELECT value, checksum FROM leyden_entries WHERE id = $1';
    const [row] = await this.#read<Checksummed>(sql, [digest(namespace, key)]);
    return row && verified(namespace, key, row);
  }

  list(namespace: string, page: PageRequest): Promise<Page<Entry>> {
    return readPage(page, async (before, count) => {
      const rows = await this.#read<Checksummed & { place: string; key: string }>(
        'SELECT place, key, value, checksum FROM leyden_entries WHERE space = $1 AND place < $2 ORDER BY place DESC LIMIT $3',
        [digest(namespace), before, count],
      );
      return rows.map((row) => {
        const key = JSON.parse(row.key) as string;
        return { place: Number(row.place), key, value: verified(namespace, key, row) };
      });
    });
  }

  async namespaces(): Promise<string[]> {
    const rows = await this.#read<{ namespace: string }>('SELECT DISTINCT namespace FROM leyden_entries', []);
    return rows.map(({ namespace }) => JSON.parse(namespace) as string);
  }

  async commit(writes: readonly Write[]): Promise<void> {
    const columns = toColumns(checkedCopy(writes));
    const head = randomUUID();
    return this.#inTurn('write to storage', async (client) => {
      // On a second attempt: only the answer to the first was lost.
      if (this.#head === head) return;
      this.#inDoubt = head;
      const sql = 'SELECT leyden_commit($1, $2, $3, $4, $5, $6, $7, $8) AS done';
      const { rows } = await client.query<{ done: boolean }>(sql, [this.#head, head, ...columns]);
      if (!rows[0]?.done) throw this.#fallOutOfStep();
      this.#head = head;
      this.#inDoubt = undefined;
    });
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#queue;
    await this.#disconnect();
  }

  #read<Row extends QueryResultRow>(sql: string, values: unknown[]): Promise<Row[]> {
    return this.#inTurn('read from storage', async (client) => (await client.query<Row>(sql, values)).rows);
  }

  /** Runs `work` after all that was asked for before it, and once more if the connection it found has failed. */
  async #inTurn<T>(action: string, work: (client: Client) => Promise<T>): Promise<T> {
    if (this.#closed) throw storeClosed();
    const result = this.#queue.then(() =>
      this.#client ? this.#attempt(work).catch(() => this.#attempt(work)) : this.#attempt(work),
    );
    this.#queue = result.catch(() => {});
    return result.catch((cause) => Promise.reject(storageFailure(action, cause)));
  }

  async #attempt<T>(work: (client: Client) => Promise<T>): Promise<T> {
    if (this.#outOfStep) throw outOfStep();
    try {
      if (!this.#client) {
        this.#client = await connectDurably(this.#url);
        await this.#lock(this.#client);
        await this.#catchUp(this.#client);
      }
      return await work(this.#client);
    } catch (error) {
      // After a timeout the session may still be at work, so none is used again after any failure.
      void this.#disconnect();
      throw error;
    }
  }

  async #lock(client: Client): Promise<void> {
    // A session that we gave up on still has the lock, if the server has not noticed that it is dead.
    await client.query('SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE application_name = $1', [
      this.#name,
    ]);
    await client.query("SELECT set_config('application_name', $1, false)", [this.#name]);
    try {
      await client.query(`SET LOCAL lock_timeout = '${LOCK_GRACE}'; SELECT pg_advisory_lock(${WRITER_LOCK})`);
    } catch (cause) {
      if (codeOf(cause) !== LOCK_NOT_AVAILABLE) throw cause;
      const message = 'This database is in use by another Leyden. Stop that one, or choose another database.';
      throw new LeydenError('storageLocked', message, { cause });
    }
  }

  async #catchUp(client: Client): Promise<void> {
    const isFirst = this.#head === undefined;
    if (isFirst) await migrate(client);
    const head = await readHead(client);
    if (!isFirst && head !== this.#head && head !== this.#inDoubt) throw this.#fallOutOfStep();
    this.#head = head;
    this.#inDoubt = undefined;
  }

  #fallOutOfStep(): LeydenError {
    this.#outOfStep = true;
    return outOfStep();
  }

  async #disconnect(): Promise<void> {
    const client = this.#client;
    this.#client = undefined;
    await client?.end();
  }
}

const outOfStep = (): LeydenError =>
  new LeydenError(
    'storageOutOfStep',
    'The database is no longer as this process left it: another Leyden has written to it, or it has lost commits. ' +
      'Stop this process. If the database was restored or failed over, do not start a node on it: it is an old copy.',
  );

/** As a JSON string in ASCII, which any database encoding can hold, NULs and half surrogate pairs included. */
const quoted = (name: string): string =>
  JSON.stringify(name).replace(/[^ -~]/g, (unit) => `\\u${unit.charCodeAt(0).toString(16).padStart(4, '0')}`);

const digest = (...names: string[]): Buffer => createHash('sha256').update(JSON.stringify(names)).digest();

/** The array arguments of `leyden_commit`. */
const toColumns = (batch: readonly Write[]): unknown[][] => [
  batch.map(({ namespace, key }) => digest(namespace, key)),
  batch.map(({ namespace }) => digest(namespace)),
  batch.map(({ namespace }) => quoted(namespace)),
  batch.map(({ key }) => quoted(key)),
  batch.map(({ value }) => (value ? Buffer.from(value) : null)),
  batch.map(({ namespace, key, value }) => (value ? checksumOf(namespace, key, value) : null)),
];
