import type { ChannelDetails, WalletView } from '../../wallet/app-api.ts';
import { abbreviate } from './format.ts';

export function peerNameOf({ nodeId }: Pick<ChannelDetails, 'nodeId'>, { sandbox }: WalletView): string {
  return nodeId === sandbox.hub?.nodeId ? 'Sandbox hub' : abbreviate(nodeId);
}

export function stateOf({ state, isUsable, confirmations, confirmationsRequired }: ChannelDetails): string {
  if (state === 'closing') return 'Closing';
  if (state === 'open') return isUsable ? 'Open' : 'Peer offline';
  return confirmations < confirmationsRequired
    ? `Opening, ${confirmations} of ${confirmationsRequired} blocks`
    : 'Opening';
}

/** The user's part of these channels, from 0 to 1. */
export function shareOf(channels: readonly ChannelDetails[]): number {
  const sum = (amountOf: (channel: ChannelDetails) => bigint) =>
    Number(channels.reduce((total, channel) => total + amountOf(channel), 0n));
  return sum(({ balance }) => balance) / (sum(({ capacity }) => capacity) * 1000) || 0;
}
