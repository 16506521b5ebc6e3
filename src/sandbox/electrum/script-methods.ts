/** What the protocol says about a script hash. */
import { scriptHashOf } from '../../adapters/electrum/script-hash.ts';
import { formatOutpoint } from '../../bitcoin/transaction.ts';
import { sha256 } from '../../crypto/index.ts';
import type { Coin } from '../../node/ports/funds.ts';
import { total } from '../../values/amounts.ts';
import { fromUtf8, toHex } from '../../values/bytes.ts';
import type { KnownTransaction } from '../chain/ledger.ts';
import { type Methods, method } from './json-rpc.ts';
import { hash } from './params.ts';
import type { ServedChain } from './served-chain.ts';

interface HistoryEntry {
  readonly tx_hash: string;
  /** In the mempool: -1 with an unconfirmed parent, and otherwise 0. */
  readonly height: number;
  readonly fee?: number;
}

function mempoolOf(chain: ServedChain, history: readonly KnownTransaction[]): HistoryEntry[] {
  return history
    .filter(({ confirmed }) => !confirmed)
    .map(({ txid, tx, fee }) => {
      const parentsConfirmed = tx.inputs.every(({ outpoint }) => chain.transaction(outpoint.txid)?.confirmed);
      return { tx_hash: txid, height: parentsConfirmed ? 0 : -1, fee: Number(fee) };
    })
    .sort((a, b) => b.height - a.height || (a.tx_hash < b.tx_hash ? -1 : 1));
}

function historyOf(chain: ServedChain, scriptHash: string): HistoryEntry[] {
  const history = chain.history(scriptHash);
  const mined = history.flatMap(({ txid, confirmed }) =>
    confirmed ? [{ tx_hash: txid, height: confirmed.block.height }] : [],
  );
  return [...mined, ...mempoolOf(chain, history)];
}

/** The digest of a history, which subscribers are sent. `null` for an empty one. */
export function statusOf(chain: ServedChain, scriptHash: string): string | null {
  const text = historyOf(chain, scriptHash)
    .map(({ tx_hash, height }) => `${tx_hash}:${height}:`)
    .join('');
  return text === '' ? null : toHex(sha256(fromUtf8(text)));
}

function unspentIn(history: readonly KnownTransaction[], scriptHash: string): (Coin & { height: number })[] {
  const spent = new Set(history.flatMap(({ tx }) => tx.inputs.map(({ outpoint }) => formatOutpoint(outpoint))));
  return history
    .flatMap(({ txid, tx, confirmed }) =>
      tx.outputs.map((output, index) => ({
        ...output,
        outpoint: { txid, index },
        height: confirmed?.block.height ?? 0,
      })),
    )
    .filter(({ script, outpoint }) => scriptHashOf(script) === scriptHash && !spent.has(formatOutpoint(outpoint)));
}

export const scriptMethods = (chain: ServedChain): Methods => ({
  'blockchain.scripthash.get_history': method({ scripthash: hash }, ({ scripthash }) => historyOf(chain, scripthash)),

  'blockchain.scripthash.get_mempool': method({ scripthash: hash }, ({ scripthash }) =>
    mempoolOf(chain, chain.history(scripthash)),
  ),

  'blockchain.scripthash.get_balance': method({ scripthash: hash }, ({ scripthash }) => {
    const history = chain.history(scripthash);
    const mined = history.filter((known) => known.confirmed);
    const confirmed = Number(total(unspentIn(mined, scripthash)));
    return { confirmed, unconfirmed: Number(total(unspentIn(history, scripthash))) - confirmed };
  }),

  'blockchain.scripthash.listunspent': method({ scripthash: hash }, ({ scripthash }) =>
    unspentIn(chain.history(scripthash), scripthash).map(({ outpoint, amount, height }) => ({
      tx_hash: outpoint.txid,
      tx_pos: outpoint.index,
      height,
      value: Number(amount),
    })),
  ),
});
