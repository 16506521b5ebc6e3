import type { ChannelDetails } from '../node/api.ts';
import { greatest, type Msat, msat } from '../values/amounts.ts';
import type { Balances, ClosingFunds } from './api.ts';
import type { OnchainWallet } from './onchain/onchain-wallet.ts';

const shareOf = (channels: readonly ChannelDetails[]): Msat =>
  msat(channels.reduce((sum, { balance }) => sum + balance, 0n));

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
    lightning: shareOf(inState('open')),
    // A payment takes a single channel, so the best channel is the limit.
    sendable: greatest(msat(0), ...usable.map(({ sendable }) => sendable)),
    receivable: greatest(msat(0), ...usable.map(({ receivable }) => receivable)),
    opening: shareOf(inState('opening')),
    closing: msat(closing.reduce((sum, { amount }) => sum + amount, 0n)),
    onchainConfirmed: confirmed,
    onchainUnconfirmed: unconfirmed,
    onchainSpendable: spendable,
    onchainReserve: reserve,
  };
}
