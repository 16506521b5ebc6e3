/** The rules, other than scripts, that a transaction must meet to be in the next block. Each throws a `Rejection`. */
import {
  formatOutpoint,
  isCoinbase,
  SEQUENCE_FINAL,
  type Transaction,
  type TxInput,
  type TxOutput,
} from '../../bitcoin/transaction.ts';
import { MAX_MONEY, total } from '../../values/amounts.ts';
import { type Ledger, type ResolvedTransaction, resolved } from './ledger.ts';
import { Rejection } from './rejection.ts';

export const COINBASE_MATURITY = 100;

/** Locktimes from here up are Unix times, and those below are heights. */
const LOCKTIME_THRESHOLD = 500_000_000;

const BIP68 = { disabled: 2 ** 31, inTime: 1 << 22, value: 0xffff, secondsPerUnit: 512 };

/** What can be told without the chain. */
export function checkShape(tx: Transaction): void {
  if (tx.inputs.length === 0) throw new Rejection('bad-txns-vin-empty', 'The transaction has no inputs.');
  if (tx.outputs.length === 0) throw new Rejection('bad-txns-vout-empty', 'The transaction has no outputs.');
  // Amounts are read as unsigned, so one that Core would call negative is caught here too.
  if (total(tx.outputs) > MAX_MONEY) {
    throw new Rejection('bad-txns-txouttotal-toolarge', 'The outputs hold more bitcoin than there will ever be.');
  }
  if (new Set(tx.inputs.map(({ outpoint }) => formatOutpoint(outpoint))).size < tx.inputs.length) {
    throw new Rejection('bad-txns-inputs-duplicate', 'The transaction spends one output twice.');
  }
  if (isCoinbase(tx)) throw new Rejection('coinbase', 'Only the miner makes a coinbase.');
}

/**
 * Looks up what `tx` spends and checks its amounts. Its parents must be confirmed, among `earlier`, or in the mempool
 * if that is allowed. A conflict with the mempool is left to the caller.
 */
export function resolveInputs(
  ledger: Ledger,
  tx: Transaction,
  earlier: readonly ResolvedTransaction[],
  parents: 'confirmed' | 'confirmedOrMempool',
): ResolvedTransaction {
  const taken = new Set(earlier.flatMap((each) => each.tx.inputs.map(({ outpoint }) => formatOutpoint(outpoint))));
  const spent = tx.inputs.map(({ outpoint }): TxOutput => {
    const known = ledger.transaction(outpoint.txid);
    const usable = known?.confirmed || parents === 'confirmedOrMempool' ? known : undefined;
    const output = (usable ?? earlier.find(({ txid }) => txid === outpoint.txid))?.tx.outputs[outpoint.index];
    const name = formatOutpoint(outpoint);
    if (!output || taken.has(name) || ledger.spender(outpoint)?.confirmed) {
      throw new Rejection(
        'bad-txns-inputs-missingorspent',
        `The output ${name} ${output ? 'is spent' : 'is unknown'}.`,
      );
    }
    return output;
  });
  const candidate = resolved(tx, spent);
  if (candidate.fee < 0n) {
    throw new Rejection('bad-txns-in-belowout', `The outputs hold ${-candidate.fee} sat more than the inputs.`);
  }
  return candidate;
}

function checkLocktime(ledger: Ledger, { locktime, inputs }: Transaction): void {
  if (inputs.every(({ sequence }) => sequence === SEQUENCE_FINAL)) return;
  const { height } = ledger.tip;
  if (locktime < LOCKTIME_THRESHOLD) {
    if (locktime > height)
      throw new Rejection('non-final', `It waits for block ${locktime}, and the tip is ${height}.`);
  } else if (locktime >= ledger.medianTime(height)) {
    throw new Rejection('non-final', `It waits until the median time of the chain has passed ${locktime}.`);
  }
}

function checkInputAge(ledger: Ledger, version: number, { outpoint, sequence }: TxInput): void {
  const next = ledger.tip.height + 1;
  const parent = ledger.transaction(outpoint.txid);
  const created = parent?.confirmed?.block.height ?? next;
  if (parent && isCoinbase(parent.tx) && next - created < COINBASE_MATURITY) {
    const sentence = `The coinbase of block ${created} cannot be spent before block ${created + COINBASE_MATURITY}.`;
    throw new Rejection('bad-txns-premature-spend-of-coinbase', sentence);
  }
  if (version < 2 || sequence >= BIP68.disabled) return;
  const inTime = (sequence & BIP68.inTime) !== 0;
  const wait = (sequence & BIP68.value) * (inTime ? BIP68.secondsPerUnit : 1);
  const waited = inTime ? ledger.medianTime(next - 1) - ledger.medianTime(Math.max(0, created - 1)) : next - created;
  if (waited < wait) {
    const sentence = `The output ${formatOutpoint(outpoint)} has aged ${waited} of ${wait} ${inTime ? 'seconds' : 'blocks'}.`;
    throw new Rejection('non-BIP68-final', sentence);
  }
}

/** The locktime (BIP 113), relative locks (BIP 68) and coinbase maturity: the rules that a reorganisation can undo. */
export function checkTimelocks(ledger: Ledger, tx: Transaction): void {
  checkLocktime(ledger, tx);
  for (const input of tx.inputs) checkInputAge(ledger, tx.version, input);
}
