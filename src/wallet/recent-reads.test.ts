import { expect, test, vi } from 'vitest';
import { MOST_REMEMBERED, recentReads } from './recent-reads.ts';

function remembering() {
  const values = new Map();
  const store = {
    get: vi.fn(async (_, key) => values.get(key)),
    async commit(writes) {
      await undefined;
      for (const { key, value } of writes) values.set(key, value);
    },
  };
  return { store, recent: recentReads(store) };
}

test('a key is read once, until it is written or pushed out', async () => {
  const { store, recent } = remembering();
  await recent.get('notes', 'a');
  await recent.get('notes', 'a');
  expect(store.get).toHaveBeenCalledTimes(1);

  const writing = recent.commit([{ namespace: 'notes', key: 'b', value: Uint8Array.of(1) }]);
  expect(await recent.get('notes', 'b')).toBeUndefined();
  await writing;
  expect(await recent.get('notes', 'b')).toEqual(Uint8Array.of(1));

  for (let other = 0; other < MOST_REMEMBERED - 1; other++) await recent.get('notes', `${other}`);
  store.get.mockClear();
  await recent.get('notes', 'b');
  await recent.get('notes', 'a');
  expect(store.get.mock.calls).toEqual([['notes', 'a']]);
});

test('a read that failed is tried again', async () => {
  const { store, recent } = remembering();
  store.get.mockRejectedValueOnce(new Error('Busy'));
  await expect(recent.get('notes', 'a')).rejects.toThrow('Busy');
  expect(await recent.get('notes', 'a')).toBeUndefined();
});
