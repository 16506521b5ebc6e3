/** How a monitor changes with the chain. Each function returns the same monitor if there is nothing new. */
import { type Transaction, txidOf } from '../../bitcoin/transaction.ts';
import type { Closure } from '../channel/state.ts';
import { CLAIM_BUFFER, FAIL_BACK_BUFFER, GRACE_BLOCKS } from '../deadlines.ts';
import { isFullySigned } from '../transactions/funding.ts';
import type { Htlc } from '../transactions/ledger.ts';
import { closingOf, factsOf, spendsFunding, withConfirmed, withFacts, withPreimagesIn } from './facts.ts';
import { type FundingSpend, recognise } from './funding-spend.ts';
import { claimingPreimage, enforceableHtlcs, pendingHtlcs } from './htlcs.ts';
import type { ChannelMonitor, ConfirmedTransaction } from './state.ts';
import type { Ending } from './updates.ts';

const showsLostData = (spend: FundingSpend): boolean => spend.kind === 'unknown' && spend.isNewer;

export const isHolderCommitment = (spend: FundingSpend): boolean =>
  spend.kind === 'valid' && spend.commitment.owner === 'holder';

function closureBy(spend: FundingSpend): Closure {
  switch (spend.kind) {
    case 'cooperative':
      return { cause: 'cooperative', reason: 'The channel was closed by agreement.' };
    case 'valid':
      return isHolderCommitment(spend)
        ? { cause: 'holder', reason: 'Our commitment was broadcast.' }
        : { cause: 'counterparty', reason: 'The peer closed the channel on chain.' };
    case 'revoked':
      return {
        cause: 'counterparty',
        reason: 'The peer broadcast a revoked state, and so forfeits the whole channel.',
      };
    case 'unknown':
      return spend.isNewer
        ? {
            cause: 'counterparty',
            reason: 'The channel was closed in a newer state than this data knows. Payments under way may be lost.',
          }
        : { cause: 'holder', reason: 'An old commitment of ours was broadcast, so the peer may take the channel.' };
  }
}

/** Ends the channel, unless it has ended. Only proof that we are behind changes an ending. */
function ended(monitor: ChannelMonitor, ending: Ending, closure: Closure): ChannelMonitor {
  if (!monitor.ending) return { ...monitor, ending, unheardClosure: closure };
  return ending === 'behind' ? { ...monitor, ending } : monitor;
}

const endedBy = (monitor: ChannelMonitor, spend: FundingSpend, tx: Transaction, ending: Ending): ChannelMonitor =>
  ended(monitor, showsLostData(spend) ? 'behind' : ending, { ...closureBy(spend), closingTxid: txidOf(tx) });

/** For the spender of a watched output. If it is a revoked commitment, that must have been recalled. */
export function transactionConfirmed(before: ChannelMonitor, confirmed: ConfirmedTransaction): ChannelMonitor {
  const { tx } = confirmed;
  const monitor = withConfirmed(before, confirmed);
  // Also from a repeat: another server may have the witness that the first one left out.
  if (!spendsFunding(monitor, tx)) return withPreimagesIn(monitor, tx);
  if (monitor === before) return before;
  return endedBy(withFacts(monitor, { lastSpend: tx, waitingSince: undefined }), recognise(monitor, tx), tx, 'spent');
}

/** For the unconfirmed spender of a watched output. Only what it proves by itself counts: preimages and signatures. */
export function transactionSeen(before: ChannelMonitor, tx: Transaction): ChannelMonitor {
  if (!spendsFunding(before, tx)) return withPreimagesIn(before, tx);
  const { lastSpend } = factsOf(before);
  const isKnown = closingOf(before) || (lastSpend && txidOf(lastSpend) === txidOf(tx));
  if (isKnown || !isFullySigned(before.funding, tx)) return before;
  const monitor = withFacts(before, { lastSpend: tx, waitingSince: undefined });
  const spend = recognise(monitor, tx);
  // A commitment of ours that is out must never be revoked. Any other spend can wait until it confirms.
  return isHolderCommitment(spend) || showsLostData(spend) ? endedBy(monitor, spend, tx, 'broadcast') : monitor;
}

/** Starts the wait for a spend that is in no block. Only the end of a round knows the height to count from. */
export function tipReached(monitor: ChannelMonitor, height: number): ChannelMonitor {
  const { lastSpend, waitingSince } = factsOf(monitor);
  const isWaiting = lastSpend && !closingOf(monitor);
  return isWaiting && waitingSince === undefined ? withFacts(monitor, { waitingSince: height }) : monitor;
}

/** A channel as it stood when the chain reached `height`. It has no monitor if it was not yet open. */
export interface Sighting {
  readonly height: number;
  readonly monitor?: ChannelMonitor;
}

/**
 * Whether an HTLC came after `earlier` with too little time for us to take it, so that its failure is on the way. It
 * may share the hash of one that was paid, and a stream of those would let any payer close the channel.
 */
const isBeingRefused = ({ id, cltvExpiry }: Htlc, { height, monitor }: Sighting): boolean =>
  cltvExpiry <= height + FAIL_BACK_BUFFER &&
  !(monitor && pendingHtlcs(monitor).some((each) => each.offerer === 'counterparty' && each.id === id));

/** An HTLC that only the chain can still settle safely. Dust is never one: closing would cost more, and win nothing. */
export const overdueHtlc = (monitor: ChannelMonitor, height: number, earlier?: Sighting): Htlc | undefined =>
  enforceableHtlcs(monitor).find((htlc) =>
    htlc.offerer === 'holder'
      ? height >= htlc.cltvExpiry + GRACE_BLOCKS
      : height >= htlc.cltvExpiry - CLAIM_BUFFER &&
        claimingPreimage(monitor, htlc) &&
        !(earlier && isBeingRefused(htlc, earlier)),
  );

/** Force-closes an open channel that has an overdue HTLC. `earlier` is from the tip before this one. */
export function enforceDeadlines(monitor: ChannelMonitor, height: number, earlier?: Sighting): ChannelMonitor {
  const htlc = monitor.ending ? undefined : overdueHtlc(monitor, height, earlier);
  if (!htlc) return monitor;
  const reason =
    htlc.offerer === 'holder'
      ? `A payment that we sent expired at block ${htlc.cltvExpiry}, and the peer has not given it back.`
      : `A payment to us expires at block ${htlc.cltvExpiry}, and the peer has not settled it.`;
  return ended(monitor, 'broadcast', { cause: 'holder', reason });
}
