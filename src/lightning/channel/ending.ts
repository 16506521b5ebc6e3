/** The ways in which a channel ends. From then on its monitor is in charge of the money and of every sent HTLC. */
import type { ErrorMessage } from '../../wire/messages/control.ts';
import { complaintText } from '../../wire/messages/control.ts';
import type { Ending } from '../monitor/updates.ts';
import { dropQueuedHtlcs } from './holding-cell.ts';
import { holderBalance } from './ledgers.ts';
import { type Channel, type ClosedChannel, type Closure, isCloseAgreed, type LiveChannel } from './state.ts';
import { andThen, complaint, type Effect, type Step, send, step, tellMonitor } from './step.ts';

export function endChannel(channel: LiveChannel, ending: Ending, closure: Closure): Step<ClosedChannel> {
  return andThen(dropQueuedHtlcs(channel, 'The channel closed.'), (last) => {
    const { channelId, userChannelId, nodeId } = last;
    const lastBalance = holderBalance(last);
    const effects: Effect[] = [tellMonitor({ kind: 'closed', ending })];
    // An agreed close was reported when it was agreed.
    if (!isCloseAgreed(last)) effects.push({ kind: 'closed', closure, lastBalance });
    if (closure.cause === 'holder') effects.push(send(complaint('error', channelId, closure.reason)));
    const state = {
      kind: 'closed',
      channelId,
      userChannelId,
      nodeId,
      ending,
      reason: closure.reason,
      lastBalance,
    } as const;
    return { state, effects };
  });
}

/** Has the monitor broadcast our commitment. `reason` goes to the user and to the peer. */
export const forceClose = (channel: LiveChannel, reason: string): Step<ClosedChannel> =>
  endChannel(channel, 'broadcast', { cause: 'holder', reason });

/** The peer no longer has the channel, so only our commitment can bring the money back. */
export function peerGaveUp(channel: LiveChannel, reason: string): Step<Channel> {
  // Peers may forget a channel as soon as its close is signed, and that transaction is the better one (BOLT 5).
  return isCloseAgreed(channel) ? step(channel) : endChannel(channel, 'broadcast', { cause: 'counterparty', reason });
}

export const receiveError = (channel: LiveChannel, error: ErrorMessage): Step<Channel> =>
  peerGaveUp(channel, `The peer gave up the channel, saying: ${complaintText(error)}`);
