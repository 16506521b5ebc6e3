/** What a transaction, or a package taken as one, must pay to enter the mempool. Each check throws a `Rejection`. */
import { SEQUENCE_REPLACEABLE } from '../../bitcoin/transaction.ts';
import { type FeeratePerKw, type Sat, sat } from '../../values/amounts.ts';
import type { Ledger, ResolvedTransaction } from './ledger.ts';
import { Rejection } from './rejection.ts';

/** Bitcoin Core's `minrelaytxfee` and `incrementalrelayfee`, 1 sat/vB. No child makes up for a parent below it. */
export const RELAY_FEERATE: FeeratePerKw = 250;

const MAX_REPLACED = 100;

/** Core charges for whole virtual bytes, and rounds the fee up. */
export const virtualSize = (weight: number): number => Math.ceil(weight / 4);
export const feeAt = (size: number, feerate: FeeratePerKw): Sat => sat(Math.ceil((size * 4 * feerate) / 1000));

export function feeAndSize(group: readonly ResolvedTransaction[]): { fee: Sat; size: number } {
  return {
    fee: sat(group.reduce((sum, { fee }) => sum + fee, 0n)),
    size: group.reduce((sum, { weight }) => sum + virtualSize(weight), 0),
  };
}

/** Positive if the first group pays the higher rate. */
export function compareFeerates(first: readonly ResolvedTransaction[], second: readonly ResolvedTransaction[]): number {
  const [a, b] = [feeAndSize(first), feeAndSize(second)];
  return Number(a.fee * BigInt(b.size) - b.fee * BigInt(a.size));
}

/** Whether a child that pays more could get the refused transaction in. */
export const childCouldHelp = ({ reason }: Rejection): boolean =>
  reason === 'mempool min fee not met' || reason === 'insufficient fee';

function checkRate(group: readonly ResolvedTransaction[], feerate: FeeratePerKw, reason: string): void {
  const { fee, size } = feeAndSize(group);
  const needed = feeAt(size, feerate);
  if (fee < needed) throw new Rejection(reason, `It pays ${fee} sat, and needs ${needed}.`);
}

export function checkFees(group: readonly ResolvedTransaction[], mempoolMinimum: FeeratePerKw): void {
  for (const each of group) checkRate([each], RELAY_FEERATE, 'min relay fee not met');
  checkRate(group, mempoolMinimum, 'mempool min fee not met');
}

/** BIP 125, and Core's further rule that the rate must rise. As in Core, a signal is not inherited from a parent. */
export function checkReplacement(ledger: Ledger, group: readonly ResolvedTransaction[]): void {
  const conflicts = [...new Set(group.flatMap(({ tx }) => ledger.conflicts(tx)))];
  if (conflicts.length === 0) return;

  const final = conflicts.find(({ tx }) => tx.inputs.every(({ sequence }) => sequence > SEQUENCE_REPLACEABLE));
  if (final) throw new Rejection('txn-mempool-conflict', `It conflicts with ${final.txid}, which is not replaceable.`);

  const replaced = ledger.withDescendants(conflicts);
  if (replaced.length > MAX_REPLACED) {
    throw new Rejection('too many potential replacements', `It would evict ${replaced.length} transactions.`);
  }

  const formerParents = new Set(conflicts.flatMap(({ tx }) => tx.inputs.map(({ outpoint }) => outpoint.txid)));
  for (const { outpoint } of group.flatMap(({ tx }) => tx.inputs)) {
    const parent = ledger.transaction(outpoint.txid);
    if (!parent || parent.confirmed) continue;
    if (replaced.includes(parent)) {
      throw new Rejection('bad-txns-spends-conflicting-tx', `It spends ${parent.txid}, which it would replace.`);
    }
    if (!formerParents.has(parent.txid)) {
      throw new Rejection('replacement-adds-unconfirmed', `It adds an input from the unconfirmed ${parent.txid}.`);
    }
  }

  const dearer = conflicts.find((conflict) => compareFeerates(group, [conflict]) <= 0);
  if (dearer) throw new Rejection('insufficient fee', `It must pay a higher rate than ${dearer.txid} to replace it.`);

  const { fee, size } = feeAndSize(group);
  const needed = feeAndSize(replaced).fee + feeAt(size, RELAY_FEERATE);
  if (fee < needed) throw new Rejection('insufficient fee', `It pays ${fee} sat, and a replacement needs ${needed}.`);
}
