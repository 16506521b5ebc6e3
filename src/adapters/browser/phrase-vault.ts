import { type DBSchema, type IDBPDatabase, openDB } from 'idb';
import { fromUtf8, toUtf8 } from '../../values/bytes.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import { bytes, encode, rest } from '../../wire/codec.ts';
import { decodeStored, record, variant } from '../../wire/record.ts';

const NONCE_LENGTH = 12;

/** Tagged by what protects it, so that a release which knows nothing of passwords says so and leaves it alone. */
const sealedPhrase = variant({
  deviceKey: [0, record({ nonce: [0, bytes(NONCE_LENGTH)], ciphertext: [2, rest] })],
});

interface Schema extends DBSchema {
  /** A `CryptoKey` has no bytes that a record could hold, so it is kept beside it. */
  vault: { key: 'phrase'; value: { sealed: Uint8Array; key: CryptoKey } };
}

/**
 * Keeps the recovery phrase in IndexedDB, encrypted under a key that scripts can use but never read.
 * That keeps it out of a plain search of the disk. It does not stop someone who has the whole browser profile.
 */
export class PhraseVault {
  constructor(private readonly databaseName: string) {}

  /** `undefined` only if none was ever saved: a phrase that cannot be read rejects, and is left as it is. */
  async read(): Promise<string | undefined> {
    const stored = await this.withDatabase((database) => database.get('vault', 'phrase'));
    if (!stored) return undefined;
    const { nonce, ciphertext } = decodeStored(sealedPhrase, stored.sealed, 'recovery phrase');
    try {
      const cipher = { name: 'AES-GCM', iv: nonce.slice() };
      return toUtf8(new Uint8Array(await crypto.subtle.decrypt(cipher, stored.key, ciphertext.slice())));
    } catch (cause) {
      throw new LeydenError(
        'storageDamaged',
        'The stored recovery phrase cannot be decrypted, and was left as it is.',
        {
          cause,
        },
      );
    }
  }

  /** Resolves once the phrase would survive a power cut. Never replaces one: that rejects with `storageFailed`. */
  async save(phrase: string): Promise<void> {
    const key = await crypto.subtle.generateKey({ name: 'AES-GCM', length: 256 }, false, ['encrypt', 'decrypt']);
    const nonce = crypto.getRandomValues(new Uint8Array(NONCE_LENGTH));
    const ciphertext = new Uint8Array(
      await crypto.subtle.encrypt({ name: 'AES-GCM', iv: nonce }, key, fromUtf8(phrase)),
    );
    const sealed = encode(sealedPhrase, { kind: 'deviceKey', nonce, ciphertext });
    await this.withDatabase((database) => {
      const transaction = database.transaction('vault', 'readwrite', { durability: 'strict' });
      return Promise.all([transaction.store.add({ sealed, key }, 'phrase'), transaction.done]);
    });
  }

  private async withDatabase<T>(action: (database: IDBPDatabase<Schema>) => Promise<T>): Promise<T> {
    let database: IDBPDatabase<Schema> | undefined;
    try {
      database = await openDB<Schema>(this.databaseName, 1, { upgrade: (fresh) => fresh.createObjectStore('vault') });
      return await action(database);
    } catch (cause) {
      const sentence = 'The browser would not store or read the recovery phrase. Allow site data, and free some space.';
      throw new LeydenError('storageFailed', `${sentence} (${messageOf(cause)})`, { cause });
    } finally {
      database?.close();
    }
  }
}
