import type { Outpoint } from '../../bitcoin/transaction.ts';
import { toSat } from '../../values/amounts.ts';
import type { Htlc } from '../transactions/ledger.ts';
import type { ClaimableBalance } from './claimable-balance.ts';
import { holderStake } from './duties.ts';
import { isWinnable } from './htlcs.ts';
import { type ChannelOutput, settlementOf } from './outputs.ts';
import type { ChannelMonitor } from './state.ts';

const contested = ({ amount, cltvExpiry, paymentHash }: Htlc): ClaimableBalance => ({
  amount: toSat(amount),
  waitsFor: 'contested',
  untilHeight: cltvExpiry,
  paymentHash,
});

function balanceOf(monitor: ChannelMonitor, output: ChannelOutput, height: number): ClaimableBalance[] {
  const { amount, confirmedAt, claim, htlc, spender } = output;
  if (!claim || spender) return [];
  if (htlc) return claim.kind === 'revokedHtlc' || isWinnable(monitor, htlc) ? [contested(htlc)] : [];
  if (claim.kind === 'revokedBalance') {
    return [{ amount, waitsFor: 'contested', untilHeight: confirmedAt + monitor.terms.counterparty.delay }];
  }
  const unlocksAt = confirmedAt + (claim.kind === 'delayedBalance' ? monitor.terms.holder.delay : 1);
  const nextBlock = Math.max(height, confirmedAt) + 1;
  return unlocksAt > nextBlock
    ? [{ amount, waitsFor: 'timelock', untilHeight: unlocksAt }]
    : [{ amount, waitsFor: 'confirmations', untilHeight: nextBlock }];
}

/**
 * What the channel still holds for us. Until a spend confirms, that is read from our own commitment. An HTLC counts
 * for the side that should get it: for its recipient once we know the preimage, and before that for its sender.
 */
export function claimableBalances(monitor: ChannelMonitor, height: number): ClaimableBalance[] {
  const settlement = settlementOf(monitor);
  if (settlement) return settlement.outputs.flatMap((output) => balanceOf(monitor, output, height));
  const { balance, htlcs } = holderStake(monitor);
  const waitsFor = monitor.ending ? 'confirmations' : 'channelClose';
  return [...(balance > 0n ? [{ amount: balance, waitsFor } as const] : []), ...htlcs.map(contested)];
}

/** The output that holds each of `claimableBalances`, in the same order. Until a spend confirms, it is the funding. */
export function balanceOutpoints(monitor: ChannelMonitor, height: number): Outpoint[] {
  const outputs = settlementOf(monitor)?.outputs;
  if (!outputs) return claimableBalances(monitor, height).map(() => monitor.funding.outpoint);
  return outputs.flatMap((output) => balanceOf(monitor, output, height).map(() => output.outpoint));
}
