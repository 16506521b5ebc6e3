/**
 * How a payment goes on when a part fails: its limits, and what its failures have taught it. A payment without a plan
 * is abandoned: it sends nothing more, and ends with the parts that are out.
 */
import type { Msat } from '../../values/amounts.ts';
import type { ChannelId, NodeId, ShortChannelId } from '../../values/ids.ts';
import type { KnownRoute } from '../routing/find-route.ts';
import type { Hop } from '../routing/route.ts';
import { checkCount } from './arguments.ts';
import type { Blame } from './blame.ts';
import type { Order } from './order.ts';
import { feeBudget, missingAmount, type Outbound } from './outbound.ts';

/** Sending ends at whichever limit comes first, and when the invoice expires. */
export interface Retry {
  /** How often to send, the first time included. Replacing a failed part is one attempt. */
  readonly attempts?: number;
  /** For how long after the start a failed part is still replaced. */
  readonly seconds?: number;
}

export interface Plan {
  readonly order: Order;
  readonly attemptsLeft: number;
  /** Milliseconds since the epoch. */
  readonly deadline: number;
  readonly nextPart: number;
  readonly avoidChannels: readonly (ChannelId | ShortChannelId)[];
  readonly avoidNodes: readonly NodeId[];
  /** By their place in the invoice. */
  readonly avoidBlindedPaths: readonly number[];
  /** Channels that had no room, each with the total that was too much. They may still carry less. */
  readonly ceilings: readonly Hop[];
  /** Terms from failures. BOLT 4 keeps them out of the graph, or a node could tell us apart by what it told only us. */
  readonly updates: readonly KnownRoute[];
}

/** Long enough for a hard payment, and short enough that nothing leaves after the payer has stopped looking. */
const DEFAULT_RETRY: Retry = { attempts: 20, seconds: 600 };
/** Bounds the work and the memory of one payment, however quickly its parts fail. */
const MAX_ATTEMPTS = 256;
const MAX_SECONDS = 7 * 24 * 3600;

/** Throws `invalidArgument` for a limit that is out of range. */
export function newPlan(order: Order, now: number, retry = DEFAULT_RETRY): Plan {
  const { attempts = MAX_ATTEMPTS, seconds = MAX_SECONDS } = retry;
  checkCount('retry.attempts', attempts, MAX_ATTEMPTS);
  checkCount('retry.seconds', seconds, MAX_SECONDS);
  const expiresAt = (order.invoice ?? order.blinded)?.expiresAt ?? Number.POSITIVE_INFINITY;
  const deadline = Math.min(now + 1000 * seconds, expiresAt);
  const lessons = { avoidChannels: [], avoidNodes: [], avoidBlindedPaths: [], ceilings: [], updates: [] };
  return { order, attemptsLeft: attempts, deadline, nextPart: 0, ...lessons };
}

/** What to find routes for. */
export interface Shortfall {
  readonly amount: Msat;
  readonly maxFee: Msat;
  readonly maxParts: number;
}

/** What to send now, if anything. BOLT 4 forbids another part once the amount is out, or the preimage is known. */
export function shortfallOf(
  payment: Outbound,
  { order, attemptsLeft, deadline }: Plan,
  now: number,
): Shortfall | undefined {
  const amount = missingAmount(payment);
  if (payment.preimage || amount <= 0n || attemptsLeft === 0 || now > deadline) return undefined;
  return { amount, maxFee: feeBudget(payment, order.maxFee), maxParts: order.maxParts - payment.parts.length };
}

/** `refusing` are the channels of ours that would not take their part. */
export const attempted = (plan: Plan, parts: number, refusing: readonly ChannelId[]): Plan => ({
  ...plan,
  avoidChannels: [...plan.avoidChannels, ...refusing],
  attemptsLeft: plan.attemptsLeft - 1,
  nextPart: plan.nextPart + parts,
});

/** What `hops` put on the channel of `channel`, in its direction. */
export const loadOn = (channel: Hop, hops: readonly Hop[]): bigint =>
  hops
    .filter(({ shortChannelId, from }) => shortChannelId === channel.shortChannelId && from === channel.from)
    .reduce((sum, { amount }) => sum + amount, 0n);

/**
 * The plan after a failure, or none if another attempt would end the same way.
 * `payment` still has the failed part, whose path is `hops`.
 */
export function learn(plan: Plan, payment: Outbound, hops: readonly Hop[], blame: Blame): Plan | undefined {
  const { channel, node, policy, lacksRoom, isIncomplete, blindedPath } = blame;
  if (blindedPath !== undefined) return { ...plan, avoidBlindedPaths: [...plan.avoidBlindedPaths, blindedPath] };
  if (node) return { ...plan, avoidNodes: [...plan.avoidNodes, node] };
  if (channel === undefined) return isIncomplete ? plan : undefined;
  const hop = hops.find(({ shortChannelId }) => shortChannelId === channel);
  if (hop && lacksRoom && plan.order.maxParts > 1) {
    const amount = loadOn(
      hop,
      payment.parts.flatMap((part) => part.hops),
    ) as Msat;
    return { ...plan, ceilings: [...plan.ceilings, { ...hop, amount }] };
  }
  // Once for each channel, or its node could keep us busy by raising its fee again and again.
  if (hop && policy && !plan.updates.some(({ hops: [known] }) => known?.shortChannelId === channel)) {
    const update = { hops: [{ ...policy, nodeId: hop.from, shortChannelId: hop.shortChannelId }], to: hop.to };
    return { ...plan, updates: [...plan.updates, update] };
  }
  return { ...plan, avoidChannels: [...plan.avoidChannels, channel] };
}
