/** BOLT 4's checks on an incoming HTLC, once its onion is open. Each returns the failure to answer with, if any. */

import { EMPTY } from '../../values/bytes.ts';
import { relayedAmount } from '../blinding/relay.ts';
import { FAIL_BACK_BUFFER, GRACE_BLOCKS, MAX_CLTV_DISTANCE } from '../deadlines.ts';
import type { Failure } from '../onion/failures.ts';
import { type FinalPayload, invalidPayload } from '../onion/payloads.ts';
import type { ForwardingPolicy } from '../routing/hints.ts';
import { forwardingFee } from '../routing/route.ts';
import type { Forward } from './forward.ts';
import type { IncomingHtlc } from './htlc-source.ts';

/** BOLT 4 prefers none: a payer that passed an update on would give itself away. */
const channelUpdate = EMPTY;

const UPGRADE_ACCOUNTABILITY = 19;

export const TEMPORARY_CHANNEL_FAILURE: Failure = { kind: 'temporaryChannelFailure', channelUpdate };

export function forwardFailure(
  { incoming, next, accountable }: Forward,
  policy: ForwardingPolicy,
  height: number,
): Failure | undefined {
  const { amount, cltvExpiry } = next;
  // Only a recipient can agree to be held accountable, so without its consent in the onion a node has forged the signal.
  if (accountable && !next.upgradeAccountability) return invalidPayload(UPGRADE_ACCOUNTABILITY);
  // A blinded hop rounds in the recipient's favour, which now and then leaves it a millisatoshi short of its usual fee.
  const isPaid = incoming.blinding
    ? amount <= relayedAmount(policy, incoming.amount)
    : amount + forwardingFee(policy, amount) <= incoming.amount;
  if (!isPaid) return { kind: 'feeInsufficient', amount: incoming.amount, channelUpdate };
  if (incoming.cltvExpiry < cltvExpiry + policy.cltvExpiryDelta) {
    return { kind: 'incorrectCltvExpiry', cltvExpiry, channelUpdate };
  }
  if (cltvExpiry <= height + GRACE_BLOCKS) return { kind: 'expiryTooSoon', channelUpdate };
  if (incoming.cltvExpiry > height + MAX_CLTV_DISTANCE) return { kind: 'expiryTooFar' };
  return undefined;
}

/** The one answer for all that concerns the invoice, so that nobody can probe for ours. */
export const unknownPayment = ({ amount }: IncomingHtlc, height: number): Failure => ({
  kind: 'incorrectOrUnknownPaymentDetails',
  amount,
  height,
});

/** What the last hop checks before it looks for the invoice. */
export function finalHopFailure(incoming: IncomingHtlc, payload: FinalPayload, height: number): Failure | undefined {
  const unknownEven = payload.customRecords?.find(({ type }) => type % 2n === 0n);
  if (unknownEven) return invalidPayload(unknownEven.type);
  if (incoming.amount < payload.amount) return { kind: 'finalIncorrectHtlcAmount', amount: incoming.amount };
  if (incoming.cltvExpiry < payload.cltvExpiry) {
    return { kind: 'finalIncorrectCltvExpiry', cltvExpiry: incoming.cltvExpiry };
  }
  return incoming.cltvExpiry <= height + FAIL_BACK_BUFFER ? unknownPayment(incoming, height) : undefined;
}
