import 'fake-indexeddb/auto';
import { openDB } from 'idb';
import { afterEach, expect, test, vi } from 'vitest';
import { openExclusiveStore } from './exclusive.ts';

/** As much of Web Locks as we use: a request waits for its turn, or for its signal. */
function installLocks() {
  const holders = new Map();
  async function request(name, { signal }, hold) {
    const aborted = new Promise((resolve) => signal.addEventListener('abort', resolve));
    while (holders.has(name)) {
      await Promise.race([holders.get(name), aborted]);
      signal.throwIfAborted();
    }
    holders.set(
      name,
      hold().then(() => holders.delete(name)),
    );
  }
  vi.stubGlobal('navigator', { locks: { request } });
}

afterEach(() => {
  vi.unstubAllGlobals();
  vi.restoreAllMocks();
});

test('a second tab never opens the database while the first has it, and gets it once that closes', async () => {
  installLocks();
  const first = await openExclusiveStore('tabs');
  await first.commit([{ namespace: 'a', key: 'x', value: Uint8Array.of(1) }]);
  const opens = vi.spyOn(indexedDB, 'open');
  await expect(openExclusiveStore('tabs')).rejects.toMatchObject({ code: 'storageLocked' });
  expect(opens).not.toHaveBeenCalled();

  const [second] = await Promise.all([openExclusiveStore('tabs'), first.close()]);
  expect(await second.list('a', { limit: 1 })).toEqual({ items: [{ key: 'x', value: await second.get('a', 'x') }] });
});

test('a database that cannot be opened leaves the lock free', async () => {
  installLocks();
  await openDB('newer', 2);
  await expect(openExclusiveStore('newer')).rejects.toMatchObject({ code: 'newerVersion' });
  await expect(openExclusiveStore('newer')).rejects.toMatchObject({ code: 'newerVersion' });
});

test('an insecure origin is told why it cannot have a wallet', async () => {
  vi.stubGlobal('navigator', {});
  await expect(openExclusiveStore('insecure')).rejects.toThrow('Serve it over HTTPS');
});
