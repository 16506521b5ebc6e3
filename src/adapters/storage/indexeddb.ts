import { type DBSchema, deleteDB, type IDBPDatabase, type IDBPTransaction, openDB, unwrap } from 'idb';
import type { Entry, Page, PageRequest, Store, Write } from '../../node/ports/store.ts';
import { LeydenError } from '../../values/errors.ts';
import { checksumOf, verified } from './checksum.ts';
import { readPage } from './paging.ts';
import { checkedCopy, isNamed, newerSchema, storageFailure, storeClosed } from './refusals.ts';

const SCHEMA_VERSION = 1;

/** Enough for the keys that are written over and over: channels, and payments in flight. */
const REMEMBERED_PLACES = 4096;

interface Schema extends DBSchema {
  entries: {
    /** The place is negated because `getAll` only ascends. So a page, newest first, is one request. */
    key: [namespace: string, negatedPlace: number];
    value: { namespace: string; key: string; negatedPlace: number; value: Uint8Array; checksum?: number };
    indexes: { byKey: [namespace: string, key: string] };
  };
  counters: { key: 'lastPlace'; value: number };
}

type Commit = IDBPTransaction<Schema, ['entries', 'counters'], 'readwrite'>;
/** By `nameOf`. A key that is known not to exist has the place `undefined`. */
type Places = Map<string, number | undefined>;

const nameOf = ({ namespace, key }: Write): string => `${namespace.length}:${namespace}${key}`;

/**
 * If Chromium is killed in the middle of a write, it carries on behind the torn record in its LevelDB log. At the start
 * after that it finds the log corrupt, and deletes every database of the origin. Deleting any database makes it begin a
 * new log, so we do that at each start.
 */
async function beginNewLog(name: string): Promise<void> {
  const scratch = `${name}/scratch`;
  (await openDB(scratch)).close();
  await deleteDB(scratch);
}

/**
 * Opens, or creates, the IndexedDB database `name`. Hold a Web Lock first: the store must be its only writer.
 * Rejects with `newerVersion` if a later release wrote it, and with `storageFailed` if the browser refuses.
 */
export async function openIndexedDbStore(name: string): Promise<Store> {
  try {
    // A browser that has no room for this must still open the wallet.
    await beginNewLog(name).catch(() => {});
    const database = await openDB<Schema>(name, SCHEMA_VERSION, {
      upgrade(created) {
        created
          .createObjectStore('entries', { keyPath: ['namespace', 'negatedPlace'] })
          .createIndex('byKey', ['namespace', 'key'], { unique: true });
        created.createObjectStore('counters');
      },
    });
    return new IndexedDbStore(database, (await database.get('counters', 'lastPlace')) ?? 0);
  } catch (cause) {
    if (isNamed(cause, 'VersionError')) throw newerSchema();
    throw storageFailure("open this browser's storage", cause);
  }
}

/** What a connection that the browser has closed says to a new transaction, before anything is begun. */
const isCutOff = (error: unknown): boolean => isNamed(error, 'InvalidStateError');

const replaced = (): LeydenError =>
  new LeydenError(
    'storageOutOfStep',
    "This browser's storage was erased or changed while the wallet was open. Reload the page; if the wallet is gone, restore it.",
  );

/** Opens a database again, but only as it was left: an erased one must not be begun anew with the latest changes alone. */
async function reopen(name: string, lastPlace: number): Promise<IDBPDatabase<Schema>> {
  let isErased = false;
  const database = await openDB<Schema>(name, SCHEMA_VERSION, {
    upgrade(_created, _from, _to, transaction) {
      isErased = true;
      transaction.done.catch(() => {});
      transaction.abort();
    },
  }).catch((cause: unknown) => {
    throw isErased ? replaced() : cause;
  });
  try {
    if (((await database.get('counters', 'lastPlace')) ?? 0) !== lastPlace) throw replaced();
    return database;
  } catch (error) {
    database.close();
    throw error;
  }
}

class IndexedDbStore implements Store {
  #database: IDBPDatabase<Schema>;
  /** The keys written most recently, oldest first. Overwriting or deleting one of them takes a single request. */
  readonly #recent: Places = new Map();
  #lastPlace: number;
  /** Commits take turns, because each plans its writes from the places that the one before left. */
  #lastTurn: Promise<unknown> = Promise.resolve();
  #closed = false;

  constructor(database: IDBPDatabase<Schema>, lastPlace: number) {
    this.#database = database;
    this.#lastPlace = lastPlace;
  }

  get(namespace: string, key: string): Promise<Uint8Array | undefined> {
    return this.#read(async () => {
      const row = await this.#database.getFromIndex('entries', 'byKey', [namespace, key]);
      return row && verified(namespace, key, row);
    });
  }

  list(namespace: string, page: PageRequest): Promise<Page<Entry>> {
    return this.#read(() =>
      readPage(page, async (before, count) => {
        const older = IDBKeyRange.bound([namespace, -before], [namespace, 0], true);
        const rows = await this.#database.getAll('entries', older, count);
        return rows.map((row) => ({
          key: row.key,
          value: verified(namespace, row.key, row),
          place: -row.negatedPlace,
        }));
      }),
    );
  }

  namespaces(): Promise<string[]> {
    return this.#read(async () => {
      const found: string[] = [];
      let cursor = await this.#database.transaction('entries').store.openKeyCursor();
      while (cursor) {
        const [namespace] = cursor.key;
        found.push(namespace);
        // Negated places are below zero, so this skips the rest of the namespace.
        cursor = await cursor.continue([namespace, 0]);
      }
      return found;
    });
  }

  commit(writes: readonly Write[]): Promise<void> {
    return this.#attempt('write to storage', () => {
      const batch = checkedCopy(writes);
      return this.#inTurn(() => this.#reconnecting(() => this.#commit(batch)));
    });
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#lastTurn;
    this.#database.close();
  }

  async #attempt<T>(action: string, run: () => Promise<T>): Promise<T> {
    if (this.#closed) throw storeClosed();
    try {
      return await run();
    } catch (cause) {
      throw storageFailure(action, cause);
    }
  }

  #read<T>(run: () => Promise<T>): Promise<T> {
    return this.#attempt('read from storage', () =>
      run().catch((cause: unknown) => {
        if (!isCutOff(cause) || this.#closed) throw cause;
        return this.#inTurn(() => this.#reconnecting(run));
      }),
    );
  }

  #inTurn<T>(run: () => Promise<T>): Promise<T> {
    const result = this.#lastTurn.then(run);
    this.#lastTurn = result.catch(() => {});
    return result;
  }

  /** Only in a turn, so that `lastPlace` is at rest and no commit overtakes another. */
  async #reconnecting<T>(run: () => Promise<T>): Promise<T> {
    try {
      return await run();
    } catch (cause) {
      if (!isCutOff(cause)) throw cause;
      this.#database.close();
      this.#database = await reopen(this.#database.name, this.#lastPlace);
      this.#recent.clear();
      return run();
    }
  }

  async #commit(writes: readonly Write[]): Promise<void> {
    if (writes.length === 0) return;
    const transaction = this.#database.transaction(['entries', 'counters'], 'readwrite', { durability: 'strict' });
    const requested = this.#lookUp(transaction, writes).then((places) => {
      const lastPlace = this.#request(transaction, writes, places);
      return { places, lastPlace };
    });
    const [{ places, lastPlace }] = await Promise.all([requested, transaction.done]);
    this.#lastPlace = lastPlace;
    this.#remember(places);
  }

  /** Finds the place of every key in the batch, with at most one round trip to the database. */
  async #lookUp(transaction: Commit, writes: readonly Write[]): Promise<Places> {
    const index = transaction.objectStore('entries').index('byKey');
    const distinct = new Map(writes.map((write) => [nameOf(write), write]));
    const lookups = [...distinct].map(async ([name, { namespace, key }]) => {
      if (this.#recent.has(name)) return [name, this.#recent.get(name)] as const;
      const found = await index.getKey([namespace, key]);
      return [name, found && -found[1]] as const;
    });
    return new Map(await Promise.all(lookups));
  }

  /** Queues the writes, keeps `places` in step with them, and returns the last place used. */
  #request(transaction: Commit, writes: readonly Write[], places: Places): number {
    // Bare requests: only the transaction's outcome matters, and a promise for each would cost time.
    const bare = unwrap(transaction);
    const entries = bare.objectStore('entries');
    let lastPlace = this.#lastPlace;
    try {
      for (const write of writes) {
        const place = places.get(nameOf(write));
        const { namespace, key, value } = write;
        const checksum = value && checksumOf(namespace, key, value);
        if (!value) {
          if (place) entries.delete([namespace, -place]);
          places.set(nameOf(write), undefined);
        } else if (place) {
          entries.put({ namespace, key, value, checksum, negatedPlace: -place });
        } else {
          // `add` fails where `put` would overwrite, should a second writer ever have taken this place.
          entries.add({ namespace, key, value, checksum, negatedPlace: -++lastPlace });
          places.set(nameOf(write), lastPlace);
        }
      }
      if (lastPlace > this.#lastPlace) bare.objectStore('counters').put(lastPlace, 'lastPlace');
    } catch (error) {
      // Left alone, the transaction would commit the requests that were made before the throw.
      bare.abort();
      throw error;
    }
    bare.commit();
    return lastPlace;
  }

  #remember(places: Places): void {
    for (const [name, place] of places) {
      this.#recent.delete(name);
      if (place) this.#recent.set(name, place);
    }
    for (const name of this.#recent.keys()) {
      if (this.#recent.size <= REMEMBERED_PLACES) break;
      this.#recent.delete(name);
    }
  }
}
