import 'fake-indexeddb/auto';
import { deleteDB, openDB } from 'idb';
import { afterEach, expect, test, vi } from 'vitest';
import { listAll } from '../../node/ports/store.ts';
import { openIndexedDbStore } from './indexeddb.ts';

const put = (key, byte = 0) => ({ namespace: 'a', key, value: Uint8Array.of(byte) });
const contents = async (store) => (await listAll(store, 'a')).map(({ key, value }) => [key, ...value]);

afterEach(() => vi.restoreAllMocks());

test('a commit is one strict transaction, and overwriting a recent key is one request', async () => {
  const store = await openIndexedDbStore('requests');
  await store.commit([put('x'), put('y')]);
  const transactions = vi.spyOn(IDBDatabase.prototype, 'transaction');
  const puts = vi.spyOn(IDBObjectStore.prototype, 'put');
  const lookups = vi.spyOn(IDBIndex.prototype, 'getKey');
  await store.commit([put('x', 1), put('y', 1)]);
  expect(transactions.mock.calls).toEqual([[expect.anything(), 'readwrite', { durability: 'strict' }]]);
  expect([puts.mock.calls.length, lookups.mock.calls.length]).toEqual([2, 0]);
});

test('a commit that fails half way leaves nothing behind, and can be tried again', async () => {
  const store = await openIndexedDbStore('full');
  await store.commit([put('x'), put('y')]);
  const batch = [put('x', 1), { namespace: 'a', key: 'y' }, put('z')];
  vi.spyOn(IDBObjectStore.prototype, 'add').mockImplementationOnce(() => {
    throw new DOMException('The disk failed.', 'UnknownError');
  });
  await expect(store.commit(batch)).rejects.toMatchObject({
    code: 'storageFailed',
    message: 'Could not write to storage: The disk failed.',
  });
  expect(await contents(store)).toEqual([
    ['x', 0],
    ['y', 0],
  ]);
  await store.commit(batch);
  expect(await contents(store)).toEqual([
    ['x', 1],
    ['z', 0],
  ]);
});

test("a second writer's new key never lands on the first one's", async () => {
  const [first, second] = [await openIndexedDbStore('two'), await openIndexedDbStore('two')];
  await first.commit([put('x')]);
  await expect(second.commit([put('y')])).rejects.toMatchObject({ code: 'storageFailed' });
  expect(await contents(first)).toEqual([['x', 0]]);
});

test('a database from a newer release is refused, untouched', async () => {
  const newer = await openDB('newer', 2, { upgrade: (database) => database.createObjectStore('future').put(1, 'x') });
  await expect(openIndexedDbStore('newer')).rejects.toMatchObject({ code: 'newerVersion' });
  expect([newer.version, [...newer.objectStoreNames], await newer.get('future', 'x')]).toEqual([2, ['future'], 1]);
});

test('a full quota is explained, though the browser gives no reason', async () => {
  const store = await openIndexedDbStore('quota');
  vi.spyOn(IDBObjectStore.prototype, 'add').mockImplementationOnce(() => {
    throw new DOMException('', 'QuotaExceededError');
  });
  await expect(store.commit([put('x')])).rejects.toThrow(/no room.*Free some space/);
});

/** A store that holds `x`, and whose connection the browser has then closed. */
async function cutOff(name) {
  const store = await openIndexedDbStore(name);
  const transactions = vi.spyOn(IDBDatabase.prototype, 'transaction');
  await store.commit([put('x')]);
  transactions.mock.contexts[0].close();
  return store;
}

test('a connection that the browser closed is opened again', async () => {
  const store = await cutOff('closed');
  await Promise.all([store.commit([put('x', 1), put('y')]), store.get('a', 'x')]);
  expect(await contents(store)).toEqual([
    ['x', 1],
    ['y', 0],
  ]);
});

test('a database that was erased under us is not begun again with half a wallet', async () => {
  const store = await cutOff('erased');
  await deleteDB('erased');
  await expect(store.commit([put('y')])).rejects.toMatchObject({ code: 'storageOutOfStep' });
  await expect(store.get('a', 'x')).rejects.toThrow(/erased or changed.*Reload/);
  expect((await indexedDB.databases()).map(({ name }) => name)).not.toContain('erased');
});

test('a database that another writer has added to meanwhile is left alone', async () => {
  const store = await cutOff('changed');
  const other = await openIndexedDbStore('changed');
  await other.commit([put('z')]);
  await expect(store.commit([put('x', 1)])).rejects.toMatchObject({ code: 'storageOutOfStep' });
  expect(await other.get('a', 'x')).toEqual(Uint8Array.of(0));
});
