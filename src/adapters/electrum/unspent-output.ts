import { verifyMerkleBranch } from '../../bitcoin/merkle.ts';
import type { TxOutput } from '../../bitcoin/transaction.ts';
import type { ShortChannelId } from '../../values/ids.ts';
import type { HeaderChain } from './header-chain.ts';
import { fetchTransaction, mayBeInnerNode } from './proofs.ts';
import { invalid, readPosition, readUnspent } from './replies.ts';
import { type Rpc, unavailable } from './rpc.ts';
import { scriptHashOf } from './script-hash.ts';

/**
 * The output is proven against our own headers. That it is unspent cannot be proven, and is the server's word.
 * A position that the server refuses to look up is no answer: it may be behind, or lack the method.
 */
export async function unspentOutput(rpc: Rpc, chain: HeaderChain, id: ShortChannelId): Promise<TxOutput | undefined> {
  const [height, position, index] = [Number(id >> 40n), Number((id >> 16n) & 0xffffffn), Number(id & 0xffffn)];
  if (height >= chain.length) throw unavailable(`Block ${height} has not reached us yet.`);
  const { merkleRoot } = chain.blockAt(height);
  const { txid, branch } = readPosition(await rpc.call('blockchain.transaction.id_from_pos', height, position, true));
  if (!verifyMerkleBranch(txid, position, branch, merkleRoot)) {
    throw invalid(`a false proof that ${txid} is at position ${position} of block ${height}`);
  }
  const tx = await fetchTransaction(rpc, txid);
  const output = tx.outputs[index];
  if (!output || mayBeInnerNode(tx)) return undefined;
  const unspent = readUnspent(await rpc.call('blockchain.scripthash.listunspent', scriptHashOf(output.script)));
  return unspent.some((each) => each.txid === txid && each.index === index) ? output : undefined;
}
