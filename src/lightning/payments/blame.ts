/** BOLT 4, "Receiving Failure Codes": what the payer concludes from an HTLC that came back. */
import type { FailureCause } from '../../values/failure-causes.ts';
import type { ChannelId, NodeId, ShortChannelId } from '../../values/ids.ts';
import type { HtlcFailure } from '../channel/step.ts';
import type { PathHop } from '../forwarding/htlc-source.ts';
import { readHoldTimes } from '../onion/attribution.ts';
import { readFailurePacket } from '../onion/failure-packet.ts';
import { describeFailure, type Failure, failureFromMalformed, isNodeFailure } from '../onion/failures.ts';
import type { ForwardingPolicy } from '../routing/hints.ts';
import type { Hop, PathOutcome } from '../routing/route.ts';
import { CAUSES } from './causes.ts';
import { newTermsIn } from './new-terms.ts';

/** What a failed part teaches. With a `reason` alone, another attempt would end the same way. */
export interface Blame {
  /** For the person who paid. */
  readonly reason: string;
  readonly cause: FailureCause;
  readonly channel?: ChannelId | ShortChannelId;
  /** Only a node that says itself that it is out of order. */
  readonly node?: NodeId;
  /** `channel` may still carry a smaller amount. */
  readonly lacksRoom?: true;
  /** `channel` would work on these terms. */
  readonly policy?: ForwardingPolicy;
  /** The recipient gave up waiting for the other parts, so nothing is wrong with this one's path. */
  readonly isIncomplete?: true;
  /** The invoice's blinded path in which it failed. Nobody knows where, so no node or channel is to blame. */
  readonly blindedPath?: number;
  /** The last node that the HTLC is known to have reached, counted from 0, which is our peer. */
  readonly reached?: number;
}

type Fault = Omit<Blame, 'reason' | 'cause'>;

export const CHANNEL_CLOSED = 'The channel closed before the payment arrived. Try again once you have an open one.';

const DAMAGED = {
  reason: 'The payment failed, and the reason was damaged on its way back. Try again later.',
  cause: 'routeFailed',
} as const;

/** For the `refusal` of a channel of ours to send an HTLC. */
export const unsentReason = (refusal: string): string => `${refusal} Check your channels, and try again.`;

const told = (failure: Failure) => ({ reason: describeFailure(failure), cause: CAUSES[failure.kind] });

function blameRecipient(failure: Failure, lastChannel: Blame['channel']): Fault {
  if (failure.kind === 'mppTimeout') return { isIncomplete: true };
  const wasAltered = failure.kind === 'finalIncorrectCltvExpiry' || failure.kind === 'finalIncorrectHtlcAmount';
  return wasAltered ? { channel: lastChannel } : {};
}

function blameForwarder(failure: Failure, { nodeId }: PathHop, channel: Blame['channel']): Fault {
  if (isNodeFailure(failure)) return { node: nodeId };
  if (failure.kind === 'temporaryChannelFailure') return { channel, lacksRoom: true };
  return { channel, policy: newTermsIn(failure, nodeId) };
}

/** `firstChannel` is the channel of ours that leads to the start of `path`. */
export function blameFor(failure: HtlcFailure, firstChannel: ChannelId, path: readonly PathHop[]): Blame {
  const ours = { cause: 'ownChannel', channel: firstChannel } as const;
  if (failure.kind === 'unsent') return { reason: unsentReason(failure.reason), ...ours };
  if (failure.kind === 'onChain') return { reason: CHANNEL_CLOSED, ...ours };
  if (failure.kind === 'malformed') {
    return { ...told(failureFromMalformed(failure.failureCode, failure.onionHash)), channel: firstChannel };
  }
  const secrets = path.map((hop) => hop.sharedSecret);
  const channelTo = (hop: number) => path[hop]?.shortChannelId ?? firstChannel;
  const report = readFailurePacket(secrets, failure.reason);
  const reached = report.hop;
  const reporter = reached === undefined ? undefined : path[reached];
  if (reached === undefined || !reporter) {
    if (!failure.attribution) return DAMAGED;
    // The damage was done at one end or the other of the channel behind the last node whose attribution is sound.
    const sound = readHoldTimes(secrets, failure.attribution, failure.reason).length;
    const channel = sound < path.length ? channelTo(sound) : undefined;
    return { ...DAMAGED, channel, reached: sound > 0 ? sound - 1 : undefined };
  }
  const isRecipient = reached === path.length - 1;
  if (report.kind === 'unreadable') {
    return { ...DAMAGED, reached, channel: isRecipient ? undefined : channelTo(reached + 1) };
  }
  const fault = isRecipient
    ? blameRecipient(report.failure, channelTo(reached))
    : blameForwarder(report.failure, reporter, channelTo(reached + 1));
  return { ...told(report.failure), reached, ...fault };
}

/**
 * As `blameFor`, for an HTLC whose `path` ends at the introduction node of a blinded path. Whatever that node reports,
 * and whatever nobody before it owns up to, may have happened anywhere beyond it.
 */
export function blameForBlinded(
  failure: HtlcFailure,
  firstChannel: ChannelId,
  path: readonly PathHop[],
  blindedPath: number,
): Blame {
  const blame = blameFor(failure, firstChannel, path);
  const { reason, cause, reached, channel, node, isIncomplete } = blame;
  if (isIncomplete) return blame;
  // A peer that got its path key with the HTLC calls every failure malformed.
  const isFromPeerInside = failure.kind === 'malformed' && path.length === 1;
  const isInside = isFromPeerInside || reached === path.length - 1 || (channel === undefined && node === undefined);
  return isInside ? { reason, cause, blindedPath } : blame;
}

/** What the scorer may learn about `hops`. A channel that only wanted other terms has said nothing of its liquidity. */
export function outcomeOf(hops: readonly Hop[], { reached, policy }: Blame): PathOutcome | undefined {
  if (reached === undefined) return undefined;
  return policy || reached >= hops.length ? { hops: hops.slice(0, reached) } : { hops, failedAt: reached };
}
