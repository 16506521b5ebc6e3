import type { Write } from '../../node/ports/store.ts';

/**
 * Fewer writes with the same effect on any store, the order of its keys included: an overwritten key keeps its place,
 * and one that is deleted and made again is the newest.
 */
export function merged(writes: readonly Write[]): Write[] {
  const deletions = new Map<string, Write>();
  const values = new Map<string, Write>();
  for (const write of writes) {
    const name = `${write.namespace.length}:${write.namespace}${write.key}`;
    if (write.value) {
      values.set(name, write);
    } else {
      values.delete(name);
      deletions.set(name, write);
    }
  }
  return [...deletions.values(), ...values.values()];
}

/** Cuts writes into pages of at least `pageBytes`, and the rest, which fills none. */
export function paginated(writes: readonly Write[], pageBytes: number): { pages: Write[][]; rest: Write[] } {
  const pages: Write[][] = [];
  let rest: Write[] = [];
  let size = 0;
  for (const write of writes) {
    rest.push(write);
    size += write.namespace.length + write.key.length + (write.value?.length ?? 0);
    if (size < pageBytes) continue;
    pages.push(rest);
    rest = [];
    size = 0;
  }
  return { pages, rest };
}
