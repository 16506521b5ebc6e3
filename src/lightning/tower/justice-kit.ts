/** What a watchtower is given for one revoked commitment: finished transactions, which it can send but not change. */
import { dustThreshold, p2wsh } from '../../bitcoin/script.ts';
import { SIGHASH_ALL } from '../../bitcoin/sighash.ts';
import {
  SEQUENCE_REPLACEABLE,
  spending,
  type Transaction,
  txidOf,
  weightOf,
  withWitness,
} from '../../bitcoin/transaction.ts';
import { type FeeratePerKw, least, type Sat, sat, toSat } from '../../values/amounts.ts';
import { equalBytes } from '../../values/bytes.ts';
import type { Txid } from '../../values/ids.ts';
import type { ClaimingChannel, RevokedBalanceClaim, RevokedHtlcClaim } from '../claims/claim.ts';
import type { Cost } from '../claims/drafts.ts';
import { feeAt, leastFee } from '../claims/pricing.ts';
import { LONGEST_SIGNATURE, unlockingOf } from '../claims/witness.ts';
import { type ChannelSigner, signInput } from '../keys/signer.ts';
import { buildCommitment, type Commitment, type CommitmentState } from '../transactions/commitment.ts';
import { revocableScript } from '../transactions/scripts.ts';

/** Spends of one output, cheapest first. Each pays enough to replace those before it. */
export type Ladder = readonly Transaction[];

export interface JusticeKit {
  /** Of the revoked commitment. */
  readonly txid: Txid;
  /** One for each output. In a joint transaction, the cheat could void them all by spending a single HTLC first. */
  readonly ladders: readonly Ladder[];
}

/** 2, 10, 50 and 250 sat/vB. Fixed, since today's market says nothing about the day of a breach. */
export const LADDER_FEERATES: readonly FeeratePerKw[] = [500, 2_500, 12_500, 62_500];

/** The largest HTLCs of a commitment are covered, up to this many. It bounds the signing and the upload. */
export const MAX_COVERED_HTLCS = 16;

type JusticeClaim = RevokedBalanceClaim | RevokedHtlcClaim;

function claimsOn({ terms }: ClaimingChannel, commitment: Commitment, commitmentSecret: Uint8Array): JusticeClaim[] {
  const { tx, keys, htlcOutputs } = commitment;
  const at = (index: number, amount: Sat) => ({
    outpoint: { txid: txidOf(tx), index },
    amount,
    commitmentSecret,
    confirmedAt: 0,
  });
  const revocable = revocableScript(keys, terms.counterparty.delay);
  const theirScript = p2wsh(revocable);
  const balance = tx.outputs.flatMap(({ amount, script }, index): JusticeClaim[] =>
    equalBytes(script, theirScript) ? [{ ...at(index, amount), kind: 'revokedBalance', witnessScript: revocable }] : [],
  );
  // BOLT 3 orders outputs by amount.
  const htlcs = htlcOutputs.slice(-MAX_COVERED_HTLCS).map(
    ({ htlc: { amount, offerer, cltvExpiry }, index, witnessScript }): JusticeClaim => ({
      ...at(index, toSat(amount)),
      kind: 'revokedHtlc',
      witnessScript,
      revocationKey: keys.revocation,
      offerer,
      cltvExpiry,
    }),
  );
  return [...balance, ...htlcs];
}

/** The tower chooses among these, so none may burn more than half of the output. */
function ladderFees(amount: Sat, dust: Sat, weight: number): Sat[] {
  const limit = least(sat(amount / 2n), sat(amount - dust));
  const rungs: Cost[] = [];
  for (const feerate of LADDER_FEERATES) {
    const fee = least(feeAt(weight, feerate), limit);
    if (fee >= leastFee(weight, rungs.slice(-1))) rungs.push({ fee, weight });
  }
  return rungs.map(({ fee }) => fee);
}

function ladderFor(channel: ClaimingChannel, claim: JusticeClaim, signer: ChannelSigner): Ladder {
  const { destination } = channel;
  const { amount, outpoint } = claim;
  const { key, scriptCode, witness } = unlockingOf(channel, claim);
  const paying = (fee: bigint): Transaction => ({
    version: 2,
    inputs: [spending(outpoint, SEQUENCE_REPLACEABLE)],
    outputs: [{ amount: sat(amount - fee), script: destination }],
    locktime: 0,
  });
  const weight = weightOf(withWitness(paying(0n), 0, witness(LONGEST_SIGNATURE)));
  return ladderFees(amount, dustThreshold(destination), weight).map((fee) => {
    const tx = paying(fee);
    const signature = signInput(signer, key, { tx, inputIndex: 0, scriptCode, amount, sighashType: SIGHASH_ALL });
    return withWitness(tx, 0, witness(signature));
  });
}

/** For a commitment of the counterparty that `secret` revoked. It has no ladders if nothing is worth a fee. Throws `SignerNotReady`. */
export function justiceKit(
  channel: ClaimingChannel,
  state: CommitmentState,
  secret: Uint8Array,
  signer: ChannelSigner,
): JusticeKit {
  const commitment = buildCommitment(channel, 'counterparty', state);
  const ladders = claimsOn(channel, commitment, secret).map((claim) => ladderFor(channel, claim, signer));
  return { txid: txidOf(commitment.tx), ladders: ladders.filter((ladder) => ladder.length > 0) };
}
