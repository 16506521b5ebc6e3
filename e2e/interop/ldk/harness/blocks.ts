import * as ldk from 'lightningdevkit';
import { blockHeader } from '../../../../src/bitcoin/header.ts';
import { type Transaction, transaction } from '../../../../src/bitcoin/transaction.ts';
import type { MinedBlock } from '../../../../src/sandbox/chain/ledger.ts';
import type { RegtestChain } from '../../../../src/sandbox/chain/regtest-chain.ts';
import { fromHex, toHex } from '../../../../src/values/bytes.ts';
import { present } from '../../../../src/values/errors.ts';
import { encode } from '../../../../src/wire/codec.ts';

export type BlockListener = Pick<ldk.Listen, 'filtered_block_connected' | 'block_disconnected'>;

/** Gives the chain to LDK block by block, reorganisations included. */
export class BlockFeed {
  readonly #chain: RegtestChain;
  /** Every block that LDK was given, by hash. The chain forgets those that left it, and LDK must be told of them. */
  readonly #given = new Map<string, MinedBlock>();

  constructor(chain: RegtestChain) {
    this.#chain = chain;
  }

  /** Where a new node begins. */
  start(): ldk.BestBlock {
    const { tip } = this.#chain;
    this.#given.set(tip.hash, tip);
    return ldk.BestBlock.constructor_new(fromHex(tip.hash).reverse(), tip.height);
  }

  /** Takes listeners that are all at the block `from` one block towards the tip. False if they are there already. */
  step(from: ldk.BestBlock, listeners: readonly BlockListener[]): boolean {
    const current = present(this.#given.get(toHex(from.get_block_hash().reverse())), "LDK's best block");
    if (this.#chain.block(current.height)?.hash !== current.hash) {
      const parent = this.#chain.block(current.header.previous);
      if (parent) this.#given.set(parent.hash, parent);
      for (const each of listeners) each.block_disconnected(encode(blockHeader, current.header), current.height);
      return true;
    }
    const next = this.#chain.block(current.height + 1);
    if (!next) return false;
    this.#given.set(next.hash, next);
    const indexed = next.transactions.map((tx, index) =>
      ldk.TwoTuple_usizeTransactionZ.constructor_new(index, encode(transaction, tx)),
    );
    for (const each of listeners) each.filtered_block_connected(encode(blockHeader, next.header), indexed, next.height);
    return true;
  }

  /** Every transaction of the best chain, in order. */
  confirmed(): Transaction[] {
    const heights = Array.from({ length: this.#chain.tip.height + 1 }, (_, height) => height);
    return heights.flatMap((height) => this.#chain.block(height)?.transactions ?? []);
  }
}
