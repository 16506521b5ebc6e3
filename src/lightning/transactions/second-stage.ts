/** BOLT 3's HTLC-timeout and HTLC-success transactions, with which a commitment's owner spends its HTLC outputs. */
import { p2wsh } from '../../bitcoin/script.ts';
import { type InputToSign, type SighashType, witnessSignature } from '../../bitcoin/sighash.ts';
import { spending, txidOf } from '../../bitcoin/transaction.ts';
import { sat, toSat } from '../../values/amounts.ts';
import { EMPTY } from '../../values/bytes.ts';
import type { Commitment } from './commitment.ts';
import { FORMATS } from './format.ts';
import { secondStageFee } from './ledger.ts';
import { revocableScript } from './scripts.ts';
import type { Terms } from './terms.ts';

/** The unsigned transaction for each of `htlcOutputs`, as the side that does not own the commitment signs it. */
export function secondStageInputs(terms: Terms, { owner, tx, keys, htlcOutputs, ledger }: Commitment): InputToSign[] {
  if (htlcOutputs.length === 0) return [];
  const { spendSequence, htlcSighashType } = FORMATS[terms.format];
  const script = p2wsh(revocableScript(keys, terms[owner].delay));
  return htlcOutputs.map(({ htlc, index, witnessScript }) => ({
    tx: {
      version: 2,
      inputs: [spending({ txid: txidOf(tx), index }, spendSequence)],
      outputs: [
        { amount: sat(toSat(htlc.amount) - secondStageFee(terms, owner, htlc.offerer, ledger.feerate)), script },
      ],
      locktime: htlc.offerer === owner ? htlc.cltvExpiry : 0,
    },
    inputIndex: 0,
    scriptCode: witnessScript,
    amount: toSat(htlc.amount),
    sighashType: htlcSighashType,
  }));
}

/** The witness of HTLC-success, or without a preimage that of HTLC-timeout. The owner always signs everything. */
export function secondStageWitness(
  witnessScript: Uint8Array,
  signatures: { readonly owner: Uint8Array; readonly other: Uint8Array; readonly otherSighashType: SighashType },
  preimage: Uint8Array = EMPTY,
): Uint8Array[] {
  const other = witnessSignature(signatures.other, signatures.otherSighashType);
  return [EMPTY, other, witnessSignature(signatures.owner), preimage, witnessScript];
}
