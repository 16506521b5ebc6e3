import type { Entropy } from '../../node/ports/environment.ts';
import { listAll, type Store, type Write } from '../../node/ports/store.ts';
import { toHex } from '../../values/bytes.ts';
import { present } from '../../values/errors.ts';
import { encode } from '../../wire/codec.ts';
import { decodeStored } from '../../wire/record.ts';
import { ID_LENGTH, type Lease, type LogEntry, storedEntry, storedLease } from './records.ts';
import { contentsOf, isBackedUp } from './scope.ts';

const LEASE = { namespace: 'backup/lease', key: 'lease' };
const LOG = 'backup/log';

export const newId = (entropy: Entropy): string => toHex(entropy(ID_LENGTH));

export const leaseWrite = (lease: Lease): Write => ({ ...LEASE, value: encode(storedLease, lease) });

export const entryWrite = (entry: LogEntry): Write => ({
  namespace: LOG,
  key: String(entry.sequence),
  value: encode(storedEntry, entry),
});

export async function readLease(store: Store): Promise<Lease | undefined> {
  const stored = await store.get(LEASE.namespace, LEASE.key);
  return stored && decodeStored(storedLease, stored, 'state of the backup');
}

export async function readLog(store: Store): Promise<LogEntry[]> {
  const stored = await listAll(store, LOG);
  return stored.map(({ key, value }) => decodeStored(storedEntry, value, `entry ${key} of the backup's log`));
}

const lastSequenceOf = (entries: readonly LogEntry[]): number => entries.at(-1)?.sequence ?? 0;

/** The lease to run under, given the stored one. */
function leaseAtStart(stored: Lease | undefined, hasServer: boolean, entropy: Entropy): Lease | undefined {
  if (!hasServer) return stored?.mode === 'on' ? { ...stored, mode: 'detached' } : stored;
  if (!stored) return { lineage: newId(entropy), generation: 0, writer: newId(entropy), mode: 'on' };
  return stored.mode === 'detached' ? { ...stored, mode: 'on' } : stored;
}

/**
 * Wraps a store, and notes what the server has yet to get in the very commit that changes it. Commits take turns, so
 * the log has their order, and every prefix of it is a state that the wallet was really in.
 */
export class LocalLog {
  readonly store: Store;
  /** Called after each commit that added an entry. */
  onEntry: () => void = () => {};
  readonly #session: string;
  /** The last entry that the server is known to have. Those before it go with the next commit. */
  #copied = 0;
  /** Whether the last commit failed, so that only the store knows what it holds. */
  #hasFailed = false;
  #turn: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly inner: Store,
    entropy: Entropy,
    private stored: Lease | undefined,
    /** It goes with the next commit if it is not the stored one, so a wallet that fails to open changes nothing. */
    private current: Lease | undefined,
    private entries: readonly LogEntry[],
  ) {
    this.#session = current ? newId(entropy) : '';
    this.store = {
      get: (namespace, key) => inner.get(namespace, key),
      list: (namespace, page) => inner.list(namespace, page),
      namespaces: () => inner.namespaces(),
      close: () => inner.close(),
      commit: (writes) => {
        if (!current) return inner.commit(writes);
        // The caller may use its buffers again, as with any store.
        const batch = writes.map((write) => ({ ...write, value: write.value && new Uint8Array(write.value) }));
        return this.#inTurn(() => this.#commit(batch, this.lease));
      },
    };
  }

  /** Only reads. */
  static async load(store: Store, hasServer: boolean, entropy: Entropy): Promise<LocalLog> {
    const stored = await readLease(store);
    const entries = stored ? await readLog(store) : [];
    return new LocalLog(store, entropy, stored, leaseAtStart(stored, hasServer, entropy), entries);
  }

  get mode(): Lease['mode'] {
    return this.current?.mode ?? 'detached';
  }

  get lease(): Lease {
    return present(this.current, "the backup's lease");
  }

  get lastSequence(): number {
    return lastSequenceOf(this.entries);
  }

  /** The entries from `sequence` on. If that one is no longer kept, they begin later. */
  from(sequence: number): LogEntry[] {
    return this.entries.filter((entry) => entry.sequence >= sequence);
  }

  copiedUpTo(sequence: number): void {
    this.#copied = sequence;
  }

  /** Stores a change of mode, if the mode is one of `from` by the time. */
  changeMode(from: readonly Lease['mode'][], mode: Lease['mode']): Promise<void> {
    return this.#inTurn(async () => {
      if (from.includes(this.mode)) await this.#commit([], { ...this.lease, mode });
    });
  }

  /** Makes sure that the lease is stored, as it must be before the server hears of it. */
  async storeLease(): Promise<void> {
    if (this.current !== this.stored) await this.store.commit([]);
  }

  /** All that is backed up, as it stands after the entry `last`. Commits wait while it is read. */
  snapshot(): Promise<{ writes: Write[]; last: LogEntry }> {
    return this.#inTurn(async () => ({
      writes: await contentsOf(this.inner),
      last: present(this.entries.at(-1), "the backup's log"),
    }));
  }

  /** Resolves once no commit is waiting or in progress. */
  async drained(): Promise<void> {
    await this.#turn;
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#turn.then(work);
    this.#turn = result.catch(() => {});
    return result;
  }

  async #commit(writes: readonly Write[], lease: Lease): Promise<void> {
    // A commit that failed may have been applied. Writing over its entry would leave a gap in the backup.
    const stored = this.#hasFailed ? await readLease(this.inner) : this.stored;
    const entries = this.#hasFailed ? await readLog(this.inner) : this.entries;
    const added = lease.mode === 'on' ? this.#entriesFor(writes, stored, lastSequenceOf(entries) + 1) : [];
    const spent = entries.filter(({ sequence }) => sequence < this.#copied);
    this.#hasFailed = true;
    await this.inner.commit([
      ...writes,
      ...(lease === stored ? [] : [leaseWrite(lease)]),
      ...spent.map(({ sequence }) => ({ namespace: LOG, key: String(sequence) })),
      ...added.map(entryWrite),
    ]);
    const before = this.lastSequence;
    this.#hasFailed = false;
    this.stored = lease;
    this.current = lease;
    this.entries = [...entries.slice(spent.length), ...added];
    if (this.lastSequence > before) this.onEntry();
  }

  #entriesFor(all: readonly Write[], stored: Lease | undefined, sequence: number): LogEntry[] {
    const place = { sequence, session: this.#session };
    if (stored?.mode !== 'on') return [place];
    const writes = all.filter(({ namespace }) => isBackedUp(namespace));
    return writes.length > 0 ? [{ ...place, writes }] : [];
  }
}
