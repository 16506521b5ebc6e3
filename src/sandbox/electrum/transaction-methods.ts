/** Fetching and broadcasting transactions, and what they should pay. */
import * as v from 'valibot';
import { type Transaction, transaction, txidOf } from '../../bitcoin/transaction.ts';
import type { FeeratePerKw } from '../../values/amounts.ts';
import { toHex } from '../../values/bytes.ts';
import { hasCode } from '../../values/errors.ts';
import { encode } from '../../wire/codec.ts';
import { RELAY_FEERATE, virtualSize } from '../chain/fee-policy.ts';
import { MAX_PACKAGE } from '../chain/regtest-chain.ts';
import { type Methods, method, RpcError } from './json-rpc.ts';
import { natural, rawTransaction, txid } from './params.ts';
import type { ServedChain } from './served-chain.ts';

/** The protocol leaves a verbose answer to whatever bitcoind says, and there is no bitcoind here. */
const notVerbose = v.nullish(v.literal(false, 'This server gives no verbose answers.'));

const bitcoinPerKvb = (feerate: FeeratePerKw): number => (feerate * 4) / 100_000_000;

/** Pairs of whole sat/vB and the virtual bytes that pay it, dearest first. */
function feeHistogram(chain: ServedChain): [number, number][] {
  const sizes = new Map<number, number>();
  for (const { fee, weight } of chain.mempool()) {
    const rate = Math.floor(Number(fee) / virtualSize(weight));
    sizes.set(rate, (sizes.get(rate) ?? 0) + virtualSize(weight));
  }
  return [...sizes].sort(([a], [b]) => b - a);
}

async function broadcastPackage(chain: ServedChain, transactions: readonly Transaction[]): Promise<object> {
  try {
    await chain.submitPackage(transactions);
    return { success: true };
  } catch (error) {
    // Only a list that is no package at all gets an error of the call.
    if (!hasCode(error, 'broadcastRejected') || error.message.startsWith('package-')) throw error;
    const refused = transactions.map(txidOf).filter((each) => !chain.transaction(each));
    return { success: false, errors: refused.map((each) => ({ txid: each, error: error.message })) };
  }
}

export const transactionMethods = (chain: ServedChain): Methods => ({
  'blockchain.transaction.get': method({ tx_hash: txid, verbose: notVerbose }, ({ tx_hash }) => {
    const known = chain.transaction(tx_hash);
    if (!known) throw new RpcError('refused', 'No such mempool or blockchain transaction.');
    return toHex(encode(transaction, known.tx));
  }),

  'blockchain.transaction.broadcast': method({ raw_tx: rawTransaction }, ({ raw_tx }) => {
    // Bitcoin Core takes a repeat from the mempool, but not from a block, and clients must cope with that.
    if (chain.transaction(txidOf(raw_tx))?.confirmed)
      throw new RpcError('refused', 'Transaction already in block chain');
    return chain.submit(raw_tx);
  }),

  'blockchain.transaction.broadcast_package': method(
    { raw_txs: v.pipe(v.array(v.unknown()), v.maxLength(MAX_PACKAGE), v.array(rawTransaction)), verbose: notVerbose },
    ({ raw_txs }) => broadcastPackage(chain, raw_txs),
  ),

  'blockchain.estimatefee': method({ number: natural }, () => bitcoinPerKvb(chain.feerate)),
  'blockchain.relayfee': () => bitcoinPerKvb(RELAY_FEERATE),
  'mempool.get_fee_histogram': () => feeHistogram(chain),
  'mempool.get_info': () => ({
    mempoolminfee: bitcoinPerKvb(chain.minimumFeerate),
    minrelaytxfee: bitcoinPerKvb(RELAY_FEERATE),
    incrementalrelayfee: bitcoinPerKvb(RELAY_FEERATE),
  }),
});
