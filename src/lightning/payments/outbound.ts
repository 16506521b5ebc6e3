/** One payment of ours, from its first HTLC until its last has ended. */

import { type Msat, msat } from '../../values/amounts.ts';
import type { FailureCause } from '../../values/failure-causes.ts';
import { merged } from '../../values/merged.ts';
import type { Hop } from '../routing/route.ts';

/** One HTLC of a payment. */
export interface Part {
  /** Counts up within the payment. */
  readonly id: number;
  /** What the recipient gets from it. */
  readonly delivered: Msat;
  readonly fee: Msat;
  /** Empty if the recipient is our peer, or if the part is known from a monitor only. */
  readonly hops: readonly Hop[];
  /** Which of the invoice's blinded paths follows the `hops`. */
  readonly blindedPath?: number;
  readonly isFulfilled?: true;
}

export interface Outbound {
  /** What the recipient is to get from all parts together. */
  readonly amount: Msat;
  /** In flight or fulfilled. A part that fails is forgotten. */
  readonly parts: readonly Part[];
  readonly preimage?: Uint8Array;
  /** Why a part failed, which is what the payer is told if nothing comes of the others. */
  readonly failure?: string;
  readonly failureCause?: FailureCause;
}

/** How one part reached the recipient. */
export interface TakenRoute extends Pick<Part, 'delivered' | 'fee' | 'hops'> {
  /** The `hops` end where the recipient's blinded path begins. */
  readonly isBlinded?: true;
}

const sum = (parts: readonly Part[], field: 'delivered' | 'fee'): Msat =>
  msat(parts.reduce((total, part) => total + part[field], 0n));

export const partsInFlight = ({ parts }: Outbound): Part[] => parts.filter(({ isFulfilled }) => !isFulfilled);

/** What no part is carrying. Negative only for a payment that was rebuilt from monitors. */
export const missingAmount = ({ amount, parts }: Outbound): Msat => msat(amount - sum(parts, 'delivered'));

/** What more parts may cost. Failed parts cost nothing, so their share of `maxFee` is free again. */
export const feeBudget = ({ parts }: Outbound, maxFee: Msat): Msat => msat(maxFee - sum(parts, 'fee'));

/**
 * The parts that make up the amount. We never have more than the amount out, but a monitor may still list
 * a part that was replaced, so until it ends fulfilled parts count first, and then the newest.
 */
function countedParts({ amount, parts }: Outbound): Part[] {
  const likeliestFirst = [...parts].sort((a, b) => Number(!a.isFulfilled) - Number(!b.isFulfilled) || b.id - a.id);
  const counted: Part[] = [];
  for (const part of likeliestFirst) if (sum(counted, 'delivered') + part.delivered <= amount) counted.push(part);
  return counted;
}

export const feeOf = (payment: Outbound): Msat => sum(countedParts(payment), 'fee');

/** Leaves out a part that paid a fee to nodes that we no longer know, as one rebuilt from a monitor did. */
export const routesOf = (payment: Outbound): TakenRoute[] =>
  countedParts(payment)
    .filter(({ hops, fee, blindedPath }) => hops.length > 0 || fee === 0n || blindedPath !== undefined)
    .map(({ delivered, fee, hops, blindedPath }) => ({
      delivered,
      fee,
      hops,
      isBlinded: blindedPath !== undefined || undefined,
    }));

/** One preimage proves the payment, whatever becomes of its other parts. Without one, any part may yet bring it. */
export function statusOf({ preimage, parts }: Outbound): 'pending' | 'succeeded' | 'failed' {
  if (preimage) return 'succeeded';
  return parts.length > 0 ? 'pending' : 'failed';
}

/** A part that is already known stays as it is. */
export const withPart = (payment: Outbound, part: Part): Outbound =>
  payment.parts.some(({ id }) => id === part.id) ? payment : { ...payment, parts: [...payment.parts, part] };

/** A repeat changes nothing. A part that was given up comes back, since its money has gone after all. */
export function partFulfilled(payment: Outbound, part: Part, preimage: Uint8Array): Outbound {
  const parts = withPart(payment, part).parts.map(
    (each): Part => (each.id === part.id ? merged(each, { isFulfilled: true }) : each),
  );
  return merged(payment, { parts, preimage });
}

/** Changes nothing unless the part is in flight. */
export function partFailed(payment: Outbound, id: number, failure = payment.failure): Outbound {
  const parts = payment.parts.filter((part) => part.id !== id || part.isFulfilled);
  return parts.length === payment.parts.length ? payment : { ...payment, parts, failure };
}
