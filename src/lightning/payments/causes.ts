import type { FailureCause } from '../../values/failure-causes.ts';
import type { Failure } from '../onion/failures.ts';

/** What each of BOLT 4's failures comes to for the person who paid. */
export const CAUSES: Readonly<Record<Failure['kind'], FailureCause>> = {
  temporaryNodeFailure: 'routeFailed',
  permanentNodeFailure: 'routeChanged',
  requiredNodeFeatureMissing: 'routeChanged',
  invalidOnionVersion: 'routeFailed',
  invalidOnionHmac: 'routeFailed',
  invalidOnionKey: 'routeFailed',
  temporaryChannelFailure: 'noRoom',
  permanentChannelFailure: 'routeChanged',
  requiredChannelFeatureMissing: 'routeChanged',
  unknownNextPeer: 'recipientOffline',
  amountBelowMinimum: 'amountTooSmall',
  feeInsufficient: 'routeChanged',
  incorrectCltvExpiry: 'routeChanged',
  expiryTooSoon: 'behindChain',
  incorrectOrUnknownPaymentDetails: 'recipientRefused',
  finalIncorrectCltvExpiry: 'incomplete',
  finalIncorrectHtlcAmount: 'incomplete',
  channelDisabled: 'recipientOffline',
  expiryTooFar: 'routeChanged',
  invalidOnionPayload: 'routeFailed',
  mppTimeout: 'incomplete',
  invalidOnionBlinding: 'routeFailed',
  unknown: 'routeFailed',
};
