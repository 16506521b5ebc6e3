import type { TxOutput } from '../../bitcoin/transaction.ts';
import { compareBytes } from '../../values/bytes.ts';

/** BOLT 3's order of outputs: by amount, then by script. */
export const compareOutputs = (a: TxOutput, b: TxOutput): number =>
  Number(a.amount - b.amount) || compareBytes(a.script, b.script);
