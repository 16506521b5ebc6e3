import { expect, test } from 'vitest';
import { merkleBranch } from '../../bitcoin/merkle.ts';
import { transaction, txidOf } from '../../bitcoin/transaction.ts';
import { RegtestChain } from '../../sandbox/chain/regtest-chain.ts';
import { fromHex, toHex } from '../../values/bytes.ts';
import { shortChannelId } from '../../values/ids.ts';
import { encode } from '../../wire/codec.ts';
import { Refusal } from './rpc.ts';
import { unspentOutput } from './unspent-output.ts';

const script = fromHex(`0020${'ab'.repeat(32)}`);

/** A server that knows one funding transaction. `lookUp` takes other answers by the end of a method's name. */
function funded() {
  const chain = new RegtestChain();
  const tx = chain.faucet(script, 70_000n);
  const { height, header, transactions } = chain.mine();
  const txids = transactions.map(txidOf);
  const position = txids.indexOf(txidOf(tx));
  const index = tx.outputs.findIndex(({ amount }) => amount === 70_000n);
  const headers = { length: height + 1, blockAt: () => ({ merkleRoot: header.merkleRoot }) };
  const honest = {
    id_from_pos: () => ({ tx_hash: txidOf(tx), merkle: merkleBranch(txids, position) }),
    get: () => toHex(encode(transaction, tx)),
    listunspent: () => [{ tx_hash: txidOf(tx), tx_pos: index }],
  };
  const lookUp = (place = {}, answers = {}) => {
    const rpc = { call: async (method) => ({ ...honest, ...answers })[method.split('.').at(-1)]() };
    const at = { height, position, index, ...place };
    return unspentOutput(rpc, headers, shortChannelId(at.height, at.position, at.index));
  };
  return { lookUp, height, position, coinbase: transactions[0] };
}

test('an output is found by its place, unless it is spent or there is none', async () => {
  const { lookUp } = funded();
  expect(await lookUp()).toEqual({ amount: 70_000n, script });
  expect(await lookUp({}, { listunspent: () => [] })).toBeUndefined();
  expect(await lookUp({ index: 9 })).toBeUndefined();
});

test('a false proof, another transaction, a refusal and an unknown block are no answer', async () => {
  const { lookUp, height, position, coinbase } = funded();
  await expect(lookUp({ position: position ^ 1 })).rejects.toThrow('a false proof');
  await expect(lookUp({}, { get: () => toHex(encode(transaction, coinbase)) })).rejects.toThrow('another transaction');
  const refuse = () => Promise.reject(new Refusal('id_from_pos', 'unknown method'));
  await expect(lookUp({}, { id_from_pos: refuse })).rejects.toMatchObject({ code: 'chainUnavailable' });
  await expect(lookUp({ height: height + 1 })).rejects.toMatchObject({ code: 'chainUnavailable' });
});
