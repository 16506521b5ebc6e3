/** Whether to send a payment whole or in parts, and how large each part is. */
import type { Graph } from '../graph/graph.ts';
import { Network } from './network.ts';
import { type Part, partOver, RISK_OF_A_HOP, reserve } from './part.ts';
import type { RouteRequest } from './request.ts';
import type { Odds } from './scorer.ts';
import type { Goal, Search } from './search.ts';

/** What a search draws on. Without `odds`, only fees count. */
export interface Means {
  readonly graph: Graph;
  readonly search: Search;
  readonly odds?: Odds;
}

/** One unit of risk divides the chance by e. Avoiding it is worth 10 sat and 0.1%: a tenth or so of the usual fee limit. */
const riskPriceOf = (amount: number): number => 10_000 + amount / 1000;
/** A whole payment with less than one chance in three is compared with a split one. */
const RISK_WORTH_SPLITTING = Math.log(3);
/** A part grows beyond the size that it was sought for until that has cost a third of its chance. */
const RISK_OF_GROWING = Math.log(1.5);

export const feeOfParts = (parts: readonly Part[]): number =>
  parts.reduce((sum, { sent, delivered }) => sum + sent - delivered, 0);

const costOf = (parts: readonly Part[], riskPrice: number): number =>
  feeOfParts(parts) + riskPrice * parts.reduce((sum, { risk }) => sum + risk, 0);

/** The largest acceptable part on the same path, up to `most`, by bisection. */
function grown(network: Network, part: Part, most: number, isAcceptable: (part: Part) => boolean): Part {
  let largest = part;
  for (let tooMuch = most + 1; tooMuch - largest.delivered > 1; ) {
    const amount = largest.delivered + Math.floor((tooMuch - largest.delivered) / 2);
    const larger = partOver(network, part, amount);
    if (larger && isAcceptable(larger)) largest = larger;
    else tooMuch = amount;
  }
  return largest;
}

/** Chooses one part of what is `left`. It must deliver `least` or more, or the parts would run out. */
type NextPart = (network: Network, search: Search, left: Goal, least: number, isFirst: boolean) => Part | undefined;

/** Halves the amount until there is a path for it, and lets it take only its own share of the fee limit. */
const likelyPart: NextPart = (network, search, left, least, isFirst) => {
  const feeShare = (amount: number) => left.maxFee * (amount / left.amount);
  for (let size = isFirst ? left.amount / 2 : left.amount; ; size /= 2) {
    const amount = Math.max(Math.ceil(size), least);
    const part = search.cheapest(network, { ...left, amount, maxFee: feeShare(amount) });
    if (part) {
      const maxRisk = part.risk + RISK_OF_GROWING;
      const isAcceptable = ({ risk, sent, delivered }: Part) =>
        risk <= maxRisk && sent - delivered <= feeShare(delivered);
      return grown(network, part, left.amount, isAcceptable);
    }
    if (amount === least) return undefined;
  }
};

/** Fills the cheapest path to the brim, which gets the most out of tight channels and a tight fee limit. */
const cheapPart: NextPart = (network, search, left, least) => {
  const part = search.cheapest(network, { ...left, amount: least, riskPrice: 0 });
  return part && grown(network, part, left.amount, ({ sent, delivered }) => sent - delivered <= left.maxFee);
};

function split(network: Network, search: Search, goal: Goal, maxParts: number, next: NextPart): Part[] | undefined {
  const parts: Part[] = [];
  for (let left = goal; left.amount > 0; ) {
    const part = next(network, search, left, Math.ceil(left.amount / (maxParts - parts.length)), parts.length === 0);
    if (!part) return undefined;
    reserve(network, part);
    parts.push(part);
    left = { ...left, amount: left.amount - part.delivered, maxFee: left.maxFee - feeOfParts([part]) };
  }
  return parts;
}

/** Where care runs into the fee limit, less care may still find a path within it. */
function whole(network: Network, search: Search, goal: Goal): Part | undefined {
  const careful = search.cheapest(network, goal);
  if (careful || goal.riskPrice === 0) return careful;
  const cheapest = search.cheapest(network, { ...goal, riskPrice: 0 });
  return cheapest && (search.cheapest(network, { ...goal, riskPrice: goal.riskPrice / 8 }) ?? cheapest);
}

/** Parts that deliver the amount within all the request's limits, if any are found. */
export function findParts(request: RouteRequest, { graph, search, odds }: Means): Part[] | undefined {
  const amount = Number(request.amount);
  if (!Number.isSafeInteger(amount)) return undefined;
  const goal = { amount, maxFee: Number(request.maxFee), riskPrice: odds ? riskPriceOf(amount) : 0 };
  const maxParts = Math.floor(request.maxParts ?? 1);
  const fresh = () => new Network(request, graph, odds);

  const one = whole(fresh(), search, goal);
  const isLikely = one && one.risk - RISK_OF_A_HOP * one.links.length < RISK_WORTH_SPLITTING;
  if (isLikely || !(maxParts > 1)) return one && [one];
  // Some part has to be at least this large, so one search spares a hopeless payment all the others.
  if (!one && !search.cheapest(fresh(), { ...goal, amount: Math.ceil(amount / maxParts), riskPrice: 0 }))
    return undefined;
  const several = split(fresh(), search, goal, maxParts, likelyPart);
  if (!one) return several ?? split(fresh(), search, goal, maxParts, cheapPart);
  return several && costOf(several, goal.riskPrice) < costOf([one], goal.riskPrice) ? several : [one];
}
