import {
  ANY_VERSION,
  type BackupItem,
  type BackupPage,
  type BackupPut,
  type BackupQuery,
  type BackupServer,
  MAX_PUT_ITEMS,
} from '../src/node/ports/backup-server.ts';
import { LeydenError } from '../src/values/errors.ts';

const PAGE_SIZE = 100;

export interface BackupSnapshot {
  readonly globalVersion: number;
  readonly items: ReadonlyMap<string, BackupItem & { readonly place: number }>;
}

const unreachable = () => new LeydenError('backupUnreachable', 'The backup server could not be reached.');
const conflict = () => new LeydenError('backupConflict', 'The backup server holds another version.');

/** One store of a VSS server, with faults. It passes the same conformance tests as the real one. */
export class MemoryBackupServer implements BackupServer {
  /** While set, every request fails and changes nothing. */
  away = false;
  /** How many requests have arrived. */
  readonly requests = { get: 0, put: 0, list: 0 };
  /** What it holds, oldest first. A test may tamper with it. */
  items = new Map<string, BackupItem & { readonly place: number }>();
  globalVersion = 0;
  #created = 0;
  #losesReply = false;

  /** The next put that succeeds is written, and then rejects with `backupUnreachable`. */
  loseNextReply(): void {
    this.#losesReply = true;
  }

  snapshot(): BackupSnapshot {
    return { globalVersion: this.globalVersion, items: new Map(this.items) };
  }

  rollBack({ globalVersion, items }: BackupSnapshot): void {
    this.globalVersion = globalVersion;
    this.items = new Map(items);
  }

  wipe(): void {
    this.rollBack({ globalVersion: 0, items: new Map() });
  }

  async get(key: string): Promise<BackupItem | undefined> {
    this.#arrive('get');
    const item = this.items.get(key);
    return item && { key, version: item.version, value: item.value.slice() };
  }

  async put({ globalVersion, items, deletes = [] }: BackupPut): Promise<void> {
    this.#arrive('put');
    const all = [...items, ...deletes];
    if (all.length > MAX_PUT_ITEMS || new Set(all.map(({ key }) => key)).size < all.length) {
      throw new LeydenError('serverRefused', `A put takes at most ${MAX_PUT_ITEMS} items, with distinct keys.`);
    }
    if (globalVersion !== undefined && globalVersion !== this.globalVersion) throw conflict();
    if (deletes.some(({ key }) => !this.items.has(key))) throw conflict();
    if (all.some(({ key, version }) => version !== ANY_VERSION && version !== (this.items.get(key)?.version ?? 0))) {
      throw conflict();
    }
    if (globalVersion !== undefined) this.globalVersion++;
    for (const { key, version, value } of items) {
      const place = this.items.get(key)?.place ?? ++this.#created;
      this.items.set(key, { key, version: Math.max(version, 0) + 1, value: value.slice(), place });
    }
    for (const { key } of deletes) this.items.delete(key);
    if (!this.#losesReply) return;
    this.#losesReply = false;
    throw unreachable();
  }

  async list({ prefix = '', pageSize, token }: BackupQuery = {}): Promise<BackupPage> {
    this.#arrive('list');
    const before = token ? Number(token) : Number.POSITIVE_INFINITY;
    const older = [...this.items.values()].filter(({ key, place }) => place < before && key.startsWith(prefix));
    const page = older.reverse().slice(0, Math.min(pageSize || PAGE_SIZE, PAGE_SIZE));
    return {
      keys: page.map(({ key, version }) => ({ key, version })),
      next: older.length > page.length ? `${page.at(-1)?.place}` : undefined,
      globalVersion: token ? undefined : this.globalVersion,
    };
  }

  #arrive(method: keyof MemoryBackupServer['requests']): void {
    if (this.away) throw unreachable();
    this.requests[method]++;
  }
}
