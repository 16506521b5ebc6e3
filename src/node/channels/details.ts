import { txidOf } from '../../bitcoin/transaction.ts';
import { fullestLedger, holderBalance, isCleared } from '../../lightning/channel/ledgers.ts';
import { offerLimit } from '../../lightning/channel/limits.ts';
import { confirmationsOf, confirmationsRequired, realShortChannelId } from '../../lightning/channel/lock-in.ts';
import { isCloseAgreed, isReady, isUsable, type LiveChannel } from '../../lightning/channel/state.ts';
import { msat } from '../../values/amounts.ts';
import type { ChannelDetails } from '../api.ts';
import type { Services } from '../services.ts';

function shutdownStage(channel: LiveChannel): ChannelDetails['shutdown'] {
  if (!channel.shutdown) return undefined;
  if (isCloseAgreed(channel)) return 'agreed';
  if (!channel.shutdown.counterpartyScript) return 'requested';
  return isCleared(channel) ? 'negotiating' : 'draining';
}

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
    isPublic: channel.options.announce,
    isUsable: isUsable(channel) && !journal.problem,
    funding: funding.outpoint,
    capacity: funding.amount,
    confirmations: confirmationsOf(channel, chain.height),
    confirmationsRequired: confirmationsRequired(channel),
    shortChannelId: realShortChannelId(channel),
    alias: channel.options.alias,
    balance: holderBalance(channel),
    sendable: state === 'open' ? offerLimit(channel, 'holder') : msat(0),
    receivable: state === 'open' ? offerLimit(channel, 'counterparty') : msat(0),
    reserve: terms.holder.reserve,
    feerate: channel.ledger.feerate,
    pendingHtlcs: fullestLedger(channel).htlcs.length,
    closeDelay: terms.holder.delay,
    shutdown: shutdownStage(channel),
    closingTxid: closing && txidOf(closing),
  };
}
