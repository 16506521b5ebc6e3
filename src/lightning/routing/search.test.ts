import { expect, test } from 'vitest';
import { syntheticGraph } from '../../../test/graphs.ts';
import { checkRoutes, nodePicker, paymentBetween, routesIfAny, seededRandom } from '../../../test/routing.ts';
import { Graph } from '../graph/graph.ts';
import { encodeFinalPayload } from '../onion/payloads.ts';
import { buildPaymentOnion } from '../onion/payment-onion.ts';
import { findRoutes } from './find-route.ts';
import { routeFee } from './route.ts';
import { Scorer } from './scorer.ts';
import { Search } from './search.ts';
import { withShadow } from './shadow.ts';

const [alice, hub, bob, carol, shop, hidden] = [1, 2, 3, 4, 5, 6].map((n) => `02${String(n).repeat(64)}`);
const search = new Search();

/** Channels are numbered from 1, and lead one way. */
function graphOf(...channels) {
  const graph = new Graph();
  for (const [index, [node1, node2, { capacity = 1e9, ...policy } = {}]] of channels.entries()) {
    const channel = graph.addChannel({ shortChannelId: BigInt(index + 1), node1, node2, capacity }, 1);
    const usual = { feeBase: 0, feeProportionalMillionths: 0, cltvExpiryDelta: 40, htlcMinimum: 1, htlcMaximum: 1e9 };
    graph.setPolicy(2 * channel, { timestamp: 1, enabled: true, ...usual, ...policy }, 1);
  }
  return graph;
}
const firstHops = [{ channelId: 'own', nodeId: hub, sendable: 10n ** 9n }];
const usual = { payer: alice, payee: shop, amount: 1_000_000n, height: 100, finalCltvDelta: 20, maxFee: 60_000n };
const find = (graph, request, odds) => findRoutes({ ...usual, firstHops, ...request }, { graph, search, odds });
const channelsOf = (routes) => routes.map(({ forwards }) => forwards.map((hop) => Number(hop.shortChannelId)));
const hint = (nodeId, shortChannelId, feeBase) => ({
  nodeId,
  shortChannelId,
  feeBase,
  feeProportionalMillionths: 0,
  cltvExpiryDelta: 40,
});
const inFlight = (amount) => [{ shortChannelId: 1n, from: hub, to: shop, amount }];

test.each([
  ['nothing is wrong with it', {}, {}, 1],
  ['it is disabled', { enabled: false }, {}, 2],
  ['its maximum is just enough', { htlcMaximum: 1_000_000 }, {}, 1],
  ['its maximum is too low', { htlcMaximum: 999_999 }, {}, 2],
  ['it is too small', { capacity: 999_999 }, {}, 2],
  ['its minimum costs more than the other fee', { htlcMinimum: 1_001_001 }, {}, 2],
  ['it is too slow', { cltvExpiryDelta: 1997 }, {}, 2],
  ['it is to be avoided', {}, { avoidChannels: [1n] }, 2],
  ['other payments leave just enough', {}, { inFlight: inFlight(999_000_000n) }, 1],
  ['other payments fill it', {}, { inFlight: inFlight(999_000_001n) }, 2],
  ['a hint says that it has become dear', {}, { hints: [[hint(hub, 1n, 2000n)]] }, 2],
])('the free channel, when %s', (_, policy, request, expected) => {
  const graph = graphOf([hub, shop, policy], [hub, shop, { feeBase: 1000 }]);
  expect(channelsOf(find(graph, request))).toEqual([[expected]]);
});

test('an HTLC is raised to a minimum, within the fee limit', () => {
  const graph = graphOf([hub, bob, { htlcMinimum: 1_020_000, feeProportionalMillionths: 1000 }], [bob, shop]);
  const [route] = find(graph);
  expect([route, ...route.forwards].map(({ amount }) => amount)).toEqual([1_021_020n, 1_020_000n, 1_000_000n]);
  expect(() => find(graph, { maxFee: 21_019n })).toThrow(/costs 21\.02 sat/);
});

test('the graph leads to where a hint begins', () => {
  const routes = find(graphOf([hub, bob], [bob, carol]), { payee: hidden, hints: [[hint(carol, 99n, 5n)]] });
  expect(channelsOf(routes)).toEqual([[1, 2, 99]]);
});

test('no route passes ourselves, a node to avoid, or one that requires an unknown feature', () => {
  const graph = graphOf([hub, alice], [alice, shop], [hub, bob], [bob, shop], [hub, shop, { feeBase: 9 }]);
  expect(channelsOf(find(graph))).toEqual([[3, 4]]);
  expect(channelsOf(find(graph, { avoidNodes: [bob] }))).toEqual([[5]]);
  graph.setNode(graph.nodeIndex(bob), { features: 1n << 200n, timestamp: 1 }, 1);
  expect(channelsOf(find(graph))).toEqual([[5]]);
});

test('a large payload takes the short route', () => {
  const graph = graphOf([hub, bob], [bob, shop], [hub, shop, { feeBase: 9 }]);
  expect(channelsOf(find(graph, { finalPayloadBytes: 1100 }))).toEqual([[1, 2]]);
  expect(channelsOf(find(graph, { finalPayloadBytes: 1180 }))).toEqual([[3]]);
});

test('parts share no more of a channel than it holds', () => {
  const narrow = [1, 2, 3].map(() => [bob, shop, { capacity: 400_000 }]);
  const graph = graphOf([hub, bob, { capacity: 700_000 }], [hub, bob, { capacity: 300_000, feeBase: 9 }], ...narrow);
  const request = { ...usual, firstHops, maxParts: 4 };
  checkRoutes(graph, request, find(graph, request));
  expect(() => find(graph, { maxParts: 2 })).toThrow(/too small for 1,000 sat/);
  expect(() => find(graph, { maxParts: 16, amount: 1_000_001n })).toThrow(/too small/);
});

test('each part takes a slot and commitment fee from our channel', () => {
  const graph = graphOf([hub, shop, { htlcMaximum: 500_000 }]);
  const over = (limits) => find(graph, { maxParts: 2, firstHops: [{ ...firstHops[0], ...limits }] });
  expect(over({ sendable: 1_000_100n, costPerHtlc: 100n, freeSlots: 2 })).toHaveLength(2);
  expect(() => over({ sendable: 1_000_099n, costPerHtlc: 100n })).toThrow(/Pay less/);
  expect(() => over({ freeSlots: 1 })).toThrow(/smaller amounts/);
});

test('a payer whose other payments fill the way is told to wait', () => {
  expect(() => find(graphOf([hub, shop]), { inFlight: inFlight(10n ** 9n) })).toThrow(/when they have finished/);
});

test('with a scorer, a roomy channel is worth a fee, as far as the limit allows', () => {
  const graph = graphOf([hub, shop, { capacity: 1_100_000 }], [hub, shop, { feeBase: 2000 }]);
  const odds = new Scorer().odds(graph, 0);
  expect(channelsOf(find(graph, {}, odds))).toEqual([[2]]);
  expect(channelsOf(find(graph, { maxFee: 1999n }, odds))).toEqual([[1]]);
});

test('with a scorer, a payment that would barely fit is split', () => {
  const graph = graphOf([hub, shop, { capacity: 1_010_000 }], [hub, shop, { capacity: 1_010_000 }]);
  expect(channelsOf(find(graph, { maxParts: 2 }, new Scorer().odds(graph, 0))).sort()).toEqual([[1], [2]]);
});

test('a shadow delays every HTLC alike, by the delays of channels near the payee and within the limit', () => {
  const graph = graphOf([hub, shop, { cltvExpiryDelta: 50 }], [bob, hub, { cltvExpiryDelta: 7 }]);
  const [route] = find(graph);
  const shadowed = (steps, limit) => withShadow(route, graph, limit, Uint8Array.of(steps - 1, 0, 0, 0, 0, 0, 0));
  const expiries = (found) => [found, ...found.forwards, found.payee].map(({ cltvExpiry }) => cltvExpiry);
  expect(expiries(shadowed(1, 2000))).toEqual([220, 170, 170]);
  expect(expiries(shadowed(3, 2000))).toEqual([227, 177, 177]);
  expect(expiries(shadowed(3, 226))).toEqual([220, 170, 170]);
  expect(shadowed(3, 219)).toEqual(route);
});

test('on a random graph every node would accept its HTLC, and the onion fits', () => {
  const graph = syntheticGraph(1, 300);
  const random = seededRandom(1);
  const pick = nodePicker(graph, 1, random);
  const odds = new Scorer().odds(graph, 0);
  const recipient = { metadata: new Uint8Array(1020) };
  const finalPayloadBytes = encodeFinalPayload({ amount: 2n ** 32n, cltvExpiry: 2 ** 20, ...recipient }).length;
  const found = [];
  for (let index = 0; index < 150; index++) {
    const payment = paymentBetween(graph, pick(), pick(), [1, 50_000, 2_000_000, 4_000_000, 8_000_000][index % 5]);
    const request = { ...payment, finalPayloadBytes, maxTotalCltvDelta: index % 2 ? 200 : 1008 };
    const routes = routesIfAny(request, { graph, search, odds });
    if (!routes) continue;
    const random = Uint8Array.of(index, 1, index, 2, index, 3, index);
    const shadowed = routes.map((route) =>
      withShadow(route, graph, request.height + request.maxTotalCltvDelta, random),
    );
    checkRoutes(graph, request, shadowed);
    found.push(shadowed);
  }
  expect(found.length).toBeGreaterThan(75);
  expect(found.filter((routes) => routes.length > 1).length).toBeGreaterThan(10);
  const [longest] = found.flat().sort((a, b) => b.forwards.length - a.forwards.length);
  expect(longest.forwards).toHaveLength(4);
  buildPaymentOnion(longest, '00'.repeat(32), recipient, new Uint8Array(32).fill(1));
});

test('by fees alone, a route is as cheap as Bellman and Ford find', () => {
  const graph = syntheticGraph(2, 150);
  const pick = nodePicker(graph, 2, seededRandom(2));
  for (let index = 0; index < 15; index++) {
    const [payer, payee] = [pick(), pick()];
    if (payer === payee) continue;
    const needed = new Array(graph.nodeCount).fill(Infinity).with(payee, 10_000_000);
    for (let round = 0; round < 20; round++) {
      for (let edge = 0; edge < 2 * graph.channelCount; edge++) {
        const [from, amount] = [graph.source[edge], needed[graph.source[edge ^ 1]]];
        if (!graph.enabled[edge] || amount > graph.htlcMaximum[edge]) continue;
        const fee = graph.feeBase[edge] + Math.floor((amount * graph.feeProportionalMillionths[edge]) / 1e6);
        needed[from] = Math.min(needed[from], from === payer ? amount : amount + fee);
      }
    }
    const [route] = findRoutes({ ...paymentBetween(graph, payer, payee, 10_000), maxParts: 1 }, { graph, search });
    expect(routeFee(route)).toBe(BigInt(needed[payer] - 10_000_000));
  }
});
