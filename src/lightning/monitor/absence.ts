/** What it costs a channel if its monitor does nothing for a while. */
import { toSat } from '../../values/amounts.ts';
import type { ChannelId } from '../../values/ids.ts';
import { CLAIM_BUFFER, FAIL_BACK_BUFFER, GRACE_BLOCKS } from '../deadlines.ts';
import type { Htlc } from '../transactions/ledger.ts';
import { holderStake } from './duties.ts';
import { claimingPreimage, enforceableHtlcs, isWinnable, pendingHtlcs, upstreamExpiryOf } from './htlcs.ts';
import { type ChannelOutput, settlementOf } from './outputs.ts';
import type { ChannelMonitor } from './state.ts';

/** The block by which a node has to be running again. */
export interface OpenBy {
  /** Leaves time to get a transaction confirmed. If it is the present height, the node should stay running. */
  readonly height: number;
  /**
   * - `channelDelay`: a peer that broadcast an old state now could keep the money soon after.
   * - `incomingPayment`: a payment to us has to be settled or claimed.
   * - `outgoingPayment`: a payment of ours expires, and has to be taken back.
   * - `penalty`: a peer has cheated, and our claim on its money has yet to confirm.
   */
  readonly reason: 'channelDelay' | 'incomingPayment' | 'outgoingPayment' | 'penalty';
  readonly channelId: ChannelId;
}

type Deadline = Omit<OpenBy, 'channelId'>;

const htlcDeadline = ({ offerer, cltvExpiry }: Htlc): Deadline =>
  offerer === 'holder'
    ? { height: cltvExpiry, reason: 'outgoingPayment' }
    : { height: cltvExpiry - FAIL_BACK_BUFFER, reason: 'incomingPayment' };

/** Our own balances wait for us for ever. Only what the peer can also spend has a deadline. */
function outputDeadlines(monitor: ChannelMonitor, { claim, spender, htlc, confirmedAt }: ChannelOutput): Deadline[] {
  if (!claim || spender) return [];
  if (claim.kind === 'revokedBalance' || claim.kind === 'revokedHtlc') {
    // The peer may take an HTLC through a second stage at any time, but that output has the same delay.
    return [{ height: confirmedAt + monitor.terms.counterparty.delay - CLAIM_BUFFER, reason: 'penalty' }];
  }
  return htlc && isWinnable(monitor, htlc) ? [htlcDeadline(htlc)] : [];
}

function deadlinesOf(monitor: ChannelMonitor, height: number): Deadline[] {
  const settlement = settlementOf(monitor);
  if (settlement) return settlement.outputs.flatMap((output) => outputDeadlines(monitor, output));
  return [
    { height: height + monitor.terms.counterparty.delay - CLAIM_BUFFER, reason: 'channelDelay' },
    // Dust too: we could lose little by it, but the peer may close the channel over it.
    ...pendingHtlcs(monitor).map(htlcDeadline),
  ];
}

/** The earliest deadline of all, for a node that has seen the chain up to `height`. */
export function openBy(monitors: Iterable<ChannelMonitor>, height: number): OpenBy | undefined {
  const [first] = [...monitors]
    .flatMap((monitor) => deadlinesOf(monitor, height).map((each) => ({ ...each, channelId: monitor.channelId })))
    .sort((a, b) => a.height - b.height);
  return first && { ...first, height: Math.max(first.height, height) };
}

/** A commitment that may be revoked is not staked on HTLCs worth less than one part in this many of it. */
const LONGEST_ODDS = 100n;

/** Whether the HTLC is lost unless we go on chain now, and can still be won if we do. Our own payments never are. */
function isSlippingAway(monitor: ChannelMonitor, htlc: Htlc, height: number): boolean {
  if (htlc.offerer === 'counterparty') {
    const isDue = height >= htlc.cltvExpiry - CLAIM_BUFFER && height < htlc.cltvExpiry;
    return isDue && claimingPreimage(monitor, htlc) !== undefined;
  }
  const isDue = height >= htlc.cltvExpiry + GRACE_BLOCKS && height < (upstreamExpiryOf(htlc) ?? 0);
  return isDue && isWinnable(monitor, htlc);
}

/** Whether waiting would lose enough to justify a commitment that another device just might have revoked. */
export function cannotWait(monitor: ChannelMonitor, height: number): boolean {
  const slipping = enforceableHtlcs(monitor).filter((htlc) => isSlippingAway(monitor, htlc, height));
  const atRisk = slipping.reduce((sum, { amount }) => sum + toSat(amount), 0n);
  return atRisk > 0n && atRisk * LONGEST_ODDS >= holderStake(monitor).balance;
}
