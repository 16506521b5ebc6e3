import fc from 'fast-check';
import { expect, test } from 'vitest';
import { contentsOf, GRAPH_TIME, mainnetGraph, packGraph, syntheticGraph } from '../../../test/graphs.ts';
import { ABSENT, Graph, MAX_CHANNELS, MAX_NODES, STALE_AFTER_SECONDS } from './graph.ts';
import { unpackGraph } from './packing.ts';

const id = (node) => `02${node.toString(16).padStart(64, '0')}`;
const policy = (timestamp, changes = {}) => ({
  timestamp,
  enabled: true,
  feeBase: 1000,
  feeProportionalMillionths: 100,
  cltvExpiryDelta: 40,
  htlcMinimum: 1,
  htlcMaximum: 5e9,
  ...changes,
});
const add = (graph, shortChannelId, from, to, seenAt = GRAPH_TIME) =>
  graph.addChannel({ shortChannelId, node1: id(from), node2: id(to) }, seenAt);

function arriving(graph, nodeId) {
  const node = graph.nodeIndex(nodeId);
  if (node === ABSENT) return [];
  const { starts, edges } = graph.incoming();
  return [...edges.subarray(starts[node], starts[node + 1])].map((edge) => graph.shortChannelId(edge >> 1)).sort();
}

test('under any changes it agrees with a plain map, also once stored', () => {
  const [channel, node] = [fc.bigInt(0n, 40n).map((small) => small << 58n), fc.nat(8)];
  const step = fc.oneof(
    { weight: 4, arbitrary: fc.tuple(fc.constant('add'), channel, node, node) },
    { weight: 4, arbitrary: fc.tuple(fc.constant('set'), channel, fc.nat(1), fc.boolean(), fc.maxSafeNat()) },
    { weight: 2, arbitrary: fc.tuple(fc.constant('remove'), channel) },
    fc.tuple(fc.constant('prune')),
  );
  const agrees = (steps) => {
    const graph = new Graph(7);
    const model = new Map();
    for (const [kind, scid, a, b, htlcMaximum] of steps) {
      const known = model.get(scid);
      if (kind === 'add') {
        add(graph, scid, a, b + 9);
        const ends = [id(a), id(b + 9)].map((nodeId) => ({ nodeId, features: 0n }));
        if (!known?.ends.every((end, i) => end.nodeId === ends[i].nodeId)) model.set(scid, { capacity: 0, ends });
      } else if (kind === 'prune') graph.prune(GRAPH_TIME);
      else if (!known) expect(graph.channelIndex(scid)).toBe(ABSENT);
      else if (kind === 'set') {
        graph.setPolicy(2 * graph.channelIndex(scid) + a, policy(GRAPH_TIME, { enabled: b, htlcMaximum }), GRAPH_TIME);
        known.ends[a].policy = policy(0, { enabled: b, htlcMaximum });
      } else {
        graph.removeChannel(graph.channelIndex(scid));
        model.delete(scid);
      }
      const expected = [...model].filter(([, { ends }]) => ends[1].nodeId === id(9) && ends[0].policy?.enabled);
      expect(arriving(graph, id(9))).toEqual(expected.map(([each]) => each).sort());
    }
    expect(graph.openChannelCount).toBe(model.size);
    expect(contentsOf(graph)).toEqual(Object.fromEntries(model));
    expect(contentsOf(unpackGraph(packGraph(graph), 8))).toEqual(Object.fromEntries(model));
  };
  fc.assert(fc.property(fc.array(step, { minLength: 100, maxLength: 200 }), agrees), { seed: 4, numRuns: 25 });
});

test('after two weeks a policy goes, then a channel without one, then a node without a channel', () => {
  const graph = new Graph();
  const [old, later] = [GRAPH_TIME, GRAPH_TIME + 1];
  graph.setPolicy(2 * add(graph, 1n, 1, 2, later), policy(old), later);
  const halfStale = add(graph, 2n, 2, 3, old);
  graph.setPolicy(2 * halfStale, policy(old), old);
  graph.setPolicy(2 * halfStale + 1, policy(later), later);
  add(graph, 3n, 3, 4, old);
  add(graph, 4n, 3, 5, later);

  expect([graph.prune(old + STALE_AFTER_SECONDS), graph.numbering]).toEqual([[], 0]);
  expect([graph.prune(later + STALE_AFTER_SECONDS), graph.numbering]).toEqual([[1n, 3n], 1]);
  expect([0, 1, 2, 3].map((edge) => graph.policy(edge))).toEqual([undefined, policy(later), undefined, undefined]);
  expect([1, 2, 3, 4, 5].map((node) => graph.nodeIndex(id(node)))).toEqual([ABSENT, 0, 1, ABSENT, 2]);
});

test.each([
  [(1n << 8n) | (1n << 17n) | (1n << 2023n), 0],
  [1n << 30n, 1],
  [1n << 2022n, 1],
])('a node is marked if it requires an unknown feature, also once stored: case %#', (features, marked) => {
  const graph = new Graph();
  add(graph, 1n, 1, 2);
  graph.setNode(1, { features, timestamp: GRAPH_TIME }, GRAPH_TIME);
  for (const each of [graph, unpackGraph(packGraph(graph), 1)]) {
    expect([each.nodeDemandsUnknown[1], each.nodeFeatures[1]]).toEqual([marked, BigInt.asUintN(64, features)]);
  }
});

test('a flood fills it to a bound, and what it knows can still change', () => {
  const graph = new Graph(1);
  const key = new Uint8Array(33);
  const view = new DataView(key.buffer);
  const numbered = (index) => {
    view.setUint32(4, index);
    return key;
  };
  for (let i = 0; i < MAX_NODES + 10; i++) graph.addNodeAt(numbered(i), 0);
  for (let i = 0; i < MAX_CHANNELS + 10; i++) graph.addChannelAt(numbered(i), 0, 0, 1, 0, GRAPH_TIME);
  expect([graph.nodeCount, graph.channelCount, add(graph, 1n << 60n, 1, 2)]).toEqual([MAX_NODES, MAX_CHANNELS, ABSENT]);
  expect(graph.addChannelAt(numbered(5), 0, 0, 1, 9000, GRAPH_TIME)).toBe(5);
  expect(graph.byteLength).toBeLessThan(50e6);
});

test('mainnet takes under 8 MB in memory, and under 3.5 MB stored', () => {
  const graph = mainnetGraph() ?? syntheticGraph(1);
  expect(graph.incoming().edges.length).toBeGreaterThan(65_000);
  expect(graph.byteLength).toBeLessThan(8e6);
  expect(packGraph(graph).length).toBeLessThan(3.5e6);
});

test('a stored graph keeps its times, and is refused if it is cut off', () => {
  const graph = syntheticGraph(2, 5);
  graph.setPolicy(3, policy(GRAPH_TIME + 5), GRAPH_TIME + 9);
  const packed = packGraph(graph);
  const unpacked = unpackGraph(packed, 0);
  expect([unpacked.timestamp[3], unpacked.edgeSeenAt[3]]).toEqual([GRAPH_TIME + 5, GRAPH_TIME + 9]);
  expect(packGraph(unpacked)).toEqual(packed);
  for (let length = 0; length < packed.length; length += 7) {
    expect(() => unpackGraph(packed.subarray(0, length), 0)).toThrow(expect.objectContaining({ code: 'malformed' }));
  }
});
