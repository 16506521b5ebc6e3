/** What a monitor's facts ask of the node at a given height. */
import { p2wsh } from '../../bitcoin/script.ts';
import type { Transaction } from '../../bitcoin/transaction.ts';
import { type Sat, sat, toSat, total } from '../../values/amounts.ts';
import { equalBytes } from '../../values/bytes.ts';
import type { HtlcResolution } from '../channel/step.ts';
import type { Claim, CommitmentClaim } from '../claims/claim.ts';
import { ANTI_REORG_DELAY, GRACE_BLOCKS, MAX_CLTV_DISTANCE, MIN_CLTV_DELTA } from '../deadlines.ts';
import { buildCommitment, type Commitment } from '../transactions/commitment.ts';
import type { Htlc } from '../transactions/ledger.ts';
import { revocableScript } from '../transactions/scripts.ts';
import { isHolderCommitment, overdueHtlc } from './chain-events.ts';
import { closingOf, depthOf, factsOf } from './facts.ts';
import { recognise } from './funding-spend.ts';
import { htlcsOnlyInTheirs, isWinnable, pendingOffers, preimageOf, upstreamExpiryOf } from './htlcs.ts';
import { missingHolderPoint, settlementOf } from './outputs.ts';
import type { ChannelMonitor } from './state.ts';

/** How long another spend of the funding output gets to confirm. Nobody tells us if it drops out of the mempool. */
export const RIVAL_PATIENCE = 12;

/** A day for a mutual close that a reorganisation has undone. No HTLC is at risk, and nobody asked for a force-close. */
export const MUTUAL_CLOSE_PATIENCE = 144;

/** BOLT 5: the depth at which an output is irrevocably resolved. */
export const ARCHIVE_DEPTH = 100;

/** Our commitment, and what is in it for us. */
export function holderStake(monitor: ChannelMonitor): { commitment: Commitment; balance: Sat; htlcs: Htlc[] } {
  const commitment = buildCommitment(monitor, 'holder', monitor.holderCommitment);
  const toLocal = p2wsh(revocableScript(commitment.keys, monitor.terms.holder.delay));
  return {
    commitment,
    balance: total(commitment.tx.outputs.filter(({ script }) => equalBytes(script, toLocal))),
    htlcs: commitment.htlcOutputs.map(({ htlc }) => htlc).filter((htlc) => isWinnable(monitor, htlc)),
  };
}

/** A payment of our own has nothing upstream to lose, and gets as long as the shortest forward. */
const deadlineOf = (htlc: Htlc): number =>
  htlc.offerer === 'holder' ? (upstreamExpiryOf(htlc) ?? htlc.cltvExpiry + MIN_CLTV_DELTA) : htlc.cltvExpiry;

const worthOf = (htlcs: readonly Htlc[]): Sat => sat(htlcs.reduce((sum, { amount }) => sum + toSat(amount), 0n));

function commitmentClaim(monitor: ChannelMonitor): CommitmentClaim {
  const { commitment, balance, htlcs } = holderStake(monitor);
  // These are part of our balance here, but until this confirms the counterparty can contest them with its commitment.
  const inBalance = htlcsOnlyInTheirs(monitor).filter((htlc) => isWinnable(monitor, htlc));
  const atRisk = [...htlcs, ...inBalance];
  return {
    kind: 'commitment',
    outpoint: monitor.funding.outpoint,
    amount: monitor.funding.amount,
    tx: commitment.tx,
    counterpartySignature: monitor.holderCommitment.signature,
    atStake: sat(balance + worthOf(htlcs)),
    inHtlcs: worthOf(atRisk),
    htlcDeadline: atRisk.length > 0 ? Math.min(...atRisk.map(deadlineOf)) : undefined,
  };
}

/**
 * An unconfirmed spend that closes an ended channel better than our commitment would, since it pays us without a delay:
 * a mutual close, or a valid commitment of the counterparty. The node rebroadcasts it for as long as this returns it.
 */
export function awaitedSpend(monitor: ChannelMonitor, height: number): Transaction | undefined {
  const { lastSpend, waitingSince = height } = factsOf(monitor);
  if (!monitor.ending || !lastSpend || closingOf(monitor)) return undefined;
  const spend = recognise(monitor, lastSpend);
  if (isHolderCommitment(spend) || (spend.kind === 'unknown' && !spend.isNewer)) return undefined;
  if (monitor.ending === 'behind') return lastSpend;
  const hadConfirmed = spend.kind === 'cooperative' && monitor.ending === 'spent';
  const patience = hadConfirmed ? MUTUAL_CLOSE_PATIENCE : RIVAL_PATIENCE;
  const isWorthWaiting = spend.kind !== 'revoked' && height < waitingSince + patience;
  return isWorthWaiting && !overdueHtlc(monitor, height) ? lastSpend : undefined;
}

/** Whether the channel has ended, and only our commitment is sure to bring its money back. */
export const needsCommitment = (monitor: ChannelMonitor): boolean =>
  (monitor.ending === 'broadcast' || monitor.ending === 'spent') && !closingOf(monitor);

/** A channel of the peer's in which we own nothing. */
export const looksEmpty = ({ terms, holderCommitment }: ChannelMonitor): boolean =>
  terms.funder === 'counterparty' && holderCommitment.ledger.balances.holder === 0n;

/** Every unspent output that we should take. */
export function claimsOf(monitor: ChannelMonitor, height: number): Claim[] {
  const settlement = settlementOf(monitor);
  if (settlement) return settlement.outputs.flatMap(({ claim, spender }) => (claim && !spender ? [claim] : []));
  return needsCommitment(monitor) && !awaitedSpend(monitor, height) ? [commitmentClaim(monitor)] : [];
}

/** Whether the chain has decided for good that the counterparty does not get this offer of ours. */
function isReturned(monitor: ChannelMonitor, offer: Htlc, height: number): boolean {
  if (monitor.ending === 'abandoned') return true;
  const settlement = settlementOf(monitor);
  if (!settlement || depthOf(settlement.closing, height) < ANTI_REORG_DELAY) return false;
  // It may be among outputs that we can neither tell apart nor spend, so its recipient gets all of its time.
  if (settlement.spend.kind === 'unknown') return height >= offer.cltvExpiry + ANTI_REORG_DELAY;
  const output = settlement.outputs.find(({ htlc }) => htlc?.offerer === 'holder' && htlc.id === offer.id);
  if (!output) return true;
  return output.isWon === true && output.spender !== undefined && depthOf(output.spender, height) >= ANTI_REORG_DELAY;
}

const failure = (htlc: Htlc): HtlcResolution => ({ kind: 'htlcFailed', htlc, failure: { kind: 'onChain' } });

/** Our offers whose preimage we know. While the channel is open, it reports them itself. */
export const fulfilledOffers = (monitor: ChannelMonitor): HtlcResolution[] =>
  (monitor.ending ? pendingOffers(monitor) : []).flatMap((htlc) => {
    const preimage = preimageOf(monitor, htlc);
    return preimage ? [{ kind: 'htlcFulfilled', htlc, preimage }] : [];
  });

const unpaidOffers = (monitor: ChannelMonitor): Htlc[] =>
  pendingOffers(monitor).filter((htlc) => !preimageOf(monitor, htlc));

/** Our offers that timed out, were punished, or are missing from the commitment, all deep enough to be final. */
export const returnedOffers = (monitor: ChannelMonitor, height: number): HtlcResolution[] =>
  unpaidOffers(monitor)
    .filter((htlc) => isReturned(monitor, htlc, height))
    .map(failure);

/**
 * Forwards that are undecided as their incoming HTLC is about to expire. That money is going back to the previous node
 * in any case, and failing it now saves it from closing a second channel to get it.
 */
export const forsakenForwards = (monitor: ChannelMonitor, height: number): HtlcResolution[] =>
  unpaidOffers(monitor)
    .filter((htlc) => height >= (upstreamExpiryOf(htlc) ?? Number.POSITIVE_INFINITY) - GRACE_BLOCKS)
    .map(failure);

/** Whether nothing that happens on chain can matter to us any more. */
export function isResolved(monitor: ChannelMonitor, height: number): boolean {
  if (monitor.ending === 'abandoned') return true;
  const settlement = settlementOf(monitor);
  if (!settlement || factsOf(monitor).confirmed.some((each) => depthOf(each, height) < ARCHIVE_DEPTH)) return false;
  if (missingHolderPoint(monitor) !== undefined) return false;
  // The preimage of an HTLC to us can still arrive from downstream, and it claims for as long as the output is there.
  const isOver = settlement.outputs.every(
    ({ spender, claim, htlc }) => spender || (!claim && (!htlc || height >= htlc.cltvExpiry + MAX_CLTV_DISTANCE)),
  );
  return isOver && unpaidOffers(monitor).every((htlc) => isReturned(monitor, htlc, height));
}
