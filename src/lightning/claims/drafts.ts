/** The unsigned transaction of each kind of package, and its weight once signed. */
import { assemble } from '../../bitcoin/script.ts';
import {
  SEQUENCE_REPLACEABLE,
  spending,
  type Transaction,
  type TxOutput,
  txidOf,
  weightOf,
} from '../../bitcoin/transaction.ts';
import { type Sat, sat, total } from '../../values/amounts.ts';
import { present } from '../../values/errors.ts';
import { FORMATS } from '../transactions/format.ts';
import { withFundingWitness } from '../transactions/funding.ts';
import type { FeeCoin } from './attempt.ts';
import type { Package } from './packages.ts';
import { anchorIndex, BARE_INPUT_WEIGHT } from './target.ts';
import { LONGEST_SIGNATURE } from './witness.ts';

export interface Cost {
  readonly fee: Sat;
  readonly weight: number;
}

const SEGWIT_MARKER_WEIGHT = 2;

/** A count, the longest signature and a key. */
const COIN_WITNESS_WEIGHT = 1 + 73 + 34;

/** An output that pays nobody. Its padding brings the transaction to the 65 bytes below which none is relayed. */
export const nothingLeft = (): TxOutput => ({ amount: sat(0), script: assemble('RETURN', new Uint8Array(4)) });

/** What the inputs bring that no pre-signed output takes: the fee and our own outputs share it. */
export function freeValue({ channel, commitment, malleability, targets }: Package, coins: readonly FeeCoin[]): Sat {
  if (malleability === 'malleable') return total(targets.map(({ claim }) => claim));
  return sat(total(coins) + (commitment ? FORMATS[channel.terms.format].anchorAmount : 0n));
}

/** A package that can be changed, paying to `outputs`. The order of inputs is the one that `Attempt` states. */
export function draft(pack: Package, coins: readonly FeeCoin[], outputs: readonly TxOutput[]): Transaction {
  const { channel, commitment, targets } = pack;
  const anchor = commitment && { txid: txidOf(commitment.tx), index: anchorIndex(channel, commitment) };
  // SIGHASH_SINGLE ties each second-stage output to the position of its input.
  const secondStages = targets.flatMap(({ claim }) =>
    claim.kind === 'holderHtlc' ? claim.secondStage.tx.outputs : [],
  );
  return {
    version: 2,
    inputs: [
      ...targets.map(({ claim, sequence }) => spending(anchor ?? claim.outpoint, sequence)),
      ...coins.map(({ outpoint }) => spending(outpoint, SEQUENCE_REPLACEABLE)),
    ],
    outputs: [...secondStages, ...outputs],
    locktime: Math.max(...targets.map(({ locktime }) => locktime)),
  };
}

/** The most that a draft of this package can weigh when signed. */
export function signedWeight({ targets }: Package, tx: Transaction): number {
  const claimWitnesses = targets.reduce((sum, { weight }) => sum + weight - BARE_INPUT_WEIGHT, 0);
  const coinWitnesses = (tx.inputs.length - targets.length) * COIN_WITNESS_WEIGHT;
  return weightOf(tx) + SEGWIT_MARKER_WEIGHT + claimWitnesses + coinWitnesses;
}

/** A commitment or a second-stage transaction, as the counterparty signed it. */
export function presigned(pack: Package): Cost & { readonly tx: Transaction } {
  const { claim } = present(pack.targets[0], "a package's first claim");
  if (claim.kind === 'commitment') {
    const signatures = { holder: LONGEST_SIGNATURE, counterparty: claim.counterpartySignature };
    const weight = weightOf(withFundingWitness(pack.channel.funding, claim.tx, signatures));
    return { tx: claim.tx, fee: sat(claim.amount - total(claim.tx.outputs)), weight };
  }
  const { tx } = present(claim.kind === 'holderHtlc' ? claim.secondStage : undefined, 'a pre-signed transaction');
  return { tx, fee: sat(claim.amount - total(tx.outputs)), weight: signedWeight(pack, tx) };
}
