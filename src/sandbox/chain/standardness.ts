/** The shapes of transaction that Bitcoin Core relays by default. */
import { dustThreshold, OP, witnessProgram } from '../../bitcoin/script.ts';
import { baseSizeOf, type TxInput, type TxOutput } from '../../bitcoin/transaction.ts';
import { toHex } from '../../values/bytes.ts';
import { present } from '../../values/errors.ts';
import type { ResolvedTransaction } from './ledger.ts';
import { Rejection } from './rejection.ts';

const MAX_WEIGHT = 400_000;
/** A transaction of 64 bytes could pass for an inner node of a Merkle tree. */
const MIN_BASE_SIZE = 65;
const MAX_SCRIPT_SIG = 1650;
const MAX_DATA_CARRIER = 83;
const P2WSH_LIMITS = { script: 3600, items: 100, item: 80 };

/** P2PKH, P2SH and P2PK. */
const LEGACY_SCRIPTS = /^(76a914.{40}88ac|a914.{40}87|210[23].{64}ac|4104.{128}ac)$/;

const carriesData = (script: Uint8Array): boolean => script[0] === OP.RETURN;

function isStandardScript(script: Uint8Array): boolean {
  const segwit = witnessProgram(script);
  if (segwit) return segwit.version > 0 || segwit.program.length === 20 || segwit.program.length === 32;
  return carriesData(script) ? script.length <= MAX_DATA_CARRIER : LEGACY_SCRIPTS.test(toHex(script));
}

function checkOutput({ script, amount }: TxOutput, index: number): void {
  if (!isStandardScript(script)) throw new Rejection('scriptpubkey', `Output ${index} has no standard script.`);
  const threshold = dustThreshold(script);
  if (amount < threshold) {
    throw new Rejection('dust', `Output ${index} holds ${amount} sat, and needs at least ${threshold} to be relayed.`);
  }
}

function checkInput({ scriptSig, witness }: TxInput, { script }: TxOutput, index: number): void {
  if (scriptSig.length > MAX_SCRIPT_SIG) throw new Rejection('scriptsig-size', `Input ${index} has too long a script.`);
  const segwit = witnessProgram(script);
  const reserved = segwit && segwit.version > 0 && !(segwit.version === 1 && segwit.program.length === 32);
  if (reserved || !isStandardScript(script)) {
    throw new Rejection('bad-txns-nonstandard-inputs', `Input ${index} spends an output that is not standard.`);
  }
  if (segwit?.version !== 0 || segwit.program.length !== 32) return;
  const items = witness.slice(0, -1);
  const tooLarge =
    (witness.at(-1)?.length ?? 0) > P2WSH_LIMITS.script ||
    items.length > P2WSH_LIMITS.items ||
    items.some((item) => item.length > P2WSH_LIMITS.item);
  if (tooLarge) throw new Rejection('bad-witness-nonstandard', `Input ${index} has too large a witness.`);
}

/** Throws a `Rejection` for a transaction that could be mined, but would not be relayed. */
export function checkStandard({ tx, spent, weight }: ResolvedTransaction): void {
  if (tx.version !== 1 && tx.version !== 2) throw new Rejection('version', 'Only versions 1 and 2 are relayed.');
  if (weight > MAX_WEIGHT) throw new Rejection('tx-size', `It weighs ${weight}, and the limit is ${MAX_WEIGHT}.`);
  tx.outputs.forEach(checkOutput);
  if (tx.outputs.filter(({ script }) => carriesData(script)).length > 1) {
    throw new Rejection('multi-op-return', 'Only one output may carry data.');
  }
  if (baseSizeOf(tx) < MIN_BASE_SIZE) {
    throw new Rejection('tx-size-small', `Without witnesses it must have at least ${MIN_BASE_SIZE} bytes.`);
  }
  for (const [index, input] of tx.inputs.entries()) checkInput(input, present(spent[index], 'a spent output'), index);
}
