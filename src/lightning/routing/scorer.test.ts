import fc from 'fast-check';
import { expect, test } from 'vitest';
import { syntheticGraph } from '../../../test/graphs.ts';
import { payAgainstHiddenBalances } from '../../../test/routing.ts';
import { Graph } from '../graph/graph.ts';
import { chanceOf, observe } from './liquidity.ts';
import { MAX_SCORED_CHANNELS, privateKeyOf, Scorer } from './scorer.ts';

const [a, b, c, d] = [1, 2, 3, 4].map((n) => `02${String(n).repeat(64)}`);
const [HOUR, DAY] = [3600, 86_400];

/** A line of channels 1, 2 and 3, of 1,000,000 msat each. */
function line() {
  const graph = new Graph();
  const hops = [a, b, c].map((from, i) => ({
    shortChannelId: BigInt(i + 1),
    from,
    to: [b, c, d][i],
    amount: 300_000n,
  }));
  for (const { shortChannelId, from, to } of hops)
    graph.addChannel({ shortChannelId, node1: from, node2: to, capacity: 1e6 }, 0);
  const scorer = new Scorer();
  return { graph, hops, scorer, chance: (edge, amount, now = 0) => scorer.odds(graph, now).ofEdge(edge, amount) };
}

test('a failure teaches about the hops up to it, in both directions, and not about those beyond', () => {
  const { graph, hops, scorer, chance } = line();
  const unknown = chance(4, 300_000);
  scorer.learn(graph, { hops, failedAt: 1 }, 0);
  expect([0, 2, 4].map((edge) => chance(edge, 300_000))).toEqual([1, 0, unknown]);
  expect(chance(3, 699_999)).toBe(1);
  expect(chance(1, 700_001)).toBe(0);
});

test('money that has moved is on the other side', () => {
  const { graph, hops, scorer, chance } = line();
  scorer.learn(graph, { hops, settled: true }, 0);
  expect(chance(1, 299_999)).toBe(1);
  expect(chance(0, 700_001)).toBe(0);
});

test('bounds fade in hours, and the history in months', () => {
  const { graph, hops, scorer, chance } = line();
  const unknown = chance(0, 300_000);
  scorer.learn(graph, { hops, failedAt: 0 }, DAY);
  const [stepBack, hour, day, year] = [-DAY, HOUR, DAY, 365 * DAY].map((age) => chance(0, 300_000, DAY + age));
  expect(stepBack).toBe(0);
  expect(hour).toBeGreaterThan(0.05);
  expect(day).toBeGreaterThan(hour);
  expect(day).toBeLessThan(unknown / 2);
  expect(year).toBeCloseTo(unknown, 4);
});

test('an invoice cannot spoil the record of a public channel by naming its id', () => {
  const { graph, hops, scorer, chance } = line();
  const unknown = chance(0, 300_000);
  const impostor = { ...hops[0], to: d };
  scorer.learn(graph, { hops: [impostor], failedAt: 0 }, 0);
  expect(chance(0, 300_000)).toBe(unknown);
  expect(scorer.odds(graph, 0).ofPrivate(privateKeyOf(impostor), 300_000)).toBe(0);
});

test('records follow their channels when the graph is renumbered', () => {
  const { graph, hops, scorer, chance } = line();
  scorer.learn(graph, { hops, failedAt: 1 }, 0);
  expect(chance(2, 300_000)).toBe(0);
  graph.removeChannel(0);
  graph.prune(0);
  expect(chance(0, 300_000)).toBe(0);
  expect(chance(2, 300_000)).toBeGreaterThan(0.5);
});

test('the channel used longest ago makes room', () => {
  const { graph, hops, scorer } = line();
  scorer.learn(graph, { hops: hops.slice(0, 2) }, 0);
  scorer.learn(graph, { hops: hops.slice(0, 1) }, 0);
  const others = Array.from({ length: MAX_SCORED_CHANNELS - 1 }, (_, i) => ({
    ...hops[0],
    shortChannelId: BigInt(i + 9),
  }));
  expect(scorer.learn(graph, { hops: others }, 0).at(-1)).toBe('2');
  expect([scorer.size, scorer.get('2'), scorer.get('1')?.low]).toEqual([MAX_SCORED_CHANNELS, undefined, 0.3]);
});

test('whatever was seen, a chance lies between 0 and 1 and never rises with the amount', () => {
  const share = fc.oneof(fc.double({ min: 0, max: 2, noNaN: true }), fc.constantFrom(0.25, 0.5, 0.75, 1));
  const direction = fc.constantFrom(0, 1);
  const seen = fc.tuple(direction, share, fc.constantFrom('refused', 'carried', 'settled'), fc.constantFrom(0, 1, DAY));
  fc.assert(
    fc.property(fc.array(seen, { minLength: 1 }), direction, share, share, (observations, way, x, y) => {
      const known = observations.reduce((before, observation) => observe(before, ...observation), undefined);
      const [small, large] = [Math.min(x, y), Math.max(x, y)].map((amount) => chanceOf(known, way, amount, DAY));
      expect(known.low).toBeLessThan(known.high);
      expect(known.history.every((weight) => weight >= 0 && weight <= 5)).toBe(true);
      expect(large >= 0 && large <= small + 1e-9 && small <= 1).toBe(true);
    }),
    { seed: 1, numRuns: 300 },
  );
});

test('against hidden balances, the scorer pays more often and in fewer attempts than fees alone', () => {
  const graph = syntheticGraph(3, 300);
  const trial = { seed: 3, payers: 2, paymentsEach: 60, sats: [50_000, 400_000], maxAttempts: 5 };
  const [scorer, feesOnly] = ['scorer', 'feesOnly'].map((policy) => payAgainstHiddenBalances(graph, trial, policy));
  expect(scorer.successRate).toBeGreaterThan(feesOnly.successRate + 0.1);
  expect(scorer.attemptsEach).toBeLessThan(0.7 * feesOnly.attemptsEach);
});
