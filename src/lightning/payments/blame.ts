import type { ChannelId, NodeId, ShortChannelId } from '../../values/ids.ts';
import type { HtlcFailure } from '../channel/step.ts';
import type { PathHop } from '../forwarding/htlc-source.ts';
import { readFailurePacket } from '../onion/failure-packet.ts';
import { describeFailure, failureFromMalformed, isNodeFailure } from '../onion/failures.ts';

/** What a failed attempt teaches. With nothing to avoid, another attempt would end the same way. */
export interface Blame {
  /** For the person who paid. */
  readonly reason: string;
  readonly channel?: ChannelId | ShortChannelId;
  readonly node?: NodeId;
}

/** `firstChannel` is the channel of ours that leads to the start of `path`. */
export function blameFor(failure: HtlcFailure, firstChannel: ChannelId, path: readonly PathHop[]): Blame {
  if (failure.kind === 'unsent') return { reason: failure.reason, channel: firstChannel };
  if (failure.kind === 'onChain')
    return { reason: 'The channel closed before the payment arrived.', channel: firstChannel };
  if (failure.kind === 'malformed') {
    return {
      reason: describeFailure(failureFromMalformed(failure.failureCode, failure.onionHash)),
      channel: firstChannel,
    };
  }
  const report = readFailurePacket(
    path.map((hop) => hop.sharedSecret),
    failure.reason,
  );
  const next = report.hop === undefined ? undefined : path[report.hop + 1];
  const node = next && report.hop !== undefined ? path[report.hop]?.nodeId : undefined;
  if (report.kind === 'unreadable')
    return { reason: 'The payment failed, and the reason was damaged on its way back.', node };
  const reason = describeFailure(report.failure);
  return isNodeFailure(report.failure) ? { reason, node } : { reason, channel: next?.shortChannelId };
}
