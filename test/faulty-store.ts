import { memoryStore } from '../src/adapters/storage/memory.ts';
import { LeydenError } from '../src/values/errors.ts';

/** A memory store whose commits can be held back or made to fail, and which can be copied as a backup would be. */
export function faultyStore(history = []) {
  const inner = memoryStore();
  const batches = [...history];
  const ready = Promise.all(history.map((writes) => inner.commit(writes)));
  let held: (() => void)[] | undefined;
  return {
    /** Every commit that succeeded, in order. */
    batches,
    /** While set, commits fail with this sentence. */
    failure: undefined,
    hold() {
      held ??= [];
    },
    release() {
      for (const resume of held?.splice(0) ?? []) resume();
      held = undefined;
    },
    /** A store with what this one holds now, or with only the writes that `keep` accepts. */
    copy: (keep = (_write) => true) => faultyStore(batches.map((writes) => writes.filter(keep))),
    get: (namespace, key) => ready.then(() => inner.get(namespace, key)),
    list: (namespace, page) => ready.then(() => inner.list(namespace, page)),
    namespaces: () => ready.then(() => inner.namespaces()),
    async commit(writes) {
      await ready;
      if (held) await new Promise((resume) => held.push(resume));
      if (this.failure) throw new LeydenError('storageFailed', this.failure);
      await inner.commit(writes);
      batches.push(writes);
    },
    close: async () => {},
  };
}
