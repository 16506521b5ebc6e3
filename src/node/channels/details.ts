import { txidOf } from '../../bitcoin/transaction.ts';
import { fullestLedger, holderBalance } from '../../lightning/channel/ledgers.ts';
import { offerLimit } from '../../lightning/channel/limits.ts';
import { confirmationsOf, confirmationsRequired, realShortChannelId } from '../../lightning/channel/lock-in.ts';
import { isReady, isUsable, type LiveChannel } from '../../lightning/channel/state.ts';
import { msat } from '../../values/amounts.ts';
import type { ChannelDetails } from '../api.ts';
import type { Services } from '../services.ts';

export function detailsOf(channel: LiveChannel, { chain, journal }: Services): ChannelDetails {
  const { channelId, userChannelId, nodeId, terms, funding, shutdown } = channel;
  const state = shutdown ? 'closing' : isReady(channel) ? 'open' : 'opening';
  const closing = shutdown?.transactions.at(-1);
  return {
    channelId,
    userChannelId,
    nodeId,
    state,
    type: terms.format,
    isFunder: terms.funder === 'holder',
    isUsable: isUsable(channel) && !journal.problem,
    funding: funding.outpoint,
    capacity: funding.amount,
    confirmations: confirmationsOf(channel, chain.height),
    confirmationsRequired: confirmationsRequired(channel),
    shortChannelId: realShortChannelId(channel),
    balance: holderBalance(channel),
    sendable: state === 'open' ? offerLimit(channel, 'holder') : msat(0),
    receivable: state === 'open' ? offerLimit(channel, 'counterparty') : msat(0),
    reserve: terms.holder.reserve,
    feerate: channel.ledger.feerate,
    pendingHtlcs: fullestLedger(channel).htlcs.length,
    closingTxid: closing && txidOf(closing),
  };
}
