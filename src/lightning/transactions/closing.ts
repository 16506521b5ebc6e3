import { spending, type Transaction, type TxOutput, weightOf } from '../../bitcoin/transaction.ts';
import { sat } from '../../values/amounts.ts';
import type { Funding } from './funding.ts';
import { compareOutputs } from './output-order.ts';

/** BOLT 3's closing transaction, unsigned. The two ways of negotiating it differ in sequence and locktime. */
export function buildClosing(funding: Funding, outputs: TxOutput[], sequence: number, locktime: number): Transaction {
  return {
    version: 2,
    inputs: [spending(funding.outpoint, sequence)],
    outputs: outputs.toSorted(compareOutputs),
    locktime,
  };
}

/** The segwit marker, and a 2-of-2 witness with the longest signatures. */
const FUNDING_WITNESS_WEIGHT = 2 + 222;

/** The most that a signed closing transaction to these scripts can weigh. */
export function closingWeight(funding: Funding, scripts: readonly Uint8Array[]): number {
  const outputs = scripts.map((script) => ({ amount: sat(0), script }));
  return weightOf(buildClosing(funding, outputs, 0, 0)) + FUNDING_WITNESS_WEIGHT;
}
