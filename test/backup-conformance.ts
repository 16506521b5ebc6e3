import { expect, test } from 'vitest';
import { ANY_VERSION, type BackupQuery, type BackupServer } from '../src/node/ports/backup-server.ts';
import { fromUtf8, toUtf8 } from '../src/values/bytes.ts';

export const item = (key: string, version = 0, text = '') => ({ key, version, value: fromUtf8(text) });

const CONFLICT = { code: 'backupConflict' };

async function read(server: BackupServer, key: string) {
  const found = await server.get(key);
  return found && [found.version, toUtf8(found.value)];
}

const names = async (server: BackupServer, query?: BackupQuery) =>
  (await server.list(query)).keys.map(({ key }) => key);

/** The semantics of `vss.proto`, for every `BackupServer`. `open` gives an empty store. */
export function backupConformance(open: () => Promise<BackupServer>): void {
  test('a write needs the version that is held, and adds one to it', async () => {
    const server = await open();
    expect(await server.get('a')).toBeUndefined();
    await expect(server.put({ items: [item('a', 1)] })).rejects.toMatchObject(CONFLICT);
    await server.put({ items: [item('a', 0, 'one')] });
    await expect(server.put({ items: [item('a', 0, 'again')] })).rejects.toMatchObject(CONFLICT);
    await server.put({ items: [item('a', 1, 'two')] });
    expect(await read(server, 'a')).toEqual([2, 'two']);
    await server.put({ items: [item('a', ANY_VERSION), item('b', ANY_VERSION, 'new')] });
    expect(await read(server, 'a')).toEqual([1, '']);
    expect(await read(server, 'b')).toEqual([1, 'new']);
  });

  test('one mismatch undoes the whole put', async () => {
    const server = await open();
    await server.put({ globalVersion: 0, items: [item('a', 0, 'kept'), item('b')] });
    const good = { globalVersion: 1, items: [item('a', 1, 'changed'), item('c')], deletes: [item('b', 1)] };
    for (const flaw of [
      { globalVersion: 0 },
      { globalVersion: 2 },
      { items: [...good.items, item('d', 1)] },
      { deletes: [item('b', 2)] },
      { deletes: [item('b', 1), item('absent', 0)] },
      { deletes: [item('b', 1), item('absent', ANY_VERSION)] },
    ]) {
      await expect(server.put({ ...good, ...flaw })).rejects.toMatchObject(CONFLICT);
    }
    expect(await read(server, 'a')).toEqual([1, 'kept']);
    expect(await names(server)).toEqual(['b', 'a']);
    await server.put(good);
    expect(await names(server)).toEqual(['c', 'a']);
  });

  test('only a put that names the global version moves it', async () => {
    const server = await open();
    expect(await server.list()).toEqual({ keys: [], globalVersion: 0 });
    await server.put({ items: [item('a')] });
    await server.put({ globalVersion: 0, items: [] });
    expect(await server.list()).toEqual({ keys: [{ key: 'a', version: 1 }], globalVersion: 1 });
  });

  test('of twenty racing writers one wins', async () => {
    const server = await open();
    const puts = Array.from({ length: 20 }, (_, i) => server.put({ globalVersion: 0, items: [item(`${i}`)] }));
    const winners = (await Promise.allSettled(puts)).flatMap(({ status }, i) => (status === 'fulfilled' ? `${i}` : []));
    expect(winners).toHaveLength(1);
    expect(await names(server)).toEqual(winners);
  });

  test('pages go from the newest key to the oldest, whatever is written meanwhile', async () => {
    const server = await open();
    await server.put({ globalVersion: 0, items: ['m', 'z', 'a', 'k', 'b'].map((key) => item(key)) });
    await server.put({ items: [item('m', 1)], deletes: [item('z', ANY_VERSION)] });
    await server.put({ items: [item('z')] });
    const first = await server.list({ pageSize: 3 });
    expect(first).toMatchObject({ keys: [{ key: 'z' }, { key: 'b' }, { key: 'k' }], globalVersion: 1 });
    await server.put({ items: [item('late')], deletes: [item('k', 1)] });
    expect(await server.list({ pageSize: 2, token: first.next })).toEqual({
      keys: [
        { key: 'a', version: 1 },
        { key: 'm', version: 2 },
      ],
    });
  });

  test('a prefix is taken literally, and keys come back exactly', async () => {
    const server = await open();
    const longest = String.fromCodePoint(...Array.from({ length: 600 }, (_, i) => 0x10000 + ((i * 7919) % 0xf0000)));
    const keys = ['a%1', 'a_1', 'ab1', 'A%1', "a'\\", '🔑é1', '\ufeffa', longest];
    await server.put({ items: keys.map((key) => item(key)) });
    expect(await names(server)).toEqual(keys.toReversed());
    for (const prefix of ['a%', 'a_', 'A', "a'\\", '🔑é', '1']) {
      expect(await names(server, { prefix })).toEqual(keys.filter((key) => key.startsWith(prefix)));
    }
  });

  test('a put takes 1,000 distinct keys, and a page gives 100', async () => {
    const server = await open();
    const items = Array.from({ length: 1000 }, (_, i) => item(`${i}`));
    for (const refused of [{ items, deletes: [item('more')] }, { items: [item('a'), item('a')] }]) {
      await expect(server.put(refused)).rejects.toMatchObject({ code: 'serverRefused' });
    }
    await server.put({ globalVersion: 0, items });
    expect(await names(server, { pageSize: 5000 })).toEqual(
      items
        .map(({ key }) => key)
        .slice(900)
        .reverse(),
    );
    await server.put({ items: [], deletes: items.map(({ key }) => ({ key, version: 1 })) });
    expect(await names(server)).toEqual([]);
  });
}
