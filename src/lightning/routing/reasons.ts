/** Why there is no route: found by lifting one limit at a time, until there is one. */
import { least, MAX_MONEY, type Msat, msat, toMsat } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import { Network } from './network.ts';
import { type FirstHop, maxDelayOf, maxForwardsOf, type RouteRequest, usableFirstHops } from './request.ts';
import { feeOfParts, findParts, type Means } from './split.ts';

/** As an amount or a fee, more than any channel holds. */
const PLENTY = least(toMsat(MAX_MONEY), msat(Number.MAX_SAFE_INTEGER));

function inSats(amount: bigint): string {
  const fraction = `.${String(amount % 1000n).padStart(3, '0')}`.replace(/\.?0*$/, '');
  return `${(amount / 1000n).toLocaleString('en-US')}${fraction} sat`;
}

export const noRoute = (reason: string): LeydenError => new LeydenError('noRoute', reason);

/** What the largest `count` of these channels can send together. */
const sendableOver = (firstHops: readonly FirstHop[], count: number): Msat =>
  msat(
    firstHops
      .map(({ sendable }) => sendable)
      .sort((a, b) => Number(b - a))
      .slice(0, Math.max(count, 1))
      .reduce((sum, sendable) => sum + sendable, 0n),
  );

function tooLittle(
  needed: string,
  { amount, maxParts = 1 }: RouteRequest,
  firstHops: readonly FirstHop[],
): LeydenError {
  const sendable = sendableOver(firstHops, maxParts);
  const isScattered = sendable < amount && sendableOver(firstHops, firstHops.length) >= amount;
  const why = isScattered
    ? ' Your channels hold more together, but this payment cannot be split over enough of them.'
    : '';
  return new LeydenError(
    'insufficientFunds',
    `This payment needs ${needed}, and you can send at most ${inSats(sendable)} to this recipient now.${why} Pay less, or add funds to a channel.`,
  );
}

/** What our own channels rule out, whatever lies beyond them. */
function whyNoFirstHop(request: RouteRequest): LeydenError | undefined {
  const { firstHops, payee, amount } = request;
  if (firstHops.length === 0) {
    return noRoute('You have no channel that is ready to send. Open one, or wait for yours to confirm or reconnect.');
  }
  if (firstHops.every(({ freeSlots = 1 }) => freeSlots < 1)) {
    return noRoute(
      'Your channels have as many payments under way as they can hold. Try again when some have finished.',
    );
  }
  const minimum = firstHops.find((hop) => hop.nodeId === payee && amount < (hop.minimum ?? 0n))?.minimum;
  if (minimum === undefined || usableFirstHops(request).some(({ nodeId }) => nodeId === payee)) return undefined;
  return noRoute(`Your channel to the recipient carries no payment below ${inSats(minimum)}. Pay at least that.`);
}

/** Those channels of ours from whose peer a part could get to the payee. */
function leadingToPayee(request: RouteRequest, { graph, search }: Means): FirstHop[] {
  const network = new Network({ ...request, firstHops: [] }, graph);
  const peers = usableFirstHops(request).map((firstHop) => ({ firstHop, node: network.numberOf(firstHop.nodeId) }));
  // Peers are listed without their channels, so that the search visits each and stops at none.
  for (const { node } of peers) network.exits.set(node, []);
  const amount = Math.ceil(Number(request.amount) / Math.max(request.maxParts ?? 1, 1));
  search.cheapest(network, { amount, maxFee: Number(PLENTY), riskPrice: 0 });
  return peers.filter(({ node }) => search.hasReached(node)).map(({ firstHop }) => firstHop);
}

/** Names the one limit that stands in the way, beginning with what the payer can most easily change. */
export function whyNoRoute(request: RouteRequest, { graph, search }: Means): LeydenError {
  const { amount, maxFee, firstHops, maxParts = 1, avoidChannels = [], avoidNodes = [], inFlight = [] } = request;
  const ownReason = whyNoFirstHop(request);
  if (ownReason) return ownReason;

  const wellFunded = firstHops.map((firstHop) => ({ ...firstHop, sendable: PLENTY }));
  const feeIf = (changes: Partial<RouteRequest>): Msat | undefined => {
    const parts = findParts({ ...request, firstHops: wellFunded, maxFee: PLENTY, ...changes }, { graph, search });
    return parts && msat(feeOfParts(parts));
  };
  const tooDear = (fee: Msat) =>
    noRoute(
      `The cheapest route costs ${inSats(fee)} in fees, above the limit of ${inSats(maxFee)}. Allow a higher fee, or ask for another invoice.`,
    );

  // The real fee limit goes first, since a higher one allows for longer amounts in the onion, and so for fewer hops.
  const leastFee = feeIf({ maxFee }) ?? feeIf({});
  const useful = leastFee === undefined ? firstHops : leadingToPayee(request, { graph, search });
  if (sendableOver(useful, maxParts) < amount) return tooLittle(inSats(amount), request, useful);
  if (leastFee !== undefined) {
    if (leastFee > maxFee) return tooDear(leastFee);
    const fee = feeIf({ firstHops });
    if (fee !== undefined && fee > maxFee) return tooDear(fee);
    if (sendableOver(useful, maxParts) < amount + leastFee) {
      return tooLittle(`${inSats(amount + leastFee)} with its fee`, request, useful);
    }
    return new LeydenError(
      'insufficientFunds',
      `Your channels hold ${inSats(sendableOver(useful, maxParts))}, but too little of it is where a route begins that can carry ${inSats(amount)} and its fee. Pay less, or add funds to a channel.`,
    );
  }

  const helps = (changes: Partial<RouteRequest>) => feeIf(changes) !== undefined;
  if (maxForwardsOf(request) < 0 || (request.finalPayloadBytes && helps({ finalPayloadBytes: 0 }))) {
    return noRoute('The data for the recipient leaves too little room in the payment for its route. Send less data.');
  }
  if (helps({ maxTotalCltvDelta: 2 ** 31 })) {
    return noRoute(
      `Every route could lock your money for more than ${maxDelayOf(request)} blocks. Ask the recipient for another invoice.`,
    );
  }
  if (inFlight.length > 0 && helps({ inFlight: [] })) {
    return noRoute('Your other payments fill the routes to the recipient. Try again when they have finished.');
  }
  if (avoidChannels.length + avoidNodes.length > 0) {
    return noRoute('Every known route to the recipient has failed. Try again later, or ask for a new invoice.');
  }
  if (helps({ amount: msat(1), maxParts: 1 })) {
    return noRoute(
      `The channels on the way to the recipient are too small for ${inSats(amount)}. Pay in smaller amounts, or open a channel to the recipient.`,
    );
  }
  return noRoute(
    'No route to the recipient is known. Ask for an invoice with route hints, or open a channel to the recipient.',
  );
}
