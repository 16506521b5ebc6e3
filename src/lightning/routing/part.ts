/** One HTLC along chosen channels: what it costs, and how likely it is to arrive. */
import { msat } from '../../values/amounts.ts';
import type { Exit, Link, Network } from './network.ts';
import type { RouteRequest } from './request.ts';
import type { Forward, Route } from './route.ts';

export interface Path {
  readonly exit: Exit;
  /** In order, from our peer to the payee. */
  readonly links: readonly Link[];
}

export interface Part extends Path {
  /** What the payee is told to expect. */
  readonly delivered: number;
  /** The HTLC that we offer. */
  readonly sent: number;
  /** The HTLC on each link. */
  readonly amounts: readonly number[];
  /** The sum of `riskOf` over the links. */
  readonly risk: number;
}

/** What we know may be out of date, so a channel that seems hopeless is still a last resort. */
const LEAST_CHANCE = 1e-6;
/** Even a channel with the money fails now and then, and each hop takes time. */
export const RISK_OF_A_HOP = 0.05;

/** Risks add up where chances multiply. */
export const riskOf = (chance: number): number => RISK_OF_A_HOP - Math.log(Math.max(chance, LEAST_CHANCE));

/** `forwardingFee` in plain numbers. The amount is taken in two pieces, so that no product is rounded. */
export function feeOf(feeBase: number, proportionalMillionths: number, amount: number): number {
  const millions = Math.floor(amount / 1e6);
  const rest = amount - millions * 1e6;
  return feeBase + millions * proportionalMillionths + Math.floor((rest * proportionalMillionths) / 1e6);
}

/**
 * The part that delivers this amount over the path, if the channels allow it. An HTLC below a channel's minimum is
 * raised to it, and the difference counts as a fee: BOLT 4 lets any node be given more than its onion says.
 */
export function partOver(network: Network, { exit, links }: Path, delivered: number): Part | undefined {
  const amounts: number[] = [];
  let [needed, risk] = [delivered, 0];
  for (const link of links.toReversed()) {
    const amount = Math.max(needed, link.minimum);
    const chance = network.chance(link, amount);
    if (chance === undefined) return undefined;
    amounts.unshift(amount);
    risk += riskOf(chance);
    needed = amount + feeOf(link.feeBase, link.feeProportionalMillionths, amount);
  }
  const sent = Math.max(needed, exit.minimum);
  return sent <= exit.sendable ? { exit, links, delivered, sent, amounts, risk } : undefined;
}

/** Leaves later parts only what this one does not take. */
export function reserve(network: Network, { exit, links, sent, amounts }: Part): void {
  exit.sendable -= sent + Number(exit.firstHop.costPerHtlc ?? 0n);
  exit.freeSlots--;
  for (const [index, link] of links.entries()) network.take(link.id, amounts[index] as number);
}

export function routeOf({ payee, height, finalCltvDelta }: RouteRequest, part: Part): Route {
  const arrival = height + finalCltvDelta;
  const forwards: Forward[] = [];
  let cltvExpiry = arrival;
  for (let index = part.links.length - 1; index >= 0; index--) {
    const { from, shortChannelId, cltvExpiryDelta, blinded } = part.links[index] as Link;
    const amount = msat(part.amounts[index] as number);
    if (!blinded) forwards.unshift({ nodeId: from, shortChannelId, amount, cltvExpiry });
    cltvExpiry += cltvExpiryDelta;
  }
  const leg = part.links.at(-1)?.blinded;
  const delivery = { amount: msat(part.delivered), cltvExpiry: arrival };
  return {
    channelId: part.exit.firstHop.channelId,
    amount: msat(part.sent),
    cltvExpiry,
    forwards,
    payee: { nodeId: leg?.path.introduction ?? payee, ...delivery },
    ...(leg && { blinded: { ...leg, ...delivery } }),
  };
}
