import { expect, test, vi } from 'vitest';
import { openScript, stillChain } from '../../../test/play-coins.ts';
import { blockHeader } from '../../bitcoin/header.ts';
import { transaction, txidOf } from '../../bitcoin/transaction.ts';
import { concatBytes } from '../../values/bytes.ts';
import { encode } from '../../wire/codec.ts';
import { BlockFeed } from './block-feed.ts';
import { decodeBlock } from './serialised.ts';

function following(relied = []) {
  const { chain } = stillChain();
  const feed = new BlockFeed({});
  const heard = [];
  const listener = {
    confirmationsToRecheck: () => relied,
    transactionUnconfirmed: async (txid) => void heard.push(['gone', txid]),
    transactionsConfirmed: async ({ height }, found) => void heard.push([height, ...found.map(({ tx }) => txidOf(tx))]),
    tipChanged: async ({ height }) => void heard.push(['tip', height]),
  };
  const cancel = feed.follow(listener);
  const script = openScript(1);
  const tx = chain.faucet(script, 10_000n);
  return { chain, feed, heard, listener, cancel, watched: { txid: txidOf(tx), script } };
}

test('blocks that do not link up or add up are refused, and change nothing', async () => {
  const { chain, feed, heard, cancel } = following();
  const [first, second, third] = [chain.mine(), chain.mine(), chain.mine()];
  await expect(feed.blockConnected({ ...first, transactions: first.transactions.slice(1) })).rejects.toMatchObject({
    code: 'chainInvalid',
  });
  await feed.blockConnected(first, { isTip: false });
  await expect(feed.blockConnected(third)).rejects.toThrow(/does not follow/);
  await expect(feed.blockDisconnected(second)).rejects.toThrow(/not the last/);
  await feed.blockConnected(second);
  expect(heard).toEqual([['tip', second.height]]);
  cancel();
  await expect(feed.blockConnected(third)).rejects.toMatchObject({ code: 'notReady' });
});

test('what is registered a few blocks late is still found', async () => {
  const { chain, feed, heard, watched } = following();
  const [first, second] = [chain.mine(), chain.mine()];
  for (const block of [first, second]) await feed.blockConnected(block);
  heard.length = 0;
  feed.registerTx(watched);
  await expect
    .poll(() => heard.slice(-2))
    .toEqual([
      [first.height, watched.txid],
      ['tip', second.height],
    ]);
});

test('a filter is asked for every script under which a transaction or an output was registered', async () => {
  const { chain, feed, watched } = following();
  const scripts = [1, 2, 3, 4].map(openScript);
  for (const script of scripts.slice(0, 2)) feed.registerTx({ ...watched, script });
  for (const script of scripts.slice(2)) await feed.registerOutput({ outpoint: { ...watched, index: 0 }, script });
  const { header, height } = chain.mine();
  const matching = vi.fn(() => []);
  await feed.blockConnected({ header, height, matching });
  expect(matching.mock.calls[0][0].scripts).toEqual(scripts);
});

test('a block that the node failed to take can be fed again', async () => {
  const { chain, feed, heard, listener, watched } = following();
  feed.registerTx(watched);
  const { transactionsConfirmed } = listener;
  listener.transactionsConfirmed = () => Promise.reject(new Error('The disk is busy.'));
  const block = chain.mine();
  await expect(feed.blockConnected(block)).rejects.toThrow('The disk is busy.');
  listener.transactionsConfirmed = transactionsConfirmed;
  await feed.blockConnected(block);
  expect(heard.slice(0, 2)).toEqual([
    [block.height, watched.txid],
    ['tip', block.height],
  ]);
});

test('a block that was replaced while the node was stopped is noticed', async () => {
  const relied = [];
  const { chain, feed, heard, watched } = following(relied);
  const { hash, height } = chain.mine();
  relied.push({ txid: watched.txid, blockHash: hash, height });
  chain.reorganise(1);
  await feed.blockConnected(chain.mineExactly([]));
  expect(heard).toEqual([
    ['gone', watched.txid],
    ['tip', height],
  ]);
});

test('a block is read from its serialisation', () => {
  const { header, height, transactions } = following().chain.mine();
  const encoded = transactions.map((tx) => encode(transaction, tx));
  const bytes = concatBytes(encode(blockHeader, header), Uint8Array.of(2), ...encoded);
  expect(decodeBlock(bytes, height)).toEqual({ header, height, transactions });
  expect(() => decodeBlock(bytes.subarray(0, -1), height)).toThrow(expect.objectContaining({ code: 'malformed' }));
});
