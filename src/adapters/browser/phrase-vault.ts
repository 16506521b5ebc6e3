import { type DBSchema, type IDBPDatabase, type IDBPObjectStore, openDB } from 'idb';
import type { Lock, Secret, Vault } from '../../node/ports/vault.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import { isNamed, newerSchema } from '../storage/refusals.ts';
import { isSealOf, lockOf, type SealedPhrase, seal, unseal } from './sealed-phrase.ts';

interface Schema extends DBSchema {
  vault: { key: 'phrase'; value: SealedPhrase };
}

/**
 * Keeps the recovery phrase in IndexedDB. Without a lock, its key is one that scripts can use but never read: that keeps
 * it out of a plain search of the disk, but does not stop someone who has the whole browser profile.
 *
 * The phrase and all that describes its lock are one value, so a crash leaves either the old lock or the new one.
 */
export class PhraseVault implements Vault {
  constructor(private readonly databaseName: string) {}

  async lock(): Promise<Lock | undefined> {
    const stored = await this.#get();
    return stored && lockOf(stored);
  }

  async read(secret: Secret): Promise<string> {
    return unseal(await this.#stored(), secret);
  }

  async save(phrase: string): Promise<void> {
    const sealed = await seal(phrase, { kind: 'none' });
    await this.#write((store) => store.add(sealed, 'phrase'));
  }

  async relock(phrase: string, secret: Secret): Promise<void> {
    if (!(await isSealOf(await this.#stored(), phrase))) {
      throw new LeydenError('invalidPhrase', 'That is the phrase of another wallet.');
    }
    const sealed = await seal(phrase, secret);
    // Opened from its bytes as the next start will, key derivation and all, before it replaces the only copy.
    if ((await unseal(sealed, secret)) !== phrase) throw new Error('Internal error: the new lock does not open.');
    await this.#write((store) => store.put(sealed, 'phrase'));
  }

  erase(): Promise<void> {
    return this.#write((store) => store.delete('phrase'));
  }

  #get(): Promise<SealedPhrase | undefined> {
    return this.#withDatabase((database) => database.get('vault', 'phrase'));
  }

  async #stored(): Promise<SealedPhrase> {
    const stored = await this.#get();
    if (!stored) throw new LeydenError('notReady', 'This browser has no wallet on this network.');
    return stored;
  }

  #write(change: (store: IDBPObjectStore<Schema, ['vault'], 'vault', 'readwrite'>) => Promise<unknown>): Promise<void> {
    return this.#withDatabase(async (database) => {
      const transaction = database.transaction('vault', 'readwrite', { durability: 'strict' });
      await Promise.all([change(transaction.store), transaction.done]);
    });
  }

  async #withDatabase<T>(action: (database: IDBPDatabase<Schema>) => Promise<T>): Promise<T> {
    let database: IDBPDatabase<Schema> | undefined;
    try {
      database = await openDB<Schema>(this.databaseName, 1, { upgrade: (fresh) => fresh.createObjectStore('vault') });
      return await action(database);
    } catch (cause) {
      if (isNamed(cause, 'VersionError')) throw newerSchema();
      const sentence = 'The browser would not store or read the recovery phrase. Allow site data, and free some space.';
      throw new LeydenError('storageFailed', `${sentence} (${messageOf(cause)})`, { cause });
    } finally {
      database?.close();
    }
  }
}
