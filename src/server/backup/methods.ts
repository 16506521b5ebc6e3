/** The four VSS methods: what each request must look like, and what it is answered. */
import { ANY_VERSION, type KeyVersion, MAX_PUT_ITEMS } from '../../node/ports/backup-server.ts';
import { EMPTY, fromUtf8 } from '../../values/bytes.ts';
import { deleteObject, getObject, listKeyVersions, putObjects, type VssMethod } from '../../wire/vss.ts';
import { VssRefusal } from './refusal.ts';
import { GLOBAL_VERSION_KEY, type StoreName, type VersionedStore } from './versioned-store.ts';

/** These three are those of LDK's server. With them, a key still fits one entry of a PostgreSQL index. */
const MAX_KEY_CHARACTERS = 600;
const MAX_STORE_ID_BYTES = 120;
const MAX_PAGE_SIZE = 100;

export interface Caller {
  readonly owner: string;
  /** Throws if the caller's address has made too many users lately. */
  admitNewUser(): void;
}

export interface Method {
  readonly path: string;
  /** Rejects with a `VssRefusal`, or with `malformed` for a body that is not the method's message. */
  answer(body: Uint8Array, caller: Caller): Promise<Uint8Array>;
}

const invalid = (sentence: string) => new VssRefusal('invalid', sentence);

function checkKey(key: string): void {
  // The first test spares us from spreading megabytes.
  if (key.length > 2 * MAX_KEY_CHARACTERS || [...key].length > MAX_KEY_CHARACTERS || key.includes('\0')) {
    throw invalid(`A key or a prefix has at most ${MAX_KEY_CHARACTERS} characters, and no NUL.`);
  }
}

function checkChanges(changes: readonly KeyVersion[]): void {
  if (changes.length > MAX_PUT_ITEMS) throw invalid(`A put has at most ${MAX_PUT_ITEMS} items, deletions included.`);
  for (const { key, version } of changes) {
    checkKey(key);
    if (key === '' || key === GLOBAL_VERSION_KEY) throw invalid(`A key cannot be empty or "${GLOBAL_VERSION_KEY}".`);
    if (version < ANY_VERSION) throw invalid('A version is 0 or more, or -1 to skip the check.');
  }
  if (new Set(changes.map(({ key }) => key)).size < changes.length) throw invalid('The keys of a put must differ.');
}

const tokenOf = (place: number): string => `p${place.toString(36)}`;

function placeOf(token: string): number {
  if (!/^p[0-9a-z]{1,10}$/.test(token)) throw invalid('Give the page token as it came, or none for the first page.');
  return Number.parseInt(token.slice(1), 36);
}

function method<In extends { storeId: string }, Out>(
  { path, request, response }: VssMethod<In, Out>,
  answer: (name: StoreName, request: In, caller: Caller) => Promise<NoInfer<Out>>,
): Method {
  return {
    path,
    async answer(body, caller) {
      const fields = request.decode(body);
      const store = fields.storeId;
      if (fromUtf8(store).length > MAX_STORE_ID_BYTES || store.includes('\0')) {
        throw invalid(`A store id has at most ${MAX_STORE_ID_BYTES} bytes, and no NUL.`);
      }
      return response.encode(await answer({ owner: caller.owner, store }, fields, caller));
    },
  };
}

export const vssMethods = (stores: VersionedStore): Method[] => [
  method(getObject, async (name, { key }) => {
    checkKey(key);
    const value = await stores.get(name, key);
    if (!value) throw new VssRefusal('noSuchKey', 'There is no such key.');
    return { value };
  }),

  method(putObjects, async (name, { globalVersion, transactionItems: items, deleteItems: deletes }, caller) => {
    checkChanges([...items, ...deletes]);
    if ((globalVersion ?? 0) < 0) throw invalid('A global version is 0 or more. Leave it out to skip the check.');
    await stores.put(name, { globalVersion, items, deletes }, caller.admitNewUser);
    return {};
  }),

  method(deleteObject, async (name, { keyValue }) => {
    if (!keyValue) throw invalid('Name the key to delete, with its version.');
    checkChanges([keyValue]);
    // Unlike a put, this succeeds when there was nothing to delete.
    await stores.put(name, { items: [], deletes: [keyValue] }).catch((error) => {
      if (!(error instanceof VssRefusal && error.kind === 'conflict')) throw error;
    });
    return {};
  }),

  method(listKeyVersions, async (name, { keyPrefix = '', pageSize = 0, pageToken }) => {
    checkKey(keyPrefix);
    if (pageSize < 0) throw invalid('A page size is 0 or more.');
    const size = Math.min(pageSize || MAX_PAGE_SIZE, MAX_PAGE_SIZE);
    const before = pageToken ? placeOf(pageToken) : Number.MAX_SAFE_INTEGER;
    // Before the keys, so that each of them is at least as new as this version.
    const globalVersion = pageToken ? undefined : (await stores.get(name, GLOBAL_VERSION_KEY))?.version;
    const found = await stores.list(name, keyPrefix, before, size + 1);
    const last = found.length > size ? found[size - 1] : undefined;
    return {
      keyVersions: found.slice(0, size).map(({ key, version }) => ({ key, version, value: EMPTY })),
      nextPageToken: last ? tokenOf(last.place) : '',
      globalVersion,
    };
  }),
];
