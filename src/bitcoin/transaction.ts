import { sha256d } from '../crypto/index.ts';
import type { Sat } from '../values/amounts.ts';
import { EMPTY } from '../values/bytes.ts';
import type { Txid } from '../values/ids.ts';
import { remembered } from '../values/remembered.ts';
import { type Codec, decode, encode, list, rest, sized, struct, withEncoded } from '../wire/codec.ts';
import { malformed } from '../wire/cursor.ts';
import { txid } from '../wire/fields.ts';
import { compactSize, u32le, u64le } from './integers.ts';

export interface Outpoint {
  readonly txid: Txid;
  readonly index: number;
}

export interface TxInput {
  readonly outpoint: Outpoint;
  readonly scriptSig: Uint8Array;
  readonly sequence: number;
  readonly witness: readonly Uint8Array[];
}

export interface TxOutput {
  readonly amount: Sat;
  readonly script: Uint8Array;
}

/** Never changed once made, which is what lets its id be cached. */
export interface Transaction {
  readonly version: number;
  readonly inputs: readonly TxInput[];
  readonly outputs: readonly TxOutput[];
  readonly locktime: number;
}

/** Turns off the locktime, BIP 68 and replacement. */
export const SEQUENCE_FINAL = 0xffffffff;
/** The highest sequence that signals replaceability (BIP 125). The locktime applies, and BIP 68 does not. */
export const SEQUENCE_REPLACEABLE = 0xfffffffd;

export const script: Codec<Uint8Array> = sized(compactSize, rest);
export const outpoint: Codec<Outpoint> = struct({ txid, index: u32le });
export const txOutput: Codec<TxOutput> = struct({ amount: u64le as Codec<Sat>, script });

const input = struct({ outpoint, scriptSig: script, sequence: u32le });
const inputs = list(compactSize, input);
const outputs = list(compactSize, txOutput);
const witness = list(compactSize, script);
const withoutWitnesses = struct({ version: u32le, inputs, outputs, locktime: u32le });

const hasWitness = (tx: Transaction): boolean => tx.inputs.some((each) => each.witness.length > 0);

/** BIP 144 serialisation. */
export const transaction: Codec<Transaction> = {
  read(reader) {
    const version = u32le.read(reader);
    const first = inputs.read(reader);
    // The segwit marker reads as an empty list of inputs.
    const segwit = first.length === 0;
    if (segwit && reader.uint(1) !== 1) throw malformed('The transaction has no inputs, or an unknown flag.');
    const bare = segwit ? inputs.read(reader) : first;
    const tx = {
      version,
      outputs: outputs.read(reader),
      inputs: bare.map((each) => ({ ...each, witness: segwit ? witness.read(reader) : [] })),
      locktime: u32le.read(reader),
    };
    if (segwit && !hasWitness(tx)) throw malformed('The transaction is marked as segwit, but has no witness.');
    return tx;
  },
  write(writer, tx) {
    if (!hasWitness(tx)) return withoutWitnesses.write(writer, tx);
    u32le.write(writer, tx.version);
    writer.uint(2, 0x0001);
    inputs.write(writer, tx.inputs);
    outputs.write(writer, tx.outputs);
    for (const each of tx.inputs) witness.write(writer, each.witness);
    u32le.write(writer, tx.locktime);
  },
};

export const txidOf = remembered((tx: Transaction): Txid => decode(txid, withEncoded(withoutWitnesses, tx, sha256d)));

/** The size without witnesses, in bytes. */
export const baseSizeOf = (tx: Transaction): number => encode(withoutWitnesses, tx).length;

export const weightOf = (tx: Transaction): number => 3 * baseSizeOf(tx) + encode(transaction, tx).length;

/** An unsigned segwit input. */
export const spending = (spent: Outpoint, sequence: number): TxInput => ({
  outpoint: spent,
  scriptSig: EMPTY,
  sequence,
  witness: [],
});

export function withWitness(tx: Transaction, inputIndex: number, stack: readonly Uint8Array[]): Transaction {
  return { ...tx, inputs: tx.inputs.map((each, i) => (i === inputIndex ? { ...each, witness: stack } : each)) };
}

/** The form `txid:index`, which also serves as a `Map` key. */
export const formatOutpoint = (point: Outpoint): string => `${point.txid}:${point.index}`;

export const sameOutpoint = (a: Outpoint, b: Outpoint): boolean => a.txid === b.txid && a.index === b.index;

export const isCoinbase = (tx: Transaction): boolean =>
  tx.inputs.length === 1 && tx.inputs[0]?.outpoint.index === 0xffffffff && /^0+$/.test(tx.inputs[0].outpoint.txid);
