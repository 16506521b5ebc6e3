/** For the router's tests and benchmark: payments between a graph's nodes, and a network that really carries them. */
import { ABSENT, type Graph } from '../src/lightning/graph/graph.ts';
import { findRoutes } from '../src/lightning/routing/find-route.ts';
import type { FirstHop, RouteRequest } from '../src/lightning/routing/request.ts';
import { type Hop, hopsOf, type Route, routeFee } from '../src/lightning/routing/route.ts';
import { Scorer } from '../src/lightning/routing/scorer.ts';
import { Search } from '../src/lightning/routing/search.ts';
import type { Means } from '../src/lightning/routing/split.ts';
import { msat, total } from '../src/values/amounts.ts';
import { hasCode } from '../src/values/errors.ts';
import type { ChannelId, ShortChannelId } from '../src/values/ids.ts';

/** Numbers from 0 up to 1. */
export function seededRandom(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state + 0x9e3779b9) | 0;
    const mixed = Math.imul(state ^ (state >>> 16), 0x21f0aaad);
    const again = Math.imul(mixed ^ (mixed >>> 15), 0x735a2d97);
    return ((again ^ (again >>> 15)) >>> 0) / 2 ** 32;
  };
}

/** Picks nodes that have at least `channels` channels enabled in both directions. */
export function nodePicker(graph: Graph, channels: number, random: () => number): () => number {
  const counts = new Int32Array(graph.nodeCount);
  for (let edge = 0; edge < 2 * graph.channelCount; edge++) {
    if (graph.enabled[edge] && graph.enabled[edge ^ 1]) counts[graph.source[edge]]++;
  }
  const nodes = [...counts.keys()].filter((node) => counts[node] >= channels);
  return () => nodes[Math.floor(random() * nodes.length)];
}

/** A payment whose first hops are the payer's edges in the graph, each sending up to its HTLC maximum. */
export function paymentBetween(graph: Graph, payer: number, payee: number, sats: number): RouteRequest {
  const firstHops: FirstHop[] = [];
  for (let edge = graph.source.indexOf(payer); edge >= 0; edge = graph.source.indexOf(payer, edge + 1)) {
    if (!graph.enabled[edge]) continue;
    firstHops.push({
      channelId: String(edge) as ChannelId,
      nodeId: graph.nodeId(graph.source[edge ^ 1]),
      sendable: msat(graph.htlcMaximum[edge]),
      minimum: msat(graph.htlcMinimum[edge]),
    });
  }
  return {
    payer: graph.nodeId(payer),
    payee: graph.nodeId(payee),
    amount: msat(sats * 1000),
    maxFee: msat(sats * 10 + 50_000),
    height: 900_000,
    finalCltvDelta: 40,
    maxTotalCltvDelta: 1008,
    maxParts: 10,
    firstHops,
  };
}

/** `undefined` if the router says that there is no route. */
export function routesIfAny(request: RouteRequest, means: Means): Route[] | undefined {
  try {
    return findRoutes(request, means);
  } catch (error) {
    if (hasCode(error, 'noRoute') || hasCode(error, 'insufficientFunds')) return undefined;
    throw error;
  }
}

function edgeFor(graph: Graph, { shortChannelId, from, to }: Hop): number {
  const channel = graph.channelIndex(shortChannelId);
  const leads = (edge: number) =>
    graph.nodeId(graph.source[edge]) === from && graph.nodeId(graph.source[edge ^ 1]) === to;
  return [2 * channel, 2 * channel + 1].find((edge) => channel !== ABSENT && leads(edge)) ?? ABSENT;
}

/** Throws unless each node on the way would accept its HTLC. It goes forwards and in big integers, unlike the router. */
export function checkRoutes(graph: Graph, request: RouteRequest, routes: readonly Route[]): void {
  const check = (holds: unknown, rule: string) => {
    if (!holds) throw new Error(`A route from ${request.payer} to ${request.payee} breaks the rule on ${rule}.`);
  };
  const loads = new Map<number | string, bigint>();
  const load = (key: number | string, amount: bigint) => loads.set(key, (loads.get(key) ?? 0n) + amount).get(key) ?? 0n;
  check(routes.length <= (request.maxParts ?? 1), 'parts');
  check(total(routes.map(({ payee }) => payee)) === request.amount, 'the total');
  check(total(routes) - request.amount <= request.maxFee, 'the fee limit');
  for (const route of routes) {
    const nodes = [request.payer, ...[...route.forwards, route.payee].map(({ nodeId }) => nodeId)];
    const own = request.firstHops.find(({ channelId }) => channelId === route.channelId);
    check(own?.nodeId === nodes[1] && nodes.at(-1) === request.payee, 'the ends');
    check(new Set(nodes).size === nodes.length && nodes.length <= 21, 'length');
    check(
      own && route.amount >= (own.minimum ?? 0n) && load(route.channelId, route.amount) <= own.sendable,
      'our funds',
    );
    check(route.cltvExpiry - request.height <= (request.maxTotalCltvDelta ?? 2016), 'the total delay');
    let incoming: Pick<Route, 'amount' | 'cltvExpiry'> = route;
    for (const [index, hop] of hopsOf(route).entries()) {
      const edge = edgeFor(graph, hop);
      const policy = graph.policy(edge);
      if (!policy?.enabled) throw new Error(`The channel ${hop.shortChannelId} does not lead that way.`);
      const fee = BigInt(policy.feeBase) + (hop.amount * BigInt(policy.feeProportionalMillionths)) / 1_000_000n;
      check(incoming.amount >= hop.amount + fee, 'fees');
      check(incoming.cltvExpiry - route.forwards[index].cltvExpiry >= policy.cltvExpiryDelta, 'delays');
      check(hop.amount >= policy.htlcMinimum && hop.amount <= policy.htlcMaximum, 'HTLC limits');
      check(load(edge, hop.amount) <= (graph.capacity[edge >> 1] || Infinity), 'capacity');
      incoming = route.forwards[index];
    }
    check(incoming.amount >= route.payee.amount && incoming.cltvExpiry === route.payee.cltvExpiry, 'what arrives');
    check(route.payee.cltvExpiry >= request.height + request.finalCltvDelta, 'the final delay');
  }
}

export interface Trial {
  readonly seed: number;
  readonly payers: number;
  readonly paymentsEach: number;
  readonly sats: readonly number[];
  readonly maxAttempts: number;
}

/** Half the channels are balanced at random, and the others have nearly all their money on one side. */
function hiddenBalances(graph: Graph, random: () => number): Float64Array {
  const balances = new Float64Array(2 * graph.channelCount);
  for (let channel = 0; channel < graph.channelCount; channel++) {
    const [kind, spread] = [random(), random()];
    const share = kind < 0.5 ? spread : kind < 0.75 ? spread / 100 : 1 - spread / 100;
    balances[2 * channel] = Math.floor(share * graph.capacity[channel]);
    balances[2 * channel + 1] = graph.capacity[channel] - balances[2 * channel];
  }
  return balances;
}

/**
 * Makes a payment a minute against balances that the router cannot see, and that move with each payment. An attempt
 * sends all that has not arrived yet; a channel that failed is avoided for the rest of that payment, with or without
 * the scorer. Each payer starts knowing nothing. Payments for which the graph has no route at all are not counted.
 */
export function payAgainstHiddenBalances(graph: Graph, trial: Trial, policy: 'scorer' | 'feesOnly') {
  const random = seededRandom(trial.seed);
  const balances = hiddenBalances(graph, random);
  const pick = nodePicker(graph, 5, random);
  const search = new Search();
  const tally = { payments: 0, succeeded: 0, attempts: 0, delivered: 0, fees: 0 };
  const move = (hops: readonly Hop[], sign: number, side: number) => {
    for (const hop of hops) balances[edgeFor(graph, hop) ^ side] += sign * Number(hop.amount);
  };

  function pay(request: RouteRequest, scorer: Scorer, now: number): void {
    const arrived: Route[] = [];
    const avoidChannels: ShortChannelId[] = [];
    const left = () => msat(request.amount - total(arrived.map(({ payee }) => payee)));
    const fees = () => arrived.reduce((sum, route) => sum + routeFee(route), 0n);
    for (let attempt = 0; attempt < trial.maxAttempts && left() > 0n; attempt++) {
      const firstHops = request.firstHops.map((hop) => {
        const used = total(arrived.filter(({ channelId }) => channelId === hop.channelId));
        return { ...hop, sendable: msat(hop.sendable - used) };
      });
      const rest = { amount: left(), maxFee: msat(request.maxFee - fees()), inFlight: arrived.flatMap(hopsOf) };
      const odds = policy === 'scorer' ? scorer.odds(graph, now) : undefined;
      const routes = routesIfAny({ ...request, ...rest, firstHops, avoidChannels }, { graph, search, odds });
      if (!routes) break;
      if (attempt === 0) tally.payments++;
      tally.attempts++;
      for (const route of routes) {
        const hops = hopsOf(route);
        const failedAt = hops.findIndex((hop) => balances[edgeFor(graph, hop)] < hop.amount);
        if (failedAt < 0) {
          arrived.push(route);
          move(hops, -1, 0);
        } else {
          avoidChannels.push(hops[failedAt].shortChannelId);
          scorer.learn(graph, { hops, failedAt }, now);
        }
      }
    }
    const settled = left() === 0n;
    move(arrived.flatMap(hopsOf), 1, settled ? 1 : 0);
    for (const route of arrived) scorer.learn(graph, { hops: hopsOf(route), settled }, now);
    if (!settled) return;
    tally.succeeded++;
    tally.delivered += Number(request.amount);
    tally.fees += Number(fees());
  }

  for (let payers = 0; payers < trial.payers; payers++) {
    const [payer, scorer] = [pick(), new Scorer()];
    for (let index = 0; index < trial.paymentsEach; index++) {
      pay(paymentBetween(graph, payer, pick(), trial.sats[index % trial.sats.length]), scorer, 60 * index);
    }
  }
  return {
    payments: tally.payments,
    successRate: tally.succeeded / tally.payments,
    attemptsEach: tally.attempts / tally.payments,
    feeRate: tally.fees / tally.delivered,
  };
}
