import fc from 'fast-check';
import { afterEach, beforeEach, expect, test } from 'vitest';
import { listAll, type Store } from '../src/node/ports/store.ts';

const put = (key, byte = 0, namespace = 'a') => ({ namespace, key, value: Uint8Array.of(byte) });
const remove = (key, namespace = 'a') => ({ namespace, key });
const keysOf = (page) => page.items.map((item) => item.key);
let stores = 0;

/** Declares the tests that every store passes. `open` gives the store with a name, and makes it the first time. */
export function storeConformance(open: (name: string) => Promise<Store>, { closes = true } = {}): void {
  let name = '';
  let store: Store;
  const reopen = async () => {
    await store.close();
    store = await open(name);
  };
  beforeEach(async () => {
    name = `store-${stores++}`;
    store = await open(name);
  });
  afterEach(() => store.close());

  test('starts empty, and takes an empty batch', async () => {
    await store.commit([]);
    expect(await store.get('a', 'x')).toBeUndefined();
    expect(await store.list('a', { limit: 1 })).toStrictEqual({ items: [] });
  });

  test('names each namespace that holds a key, once', async () => {
    expect(await store.namespaces()).toEqual([]);
    await store.commit([put('x'), put('y'), put('x', 0, 'a/"b"'), put('x', 0, 'c'), put('x', 0, 'd')]);
    await store.commit([remove('x', 'c')]);
    expect((await store.namespaces()).sort()).toEqual(['a', 'a/"b"', 'd']);
  });

  test('pages newest first, with no token on a last page that is exactly full', async () => {
    await store.commit([put('m'), put('z'), put('other', 0, 'b')]);
    await store.commit([put('b'), put('y')]);
    const first = await store.list('a', { limit: 2 });
    const second = await store.list('a', { limit: 2, token: first.next });
    expect([keysOf(first), keysOf(second)]).toEqual([
      ['y', 'b'],
      ['z', 'm'],
    ]);
    expect(second).not.toHaveProperty('next');
    expect(keysOf(await store.list('a', { limit: Number.MAX_SAFE_INTEGER }))).toHaveLength(4);
  });

  test('an overwritten key keeps its place, and one deleted and made again is the newest', async () => {
    await store.commit([put('x'), put('y'), put('z')]);
    await reopen();
    await store.commit([put('x', 1), remove('y'), put('y', 2), remove('never there')]);
    expect(await listAll(store, 'a')).toEqual([
      { key: 'x', value: Uint8Array.of(1) },
      { key: 'z', value: Uint8Array.of(0) },
      { key: 'y', value: Uint8Array.of(2) },
    ]);
  });

  test('a token outlives its entry and a restart, and places are never used twice', async () => {
    await store.commit([put('x'), put('y'), put('z')]);
    const { next } = await store.list('a', { limit: 1 });
    await store.commit([remove('y'), remove('z')]);
    await reopen();
    await store.commit([put('z')]);
    expect(keysOf(await store.list('a', { limit: 5, token: next }))).toEqual(['x']);
  });

  test('a batch with one bad write changes nothing', async () => {
    await store.commit([put('x', 1)]);
    const batch = [put('x', 2), put('y'), { namespace: 'a', key: 'z', value: 'text' }];
    await expect(store.commit(batch)).rejects.toMatchObject({ code: 'invalidArgument' });
    expect(await listAll(store, 'a')).toEqual([{ key: 'x', value: Uint8Array.of(1) }]);
  });

  test('commits that overlap apply in the order they were made, and closing waits for them', async () => {
    const commits = [[put('x', 1)], [put('y')], [remove('x')], [put('x', 2)], [put('y', 3)]].map((writes) =>
      store.commit(writes),
    );
    await reopen();
    await Promise.all(commits);
    expect((await listAll(store, 'a')).map(({ key, value }) => [key, ...value])).toEqual([
      ['y', 3],
      ['x', 2],
    ]);
  });

  test('any text is a key or a namespace of its own', async () => {
    const odd = ['', ' ', 'a', 'A', 'a/', 'a\0', 'a\0b', '\ud800', '\ud801', '\ufffd', 'é', 'e\u0301', '⚡️', '1', '01'];
    odd.push('__proto__', "'; DROP TABLE entries; --", '"', '%', 'k'.repeat(5000));
    // Long, and too irregular for a database to compress into an index.
    odd.push(Array.from({ length: 3000 }, (_, i) => ((i * i * 7919) % 46_649).toString(36)).join(''));
    await store.commit(odd.flatMap((text, i) => [put(text, i, 'keys'), put('key', i, text)]));
    await store.commit([put('c', 1, 'ab'), put('bc', 2, 'a')]);
    expect((await listAll(store, 'keys')).map((entry) => entry.key)).toEqual(odd);
    for (const [i, text] of odd.entries()) {
      expect([await store.get('keys', text), await store.get(text, 'key')]).toEqual([
        Uint8Array.of(i),
        Uint8Array.of(i),
      ]);
    }
    expect([await store.get('ab', 'c'), await store.get('a', 'bc')]).toEqual([Uint8Array.of(1), Uint8Array.of(2)]);
  });

  test('an empty value is not a deletion, and a large one comes back whole', async () => {
    const large = Uint8Array.from({ length: 300_000 }, (_, i) => i % 251);
    await store.commit([
      { namespace: 'a', key: 'empty', value: new Uint8Array(0) },
      { namespace: 'a', key: 'large', value: large },
    ]);
    expect(await store.get('a', 'empty')).toEqual(new Uint8Array(0));
    expect(Buffer.compare(await store.get('a', 'large'), large)).toBe(0);
    expect((await listAll(store, 'a')).map((entry) => entry.value.length)).toEqual([0, 300_000]);
  });

  test('shares no memory with its caller', async () => {
    const buffer = Buffer.from([1, 2, 3, 4]);
    const commit = store.commit([{ namespace: 'a', key: 'x', value: buffer.subarray(1, 3) }]);
    buffer.fill(9);
    await commit;
    (await store.get('a', 'x')).fill(8);
    (await store.list('a', { limit: 1 })).items[0].value.fill(7);
    expect(await store.get('a', 'x')).toEqual(Uint8Array.of(2, 3));
  });

  test('refuses a bad token or limit', async () => {
    const tokens = ['', 'x', '0', '-1', '1.5', '1e3', '1 OR 1=1', '9'.repeat(30)].map((token) => ({ limit: 1, token }));
    const limits = [0, -1, 1.5, Number.NaN, Number.POSITIVE_INFINITY].map((limit) => ({ limit }));
    for (const page of [...tokens, ...limits]) {
      await expect(store.list('a', page)).rejects.toMatchObject({ code: 'invalidArgument' });
    }
  });

  if (closes) {
    test('refuses all use once closed', async () => {
      await store.close();
      for (const use of [
        () => store.get('a', 'x'),
        () => store.commit([put('x')]),
        () => store.list('a', { limit: 1 }),
      ]) {
        await expect(use()).rejects.toMatchObject({ code: 'storageFailed' });
      }
    });
  }

  test('agrees with a model under any mix of commits, restarts and half-read listings', async () => {
    const write = fc.record({
      space: fc.nat(1),
      key: fc.constantFrom(...'abcdefgh'),
      value: fc.option(fc.uint8Array({ maxLength: 3 }), { nil: undefined, freq: 3 }),
    });
    const step = fc.oneof(
      { weight: 5, arbitrary: fc.record({ writes: fc.array(write, { maxLength: 6 }) }) },
      { weight: 5, arbitrary: fc.record({ limit: fc.integer({ min: 1, max: 3 }) }) },
      { weight: 1, arbitrary: fc.constant({ restart: true }) },
    );
    let runs = 0;
    const property = fc.asyncProperty(fc.array(step, { minLength: 10, maxLength: 30 }), async (steps) => {
      const namespaces = [`${runs}`, `${runs++}/`];
      // A Map has the order that a store must keep. A listing owes the entries that were there when it began.
      const model = [new Map(), new Map()];
      let listing = null;
      for (const { writes, limit, restart } of steps) {
        if (restart) await reopen();
        if (writes) {
          await store.commit(writes.map(({ space, key, value }) => ({ namespace: namespaces[space], key, value })));
          for (const { space, key, value } of writes) {
            if (value) model[space].set(key, Object.assign(model[space].get(key) ?? { key }, { value }));
            else model[space].delete(key);
          }
          for (const { space, key } of writes) {
            expect(await store.get(namespaces[space], key)).toEqual(model[space].get(key)?.value);
          }
        }
        if (limit) {
          const owed = (listing?.owed ?? [...model[0].values()].reverse()).filter((e) => model[0].get(e.key) === e);
          const page = await store.list(namespaces[0], { limit, token: listing?.token });
          expect(page.items).toEqual(owed.splice(0, limit));
          expect('next' in page).toBe(owed.length > 0);
          listing = (page.next && { owed, token: page.next }) || undefined;
        }
      }
      expect(await listAll(store, namespaces[1])).toEqual([...model[1].values()]);
    });
    await fc.assert(property, { seed: 1746, numRuns: 40 });
  });
}
