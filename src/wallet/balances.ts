import type { ChannelDetails } from '../node/api.ts';
import { greatest, type Msat, msat } from '../values/amounts.ts';
import type { Balances } from './api.ts';
import type { OnchainWallet } from './onchain/onchain-wallet.ts';

const shareOf = (channels: readonly ChannelDetails[]): Msat =>
  msat(channels.reduce((sum, { balance }) => sum + balance, 0n));

export function balancesOf(channels: readonly ChannelDetails[], onchain: OnchainWallet): Balances {
  const inState = (wanted: ChannelDetails['state']): ChannelDetails[] =>
    channels.filter(({ state }) => state === wanted);
  const usable = channels.filter(({ isUsable }) => isUsable);
  const { confirmed, unconfirmed, spendable } = onchain.balance();
  return {
    lightning: shareOf(inState('open')),
    // A payment takes a single channel, so the best channel is the limit.
    sendable: greatest(msat(0), ...usable.map(({ sendable }) => sendable)),
    receivable: greatest(msat(0), ...usable.map(({ receivable }) => receivable)),
    opening: shareOf(inState('opening')),
    closing: shareOf(inState('closing').filter(({ closingTxid }) => !closingTxid || !onchain.movement(closingTxid))),
    onchainConfirmed: confirmed,
    onchainUnconfirmed: unconfirmed,
    onchainSpendable: spendable,
  };
}
