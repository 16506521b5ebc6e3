import type { Transaction } from '../../bitcoin/transaction.ts';
import { type Sat, sat, total } from '../../values/amounts.ts';
import type { Txid } from '../../values/ids.ts';
import type { Ledger } from './ledger.ts';
import type { StoredTransaction } from './records.ts';

/** What one transaction did to the wallet. */
export interface Movement {
  readonly tx: Transaction;
  readonly direction: 'sent' | 'received';
  readonly status: 'pending' | 'succeeded' | 'failed';
  /** What came into the wallet, or what left it apart from the fee. */
  readonly amount: Sat;
  /** Zero unless every input is ours. */
  readonly fee: Sat;
  readonly createdAt: number;
  readonly confirmations: number;
  /** The script that was paid: ours for a receipt, and the recipient's for a payment. */
  readonly script?: Uint8Array;
  readonly description?: string;
  readonly failure?: string;
  /** The ids that the payment has had besides that of `tx`, if its fee was raised. */
  readonly otherIds?: readonly Txid[];
  /** The parent whose fee it pays, if that is all it does. */
  readonly speedsUp?: Txid;
}

/** `problem` is why the server has not taken the transaction, if it has not. */
export function movementOf(txid: Txid, entry: StoredTransaction, ledger: Ledger, problem?: string): Movement {
  const { tx, payment, createdAt } = entry;
  const spent = tx.inputs.flatMap(({ outpoint }) => ledger.ownOutput(outpoint) ?? []);
  const kept = tx.outputs.filter((_, index) => ledger.ownOutput({ txid, index }));
  const given = tx.outputs.filter((_, index) => !ledger.ownOutput({ txid, index }));
  const allOurs = spent.length === tx.inputs.length;
  const gain = total(kept) - total(spent);
  const sent = payment !== undefined || allOurs || gain < 0n;
  const paid = payment ? tx.outputs[payment.outputIndex] : (sent ? given : kept)[0];
  const failed = ledger.isDefeated(txid);
  const confirmations = ledger.stands(txid) ? ledger.confirmations(txid) : 0;
  const failure = failed ? 'Another transaction spent the same coins, so this one can never confirm.' : problem;
  const otherIds = ledger.versionsOf(txid).filter((version) => version !== txid);
  return {
    tx,
    direction: sent ? 'sent' : 'received',
    status: failed ? 'failed' : confirmations > 0 ? 'succeeded' : 'pending',
    amount: payment || allOurs ? total(given) : sat(sent ? -gain : gain),
    fee: sat(allOurs && !failed ? total(spent) - total(tx.outputs) : 0n),
    createdAt,
    confirmations,
    script: paid?.script,
    description: payment?.description,
    failure: entry.seen ? undefined : failure,
    ...(otherIds.length > 0 && { otherIds }),
    ...(payment?.speedsUp && { speedsUp: payment.speedsUp }),
  };
}

/**
 * The one version of a payment that speaks for all: that which stands, or else one that may yet. A payment is
 * never shown as failed because another version of it was mined. `stored` leaves out one that is still being written.
 */
export function currentVersion(txid: Txid, ledger: Ledger, stored: ReadonlyMap<Txid, StoredTransaction>): Txid {
  const versions = ledger.versionsOf(txid).filter((version) => stored.has(version));
  const hopeful = versions.filter((version) => !ledger.isDefeated(version));
  return versions.find((version) => ledger.stands(version)) ?? hopeful.at(-1) ?? versions[0] ?? txid;
}
