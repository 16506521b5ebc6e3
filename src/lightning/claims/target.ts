/** What follows from a claim: when and how its output can be spent, by us and by the counterparty. */

import { p2wsh } from '../../bitcoin/script.ts';
import type { Sat } from '../../values/amounts.ts';
import { equalBytes } from '../../values/bytes.ts';
import { ANTI_REORG_DELAY, CLAIM_BUFFER, GRACE_BLOCKS } from '../deadlines.ts';
import { FORMATS, hasAnchors } from '../transactions/format.ts';
import { anchorScript } from '../transactions/scripts.ts';
import type { Claim, ClaimingChannel, CommitmentClaim, CounterpartyHtlcClaim, HolderHtlcClaim } from './claim.ts';
import { unlockingOf, witnessWeight } from './witness.ts';

/**
 * - `malleable`: only we sign, so the transaction is ours to shape, and pays its fee out of what it claims.
 * - `presigned`: the counterparty's signature fixes the transaction and its fee.
 * - `needsCoins`: its amounts are fixed, but wallet coins can be added to pay more.
 */
export type Malleability = 'malleable' | 'presigned' | 'needsCoins';

/** Heights are those of blocks, and `Infinity` is "never". */
interface Timing {
  /** The first block that can hold our spend. */
  readonly spendableAt: number;
  /** The first block that can hold a spend by the counterparty. */
  readonly contestedAt: number;
  /** The last block in which our spend is sure to be in time. */
  readonly deadline: number;
  readonly sequence: number;
  readonly locktime: number;
}

/** A claim, with all that its package has to know. */
export interface Target extends Timing {
  readonly claim: Claim;
  readonly malleability: Malleability;
  /** The most that its signed input can weigh. For a commitment, that input is our anchor. */
  readonly weight: number;
  /** What we lose if the claim fails. */
  readonly stake: Sat;
}

/** An outpoint, an empty script and a sequence. */
export const BARE_INPUT_WEIGHT = 4 * 41;

/** No upstream HTLC waits for the timeout of our own payment, but its sender does: a day is long enough. */
const OWN_PAYMENT_PATIENCE = 144;

/** The position of our anchor, or -1: a commitment that holds nothing of ours has none. */
export function anchorIndex({ funding }: ClaimingChannel, { tx }: CommitmentClaim): number {
  const anchor = p2wsh(anchorScript(funding.keys.holder));
  return tx.outputs.findIndex(({ script }) => equalBytes(script, anchor));
}

function malleabilityOf(channel: ClaimingChannel, claim: Claim): Malleability {
  if (claim.kind === 'commitment') return anchorIndex(channel, claim) < 0 ? 'presigned' : 'needsCoins';
  if (claim.kind === 'holderHtlc') return hasAnchors(channel.terms.format) ? 'needsCoins' : 'presigned';
  return 'malleable';
}

/** A transaction whose locktime is the expiry fits the block after it. */
function htlcTiming(claim: HolderHtlcClaim | CounterpartyHtlcClaim, sequence: number): Timing {
  const { confirmedAt, cltvExpiry, upstreamExpiry } = claim;
  const opensAt = confirmedAt + sequence;
  const timesOutAt = Math.max(opensAt, cltvExpiry + 1);
  if (claim.preimage) {
    return { spendableAt: opensAt, contestedAt: timesOutAt, deadline: cltvExpiry, sequence, locktime: 0 };
  }
  // The timeout must be buried, and the upstream HTLC failed, before that peer gives up on us.
  const deadline =
    upstreamExpiry === undefined ? timesOutAt + OWN_PAYMENT_PATIENCE : upstreamExpiry - ANTI_REORG_DELAY - GRACE_BLOCKS;
  return { spendableAt: timesOutAt, contestedAt: opensAt, deadline, sequence, locktime: cltvExpiry };
}

function timingOf({ terms }: ClaimingChannel, claim: Claim): Timing {
  const { spendSequence } = FORMATS[terms.format];
  const atOnce = { spendableAt: 0, sequence: 0, locktime: 0 };
  switch (claim.kind) {
    case 'commitment':
      return { ...atOnce, contestedAt: 0, deadline: claim.htlcDeadline ?? Infinity };
    case 'holderHtlc':
    case 'counterpartyHtlc':
      return htlcTiming(claim, spendSequence);
    case 'revokedBalance': {
      const contestedAt = claim.confirmedAt + terms.counterparty.delay;
      return { ...atOnce, contestedAt, deadline: contestedAt - 1 };
    }
    case 'revokedHtlc': {
      const opensAt = claim.confirmedAt + spendSequence;
      const contestedAt = claim.offerer === 'holder' ? opensAt : Math.max(opensAt, claim.cltvExpiry + 1);
      // Losing this race only moves the money to an output that is revoked too, so an old expiry is no cause for panic.
      return { ...atOnce, contestedAt, deadline: Math.max(claim.cltvExpiry, claim.confirmedAt + CLAIM_BUFFER) };
    }
    case 'delayedBalance':
    case 'remoteBalance': {
      const sequence = claim.kind === 'delayedBalance' ? terms.holder.delay : spendSequence;
      const spendableAt = claim.confirmedAt + sequence;
      return { spendableAt, contestedAt: Infinity, deadline: Infinity, sequence, locktime: 0 };
    }
  }
}

export const targetOf = (channel: ClaimingChannel, claim: Claim): Target => ({
  claim,
  ...timingOf(channel, claim),
  malleability: malleabilityOf(channel, claim),
  weight: BARE_INPUT_WEIGHT + witnessWeight(unlockingOf(channel, claim)),
  stake: claim.kind === 'commitment' ? claim.atStake : claim.amount,
});
