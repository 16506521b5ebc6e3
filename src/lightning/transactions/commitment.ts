/** BOLT 3's commitment transaction. Its owner is the side that can broadcast it. */
import { p2wsh } from '../../bitcoin/script.ts';
import { spending, type Transaction, type TxOutput } from '../../bitcoin/transaction.ts';
import {
  type CommitmentKeys,
  deriveCommitmentKeys,
  deriveRevocableKeys,
  type RevocableKeys,
  sha256,
} from '../../crypto/index.ts';
import { type Sat, sat, toSat } from '../../values/amounts.ts';
import { concatBytes } from '../../values/bytes.ts';
import { remembered } from '../../values/remembered.ts';
import { Reader } from '../../wire/cursor.ts';
import { FORMATS, hasAnchors, toRemoteScript } from './format.ts';
import type { Funding } from './funding.ts';
import { commitmentCost, type Htlc, type Ledger, untrimmedHtlcs } from './ledger.ts';
import { compareOutputs } from './output-order.ts';
import { anchorScript, offeredHtlcScript, receivedHtlcScript, revocableScript } from './scripts.ts';
import { bySide, otherSide, SIDES, type Side, type Terms } from './terms.ts';

/** With the channel's terms and funding, all that is needed to build one commitment. */
export interface CommitmentState {
  readonly number: number;
  /** The owner's per-commitment point. */
  readonly point: Uint8Array;
  readonly ledger: Ledger;
}

export interface HtlcOutput {
  readonly htlc: Htlc;
  readonly index: number;
  readonly witnessScript: Uint8Array;
}

export interface Commitment extends CommitmentState {
  readonly owner: Side;
  /** Unsigned. */
  readonly tx: Transaction;
  readonly keys: RevocableKeys;
  /** In the order of the outputs, which is also that of the HTLC signatures. */
  readonly htlcOutputs: readonly HtlcOutput[];
}

function basepointsOf(terms: Terms, owner: Side): CommitmentKeys {
  const own = terms[owner].basepoints;
  const other = terms[otherSide(owner)].basepoints;
  return {
    revocation: other.revocation,
    ownerDelayed: own.delayedPayment,
    ownerHtlc: own.htlc,
    otherHtlc: other.htlc,
  };
}

export const commitmentKeys = (terms: Terms, owner: Side, point: Uint8Array): CommitmentKeys =>
  deriveCommitmentKeys(point, basepointsOf(terms, owner));

export function htlcWitnessScript(
  terms: Terms,
  owner: Side,
  keys: CommitmentKeys,
  htlc: Pick<Htlc, 'offerer' | 'paymentHash' | 'cltvExpiry'>,
): Uint8Array {
  return htlc.offerer === owner
    ? offeredHtlcScript(terms.format, keys, htlc.paymentHash)
    : receivedHtlcScript(terms.format, keys, htlc.paymentHash, htlc.cltvExpiry);
}

/** The obscured commitment number is split in two halves of 24 bits, each beneath a fixed top byte. */
const HALF = 2 ** 24;
const SEQUENCE_MARK = 0x80;
const LOCKTIME_MARK = 0x20;

const obscuringHalves = remembered((terms: Terms) => {
  const hash = sha256(
    concatBytes(terms[terms.funder].basepoints.payment, terms[otherSide(terms.funder)].basepoints.payment),
  );
  const reader = new Reader(hash.subarray(-6));
  return { upper: reader.uint(3), lower: reader.uint(3) };
});

/** The number of a commitment of this channel, or `undefined` for any other spend of the funding output. */
export function commitmentNumberOf(terms: Terms, tx: Transaction): number | undefined {
  const sequence = tx.inputs[0]?.sequence ?? 0;
  if (tx.inputs.length !== 1 || sequence >>> 24 !== SEQUENCE_MARK || tx.locktime >>> 24 !== LOCKTIME_MARK) {
    return undefined;
  }
  const { upper, lower } = obscuringHalves(terms);
  return ((sequence % HALF) ^ upper) * HALF + ((tx.locktime % HALF) ^ lower);
}

interface DraftOutput extends TxOutput {
  readonly htlcOutput?: Omit<HtlcOutput, 'index'>;
}

/** Derives the HTLC keys only if there is an output to use them in. */
function draftHtlcOutputs(
  terms: Terms,
  owner: Side,
  point: Uint8Array,
  htlcs: readonly Htlc[],
): { keys: RevocableKeys; outputs: DraftOutput[] } {
  if (htlcs.length === 0) return { keys: deriveRevocableKeys(point, basepointsOf(terms, owner)), outputs: [] };
  const keys = commitmentKeys(terms, owner, point);
  const outputs = htlcs.map((htlc) => {
    const witnessScript = htlcWitnessScript(terms, owner, keys, htlc);
    return { amount: toSat(htlc.amount), script: p2wsh(witnessScript), htlcOutput: { htlc, witnessScript } };
  });
  return { keys, outputs };
}

const toRemoteScripts = remembered((terms: Terms) =>
  bySide((side) => toRemoteScript(terms.format, terms[side].basepoints.payment)),
);

const anchorScripts = remembered((keys: Funding['keys']) => bySide((side) => p2wsh(anchorScript(keys[side]))));

export function buildCommitment(
  { terms, funding }: { readonly terms: Terms; readonly funding: Funding },
  owner: Side,
  { number, point, ledger }: CommitmentState,
): Commitment {
  const htlcs = untrimmedHtlcs(terms, owner, ledger);
  const { keys, outputs } = draftHtlcOutputs(terms, owner, point, htlcs);

  const cost = commitmentCost(terms, htlcs.length, ledger.feerate);
  for (const side of SIDES) {
    const amount: Sat = sat(toSat(ledger.balances[side]) - (side === terms.funder ? cost : 0n));
    const hasOutput = amount >= terms[owner].dustLimit;
    if (hasOutput) {
      const script = side === owner ? p2wsh(revocableScript(keys, terms[owner].delay)) : toRemoteScripts(terms)[side];
      outputs.push({ amount, script });
    }
    if (hasAnchors(terms.format) && (hasOutput || htlcs.length > 0)) {
      outputs.push({ amount: FORMATS[terms.format].anchorAmount, script: anchorScripts(funding.keys)[side] });
    }
  }

  const expiryOf = (output: DraftOutput) => output.htlcOutput?.htlc.cltvExpiry ?? 0;
  outputs.sort((a, b) => compareOutputs(a, b) || expiryOf(a) - expiryOf(b));

  const { upper, lower } = obscuringHalves(terms);
  const tx = {
    version: 2,
    inputs: [spending(funding.outpoint, SEQUENCE_MARK * HALF + (Math.floor(number / HALF) ^ upper))],
    outputs: outputs.map(({ amount, script }) => ({ amount, script })),
    locktime: LOCKTIME_MARK * HALF + ((number % HALF) ^ lower),
  };
  const htlcOutputs: HtlcOutput[] = [];
  outputs.forEach(({ htlcOutput }, index) => {
    if (htlcOutput) htlcOutputs.push({ htlc: htlcOutput.htlc, witnessScript: htlcOutput.witnessScript, index });
  });
  return { owner, number, point, ledger, tx, keys, htlcOutputs };
}
