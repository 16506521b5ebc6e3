import type { Store, Write } from '../node/ports/store.ts';

/** More than any screen shows at once. */
export const MOST_REMEMBERED = 256;

const nameOf = (namespace: string, key: string): string => `${namespace}\n${key}`;

/**
 * Remembers the latest answers of a store, absences too, for keys that are written only through it. A screen asks about
 * the same payments at every change, and in IndexedDB each read is a transaction that the next commit has to wait for.
 */
export function recentReads(store: Pick<Store, 'get' | 'commit'>): Pick<Store, 'get' | 'commit'> {
  /** Oldest first. */
  const answers = new Map<string, Promise<Uint8Array | undefined>>();
  return {
    get(namespace, key) {
      const name = nameOf(namespace, key);
      const known = answers.get(name);
      if (known) return known;
      const answer = store.get(namespace, key);
      answer.catch(() => answers.delete(name));
      answers.set(name, answer);
      const [oldest = name] = answers.keys();
      if (answers.size > MOST_REMEMBERED) answers.delete(oldest);
      return answer;
    },
    commit: (writes: readonly Write[]) =>
      // Afterwards, so that a read which raced with the commit is forgotten too.
      store.commit(writes).finally(() => {
        for (const { namespace, key } of writes) answers.delete(nameOf(namespace, key));
      }),
  };
}
