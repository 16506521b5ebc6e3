import { txidOf } from '../../bitcoin/transaction.ts';
import { holderBalance, isCleared } from '../../lightning/channel/ledgers.ts';
import { NO_ROOM, type Room, roomFor } from '../../lightning/channel/limits.ts';
import { confirmationsOf, confirmationsRequired, realShortChannelId } from '../../lightning/channel/lock-in.ts';
import { listHtlcs, type PendingHtlc } from '../../lightning/channel/pending-htlcs.ts';
import type { ChannelPolicy } from '../../lightning/channel/policy.ts';
import {
  isCloseAgreed,
  isFunded,
  isFundingOverdue,
  isReady,
  isUsable,
  type LiveChannel,
} from '../../lightning/channel/state.ts';
import type { Msat } from '../../values/amounts.ts';
import type { ChannelDetails } from '../api.ts';
import type { Services } from '../services.ts';

function shutdownStage(channel: LiveChannel): ChannelDetails['shutdown'] {
  if (!channel.shutdown) return undefined;
  if (isCloseAgreed(channel)) return 'agreed';
  if (!channel.shutdown.counterpartyScript) return 'requested';
  return isCleared(channel) ? 'negotiating' : 'draining';
}

interface Contents {
  readonly balance: Msat;
  readonly htlcs: readonly PendingHtlc[];
  readonly outbound: Room;
  readonly inbound: Room;
}

/** A state never changes, so a listing walks the HTLCs only of the channels that have moved since the last. */
const knownContents = new WeakMap<LiveChannel, Contents>();

function contentsOf(channel: LiveChannel, policy: ChannelPolicy): Contents {
  const takesHtlcs = isReady(channel) && isFunded(channel) && !channel.shutdown;
  const contents = knownContents.get(channel) ?? {
    balance: holderBalance(channel),
    htlcs: Object.freeze(listHtlcs(channel)),
    outbound: takesHtlcs ? roomFor(channel, policy, 'holder') : NO_ROOM,
    inbound: takesHtlcs ? roomFor(channel, policy, 'counterparty') : NO_ROOM,
  };
  knownContents.set(channel, contents);
  return contents;
}

export function detailsOf(channel: LiveChannel, { chain, config, journal }: Services): ChannelDetails {
  const { channelId, userChannelId, nodeId, terms, funding, shutdown } = channel;
  const state = shutdown ? 'closing' : isReady(channel) ? 'open' : 'opening';
  const closing = shutdown?.transactions.at(-1);
  const contents = contentsOf(channel, config);
  const inbound = isFundingOverdue(channel, chain.height) ? NO_ROOM : contents.inbound;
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
    balance: contents.balance,
    sendable: contents.outbound.maximum,
    receivable: inbound.maximum,
    minSendable: contents.outbound.minimum,
    minReceivable: inbound.minimum,
    reserve: terms.holder.reserve,
    feerate: channel.ledger.feerate,
    pendingHtlcs: contents.htlcs,
    closeDelay: terms.holder.delay,
    shutdown: shutdownStage(channel),
    closingTxid: closing && txidOf(closing),
  };
}
