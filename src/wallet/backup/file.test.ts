import { expect, test } from 'vitest';
import { faultyStore } from '../../../test/faulty-store.ts';
import { aliceAndBob } from '../../../test/node-network.ts';
import { fromUtf8, toHex } from '../../values/bytes.ts';
import { exportBackupFile, importBackupFile } from './file.ts';

const phrase = `${'abandon '.repeat(11)}about`;
const wallet = { phrase, network: 'regtest' };
const note = (key, value = fromUtf8('lunch with Carol')) => ({ namespace: 'wallet/sent', key, value });

test('a file brings back the history in order, and a channel that waits for its peer and then pays', async () => {
  const { network, alice, bob } = await aliceAndBob();
  for (const amount of [1_000_000n, 3_000_000n, 2_000_000n]) await alice.pay(bob.invoice(amount));
  const history = await alice.store.list('node/payments', { limit: 10 });
  const file = await exportBackupFile({ ...wallet, store: alice.store });

  await bob.stop();
  const store = faultyStore();
  await importBackupFile({ ...wallet, store, file });
  expect([store.batches.length, history.items.length]).toEqual([1, 3]);
  expect(await store.list('node/payments', { limit: 10 })).toEqual(history);
  await alice.restart(store);
  expect(alice.channel()).toMatchObject({ balance: 594_000_000n, unconfirmedState: 'restored' });
  await bob.start();
  await network.reconnect();
  expect((await alice.pay(bob.invoice(1_000_000n))).status).toBe('succeeded');
});

test('a store that will not start is exported as it is, without its caches, and unreadably', async () => {
  const damaged = { namespace: 'node/channels', key: 'ab', value: Uint8Array.of(0xff) };
  const store = faultyStore([
    [damaged, note('a'), note('empty', new Uint8Array()), { ...damaged, namespace: 'graph/network' }],
  ]);
  await store.get('', '');
  const file = await exportBackupFile({ ...wallet, store });
  expect(store.batches).toHaveLength(1);
  for (const secret of ['lunch', 'wallet/sent']) expect(toHex(file)).not.toContain(toHex(fromUtf8(secret)));

  const copy = faultyStore();
  await importBackupFile({ ...wallet, store: copy, file });
  expect((await copy.namespaces()).sort()).toEqual(['node/channels', 'node/restored', 'wallet/sent']);
  expect([await copy.get('node/channels', 'ab'), await copy.get('wallet/sent', 'empty')]).toEqual([
    damaged.value,
    new Uint8Array(),
  ]);
});

test('a commit between two reads never ends up in the file by halves', async () => {
  const both = (byte) =>
    ['node/channels', 'node/monitors'].map((namespace) => ({ namespace, key: 'a', value: Uint8Array.of(byte) }));
  const store = faultyStore();
  await store.commit(both(1));
  const { list } = store;
  store.list = async (...request) => {
    const page = await list(...request);
    if (store.batches.length === 1) await store.commit(both(2));
    return page;
  };
  const copy = faultyStore();
  await importBackupFile({ ...wallet, store: copy, file: await exportBackupFile({ ...wallet, store }) });
  expect(copy.batches[0]).toEqual(expect.arrayContaining(both(2)));
});

test('a file that does not fit is refused with the reason, and nothing is written', async () => {
  const used = faultyStore();
  await used.commit([note('a')]);
  const file = await exportBackupFile({ ...wallet, store: used });
  const store = faultyStore();
  const refusals = [
    ['malformed', { file: fromUtf8('a photo of a cat') }],
    ['malformed', { file: new Uint8Array() }],
    ['newerVersion', { file: file.with(14, 2) }],
    ['invalidPhrase', { file: file.subarray(0, 20) }],
    ['invalidPhrase', { file: file.with(50, file[50] ^ 1) }],
    ['invalidPhrase', { phrase: `${'zoo '.repeat(11)}wrong` }],
    ['wrongNetwork', { network: 'signet' }],
    ['invalidArgument', { store: used }],
  ];
  for (const [code, change] of refusals) {
    await expect(importBackupFile({ ...wallet, store, file, ...change })).rejects.toMatchObject({ code });
  }
  expect([store.batches.length, used.batches.length]).toEqual([0, 1]);
});
