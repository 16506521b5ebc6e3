import { type Forward, storedForward } from '../../lightning/forwarding/forward.ts';
import type { Table } from '../journal.ts';

/** What a provider holds. Every node reads it, since one that has stopped being a provider must send these back. */
export const HELD: Table<Forward> = { namespace: 'node/provider/held', what: 'held HTLC', codec: storedForward };
