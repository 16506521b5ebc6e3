/** BOLT 2, "Message Retransmission": finding out after a reconnection what the other side has seen. */
import { publicKey } from '../../crypto/index.ts';
import type { ChannelId } from '../../values/ids.ts';
import type { Features } from '../../wire/features.ts';
import type { ChannelReestablish } from '../../wire/messages/channel.ts';
import type { ChannelMessage } from '../../wire/messages/index.ts';
import { revokedCount } from '../keys/revocations.ts';
import { answered, type ChannelSigner } from '../keys/signer.ts';
import { isSecretOf, sendCommitment, sendRevocation } from './commitments.ts';
import { endChannel, failChannel, peerGaveUp } from './ending.ts';
import { dropQueuedHtlcs } from './holding-cell.ts';
import { sendChannelReady } from './lock-in.ts';
import type { Context } from './policy.ts';
import { declareShutdown } from './shutdown.ts';
import { type Channel, type ConnectedChannel, type LiveChannel, newSession, withSession } from './state.ts';
import { andThen, type Checked, complaint, type Effect, type Step, send, step, violation } from './step.ts';

const NO_SECRET = new Uint8Array(32);

/** Nobody reads `my_current_per_commitment_point` any more, but it must be on the curve. */
const anyPoint = (): Uint8Array => publicKey(new Uint8Array(32).fill(1));

/** Whatever the counterparty proposed without signing is forgotten with the session. */
export const disconnected = (channel: LiveChannel): Step<LiveChannel> =>
  dropQueuedHtlcs({ ...channel, session: undefined }, 'The peer disconnected.');

export function connected(channel: LiveChannel, features: Features): Step<ConnectedChannel> {
  return step(
    { ...channel, session: newSession(features, false) },
    send({
      type: 'channelReestablish',
      channelId: channel.channelId,
      nextCommitmentNumber: channel.holderNumber + 1,
      nextRevocationNumber: revokedCount(channel.revocations),
      yourLastSecret: channel.revocations.at(-1)?.secret ?? NO_SECRET,
      myCurrentPoint: anyPoint(),
    }),
  );
}

/**
 * Our answer about a channel that we have closed or never knew, which makes the peer broadcast its commitment.
 * Some implementations ignore an `error`, but all must close on a next commitment number of zero.
 */
export function askToClose({ channelId, nextCommitmentNumber }: ChannelReestablish, reason: string): ChannelMessage[] {
  // A zero is the same request from the other side, and answering it would never end.
  return nextCommitmentNumber === 0 ? [] : [closeRequest(channelId), complaint('error', channelId, reason)];
}

const closeRequest = (channelId: ChannelId): ChannelReestablish => ({
  type: 'channelReestablish',
  channelId,
  nextCommitmentNumber: 0,
  nextRevocationNumber: 0,
  yourLastSecret: NO_SECRET,
  myCurrentPoint: anyPoint(),
});

/** Commitment numbers have 48 bits. */
const MAX_COMMITMENT_NUMBER = 2 ** 48 - 1;

/** Whether the peer holds the secret that it would have after that many revocations of ours. */
function provesRevocations(
  { nextRevocationNumber, yourLastSecret }: ChannelReestablish,
  signer: ChannelSigner,
): boolean {
  if (nextRevocationNumber === 0) return true;
  if (nextRevocationNumber > MAX_COMMITMENT_NUMBER) return false;
  return isSecretOf(yourLastSecret, answered(signer.commitmentPoint(nextRevocationNumber - 1)));
}

/** What we sent and the peer did not get, in the order in which it first went out. */
function retransmissions(
  channel: LiveChannel,
  lostRevocation: boolean,
  lostCommitment: boolean,
  signer: ChannelSigner,
) {
  const { sent } = channel;
  const revocation = lostRevocation ? [sendRevocation(channel, signer)] : [];
  const commitment = lostCommitment && sent ? sendCommitment(channel, sent) : [];
  return sent?.holderNumber === channel.holderNumber ? [...revocation, ...commitment] : [...commitment, ...revocation];
}

export function receiveReestablish(
  channel: ConnectedChannel,
  message: ChannelReestablish,
  { signer, height }: Context,
): Checked<Step<Channel>> {
  const { nextCommitmentNumber, nextRevocationNumber } = message;
  const { channelId, holderNumber } = channel;
  const isProven = provesRevocations(message, signer);

  if (isProven && nextRevocationNumber > holderNumber) {
    const reason = 'This wallet has an old copy of the channel, so the peer was asked to close it.';
    const ended = endChannel(channel, 'behind', { cause: 'holder', reason });
    return step(ended.state, ...ended.effects, send(closeRequest(channelId)));
  }
  if (nextCommitmentNumber === 0) return peerGaveUp(channel, 'The peer no longer knows the channel.', height);
  if (channel.session.inStep) return violation('a second channel_reestablish');
  if (!isProven) return failChannel(channel, 'The peer claims a state of the channel that it cannot prove.');

  const lastSigned = revokedCount(channel.revocations) + (channel.sent ? 1 : 0);
  if (nextCommitmentNumber > lastSigned + 1)
    return failChannel(channel, 'The peer claims a commitment that we never signed.');
  const lostCommitment = nextCommitmentNumber === lastSigned && channel.sent !== undefined;
  const lostRevocation = nextRevocationNumber === holderNumber - 1;
  if ((nextCommitmentNumber <= lastSigned && !lostCommitment) || nextRevocationNumber < holderNumber - 1) {
    // The peer learns from our own message that it is behind. It may yet find its newer state, or else send an error.
    return step(channel, send(complaint('warning', channelId, 'You have lost part of the state of this channel.')));
  }

  const effects: Effect[] = [];
  if (channel.holderReady && nextCommitmentNumber === 1 && holderNumber === 0)
    effects.push(sendChannelReady(channel, signer));
  effects.push(...retransmissions(channel, lostRevocation, lostCommitment, signer));
  // `shutdown` cannot wait for the end of the turn: a funder that has seen it before sends `closing_signed` at once.
  return andThen(step(withSession(channel, { inStep: true }), ...effects), declareShutdown);
}
