/** The `channel_update` that a failure may carry. */
import { sha256d, verify } from '../../crypto/index.ts';
import { msat } from '../../values/amounts.ts';
import { fromHex } from '../../values/bytes.ts';
import { hasCode } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';
import { decode } from '../../wire/codec.ts';
import { channelUpdate } from '../../wire/messages/channel.ts';
import type { Failure } from '../onion/failures.ts';
import type { ForwardingPolicy } from '../routing/hints.ts';

const TYPE_LENGTH = 2;
const SIGNATURE_LENGTH = 64;
const DISABLED = 2;

function termsSignedBy(nodeId: NodeId, body: Uint8Array): ForwardingPolicy | undefined {
  try {
    const { signature, channelFlags, feeBase, feeProportionalMillionths, cltvExpiryDelta } = decode(
      channelUpdate,
      body,
    );
    const isUsable =
      !(channelFlags & DISABLED) && verify(signature, sha256d(body.subarray(SIGNATURE_LENGTH)), fromHex(nodeId));
    return isUsable ? { feeBase: msat(feeBase), feeProportionalMillionths, cltvExpiryDelta } : undefined;
  } catch (error) {
    if (hasCode(error, 'malformed')) return undefined;
    throw error;
  }
}

/**
 * The terms on which `nodeId` would have forwarded, if it refused for their sake and sent them along. The update's
 * channel id is not looked at: it may be an alias, or that of another channel to the same peer.
 */
export function newTermsIn(failure: Failure, nodeId: NodeId): ForwardingPolicy | undefined {
  if (failure.kind !== 'feeInsufficient' && failure.kind !== 'incorrectCltvExpiry') return undefined;
  // Implementations differ on whether the message type comes first.
  const bytes = failure.channelUpdate;
  return termsSignedBy(nodeId, bytes.subarray(TYPE_LENGTH)) ?? termsSignedBy(nodeId, bytes);
}
