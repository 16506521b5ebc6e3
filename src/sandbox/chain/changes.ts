import { blockHeader } from '../../bitcoin/header.ts';
import { transaction } from '../../bitcoin/transaction.ts';
import { type Infer, repeated, u32 } from '../../wire/codec.ts';
import { txid } from '../../wire/fields.ts';
import { record, variant } from '../../wire/record.ts';

/** One step in the life of a chain, already checked. Replaying the steps rebuilds the blocks and the mempool. */
export const chainChange = variant({
  accepted: [0, record({ transactions: [0, repeated(transaction)] })],
  mined: [1, record({ header: [0, blockHeader], transactions: [2, repeated(transaction)] })],
  disconnected: [2, record({ depth: [0, u32] })],
  evicted: [3, record({ txid: [0, txid] })],
});
export type ChainChange = Infer<typeof chainChange>;

/** Where a chain keeps its changes. */
export interface Journal {
  /** Oldest first. */
  read(): readonly ChainChange[];
  /** Returns once the change is durable. If it throws, the change does not happen. */
  append(change: ChainChange): void;
}
