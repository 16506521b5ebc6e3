import type { ChannelDetails, WalletView } from '../../wallet/app-api.ts';
import { abbreviate } from './format.ts';

export function peerNameOf({ nodeId }: Pick<ChannelDetails, 'nodeId'>, { sandbox }: WalletView): string {
  return nodeId === sandbox?.hub?.nodeId ? 'Sandbox hub' : abbreviate(nodeId);
}

export function stateOf({ state, isUsable, confirmations, confirmationsRequired }: ChannelDetails): string {
  if (state === 'closing') return 'Closing';
  if (state === 'open') return isUsable ? 'Open' : 'Peer offline';
  return confirmations < confirmationsRequired
    ? `Opening, ${confirmations} of ${confirmationsRequired} blocks`
    : 'Opening';
}

/** What it means that a channel is open although its funding is in no block. */
export function fundingCautionOf({ state, confirmations, isFunder }: ChannelDetails): string | undefined {
  if (state !== 'open' || confirmations > 0) return undefined;
  return isFunder
    ? 'The funding of this channel is still waiting to be mined.'
    : 'The funding of this channel is not mined yet. Until it is, your share rests on trust in the peer.';
}

/** The user's part of these channels, from 0 to 1. */
export function shareOf(channels: readonly ChannelDetails[]): number {
  const sum = (amountOf: (channel: ChannelDetails) => bigint) =>
    Number(channels.reduce((total, channel) => total + amountOf(channel), 0n));
  return sum(({ balance }) => balance) / (sum(({ capacity }) => capacity) * 1000) || 0;
}
