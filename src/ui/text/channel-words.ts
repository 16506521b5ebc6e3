import type { ChannelDetails, WalletView } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { abbreviate, formatNumber } from './format.ts';

export const formatBlocks = (count: number): string => t.channels.blocks(count, formatNumber(count));

export function peerNameOf({ nodeId }: Pick<ChannelDetails, 'nodeId'>, { sandbox }: WalletView): string {
  return nodeId === sandbox?.hub?.nodeId ? t.channels.sandboxHub : abbreviate(nodeId);
}

export function stateOf({ state, isUsable, confirmations, confirmationsRequired }: ChannelDetails): string {
  if (state === 'closing') return t.channels.state.closing;
  if (state === 'open') return isUsable ? t.channels.state.open : t.channels.state.peerOffline;
  return confirmations < confirmationsRequired
    ? t.channels.state.confirming(formatNumber(confirmations), formatNumber(confirmationsRequired))
    : t.channels.state.opening;
}

/** What it means that a channel is open although its funding is in no block. */
export function fundingCautionOf({ state, confirmations, isFunder }: ChannelDetails): string | undefined {
  if (state !== 'open' || confirmations > 0) return undefined;
  return isFunder ? t.channels.one.ownFundingWaits : t.channels.one.peerFundingWaits;
}

/** The user's part of these channels, from 0 to 1. */
export function shareOf(channels: readonly ChannelDetails[]): number {
  const sum = (amountOf: (channel: ChannelDetails) => bigint) =>
    Number(channels.reduce((total, channel) => total + amountOf(channel), 0n));
  return sum(({ balance }) => balance) / (sum(({ capacity }) => capacity) * 1000) || 0;
}
