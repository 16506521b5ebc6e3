import { sha256d } from '../crypto/index.ts';
import type { Sat } from '../values/amounts.ts';
import { equalBytes } from '../values/bytes.ts';
import { present } from '../values/errors.ts';
import { bytes, type Codec, repeated, struct, withEncoded } from '../wire/codec.ts';
import { u32le, u64le } from './integers.ts';
import { outpoint, script, type Transaction, txOutput } from './transaction.ts';

export const SIGHASH_ALL = 0x01;
/** Commits to one input and the output beside it, so that others can be added to pay the fee. */
export const SIGHASH_SINGLE_ANYONECANPAY = 0x83;
export type SighashType = typeof SIGHASH_ALL | typeof SIGHASH_SINGLE_ANYONECANPAY;

/** One segwit version 0 input, with all that its signature commits to. */
export interface InputToSign {
  readonly tx: Transaction;
  readonly inputIndex: number;
  /** The witness script, or `p2wpkhScriptCode`. */
  readonly scriptCode: Uint8Array;
  /** The value of the output being spent. */
  readonly amount: Sat;
  readonly sighashType: SighashType;
}

const NOT_COMMITTED = new Uint8Array(32);

const preimage = struct({
  version: u32le,
  outpoints: bytes(32),
  sequences: bytes(32),
  outpoint,
  scriptCode: script,
  amount: u64le,
  sequence: u32le,
  outputs: bytes(32),
  locktime: u32le,
  sighashType: u32le,
});

function hashOfAll<T>(codec: Codec<T>): (items: readonly T[]) => Uint8Array {
  const all = repeated(codec);
  return (items) => (items.length === 0 ? NOT_COMMITTED : withEncoded(all, items, sha256d));
}

const hashOutpoints = hashOfAll(struct({ outpoint }));
const hashSequences = hashOfAll(struct({ sequence: u32le }));
const hashOutputs = hashOfAll(txOutput);

/** BIP 143: the hash that is signed. */
export function sighash({ tx, inputIndex, scriptCode, amount, sighashType }: InputToSign): Uint8Array {
  const input = present(tx.inputs[inputIndex], 'the input to sign');
  const inputs = sighashType === SIGHASH_ALL ? tx.inputs : [];
  const outputs = sighashType === SIGHASH_ALL ? tx.outputs : tx.outputs.slice(inputIndex, inputIndex + 1);
  const signed = {
    version: tx.version,
    outpoints: hashOutpoints(inputs),
    sequences: hashSequences(inputs),
    outpoint: input.outpoint,
    scriptCode,
    amount,
    sequence: input.sequence,
    outputs: hashOutputs(outputs),
    locktime: tx.locktime,
    sighashType,
  };
  return withEncoded(preimage, signed, sha256d);
}

function derInteger(value: Uint8Array): number[] {
  const digits = [...value.subarray(value.findIndex((byte) => byte !== 0))];
  if ((digits[0] ?? 0) >= 0x80) digits.unshift(0);
  return [0x02, digits.length, ...digits];
}

/** A 64-byte signature as it stands in a witness: DER, then the sighash type. */
export function witnessSignature(signature: Uint8Array, sighashType: SighashType = SIGHASH_ALL): Uint8Array {
  const body = [...derInteger(signature.subarray(0, 32)), ...derInteger(signature.subarray(32))];
  return Uint8Array.of(0x30, body.length, ...body, sighashType);
}

/** The 64-byte signature in a witness item, or `undefined` if the item is not what `witnessSignature` would make. */
export function signatureInWitness(item: Uint8Array): Uint8Array | undefined {
  const endOfR = 4 + (item[3] ?? 0);
  const padded = (digits: Uint8Array) => [...new Uint8Array(32), ...digits].slice(-32);
  const signature = Uint8Array.of(...padded(item.subarray(4, endOfR)), ...padded(item.subarray(endOfR + 2, -1)));
  return equalBytes(witnessSignature(signature), item) ? signature : undefined;
}
