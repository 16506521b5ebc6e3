import type { Transaction } from '../../bitcoin/transaction.ts';
import type { Cancel } from '../../node/ports/environment.ts';
import type { FeeratePerKw } from '../../values/amounts.ts';
import type { Txid } from '../../values/ids.ts';
import type { KnownTransaction, MinedBlock } from '../chain/ledger.ts';

/**
 * What the Electrum server needs of a chain. `RegtestChain` is one; another can mirror a real node in a `Ledger`,
 * which is why submitting may take a while.
 */
export interface ServedChain {
  readonly tip: MinedBlock;
  block(height: number): MinedBlock | undefined;
  transaction(txid: Txid): KnownTransaction | undefined;
  mempool(): readonly KnownTransaction[];
  /** In chain order, with the mempool last. */
  history(scriptHash: string): readonly KnownTransaction[];
  /** The estimate for every target. */
  readonly feerate: FeeratePerKw;
  readonly minimumFeerate: FeeratePerKw;
  /** Throws or rejects with `broadcastRejected` and the node's reason. */
  submit(tx: Transaction): Txid | Promise<Txid>;
  submitPackage(transactions: readonly Transaction[]): readonly Txid[] | Promise<readonly Txid[]>;
  onChange(listener: () => void): Cancel;
}
