import type { Rejection } from '../channel/state.ts';
import type { HtlcFailure } from '../channel/step.ts';
import { createFailurePacket, wrapFailurePacket } from '../onion/failure-packet.ts';
import { type Failure, failureFromMalformed } from '../onion/failures.ts';
import { TEMPORARY_CHANNEL_FAILURE } from './checks.ts';
import type { IncomingHtlc } from './htlc-source.ts';

/** Our own refusal, encrypted for the payer. */
export const rejectionFor = ({ sharedSecret }: IncomingHtlc, failure: Failure): Rejection => ({
  kind: 'fail',
  reason: createFailurePacket(sharedSecret, failure),
});

/** What we tell upstream when the HTLC that we forwarded has failed. */
export function upstreamRejection(incoming: IncomingHtlc, failure: HtlcFailure): Rejection {
  switch (failure.kind) {
    case 'fail':
      return { kind: 'fail', reason: wrapFailurePacket(incoming.sharedSecret, failure.reason) };
    case 'malformed':
      return rejectionFor(incoming, failureFromMalformed(failure.failureCode, failure.onionHash));
    case 'unsent':
      return rejectionFor(incoming, TEMPORARY_CHANNEL_FAILURE);
    case 'onChain':
      return rejectionFor(incoming, { kind: 'permanentChannelFailure' });
  }
}
