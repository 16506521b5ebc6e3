import 'fake-indexeddb/auto';
import { openDB } from 'idb';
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
    throw new DOMException('The disk is full.', 'QuotaExceededError');
  });
  await expect(store.commit(batch)).rejects.toMatchObject({
    code: 'storageFailed',
    message: 'Could not write to storage: The disk is full.',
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
