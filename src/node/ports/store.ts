/** A change to one key. Without a `value`, it deletes the key. */
export interface Write {
  readonly namespace: string;
  readonly key: string;
  readonly value?: Uint8Array;
}

export interface Entry {
  readonly key: string;
  readonly value: Uint8Array;
}

export interface PageRequest {
  /** The most items to return; at least 1. */
  readonly limit: number;
  /** The `next` of the page before. */
  readonly token?: string;
}

export interface Page<Item> {
  readonly items: readonly Item[];
  /** Opaque, and absent on the last page. */
  readonly next?: string;
}

/**
 * Where a node keeps its state. Failures reject with `storageFailed`. One process writes to a store at a time.
 * A value that the disk has changed is returned behind a mark, which makes reading it as a record fail.
 */
export interface Store {
  get(namespace: string, key: string): Promise<Uint8Array | undefined>;
  /** Applies all the writes, in order, or none. Resolves only once they would survive a power cut. */
  commit(writes: readonly Write[]): Promise<void>;
  /**
   * Lists a namespace newest first, by the order in which keys were created. Overwriting a key keeps its place, and
   * writes between two pages cause no repeat or gap.
   */
  list(namespace: string, page: PageRequest): Promise<Page<Entry>>;
  /** Every namespace that holds a key, in any order. For backups. */
  namespaces(): Promise<string[]>;
  close(): Promise<void>;
}

const WHOLE_PAGE = 1000;

/** Every entry of a namespace, oldest first. For namespaces that do not grow with history. */
export async function listAll(store: Store, namespace: string): Promise<Entry[]> {
  const entries: Entry[] = [];
  let token: string | undefined;
  do {
    const page = await store.list(namespace, { limit: WHOLE_PAGE, token });
    entries.push(...page.items);
    token = page.next;
  } while (token !== undefined);
  return entries.reverse();
}
