/** The ways in which a channel ends. From then on its monitor is in charge of the money and of every sent HTLC. */

import { LeydenError } from '../../values/errors.ts';
import type { ErrorMessage } from '../../wire/messages/control.ts';
import { complaintText } from '../../wire/messages/control.ts';
import type { ChannelMonitor } from '../monitor/state.ts';
import type { Ending } from '../monitor/updates.ts';
import { dropQueuedHtlcs } from './holding-cell.ts';
import { holderBalance, isCleared } from './ledgers.ts';
import {
  type Channel,
  type ClosedChannel,
  type Closure,
  isCloseAgreed,
  isZeroConf,
  type LiveChannel,
} from './state.ts';
import { andThen, complaint, type Effect, type Step, send, step, tellMonitor } from './step.ts';

export function endChannel(channel: LiveChannel, ending: Ending, closure: Closure): Step<ClosedChannel> {
  return andThen(dropQueuedHtlcs(channel, 'The channel closed.'), (last) => {
    const { channelId, userChannelId, nodeId } = last;
    const lastBalance = holderBalance(last);
    const effects: Effect[] = [tellMonitor({ kind: 'closed', ending })];
    // An agreed close was reported when it was agreed.
    if (!isCloseAgreed(last)) effects.push({ kind: 'closed', closure, lastBalance });
    if (closure.cause === 'holder') effects.push(send(complaint('error', channelId, closure.reason)));
    const isUnseen = isZeroConf(last) && last.terms.funder === 'counterparty' && !last.confirmation;
    const state = {
      kind: 'closed',
      channelId,
      userChannelId,
      nodeId,
      ending,
      reason: closure.reason,
      lastBalance,
      unseenFunding: isUnseen && ending !== 'abandoned' ? last.funding : undefined,
    } as const;
    return { state, effects };
  });
}

/** BOLT 5: a spend that is no commitment needs our signature, and we give none before `shutdown`. */
export function endedByMonitor(channel: LiveChannel, ending: Ending, closure: Closure): Step<ClosedChannel> {
  if (closure.cause !== 'cooperative' || channel.shutdown) return endChannel(channel, ending, closure);
  const reason =
    'The channel was closed by a transaction that this copy of the wallet never agreed to. If no other copy did, its keys have leaked and money may be lost.';
  return endChannel(channel, ending, { ...closure, reason });
}

/** Has the monitor broadcast our commitment. `reason` goes to the user and to the peer. */
export const forceClose = (channel: LiveChannel, reason: string): Step<ClosedChannel> =>
  endChannel(channel, 'broadcast', { cause: 'holder', reason });

/** For a channel that was never funded, and never will be. Its monitor has nothing to claim, whatever it was told before. */
export function abandon(channel: Channel, reason: string): Step<ClosedChannel> {
  const ending = 'abandoned';
  if (channel.kind === 'closed') return step({ ...channel, ending }, tellMonitor({ kind: 'closed', ending }));
  const { state, effects } = endChannel(channel, ending, { cause: 'abandoned', reason });
  return step(state, ...effects, send(complaint('error', channel.channelId, reason)));
}

/** A channel whose record is older than its monitor cannot go on, but the monitor can close it safely. */
export function closeFromMonitor(monitor: ChannelMonitor, wasClosed: boolean): Step<ClosedChannel> {
  const { channelId, userChannelId, nodeId, ending = 'broadcast' } = monitor;
  const reason =
    ending === 'behind'
      ? 'The newest state of this channel was lost, so the peer was asked to close it.'
      : 'The stored channel was older than its monitor, so it had to be closed.';
  const lastBalance = monitor.holderCommitment.ledger.balances.holder;
  const report: Effect[] = wasClosed ? [] : [{ kind: 'closed', closure: { cause: 'holder', reason }, lastBalance }];
  const state = { kind: 'closed', channelId, userChannelId, nodeId, ending, reason, lastBalance } as const;
  return step(state, tellMonitor({ kind: 'closed', ending }), ...report);
}

/**
 * Whether the channel is the peer's, we have only its word that a funding transaction exists, and no payment rests on
 * that word. What we were paid in a zero-conf channel is never written off: its funding may only be slow.
 */
export function awaitsPeersFunding(channel: LiveChannel): boolean {
  if (channel.terms.funder === 'holder' || channel.confirmation) return false;
  return !channel.holderReady || (isZeroConf(channel) && isCleared(channel) && holderBalance(channel) === 0n);
}

/**
 * A monitor would try for ever to spend a funding output that may not exist, and a stranger could leave us any number
 * of them. So we forget such a channel (BOLT 5), or, if it holds a gift, keep it pending until it confirms or times out.
 */
const giveUpUnfunded = (channel: LiveChannel, reason: string): Step<Channel> =>
  holderBalance(channel) > 0n ? step(channel) : abandon(channel, reason);

/** For a fault of the peer's after which the channel cannot go on. */
export const failChannel = (channel: LiveChannel, reason: string): Step<Channel> =>
  awaitsPeersFunding(channel) ? giveUpUnfunded(channel, reason) : forceClose(channel, reason);

/** Throws `notReady` for a gift whose funding we have not seen: there may be nothing to spend, now or ever. */
export function requestForceClose(channel: LiveChannel): Step<Channel> {
  if (awaitsPeersFunding(channel) && holderBalance(channel) > 0n) {
    throw new LeydenError(
      'notReady',
      'The peer has not funded this channel yet. Close it once the funding confirms; if it never does, it is dropped.',
    );
  }
  return failChannel(channel, 'The channel was force-closed by its user.');
}

/** Six hours for a closing transaction that we have not seen to confirm. Without HTLCs, waiting risks nothing. */
const CLOSING_PATIENCE = 36;

/** The peer no longer has the channel, so unless it has closed it, only our commitment can bring the money back. */
export function peerGaveUp(channel: LiveChannel, reason: string, height: number): Step<Channel> {
  // Peers may forget a channel as soon as its close is signed, and that transaction is the better one (BOLT 5).
  if (isCloseAgreed(channel)) return step(channel);
  if (awaitsPeersFunding(channel)) return giveUpUnfunded(channel, reason);
  // It may also have signed our offer and broadcast it, and only its answer was lost.
  const { shutdown } = channel;
  if (shutdown?.counterpartyScript && isCleared(channel)) {
    const peerGaveUpAt = shutdown.peerGaveUpAt ?? height;
    if (height < peerGaveUpAt + CLOSING_PATIENCE) return step({ ...channel, shutdown: { ...shutdown, peerGaveUpAt } });
  }
  return endChannel(channel, 'broadcast', { cause: 'counterparty', reason });
}

export const receiveError = (channel: LiveChannel, error: ErrorMessage, height: number): Step<Channel> =>
  peerGaveUp(channel, `The peer gave up the channel, saying: ${complaintText(error)}`, height);
