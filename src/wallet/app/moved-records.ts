import { listAll, type Store } from '../../node/ports/store.ts';

export const CONTACTS = 'wallet/contacts';
export const PROVIDER = 'wallet/provider';

/** Where earlier releases kept them. Nothing under `app/` is backed up. */
const MOVES = [
  ['app/contacts', CONTACTS],
  ['app/liquidity', PROVIDER],
] as const;

/** Writing them anew, and not just widening the backup's scope, is what gets them to a server that has the rest. */
export async function moveIntoBackup(store: Store): Promise<void> {
  await Promise.all(
    MOVES.map(async ([from, to]) => {
      const writes = (await listAll(store, from)).flatMap(({ key, value }) => [
        { namespace: from, key },
        { namespace: to, key, value },
      ]);
      if (writes.length > 0) await store.commit(writes);
    }),
  );
}
