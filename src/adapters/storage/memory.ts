import type { Store, Write } from '../../node/ports/store.ts';
import { type PlacedEntry, readPage } from './paging.ts';
import { checkedCopy } from './refusals.ts';

interface Slot {
  readonly key: string;
  readonly place: number;
  /** Absent once the key is deleted. */
  value?: Uint8Array;
}

class Namespace {
  readonly #byKey = new Map<string, Slot>();
  /** Oldest first. Deleted slots stay until they are half of it, so that a deletion costs the same at any size. */
  #byPlace: Slot[] = [];
  #lastPlace = 0;

  get isEmpty(): boolean {
    return this.#byKey.size === 0;
  }

  get(key: string): Uint8Array | undefined {
    return this.#byKey.get(key)?.value?.slice();
  }

  apply({ key, value }: Write): void {
    const slot = this.#byKey.get(key);
    if (slot) slot.value = value;
    if (!value) {
      this.#byKey.delete(key);
      if (this.#byPlace.length > 2 * this.#byKey.size) this.#byPlace = [...this.#byKey.values()];
    } else if (!slot) {
      const created = { key, value, place: ++this.#lastPlace };
      this.#byKey.set(key, created);
      this.#byPlace.push(created);
    }
  }

  find(before: number, count: number): PlacedEntry[] {
    const found: PlacedEntry[] = [];
    for (let i = this.#countBelow(before) - 1; i >= 0 && found.length < count; i--) {
      const { key, place, value } = this.#byPlace[i] as Slot;
      if (value) found.push({ key, place, value: value.slice() });
    }
    return found;
  }

  #countBelow(place: number): number {
    let [low, high] = [0, this.#byPlace.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if ((this.#byPlace[middle] as Slot).place < place) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

/**
 * A store that lasts as long as the object does: for tests, simulations and benchmarks, and never for real money.
 * Closing it does nothing, so the same object can serve a node again after a restart.
 */
export function memoryStore(): Store {
  const namespaces = new Map<string, Namespace>();
  return {
    get: async (namespace, key) => namespaces.get(namespace)?.get(key),
    async commit(writes) {
      for (const write of checkedCopy(writes)) {
        const namespace = namespaces.get(write.namespace) ?? new Namespace();
        namespaces.set(write.namespace, namespace);
        namespace.apply(write);
      }
    },
    list: (namespace, page) =>
      readPage(page, async (before, count) => namespaces.get(namespace)?.find(before, count) ?? []),
    namespaces: async () => [...namespaces].flatMap(([name, { isEmpty }]) => (isEmpty ? [] : name)),
    close: async () => {},
  };
}
