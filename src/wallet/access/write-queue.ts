import type { Store, Write } from '../../node/ports/store.ts';

/**
 * Carries changes that were made in memory to the store, one commit at a time. What is noted in one turn is stored
 * together, and callers that arrive during a commit share the next. Unlike the node's journal it tells a caller of a
 * failure at once, rather than letting a request take effect long after it was made.
 */
export class WriteQueue {
  #noted = new Map<string, Write>();
  #latest: Promise<void> = Promise.resolve();
  #next: Promise<void> | undefined;

  constructor(private readonly store: Store) {}

  /** Without a `value`, deletes the key. */
  note(namespace: string, key: string, value?: Uint8Array): void {
    this.#noted.set(`${namespace}\n${key}`, { namespace, key, value });
  }

  /** Resolves once all that was noted is stored. If it rejects, those writes go along with the next commit. */
  flush(): Promise<void> {
    const commit = () => this.#commit();
    this.#next ??= this.#latest.then(commit, commit);
    this.#latest = this.#next;
    return this.#next;
  }

  async #commit(): Promise<void> {
    const batch = this.#noted;
    this.#noted = new Map();
    this.#next = undefined;
    try {
      if (batch.size > 0) await this.store.commit([...batch.values()]);
    } catch (error) {
      this.#noted = new Map([...batch, ...this.#noted]);
      throw error;
    }
  }
}
