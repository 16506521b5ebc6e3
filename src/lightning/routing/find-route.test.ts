import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Graph } from '../graph/graph.ts';
import { findRoutes } from './find-route.ts';
import { forwardingFee, routeFee } from './route.ts';
import { Search } from './search.ts';

const hop = (nodeId, shortChannelId, feeBase = 0n, cltvExpiryDelta = 40, feeProportionalMillionths = 0) => ({
  nodeId,
  shortChannelId,
  feeBase,
  feeProportionalMillionths,
  cltvExpiryDelta,
});
const channel = (nodeId, sendable = 10_000_000n, channelId = `to ${nodeId}`) => ({ channelId, nodeId, sendable });
const means = { graph: new Graph(), search: new Search() };
const routes = (request) =>
  findRoutes(
    {
      payer: 'alice',
      payee: 'shop',
      amount: 1_000_000n,
      height: 100,
      finalCltvDelta: 20,
      maxFee: 60_000n,
      firstHops: [channel('hub')],
      ...request,
    },
    means,
  );
const route = (request) => routes(request)[0];
const channelsOf = ({ forwards }) => forwards.map(({ shortChannelId }) => shortChannelId);
const refusal = (code, cause) => expect.objectContaining({ code, message: expect.stringMatching(cause) });

test('a fee is rounded down', () => {
  expect(forwardingFee({ feeBase: 200n, feeProportionalMillionths: 2000 }, 4_999_999n)).toBe(10_199n);
});

test('fees and delays add up from the payee backwards', () => {
  const found = route({ hints: [[hop('hub', 1n, 1000n, 40, 10_000), hop('router', 2n, 500n, 30, 1000)]] });
  expect(found).toEqual({
    channelId: 'to hub',
    amount: 1_012_515n,
    cltvExpiry: 190,
    forwards: [
      { nodeId: 'hub', shortChannelId: 1n, amount: 1_001_500n, cltvExpiry: 150 },
      { nodeId: 'router', shortChannelId: 2n, amount: 1_000_000n, cltvExpiry: 120 },
    ],
    payee: { nodeId: 'shop', amount: 1_000_000n, cltvExpiry: 120 },
  });
  expect(routeFee(found)).toBe(12_515n);
});

test('a peer is paid directly, over the smallest channel that is large enough', () => {
  const firstHops = [
    channel('shop', 9_000_000n, 'large'),
    channel('shop', 999_999n),
    channel('shop', 1_000_000n, 'fits'),
  ];
  expect(route({ firstHops })).toMatchObject({ channelId: 'fits', amount: 1_000_000n, forwards: [] });
  expect(route({ firstHops, avoidChannels: ['fits'] }).channelId).toBe('large');
});

test('a hint is joined in the middle, or reached by a known route', () => {
  expect(channelsOf(route({ hints: [[hop('far', 1n), hop('hub', 2n)]] }))).toEqual([2n]);
  const knownRoutes = [{ hops: [hop('hub', 1n)], to: 'router' }];
  expect(channelsOf(route({ hints: [[hop('router', 2n)]], knownRoutes }))).toEqual([1n, 2n]);
});

test('the cheapest route gives way when it is avoided or too slow', () => {
  const hints = [[hop('hub', 1n, 900n)], [hop('hub', 2n, 1n, 500), hop('router', 3n, 1n)]];
  expect(channelsOf(route({ hints }))).toEqual([2n, 3n]);
  for (const limit of [{ avoidChannels: [3n] }, { avoidNodes: ['router'] }, { maxTotalCltvDelta: 559 }]) {
    expect(channelsOf(route({ hints, ...limit }))).toEqual([1n]);
  }
});

test('hints cannot lead in a circle, through ourselves, or past the payee', () => {
  const hints = [[hop('hub', 1n, 0n, 0), hop('loop', 2n, 0n, 0), hop('hub', 3n), hop('shop', 4n), hop('other', 5n)]];
  expect(channelsOf(route({ hints }))).toEqual([3n]);
  expect(() => route({ hints: [[hop('hub', 1n), hop('alice', 2n)]] })).toThrow(refusal('noRoute', /No route/));
});

test('a route has at most 20 hops', () => {
  const chain = (length) => [Array.from({ length }, (_, i) => hop(i === 0 ? 'hub' : `node ${i}`, BigInt(i)))];
  expect(route({ hints: chain(19) }).forwards).toHaveLength(19);
  expect(() => route({ hints: chain(20) })).toThrow(refusal('noRoute', /No route/));
});

test('hints built to give half a million incomparable routes still yield the cheapest', () => {
  const name = (i) => (i === 19 ? 'shop' : `node ${i}`);
  const knownRoutes = Array.from({ length: 19 }, (_, i) => [
    { hops: [hop(name(i), 1n, 2n ** BigInt(i), 0)], to: name(i + 1) },
    { hops: [hop(name(i), 2n, 0n, 2 ** i)], to: name(i + 1) },
  ]).flat();
  expect(routeFee(route({ knownRoutes, firstHops: [channel('node 0')], maxTotalCltvDelta: 2 ** 20 }))).toBe(0n);
});

test('a fee is exact where its product is beyond a plain number', () => {
  const [amount, policy] = [4_000_000_999_999n, hop('hub', 1n, 7n, 40, 999_999_937)];
  const found = route({ amount, maxFee: 2n ** 52n, firstHops: [channel('hub', 2n ** 53n)], hints: [[policy]] });
  expect(routeFee(found)).toBe(forwardingFee(policy, amount));
});

test('a payment is split over our channels to one peer, each giving what it can', () => {
  const firstHops = [channel('shop', 700_000n, 'a'), channel('shop', 300_000n, 'b')];
  expect(routes({ firstHops, maxParts: 2 }).map(({ channelId, amount }) => [channelId, amount])).toEqual([
    ['a', 700_000n],
    ['b', 300_000n],
  ]);
});

test('the fee limit is for all parts together', () => {
  const firstHops = [channel('hub', 600_000n, 'a'), channel('hub', 600_000n, 'b')];
  const request = { firstHops, maxParts: 4, hints: [[hop('hub', 1n, 1500n)]] };
  expect(routes({ ...request, maxFee: 3000n }).map(routeFee)).toEqual([1500n, 1500n]);
  expect(() => routes({ ...request, maxFee: 2999n })).toThrow(refusal('noRoute', /costs 3 sat/));
});

const hints = [[hop('hub', 1n, 1500n)]];
test.each([
  [{ firstHops: [] }, 'noRoute', /no channel that is ready/],
  [{ hints: [] }, 'noRoute', /route hints/],
  [{ hints: [[hop('hub', 1n, -5n)]] }, 'noRoute', /No route/],
  [{ avoidChannels: [1n] }, 'noRoute', /has failed/],
  [{ avoidNodes: ['hub'] }, 'noRoute', /has failed/],
  [{ maxFee: 1000n }, 'noRoute', /costs 1\.5 sat.*limit of 1 sat/],
  [{ finalCltvDelta: 1977 }, 'noRoute', /more than 2016 blocks/],
  [{ payee: 'alice' }, 'noRoute', /itself/],
  [{ finalPayloadBytes: 1220 }, 'noRoute', /Send less data/],
  [{ firstHops: [channel('shop')], finalPayloadBytes: 1266 }, 'noRoute', /Send less data/],
  [{ firstHops: [{ ...channel('hub'), freeSlots: 0 }] }, 'noRoute', /as many payments under way/],
  [{ firstHops: [{ ...channel('shop'), minimum: 2_000_000n }], hints: [] }, 'noRoute', /below 2,000 sat/],
  [
    { firstHops: [channel('hub', 600_000n, 'a'), channel('hub', 600_000n, 'b')] },
    'insufficientFunds',
    /cannot be split/,
  ],
  [{ amount: 2n ** 63n }, 'insufficientFunds', /at most 10,000 sat/],
  [{ amount: 0n }, 'invalidAmount', /more than zero/],
  [{ firstHops: [channel('hub', 400_000n), channel('elsewhere')] }, 'insufficientFunds', /1,000 sat.*at most 400 sat/],
  [{ firstHops: [channel('hub', 1_001_499n)] }, 'insufficientFunds', /1,001\.5 sat with its fee.*1,001\.499 sat/],
])('with %o the payer is told why not', (request, code, cause) => {
  expect(() => route({ hints, ...request })).toThrow(refusal(code, cause));
});

test('on small networks the route is as cheap as the best of all paths', () => {
  const node = fc.constantFrom('hub', 'a', 'b', 'c', 'shop');
  const edges = fc.array(fc.tuple(node, node, fc.bigInt(0n, 5000n), fc.nat(100), fc.nat(5000)), { minLength: 6 });
  fc.assert(
    fc.property(edges, (list) => {
      const knownRoutes = list.map(([from, to, ...policy], i) => ({ hops: [hop(from, BigInt(i), ...policy)], to }));
      const amountsAtHub = (visited, amount, delay) => {
        if (delay > 150) return [];
        if (visited[0] === 'hub') return [Number(amount)];
        return knownRoutes
          .filter(({ hops: [edge], to }) => to === visited[0] && !visited.includes(edge.nodeId))
          .flatMap(({ hops: [edge] }) =>
            amountsAtHub([edge.nodeId, ...visited], amount + forwardingFee(edge, amount), delay + edge.cltvExpiryDelta),
          );
      };
      const amounts = amountsAtHub(['shop'], 1_000_000n, 20);
      const find = () => route({ knownRoutes, maxTotalCltvDelta: 150 });
      if (amounts.length === 0) expect(find).toThrow(refusal('noRoute', /./));
      else expect(find().amount).toBe(BigInt(Math.min(...amounts)));
    }),
    { seed: 1, numRuns: 500 },
  );
});
