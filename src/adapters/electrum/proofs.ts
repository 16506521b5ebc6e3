import { verifyMerkleBranch } from '../../bitcoin/merkle.ts';
import { baseSizeOf, type Transaction, txidOf } from '../../bitcoin/transaction.ts';
import type { Block } from '../../node/ports/chain.ts';
import type { BlockHash, Txid } from '../../values/ids.ts';
import type { CheckedBlock } from './header-chain.ts';
import { invalid, readProof, readTransaction } from './replies.ts';
import type { Rpc } from './rpc.ts';

/** A transaction that matches its id, and where it is proven to be, if anywhere. */
export interface Sighting {
  readonly tx: Transaction;
  readonly place?: { readonly block: Block; readonly index: number };
}

/** Differs whenever a listener must be told again. */
export const fingerprintOf = ({ tx, place }: Sighting): string => `${txidOf(tx)}:${place?.block.hash ?? ''}`;

/** Two hashes side by side: a transaction of this size could be an inner node of the tree in disguise. */
const INNER_NODE_SIZE = 64;

export const mayBeInnerNode = (tx: Transaction): boolean => baseSizeOf(tx) === INNER_NODE_SIZE;

export async function fetchTransaction(rpc: Rpc, txid: Txid): Promise<Transaction> {
  const tx = readTransaction(await rpc.call('blockchain.transaction.get', txid));
  if (txidOf(tx) !== txid) throw invalid(`another transaction in place of ${txid}`);
  return tx;
}

export async function fetchSighting(rpc: Rpc, txid: Txid, claimed?: CheckedBlock): Promise<Sighting> {
  if (!claimed) return { tx: await fetchTransaction(rpc, txid) };
  const { block, merkleRoot } = claimed;
  const [tx, { index, branch }] = await Promise.all([
    fetchTransaction(rpc, txid),
    rpc.call('blockchain.transaction.get_merkle', txid, block.height).then(readProof),
  ]);
  if (!verifyMerkleBranch(txid, index, branch, merkleRoot)) {
    throw invalid(`a false proof that ${txid} is in block ${block.height}`);
  }
  // Left unproven, and no error: a miner could include one, and that must not stop all else from being reported.
  return mayBeInnerNode(tx) ? { tx } : { tx, place: { block, index } };
}

/**
 * Fetches and proves a transaction once for each block that it is in, however many scripts it touches. Even its
 * bytes are fetched again for a new block, since the witness that was mined may not be the one that was relayed.
 */
export class Proofs {
  readonly #known = new Map<Txid, { readonly blockHash?: BlockHash; readonly sighting: Promise<Sighting> }>();

  /** Rejects with `chainInvalid` if the transaction is not the one named, or is not in the `claimed` block. */
  sighting(rpc: Rpc, txid: Txid, claimed?: CheckedBlock): Promise<Sighting> {
    const known = this.#known.get(txid);
    if (known && known.blockHash === claimed?.block.hash) return known.sighting;
    const sighting = fetchSighting(rpc, txid, claimed);
    this.#known.set(txid, { blockHash: claimed?.block.hash, sighting });
    sighting.catch(() => {
      if (this.#known.get(txid)?.sighting === sighting) this.#known.delete(txid);
    });
    return sighting;
  }

  keepOnly(txids: ReadonlySet<Txid>): void {
    for (const txid of this.#known.keys()) if (!txids.has(txid)) this.#known.delete(txid);
  }
}
