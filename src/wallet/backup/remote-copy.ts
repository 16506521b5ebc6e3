/**
 * The backup as it lies on a server: a head, and the segments that it names by their hashes. So a server can serve an
 * old backup whole, but cannot mix two, leave anything out, or tell one record from another.
 *
 *     page ← page ← page ← head → tail: segment, segment, …
 */
import { sha256 } from '../../crypto/index.ts';
import { ANY_VERSION, type BackupItem, type BackupServer, MAX_PUT_ITEMS } from '../../node/ports/backup-server.ts';
import type { Entropy } from '../../node/ports/environment.ts';
import type { Write } from '../../node/ports/store.ts';
import { toHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import { encode } from '../../wire/codec.ts';
import { decodeStored } from '../../wire/record.ts';
import type { RestoreProgress } from './api.ts';
import { seal, unseal } from './keys.ts';
import { newId } from './local-log.ts';
import { merged, paginated } from './merge.ts';
import { type Head, ID_LENGTH, type Lease, type LogEntry, type Segment, storedHead, storedSegment } from './records.ts';

const HEAD_KEY = 'head';
/** A hundred or so payments: few requests for a restore, and little to send again while a page fills. */
const PAGE_BYTES = 128 * 1024;
/** Each put adds a segment to the tail, and at this length the tail is merged into one. */
const MAX_TAIL = 32;
/** Keeps a request short enough for a slow uplink. */
const PAGES_PER_PUT = 4;
/** Pages hold records that were overwritten later. Beyond twice a whole upload and this many, we upload afresh. */
const SPARE_PAGES = 32;
/** Ends the listing of a server that never would. */
const MAX_LISTED_PAGES = 1000;

/** A head, and its version on the server. */
export interface Position {
  readonly head: Head;
  readonly version: number;
}

/** A head that is being built, and the segments that must be on the server by the time it is. */
interface Draft {
  readonly head: Head;
  readonly items: BackupItem[];
}

const damaged = () =>
  new LeydenError('backupDamaged', 'Part of the backup on the server is missing, or has been altered.');

const idOf = (sealed: Uint8Array): string => toHex(sha256(sealed).subarray(0, ID_LENGTH));
const keyOf = ({ shelf }: Head, id: string): string => `${shelf}/${id}`;

export const isBloated = ({ pages, basePages }: Head): boolean => pages > 2 * basePages + SPARE_PAGES;

/** Every change is one put that depends on the head's version, and rejects with `backupConflict` if that has moved. */
export class RemoteCopy {
  /** The segments that were last written or fetched, by id. */
  readonly #known = new Map<string, Segment>();

  constructor(
    private readonly server: BackupServer,
    private readonly key: Uint8Array,
    private readonly entropy: Entropy,
  ) {}

  /** The version is 0 if there is no backup. Without a `head` otherwise, what is there is not ours to read. */
  async readHead(): Promise<{ head?: Head; version: number }> {
    const item = await this.server.get(HEAD_KEY);
    if (!item) return { version: 0 };
    const plain = unseal(this.key, 'head', item.value);
    return { head: plain && decodeStored(storedHead, plain, 'head of the backup'), version: Math.max(1, item.version) };
  }

  /** Adds the writes of the entries up to `last`. Rejects with `backupDamaged` if the server has lost the tail. */
  async append({ head, version }: Position, writes: readonly Write[], last: LogEntry): Promise<Position> {
    let news = merged(writes);
    const isMerging = head.tail.length >= MAX_TAIL || paginated(news, PAGE_BYTES).pages.length > 0;
    const spent = isMerging ? head.tail : [];
    if (isMerging) {
      const tail = await Promise.all(spent.map((id) => this.#segment(head, id)));
      news = merged([...tail.flatMap((segment) => segment.writes), ...news]);
      this.#known.clear();
    }
    const { sequence, session } = last;
    const next = { ...head, sequence, session, ticket: newId(this.entropy), tail: head.tail.slice(spent.length) };
    const deletions = [head.ticket, ...spent].map((id) => keyOf(head, id));
    return this.#publish(this.#draft(next, news), version, deletions);
  }

  /** Uploads a whole wallet beside what is there, which stays the backup until the last put. */
  rewrite(version: number, lease: Lease, writes: readonly Write[], last: LogEntry): Promise<Position> {
    const { lineage, generation, writer } = lease;
    const { sequence, session } = last;
    const empty = { shelf: newId(this.entropy), ticket: newId(this.entropy), pages: 0, basePages: 0, tail: [] };
    this.#known.clear();
    const { head, items } = this.#draft({ lineage, generation, writer, sequence, session, ...empty }, writes);
    return this.#publish({ head: { ...head, basePages: head.pages }, items }, version, []);
  }

  /** Changes the head alone. */
  amend({ head, version }: Position, changes: Partial<Head>): Promise<Position> {
    return this.#put({ ...head, ...changes }, version, [], []);
  }

  /** Deletes what earlier and unfinished uploads left. Behind the fence, or it could delete a successor's upload. */
  async sweep(from: Position): Promise<Position> {
    const rubbish = new Set<string>();
    let token: string | undefined;
    for (let listed = 0; listed < MAX_LISTED_PAGES; listed++) {
      const page = await this.server.list({ token });
      for (const { key } of page.keys) if (key !== HEAD_KEY && !key.startsWith(from.head.shelf)) rubbish.add(key);
      token = page.next;
      if (token === undefined) break;
    }
    let position = from;
    for (const keys = [...rubbish]; keys.length > 0; ) {
      position = await this.#put(position.head, position.version, [], keys.splice(0, MAX_PUT_ITEMS - 1));
    }
    return position;
  }

  /** The writes that build the wallet in an empty store. A second call fetches only what is new. */
  async download(head: Head, onProgress: (progress: RestoreProgress) => void): Promise<Write[]> {
    const total = head.pages + head.tail.length;
    let done = 0;
    const fetch = async (id: string) => {
      const segment = await this.#segment(head, id);
      onProgress({ done: ++done, total });
      return segment;
    };
    onProgress({ done, total });
    // The tail first: a writer that is still at work will soon merge it away.
    const segments = await Promise.all(head.tail.map(fetch));
    for (let id = head.lastPage; id !== undefined; ) {
      const page = await fetch(id);
      segments.unshift(page);
      id = page.previous;
    }
    return merged(segments.flatMap(({ writes }) => writes)).filter(({ value }) => value);
  }

  async #segment(head: Head, id: string): Promise<Segment> {
    const known = this.#known.get(id);
    if (known) return known;
    const item = await this.server.get(keyOf(head, id));
    const plain = item && idOf(item.value) === id && unseal(this.key, 'segment', item.value);
    if (!plain) throw damaged();
    const segment = decodeStored(storedSegment, plain, 'segment of the backup');
    this.#known.set(id, segment);
    return segment;
  }

  #draft(from: Head, writes: readonly Write[]): Draft {
    let head = from;
    const items: BackupItem[] = [];
    const add = (segment: Segment): string => {
      const value = seal(this.key, 'segment', encode(storedSegment, segment), this.entropy);
      const id = idOf(value);
      items.push({ key: keyOf(head, id), version: ANY_VERSION, value });
      return id;
    };
    const { pages, rest } = paginated(writes, PAGE_BYTES);
    for (const page of pages) {
      head = { ...head, lastPage: add({ previous: head.lastPage, writes: page }), pages: head.pages + 1 };
    }
    if (rest.length > 0) {
      const id = add({ writes: rest });
      this.#known.set(id, { writes: rest });
      head = { ...head, tail: [...head.tail, id] };
    }
    return { head, items };
  }

  async #publish({ head, items }: Draft, version: number, deletions: readonly string[]): Promise<Position> {
    // No head names these yet, so they can go ahead in any number of puts.
    while (items.length > PAGES_PER_PUT) await this.server.put({ items: items.splice(0, PAGES_PER_PUT) });
    const ticket = { key: keyOf(head, head.ticket), version: ANY_VERSION, value: Uint8Array.of(0) };
    return this.#put(head, version, [...items, ticket], deletions);
  }

  async #put(head: Head, version: number, items: BackupItem[], deletions: readonly string[]): Promise<Position> {
    const value = seal(this.key, 'head', encode(storedHead, head), this.entropy);
    await this.server.put({
      items: [{ key: HEAD_KEY, version, value }, ...items],
      deletes: deletions.map((key) => ({ key, version: ANY_VERSION })),
    });
    return { head, version: version + 1 };
  }
}
