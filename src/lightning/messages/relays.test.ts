import { expect, test } from 'vitest';
import { featureSet } from '../../wire/features.ts';
import { Graph } from '../graph/graph.ts';
import { compactIntroduction, findRelays, introductionOf } from './relays.ts';

const id = (node) => `02${node.toString(16).padStart(64, '0')}`;
const RELAYS = featureSet({ onionMessages: 'optional' });
const POLICY = { timestamp: 1, enabled: true, feeBase: 0, feeProportionalMillionths: 0, cltvExpiryDelta: 40 };

/** Each line is a chain of channels. Nodes that `features` leaves out have made no announcement. */
function graphOf(lines, features = {}) {
  const graph = new Graph();
  for (const line of lines) {
    for (const [index, node] of line.slice(1).entries()) {
      const [node1, node2] = [id(line[index]), id(node)].sort();
      const channel = graph.addChannel({ shortChannelId: BigInt(100 - graph.channelCount), node1, node2 }, 1);
      for (const edge of [2 * channel, 2 * channel + 1])
        graph.setPolicy(edge, { ...POLICY, htlcMinimum: 1, htlcMaximum: 9 }, 1);
    }
  }
  for (const [node, vector] of Object.entries(features)) {
    graph.setNode(graph.nodeIndex(id(Number(node))), { features: vector, timestamp: 1 }, 1);
  }
  return graph;
}
const relays = (graph, target) => findRelays(graph, id(0), [id(1)], id(target));

test('the shortest way through nodes that relay is preferred, then one through unknown nodes', () => {
  const lines = [
    [1, 2, 9],
    [1, 3, 4, 9],
  ];
  expect(relays(graphOf(lines, { 2: RELAYS, 3: RELAYS, 4: RELAYS }), 9)).toEqual([1, 2].map(id));
  expect(relays(graphOf(lines, { 3: RELAYS, 4: RELAYS }), 9)).toEqual([1, 3, 4].map(id));
  expect(relays(graphOf(lines, { 2: 0n }), 9)).toEqual([1, 3, 4].map(id));
  expect(relays(graphOf(lines, { 2: 0n, 4: 0n }), 9)).toBeUndefined();
});

test('a peer needs no relay, and no way is longer than six or leads through ourselves', () => {
  const line = graphOf([[1, 2, 3, 4, 5, 6, 7, 8]]);
  expect(relays(new Graph(), 1)).toEqual([]);
  expect(relays(line, 7)).toEqual([1, 2, 3, 4, 5, 6].map(id));
  expect(relays(line, 8)).toBeUndefined();
  expect(relays(graphOf([[1, 0, 2]]), 2)).toBeUndefined();
});

test("a compact introduction is the node's end of its oldest channel", () => {
  const graph = graphOf([[1, 2, 3]]);
  const compact = [1, 2, 3, 4].map((node) => compactIntroduction(graph, id(node)));
  expect(compact).toEqual([
    { shortChannelId: 100n, direction: 0 },
    { shortChannelId: 99n, direction: 0 },
    { shortChannelId: 99n, direction: 1 },
    id(4),
  ]);
  expect(compact.map((introduction) => introductionOf(graph, { introduction }))).toEqual([1, 2, 3, 4].map(id));
  expect(introductionOf(graph, { introduction: { shortChannelId: 5n, direction: 0 } })).toBeUndefined();
});
