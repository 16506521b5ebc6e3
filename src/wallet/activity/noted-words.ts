import type { Store } from '../../node/ports/store.ts';
import type { PaymentId } from '../../values/ids.ts';
import type { Codec } from '../../wire/codec.ts';
import { decodeStored } from '../../wire/record.ts';
import { INVOICES, invoiceNote, SENT, sentNote } from '../notes.ts';

/** The first read is short, since it seldom finds anything new. */
const FIRST_READ = 8;
const LATER_READS = 500;

type Note = { readonly description?: string; readonly recipient?: string };

/** The text of every payment's note, in memory. */
export class NotedWords {
  readonly #words = new Map<string, string>();
  /** By namespace: the key from which on all is read. */
  readonly #newest = new Map<string, string | undefined>();
  #reading: Promise<void> | undefined;

  constructor(private readonly store: Store) {}

  of(id: PaymentId): string | undefined {
    return this.#words.get(id);
  }

  /** Reads the notes that were made since the last time. Calls that overlap share one reading. */
  catchUp(): Promise<void> {
    this.#reading ??= this.#read(INVOICES, invoiceNote)
      .then(() => this.#read(SENT, sentNote))
      .finally(() => {
        this.#reading = undefined;
      });
    return this.#reading;
  }

  async #read<T extends Note>(namespace: string, codec: Codec<T>): Promise<void> {
    const known = this.#newest.get(namespace);
    let page = await this.store.list(namespace, { limit: FIRST_READ });
    const newest = page.items[0]?.key;
    for (;;) {
      for (const { key, value } of page.items) {
        const { description, recipient } = decodeStored(codec, value, `note on payment ${key}`);
        this.#words.set(key, [description, recipient].join(' '));
      }
      if (page.next === undefined || page.items.some(({ key }) => key === known)) break;
      page = await this.store.list(namespace, { limit: LATER_READS, token: page.next });
    }
    this.#newest.set(namespace, newest);
  }
}
