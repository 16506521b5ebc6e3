import fc from 'fast-check';
import { expect, test } from 'vitest';
import { ManualClock } from '../../../test/manual-clock.ts';
import { MemoryBackupServer } from '../../../test/memory-backup-server.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { seededEntropy } from '../../../test/seeded-entropy.ts';
import { memoryStore } from '../../adapters/storage/memory.ts';
import { fromUtf8, toHex, toUtf8 } from '../../values/bytes.ts';
import { markAsDamaged } from '../../wire/record.ts';
import { generatePhrase, seedOf } from '../phrase.ts';
import { Backup, POLL_MS } from './backup.ts';
import { deriveBackupKeys } from './keys.ts';
import { restoreFromServer } from './restore.ts';
import { contentsOf } from './scope.ts';

const phrase = generatePhrase(seededEntropy('phrase'));
const seed = seedOf(phrase);
const write = (key, value, namespace = 'later/feature') => ({ namespace, key, value });

/** Each namespace's keys in order, with the gist of their values. */
async function dump(store) {
  const writes = await contentsOf(store, (namespace) => namespace.startsWith('later/'));
  const sorted = writes.toSorted((a, b) => a.namespace.localeCompare(b.namespace));
  return sorted.map(({ namespace, key, value }) => `${namespace} ${key} ${value.length} ${value[0]}`);
}

/** A backup over a bare store, with no wallet. */
function rig() {
  const [server, clock, local] = [new MemoryBackupServer(), new ManualClock(), memoryStore()];
  const environment = { clock, entropy: seededEntropy('rig'), log() {} };
  const shared = { network: 'regtest', server: () => server, environment };
  async function start(store = local) {
    const backup = await Backup.load({ ...shared, seed, store });
    backup.start();
    await settle();
    return backup;
  }
  async function restore(options = {}) {
    const store = memoryStore();
    await restoreFromServer({ ...shared, phrase, store, ...options });
    return store;
  }
  return { server, clock, local, start, restore };
}

async function commit(backup, ...writes) {
  await backup.store.commit(writes);
  await settle();
}

test('after any commits, faults and restarts, a restore gives the same keys in the same order', async () => {
  const change = fc.tuple(fc.nat(9), fc.constantFrom(undefined, 0, 5, 50_000), fc.nat(255), fc.nat(1));
  const faults = ['away', 'back', 'lose', 'remember', 'rollBack', 'wipe', 'restart', 'off', 'on', 'wait'];
  const step = fc.oneof(
    { arbitrary: fc.array(change, { minLength: 1, maxLength: 4 }), weight: 8 },
    fc.constantFrom(...faults),
  );
  const property = fc.asyncProperty(fc.array(step, { maxLength: 90, size: 'max' }), async (steps) => {
    const { server, clock, local, start, restore } = rig();
    let backup = await start();
    let earlier = server.snapshot();
    const actions = {
      away: () => (server.away = true),
      back: () => (server.away = false),
      lose: () => server.loseNextReply(),
      remember: () => (earlier = server.snapshot()),
      rollBack: () => server.rollBack(earlier),
      wipe: () => server.wipe(),
      restart: async () => (backup = await backup.stop().then(() => start())),
      off: () => backup.controls.turnOff(),
      on: () => backup.controls.turnOn(),
      wait: () => clock.advance(POLL_MS),
    };
    const toWrite = ([key, size, byte, space]) =>
      write(`${key}`, size === undefined ? size : new Uint8Array(size).fill(byte), `later/${space}`);
    for (const each of [...steps, 'back', 'on', 'wait', 'wait']) {
      await (typeof each === 'string' ? actions[each]() : backup.store.commit(each.map(toWrite)));
      await settle();
    }
    expect(backup.status()).toEqual({ state: 'current' });
    const restored = await restore().catch(() => restore());
    expect(await dump(restored)).toEqual(await dump(local));
  });
  await fc.assert(property, { seed: 7, numRuns: 40 });
}, 60_000);

test('a commit is one put of a size that history does not change, and 10,000 records come back in few requests', async () => {
  const { server, local, start, restore } = rig();
  const backup = await start();
  const put = server.put.bind(server);
  let sent = 0;
  server.put = (request) => {
    for (const { value } of request.items) sent += value.length;
    return put(request);
  };
  async function bytesFor320Commits() {
    const before = { sent, ...server.requests };
    for (let i = 0; i < 320; i++) await commit(backup, write('channel', new Uint8Array(2000).fill(i)));
    expect(server.requests).toEqual({ put: before.put + 320, get: before.get, list: before.list });
    return sent - before.sent;
  }
  const young = await bytesFor320Commits();
  await commit(backup, ...Array.from({ length: 10_000 }, (_, i) => write(`payment ${i}`, new Uint8Array(1000))));
  await commit(backup, write('channel', new Uint8Array(1)));
  // What varies is the page that is filling, which is sent again once in 31 puts.
  expect(await bytesFor320Commits()).toBeLessThan(young + 11 * 140_000);
  expect((await local.list('backup/log', { limit: 10 })).items).toHaveLength(2);

  const [gets, progress] = [server.requests.get, []];
  expect(await dump(await restore({ onProgress: (each) => progress.push(each) }))).toEqual(await dump(local));
  expect(server.requests.get - gets).toBeLessThan(115);
  expect(progress.at(-1)).toEqual({ done: progress.length - 1, total: progress.length - 1 });
}, 60_000);

test('overwritten records do not pile up on the server', async () => {
  const { server, start } = rig();
  const backup = await start();
  for (let i = 0; i < 100; i++) await commit(backup, write('big', new Uint8Array(140_000)));
  expect(server.items.size).toBeLessThan(40);
});

test('the server learns no name or value, gets no cache, and cannot alter, swap or drop anything unnoticed', async () => {
  const { server, start, restore } = rig();
  const backup = await start();
  await commit(backup, write('secret-name', fromUtf8('secret-value')));
  await commit(backup, write('secret-name', fromUtf8('secret-later')));
  const puts = server.requests.put;
  await commit(backup, write('piece', new Uint8Array(9), 'graph/network'));
  expect(server.requests.put).toBe(puts);
  const items = [...server.items.values()];
  expect(items.map(({ key, value }) => key + toUtf8(value)).join()).not.toMatch(/secret|later|feature/);

  const whole = server.snapshot();
  const [head, first, second] = items.filter(({ value }) => value.length > 1);
  const flipped = ({ value }) => value.map((byte, i) => (i === 20 ? byte ^ 1 : byte));
  for (const [item, value] of [
    [head, flipped(head)],
    [head, first.value],
    [head, new Uint8Array(0)],
    [second, flipped(second)],
    [second, first.value],
    [first, undefined],
  ]) {
    server.rollBack(whole);
    if (value) server.items.set(item.key, { ...item, value });
    else server.items.delete(item.key);
    await expect(restore()).rejects.toMatchObject({ code: 'backupDamaged' });
  }
  server.rollBack(whole);
  expect(await backup.checkFence()).toBe('sole');
});

test('a successor is noticed even where a rollback has brought the same version round again', async () => {
  const { server, start, restore } = rig();
  const first = await start();
  const earlier = server.snapshot();
  for (const key of 'ab') await commit(first, write(key, new Uint8Array(1)));
  const { version } = server.items.get('head');
  server.rollBack(earlier);
  await start(await restore());
  expect(server.items.get('head').version).toBe(version);
  await commit(first, write('c', new Uint8Array(1)));
  expect(first.status().state).toBe('replaced');
});

test('a restore fences a device that writes meanwhile, and has its last write', async () => {
  const { server, start, restore } = rig();
  const first = await start();
  const put = server.put.bind(server);
  server.put = async (request) => {
    server.put = put;
    await commit(first, write('last', Uint8Array.of(1)));
    return put(request);
  };
  expect(await dump(await restore())).toEqual(['later/feature last 1 1']);
  expect(await first.checkFence()).toBe('replaced');
});

test('a stale backup is restored on request, and the fence is unknown while the server is away', async () => {
  const { server, start, restore } = rig();
  const backup = await start();
  await commit(backup, write('kept', Uint8Array.of(1)));
  server.away = true;
  expect(await backup.checkFence()).toBe('unknown');
  server.away = false;
  await backup.controls.turnOff();
  await commit(backup, write('lost', Uint8Array.of(2)));
  expect(await dump(await restore({ acceptStale: true }))).toEqual(['later/feature kept 1 1']);
});

test('keys differ by purpose and by network', () => {
  const keys = ['mainnet', 'signet'].map((network) => deriveBackupKeys(seed, network));
  const all = keys.flatMap(({ account, encryption }) => [account.storeId, toHex(account.secret), toHex(encryption)]);
  expect(new Set(all).size).toBe(6);
});

test('tidying does not replace the sound copy of a record that the disk has damaged', async () => {
  const { local, start, restore } = rig();
  const backup = await start();
  await commit(backup, write('old', Uint8Array.of(1)));
  await local.commit([write('old', markAsDamaged(Uint8Array.of(3)))]);
  for (let page = 0; page < 36; page++) await commit(backup, write('busy', new Uint8Array(131_072).fill(page)));
  expect(await dump(await restore())).toEqual(['later/feature old 1 1', 'later/feature busy 131072 35']);
});
