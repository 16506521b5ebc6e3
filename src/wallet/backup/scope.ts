import { listAll, type Store, type Write } from '../../node/ports/store.ts';

/** Caches that can be fetched again, and what belongs to one device or one server rather than to the wallet. */
const LEFT_OUT = new Set(['chain', 'graph', 'routing', 'backup', 'app', 'api', 'daemon', 'sandbox']);

/** By exclusion, so that a namespace which a later feature adds is backed up without anyone remembering to. */
export const isBackedUp = (namespace: string): boolean => !LEFT_OUT.has(namespace.split('/', 1)[0] ?? '');

/** The writes that would build the chosen namespaces again, each in its order. Nothing may commit meanwhile. */
export async function contentsOf(store: Store, isChosen = isBackedUp): Promise<Write[]> {
  const writes: Write[] = [];
  for (const namespace of (await store.namespaces()).filter(isChosen)) {
    for (const { key, value } of await listAll(store, namespace)) writes.push({ namespace, key, value });
  }
  return writes;
}

/** Open or still closing. Such a store is never given up for a backup that does not descend from it. */
export const holdsChannels = async (store: Store): Promise<boolean> =>
  (await store.list('node/monitors', { limit: 1 })).items.length > 0;
