import { expect, test, vi } from 'vitest';
import { onchainRig } from '../../../test/onchain-rig.ts';
import { NETWORKS } from '../../bitcoin/networks.ts';
import { txidOf } from '../../bitcoin/transaction.ts';
import { historyApi } from '../../node/payments/history-api.ts';
import { PAYMENTS } from '../../node/payments/payment-table.ts';
import { encode } from '../../wire/codec.ts';
import { History, MAX_SIFTED } from '../history.ts';
import { Notes } from '../notes.ts';
import { activitySearch } from './search.ts';

const PAYEE = '0279be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798';
const idOf = (index) => `${index}f`.padEnd(64, 'e');

/** A real on-chain wallet and real notes, beside `payments`, which are oldest first and a millisecond apart. */
async function setUp(payments) {
  const rig = onchainRig();
  const { wallet, store } = await rig.open();
  const usual = { direction: 'received', status: 'succeeded', amount: 1000n, fee: 0n };
  const start = rig.clock.now();
  const writes = payments.map((each, i) => ({
    namespace: PAYMENTS.namespace,
    key: idOf(i),
    value: encode(PAYMENTS.codec, { id: idOf(i), createdAt: start + i, ...usual, ...each }),
  }));
  await store.commit(writes);
  const node = { ...historyApi(store), channels: () => [], listed: 0 };
  const list = store.list.bind(store);
  store.list = async (namespace, request) => {
    const page = await list(namespace, request);
    if (namespace === PAYMENTS.namespace) node.listed += page.items.length;
    return page;
  };
  const notes = await Notes.load(store);
  const search = activitySearch(new History(node, wallet, notes, NETWORKS.regtest), notes.labels, store);
  async function find(query, limit = 1) {
    const ids = [];
    let token: string | undefined;
    do {
      const before = node.listed;
      const page = await search(query, { limit, token });
      expect(node.listed - before).toBeLessThan(MAX_SIFTED + 1000);
      ids.push(...page.items.map(({ id }) => id));
      token = page.next;
    } while (token);
    return ids;
  }
  async function deposit(after) {
    rig.clock.advance(after);
    const txid = txidOf(rig.chain.faucet(wallet.receiveScript(), 7000n));
    await rig.mine();
    return txid;
  }
  return { node, store, notes, find, deposit };
}

test('a search finds words, amounts and ids, and obeys its filters', async () => {
  const sent = { direction: 'sent' };
  const { notes, find, deposit } = await setUp([
    { amount: 21_000_500n },
    sent,
    { ...sent, status: 'pending', payee: PAYEE },
    {},
  ]);
  const txid = await deposit(10);
  await notes.describe(idOf(0), 'Café con leche', 0);
  await notes.labels.put([{ type: 'payment', ref: idOf(1), label: 'Rent' }]);
  for (const text of ['LECHE cafe', '21,000', '21.000', '21000', '0FEEEE']) {
    expect(await find({ text })).toEqual([idOf(0)]);
  }
  // A note that is made after the first search counts too.
  await notes.noteSent(idOf(1), { recipient: 'ana@example.com' });
  expect(await find({ text: 'rent ana@' })).toEqual([idOf(1)]);
  expect(await find({ text: 'BCRT1Q' })).toEqual([txid]);
  expect(await find({ text: '0279BE66' })).toEqual([idOf(2)]);
  expect(await find({ text: 'rent leche' })).toEqual([]);
  expect(await find({ direction: 'sent' })).toEqual([idOf(2), idOf(1)]);
  expect(await find({ direction: 'received', method: 'lightning' })).toEqual([idOf(3), idOf(0)]);
  expect(await find({ method: 'onchain' })).toEqual([txid]);
  expect(await find({ method: 'channels' })).toEqual([]);
  expect(await find({ status: 'pending' })).toEqual([idOf(2)]);
});

test('a long history is searched in bounded steps, in order, and only what matches is read in full', async () => {
  const count = 2.5 * MAX_SIFTED;
  // The first step reads 50, so these lie on both sides of where the second one ends.
  const wanted = [count - 5000, count - 5001, count - 5002, count - 5003, 3000, 0];
  const payments = Array.from({ length: count }, (_, i) => (wanted.includes(i) ? { amount: 7_000_000n } : {}));
  const { node, store, find, deposit } = await setUp(payments);
  const txid = await deposit(3500);
  const gets = vi.spyOn(store, 'get');
  expect(await find({ text: '7000' }, 50)).toEqual(wanted.map(idOf).toSpliced(4, 0, txid));
  expect(gets).toHaveBeenCalledTimes(50 + wanted.length);
  expect(node.listed).toBeLessThan(count + 100);
});
