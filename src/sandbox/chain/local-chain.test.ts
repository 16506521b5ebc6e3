import { expect, test } from 'vitest';
import { localChain } from '../../../test/local-chain.ts';
import { coinOf, confirmedCoin, openScript, spend, stillChain } from '../../../test/play-coins.ts';
import { txidOf } from '../../bitcoin/transaction.ts';

/** A listener that writes down what it hears, and relies on every confirmation. */
function followed(onConfirmed = async () => {}) {
  const { chain } = stillChain();
  const source = localChain(chain);
  const confirmations = new Map();
  const log = [];
  source.follow({
    confirmationsToRecheck: () => [...confirmations.values()],
    async transactionUnconfirmed(txid) {
      confirmations.delete(txid);
      log.push(['unconfirmed', txid]);
    },
    async transactionsConfirmed(block, transactions) {
      await onConfirmed(block, transactions);
      const txids = transactions.map(({ tx }) => txidOf(tx));
      for (const txid of txids) confirmations.set(txid, { txid, blockHash: block.hash, height: block.height });
      log.push(['confirmed', block.height, ...txids]);
    },
    tipChanged: async (tip) => void log.push(['tip', tip.height]),
    transactionSeen: async (tx) => void log.push(['seen', txidOf(tx)]),
  });
  return { chain, source, heard: () => source.idle().then(() => log.splice(0)) };
}

test('a round tells what left the chain, then the confirmations in order, then the tip', async () => {
  const { chain, source, heard } = followed();
  const coin = confirmedCoin(chain);
  const [first, second] = [spend(coin), spend(coin, { fee: 2000n })];
  source.registerOutput(coin);
  source.registerTx({ txid: coin.outpoint.txid, script: coin.script });
  await source.broadcast([first]);
  expect(await heard()).toEqual([
    ['confirmed', 102, coin.outpoint.txid],
    ['seen', txidOf(first)],
    ['tip', 102],
  ]);
  chain.mine(2);
  expect(await heard()).toEqual([
    ['confirmed', 103, txidOf(first)],
    ['tip', 104],
  ]);
  chain.reorganise(2);
  chain.mineExactly([second]);
  expect(await heard()).toEqual([
    ['unconfirmed', txidOf(first)],
    ['confirmed', 103, txidOf(second)],
    ['tip', 103],
  ]);
});

test('a spender in the same block is returned, and one in a later block is reported', async () => {
  const found = [];
  const { chain, source, heard } = followed(async (block, [{ tx }]) => {
    found.push(await source.registerOutput({ ...coinOf(tx), blockHash: block.hash }));
  });
  const coin = confirmedCoin(chain);
  const parent = spend(coin);
  const child = spend(coinOf(parent));
  const grandchild = spend(coinOf(child));
  chain.mineExactly([parent, child]);
  chain.mineExactly([grandchild]);
  source.registerOutput(coin);
  expect(await heard()).toContainEqual(['confirmed', 104, txidOf(grandchild)]);
  expect(found).toEqual([{ tx: child, index: 2 }, undefined, undefined]);
});

test('a wrong script or a withdrawn registration reports nothing', async () => {
  const { chain, source, heard } = followed();
  const coin = confirmedCoin(chain);
  chain.mineExactly([spend(coin)]);
  source.registerOutput(coin);
  source.unregister(coin.outpoint.txid);
  source.registerTx({ txid: coin.outpoint.txid, script: openScript(7) });
  expect(await heard()).toEqual([['tip', 103]]);
});

test('a round that fails is repeated', async () => {
  let failures = 1;
  const { chain, source, heard } = followed(async () => {
    if (failures-- > 0) throw new Error('not stored');
  });
  const { outpoint, script } = confirmedCoin(chain);
  source.registerTx({ txid: outpoint.txid, script });
  await expect(heard()).rejects.toThrow('not stored');
  expect(await heard()).toEqual([
    ['confirmed', 102, outpoint.txid],
    ['tip', 102],
  ]);
});

test('a script is told its whole history at each change, and after an outage', async () => {
  const { chain, source } = followed();
  const histories = [];
  source.watchScript(openScript(), (history) => histories.push(history.map(({ block }) => block?.height)));
  await source.idle();
  chain.faucet(openScript(), 1000n);
  await source.idle();
  source.setReachable(false);
  chain.mine();
  await source.idle();
  await expect(source.estimateFeerate(6)).rejects.toMatchObject({ code: 'chainUnavailable' });
  expect(histories).toEqual([[], [undefined]]);
  source.setReachable(true);
  await source.idle();
  expect(histories).toEqual([[], [undefined], [102]]);
});
