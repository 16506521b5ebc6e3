/** The entry points of a funded channel: what it does with a message, with a block, and of its own accord. */
import { supports } from '../../wire/features.ts';
import type { ChannelMessage } from '../../wire/messages/index.ts';
import { receiveCommitment, receiveRevocation, signCommitment } from './commitments.ts';
import { peerGaveUp, receiveError } from './ending.ts';
import { dueFeerate } from './fees.ts';
import { dropExpiringHtlcs, prepareHoldingCell } from './holding-cell.ts';
import { abandonIfNeverFunded, declareReady, receiveChannelReady } from './lock-in.ts';
import { openNegotiation, receiveClosingSigned } from './negotiated-close.ts';
import type { Context } from './policy.ts';
import { receiveAdd, receiveFail, receiveFailMalformed, receiveFee, receiveFulfill } from './proposals.ts';
import { askToClose, disconnected, receiveReestablish } from './reestablish.ts';
import { declareShutdown, isReadyToSign, receiveShutdown } from './shutdown.ts';
import { offerClose, receiveClosingComplete, receiveClosingSig } from './simple-close.ts';
import {
  type Channel,
  type ClosedChannel,
  type ConnectedChannel,
  changed,
  isCloseAgreed,
  isConnected,
  isReady,
  type LiveChannel,
} from './state.ts';
import { andThen, type Checked, complaint, isViolation, type Step, send, step, violation } from './step.ts';

/** The messages that name a funded channel. */
export type FundedMessage = Exclude<
  ChannelMessage,
  { type: 'openChannel' | 'acceptChannel' | 'fundingCreated' | 'fundingSigned' | 'channelUpdate' | 'warning' }
>;

type UpdateMessage = Extract<FundedMessage, { type: `update${string}` | 'commitmentSigned' | 'revokeAndAck' }>;

function receiveUpdate(channel: ConnectedChannel, message: UpdateMessage, context: Context): Checked<Step<Channel>> {
  if (!isReady(channel)) return violation(`${message.type} before channel_ready`);
  if (isCloseAgreed(channel)) return violation(`${message.type} after the closing transaction is signed`);
  switch (message.type) {
    case 'updateAddHtlc':
      return receiveAdd(channel, message);
    case 'updateFulfillHtlc':
      return receiveFulfill(channel, message);
    case 'updateFailHtlc':
      return receiveFail(channel, message);
    case 'updateFailMalformedHtlc':
      return receiveFailMalformed(channel, message);
    case 'updateFee':
      return receiveFee(channel, message, context);
    case 'commitmentSigned':
      return receiveCommitment(channel, message, context);
    case 'revokeAndAck':
      return receiveRevocation(channel, message, context);
  }
}

function dispatch(channel: ConnectedChannel, message: FundedMessage, context: Context): Checked<Step<Channel>> {
  if (message.type === 'error') return receiveError(channel, message, context.height);
  if (message.type === 'channelReestablish') return receiveReestablish(channel, message, context);
  // Some implementations send this one ahead of `channel_reestablish`, and it depends on nothing.
  if (message.type === 'channelReady') return receiveChannelReady(channel, message);
  if (!channel.session.inStep) return violation(`${message.type} before channel_reestablish`);
  switch (message.type) {
    case 'shutdown':
      return receiveShutdown(channel, message);
    case 'closingSigned':
      return receiveClosingSigned(channel, message, context);
    case 'closingComplete':
      return receiveClosingComplete(channel, message, context);
    case 'closingSig':
      return receiveClosingSig(channel, message, context);
    default:
      return receiveUpdate(channel, message, context);
  }
}

/**
 * Where BOLT 2 leaves the choice, a broken rule gets a warning and a disconnection, not a force-close: reconnecting
 * often cures it, and if an HTLC nears its deadline meanwhile, the monitor goes on chain.
 */
export function receiveMessage(channel: LiveChannel, message: FundedMessage, context: Context): Step<Channel> {
  if (!isConnected(channel)) return step(channel);
  const result = dispatch(channel, message, context);
  if (!isViolation(result)) return result;
  return andThen(disconnected(channel), (state) =>
    step(state, send(complaint('warning', channel.channelId, result.violation)), {
      kind: 'disconnect',
      reason: `The peer broke the protocol: ${result.violation}.`,
    }),
  );
}

/** A peer that still believes in a closed channel is asked to close it too. */
export function receiveWhenClosed(channel: ClosedChannel, message: FundedMessage): Step<Channel> {
  const replies = message.type === 'channelReestablish' ? askToClose(message, channel.reason) : [];
  return step(channel, ...replies.map(send));
}

/** One signature covers all that has piled up since the last, and only one may be unanswered at a time. */
function commitUpdates(channel: LiveChannel, context: Context): Step<LiveChannel> {
  if (!isReady(channel) || channel.sent) return step(channel);
  const prepared = channel.holdingCell.length > 0 ? prepareHoldingCell(channel, context) : step(channel);
  return andThen(prepared, (state) => {
    const feerate = dueFeerate(state, context);
    const holdingCell = feerate ? [...state.holdingCell, { kind: 'fee', feerate } as const] : state.holdingCell;
    const hasNews = holdingCell.length > 0 || state.acked.counterparty.length > 0;
    return hasNews ? signCommitment(changed(state, { holdingCell }), context) : step(state);
  });
}

/** Signs for the peer's updates, so that it never waits for our batch, and leaves ours in the holding cell. */
function commitAroundHoldingCell(channel: LiveChannel, context: Context): Step<LiveChannel> {
  const without = { ...channel, holdingCell: [] };
  const { state, effects } = commitUpdates(without, context);
  return state === without ? step(channel) : { state: { ...state, holdingCell: channel.holdingCell }, effects };
}

function pursueClose(channel: LiveChannel, context: Context): Step<LiveChannel> {
  if (!isConnected(channel)) return step(channel);
  return andThen(declareShutdown(channel), (state) => {
    if (!isReadyToSign(state) || state.session.closingOffer) return step(state);
    return supports(state.session.features, 'simpleClose')
      ? offerClose(state, context)
      : openNegotiation(state, context);
  });
}

/**
 * Sends whatever is due: `channel_ready`, updates with their signature, `shutdown`, a closing offer.
 * The node calls this once before each commit, so that everything that happened since the last shares one signature.
 * While `isBatching`, the holding cell stays as it is.
 */
export function advance(channel: Channel, context: Context, isBatching = false): Step<Channel> {
  if (channel.kind === 'closed' || !channel.session?.inStep) return step(channel);
  const commit = isBatching ? commitAroundHoldingCell : commitUpdates;
  const committed = andThen(declareReady(channel, context), (state) => commit(state, context));
  return andThen(committed, (state) => pursueClose(state, context));
}

/** The node has processed the chain up to `height`. */
export function tipChanged(channel: LiveChannel, height: number): Step<Channel> {
  if (channel.shutdown?.peerGaveUpAt !== undefined && !isCloseAgreed(channel)) {
    return peerGaveUp(channel, 'The peer gave up the channel while it was closing.', height);
  }
  const rebroadcasts = (channel.shutdown?.transactions ?? []).map((tx) => ({ kind: 'broadcast', tx }) as const);
  const trimmed = andThen(step(channel, ...rebroadcasts), (state) => dropExpiringHtlcs(state, height));
  return andThen(trimmed, (state) => abandonIfNeverFunded(state, height));
}
