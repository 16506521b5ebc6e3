import { txidOf } from '../../bitcoin/transaction.ts';
import { claimableBalances } from '../../lightning/monitor/balances.ts';
import type { ClaimableBalance } from '../../lightning/monitor/claimable-balance.ts';
import { closingOf } from '../../lightning/monitor/facts.ts';
import type { ChannelMonitor } from '../../lightning/monitor/state.ts';
import type { ChannelId, NodeId, Txid } from '../../values/ids.ts';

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
  readonly balances: readonly ClaimableBalance[];
}

export function channelBalances(monitor: ChannelMonitor, height: number): ChannelBalances {
  const { channelId, userChannelId, nodeId, ending } = monitor;
  const closing = closingOf(monitor);
  const balances = claimableBalances(monitor, height);
  return { channelId, userChannelId, nodeId, isOpen: !ending, closingTxid: closing && txidOf(closing.tx), balances };
}
