import type { Head, Lease, LogEntry } from './records.ts';

/**
 * How the server's backup relates to this device:
 * - `ours`: it is a state of this device, and the log goes on from there.
 * - `behind`: it is older than the log reaches, as after a rollback. It is never adopted, only overwritten.
 * - `ahead`: another device, or another copy of this one's store, has written since.
 * - `unrelated`: it was begun by a wallet with the same phrase that was not restored from this one, nor this from it.
 */
export type Standing = 'ours' | 'behind' | 'ahead' | 'unrelated';

/** `entries` are those of the local log from the head's `sequence` on. */
export function standingOf(head: Head, lease: Lease, entries: readonly LogEntry[]): Standing {
  if (head.lineage !== lease.lineage) return 'unrelated';
  // Generations are equal if a rollback let two devices take over from one. The one that sees the other gives way.
  if (head.writer !== lease.writer) return head.generation >= lease.generation ? 'ahead' : 'behind';
  const [first] = entries;
  if (!first) return 'ahead';
  if (first.sequence > head.sequence) return 'behind';
  return first.session === head.session ? 'ours' : 'ahead';
}
