import { type Outpoint, txidOf } from '../../bitcoin/transaction.ts';
import { balanceOutpoints, claimableBalances } from '../../lightning/monitor/balances.ts';
import type { ClaimableBalance } from '../../lightning/monitor/claimable-balance.ts';
import { needsCommitment } from '../../lightning/monitor/duties.ts';
import { settlementOf } from '../../lightning/monitor/outputs.ts';
import type { ChannelMonitor } from '../../lightning/monitor/state.ts';
import { buildCommitment } from '../../lightning/transactions/commitment.ts';
import type { ChannelId, NodeId, Txid } from '../../values/ids.ts';
import type { UnconfirmedState } from '../channels/api.ts';

/**
 * The money that one channel still holds for us. An amount leaves this list in the block that gives it to the on-chain
 * wallet, so these and the wallet's confirmed balance never count the same coin.
 */
export interface ChannelBalances {
  readonly channelId: ChannelId;
  readonly userChannelId: bigint;
  readonly nodeId: NodeId;
  /** While it is open, the balances are what a force-close would give. */
  readonly isOpen: boolean;
  /** The confirmed transaction that spent the funding output. */
  readonly closingTxid?: Txid;
  /** Whether that transaction is a commitment that the peer had revoked. */
  readonly peerCheated: boolean;
  /** Our own commitment while it waits for a block, and the delay that our share will then have to sit out. */
  readonly comingCommitment?: { readonly txid: Txid; readonly delay: number };
  /** Why the channel has ended and its commitment is held back. `forceCloseChannel` with `acceptRisk` lets it out. */
  readonly unconfirmedState?: UnconfirmedState;
  readonly balances: readonly ClaimableBalance[];
  /** The output that holds each balance, in the same order, by which a wallet can tell that it is being swept. */
  readonly outpoints: readonly Outpoint[];
}

const ownCommitment = (monitor: ChannelMonitor) => ({
  txid: txidOf(buildCommitment(monitor, 'holder', monitor.holderCommitment).tx),
  delay: monitor.terms.holder.delay,
});

export function channelBalances(monitor: ChannelMonitor, height: number, doubt?: UnconfirmedState): ChannelBalances {
  const { channelId, userChannelId, nodeId, ending } = monitor;
  const settlement = settlementOf(monitor);
  return {
    channelId,
    userChannelId,
    nodeId,
    isOpen: !ending,
    closingTxid: settlement && txidOf(settlement.closing.tx),
    peerCheated: settlement?.spend.kind === 'revoked',
    comingCommitment: !settlement && ending === 'broadcast' && !doubt ? ownCommitment(monitor) : undefined,
    unconfirmedState: needsCommitment(monitor) ? doubt : undefined,
    balances: claimableBalances(monitor, height),
    outpoints: balanceOutpoints(monitor, height),
  };
}
