/** What goes back upstream, with our layer of encryption and of attribution. `now` is in milliseconds since the epoch. */
import { sha256 } from '../../crypto/index.ts';
import type { Rejection } from '../channel/state.ts';
import type { HtlcFailure } from '../channel/step.ts';
import { attributeFailure, attributeSuccess } from '../onion/attribution.ts';
import { createFailurePacket, wrapFailurePacket } from '../onion/failure-packet.ts';
import { type Failure, failureCode, failureFromMalformed } from '../onion/failures.ts';
import type { Blinding } from '../onion/payment-onion.ts';
import { TEMPORARY_CHANNEL_FAILURE } from './checks.ts';
import type { IncomingHtlc } from './htlc-source.ts';

type Failed = Extract<Rejection, { kind: 'fail' }>;

/** Far more than any honest failure. Beside our attribution, a longer one might not fit a message, and jam the channel. */
const MAX_REASON_LENGTH = 32_768;

const heldMs = ({ arrivedAt }: IncomingHtlc, now: number): number => now - (arrivedAt ?? now);

function passedBack(incoming: IncomingHtlc, downstream: Failed, now: number): Failed {
  const reason = wrapFailurePacket(incoming.sharedSecret, downstream.reason.subarray(0, MAX_REASON_LENGTH));
  const attribution = attributeFailure(incoming.sharedSecret, reason, heldMs(incoming, now), downstream.attribution);
  return { kind: 'fail', reason, attribution };
}

/**
 * BOLT 2: the one answer from a blinded path, whatever went wrong and wherever. The introduction node owes the payer
 * attribution as any other does, but with no hold time, which would tell how far the HTLC got.
 */
function blindedRejection({ sharedSecret }: IncomingHtlc, { role, sha256OfOnion }: Blinding): Rejection {
  const failure = { kind: 'invalidOnionBlinding', sha256OfOnion } as const;
  if (role === 'inside') return { kind: 'malformed', onionHash: sha256OfOnion, failureCode: failureCode(failure) };
  const reason = createFailurePacket(sharedSecret, failure);
  return { kind: 'fail', reason, attribution: attributeFailure(sharedSecret, reason, 0) };
}

/** Our own refusal. As a phantom's it goes back through our real node, like any other from downstream. */
export function rejectionFor(incoming: IncomingHtlc, failure: Failure, now: number): Rejection {
  const { sharedSecret, phantomSecret, blinding } = incoming;
  if (blinding) return blindedRejection(incoming, blinding);
  const secret = phantomSecret ?? sharedSecret;
  const reason = createFailurePacket(secret, failure);
  const own = { kind: 'fail', reason, attribution: attributeFailure(secret, reason, heldMs(incoming, now)) } as const;
  return phantomSecret ? passedBack(incoming, own, now) : own;
}

/**
 * For an onion that we have forwarded before. It is not encrypted if that can be helped: a second failure under the
 * same secret would lay bare our layer of the first. An introduction node's are all alike, so they give nothing away.
 */
export function replayRejection(incoming: IncomingHtlc, onion: Uint8Array): Rejection {
  if (incoming.blinding) return blindedRejection(incoming, incoming.blinding);
  const failure = { kind: 'invalidOnionHmac', sha256OfOnion: sha256(onion) } as const;
  return { kind: 'malformed', onionHash: failure.sha256OfOnion, failureCode: failureCode(failure) };
}

/** What we tell upstream when the HTLC that we forwarded has failed. */
export function upstreamRejection(incoming: IncomingHtlc, failure: HtlcFailure, now: number): Rejection {
  if (incoming.blinding) return blindedRejection(incoming, incoming.blinding);
  switch (failure.kind) {
    case 'fail':
      return passedBack(incoming, failure, now);
    case 'malformed':
      return rejectionFor(incoming, failureFromMalformed(failure.failureCode, failure.onionHash), now);
    case 'unsent':
      return rejectionFor(incoming, TEMPORARY_CHANNEL_FAILURE, now);
    case 'onChain':
      return rejectionFor(incoming, { kind: 'permanentChannelFailure' }, now);
  }
}

/** The attribution for our `update_fulfill_htlc`. `downstream` is the one that came with the preimage, if any. */
export function successAttribution(
  incoming: IncomingHtlc,
  now: number,
  downstream?: Uint8Array,
): Uint8Array | undefined {
  if (incoming.blinding)
    return incoming.blinding.role === 'inside' ? undefined : attributeSuccess(incoming.sharedSecret, 0);
  const held = heldMs(incoming, now);
  const inner = incoming.phantomSecret ? attributeSuccess(incoming.phantomSecret, held) : downstream;
  return attributeSuccess(incoming.sharedSecret, held, inner);
}
