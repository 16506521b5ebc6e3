/** Headers, and the proofs that tie transactions to them. */
import * as v from 'valibot';
import { blockHeader } from '../../bitcoin/header.ts';
import { merkleBranch, merkleRoot } from '../../bitcoin/merkle.ts';
import { txidOf } from '../../bitcoin/transaction.ts';
import { toHex } from '../../values/bytes.ts';
import type { Txid } from '../../values/ids.ts';
import { encode } from '../../wire/codec.ts';
import type { MinedBlock } from '../chain/ledger.ts';
import { type Methods, method, RpcError } from './json-rpc.ts';
import { flag, natural, txid } from './params.ts';
import type { ServedChain } from './served-chain.ts';

/** One difficulty period, as the protocol recommends. */
const MAX_HEADERS = 2016;

const checkpoint = v.optional(natural, 0);

export const headerHex = ({ header }: MinedBlock): string => toHex(encode(blockHeader, header));

/** `headersAsList` tells whether the client speaks 1.6 or later. */
export function blockMethods(chain: ServedChain, headersAsList: () => boolean): Methods {
  function blockAt(height: number): MinedBlock {
    const block = chain.block(height);
    if (!block) throw new RpcError('refused', `Height ${height} is out of range: the tip is ${chain.tip.height}.`);
    return block;
  }

  /** Ties a header to the Merkle root of all block hashes up to a checkpoint. */
  function checkpointProof(height: number, checkpointHeight: number): { root: string; branch: string[] } {
    if (height > checkpointHeight) throw new RpcError('refused', `Height ${height} is above the checkpoint.`);
    const length = blockAt(checkpointHeight).height + 1;
    const hashes = Array.from({ length }, (_, at) => blockAt(at).hash as string as Txid);
    return { root: merkleRoot(hashes), branch: merkleBranch(hashes, height) };
  }

  return {
    'blockchain.block.header': method({ height: natural, cp_height: checkpoint }, ({ height, cp_height }) => {
      const header = headerHex(blockAt(height));
      return cp_height === 0 ? header : { header, ...checkpointProof(height, cp_height) };
    }),

    'blockchain.block.headers': method(
      { start_height: natural, count: natural, cp_height: checkpoint },
      ({ start_height, count, cp_height }) => {
        const length = Math.max(0, Math.min(count, MAX_HEADERS, chain.tip.height + 1 - start_height));
        const headers = Array.from({ length }, (_, i) => headerHex(blockAt(start_height + i)));
        return {
          count: length,
          max: MAX_HEADERS,
          ...(headersAsList() ? { headers } : { hex: headers.join('') }),
          ...(length > 0 && cp_height > 0 ? checkpointProof(start_height + length - 1, cp_height) : {}),
        };
      },
    ),

    'blockchain.transaction.get_merkle': method({ tx_hash: txid, height: natural }, ({ tx_hash, height }) => {
      const txids = blockAt(height).transactions.map(txidOf);
      const pos = txids.indexOf(tx_hash);
      if (pos < 0) throw new RpcError('refused', `Transaction ${tx_hash} is not in the block at height ${height}.`);
      return { block_height: height, merkle: merkleBranch(txids, pos), pos };
    }),

    'blockchain.transaction.id_from_pos': method(
      { height: natural, tx_pos: natural, merkle: flag },
      ({ height, tx_pos, merkle }) => {
        const txids = blockAt(height).transactions.map(txidOf);
        const tx_hash = txids[tx_pos];
        if (!tx_hash) throw new RpcError('refused', `Block ${height} has no transaction at position ${tx_pos}.`);
        return merkle ? { tx_hash, merkle: merkleBranch(txids, tx_pos) } : tx_hash;
      },
    ),
  };
}
