import { bool, encode } from '../../wire/codec.ts';
import { record } from '../../wire/record.ts';
import type { Table } from '../journal.ts';
import type { Write } from '../ports/store.ts';

/** Present from a restore until the node's next commit, which marks each channel by itself. */
export const RESTORED: Table<{ readonly isRestored: boolean }> = {
  namespace: 'node/restored',
  what: 'mark of a restore',
  codec: record({ isRestored: [0, bool] }),
};
export const RESTORED_KEY = 'store';

/**
 * Says that a store was filled from a copy, which may be old. Commit it with the data, or before it. None of its
 * channels then broadcasts its commitment until the peer has shown that it is current.
 */
export const restoredMarker = (): Write[] => [
  { namespace: RESTORED.namespace, key: RESTORED_KEY, value: encode(RESTORED.codec, { isRestored: true }) },
];
