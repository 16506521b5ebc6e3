import type { ChannelDetails } from '../node/api.ts';
import { type Msat, msat } from '../values/amounts.ts';
import type { Balances, ClosingFunds } from './api.ts';
import type { OnchainWallet } from './onchain/onchain-wallet.ts';

const sumOf = (channels: readonly ChannelDetails[], field: 'balance' | 'sendable' | 'receivable'): Msat =>
  msat(channels.reduce((sum, channel) => sum + channel[field], 0n));

/** BOLT 2: anyone can open a channel with a gift in it, so that is no money until the funding is deep enough. */
export const isBacked = ({ isFunder, confirmations, confirmationsRequired }: ChannelDetails): boolean =>
  isFunder || confirmations >= confirmationsRequired;

export function balancesOf(
  channels: readonly ChannelDetails[],
  closing: readonly ClosingFunds[],
  onchain: OnchainWallet,
): Balances {
  const inState = (wanted: ChannelDetails['state']): ChannelDetails[] =>
    channels.filter(({ state }) => state === wanted);
  const usable = channels.filter(({ isUsable }) => isUsable);
  const { confirmed, unconfirmed, spendable, reserve } = onchain.balance();
  return {
    lightning: sumOf(inState('open'), 'balance'),
    sendable: sumOf(usable, 'sendable'),
    receivable: sumOf(usable, 'receivable'),
    opening: sumOf(inState('opening').filter(isBacked), 'balance'),
    closing: msat(closing.reduce((sum, { amount }) => sum + amount, 0n)),
    onchainConfirmed: confirmed,
    onchainUnconfirmed: unconfirmed,
    onchainSpendable: spendable,
    onchainReserve: reserve,
  };
}
