import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { contentsOf, GRAPH_TIME, syntheticGraph } from '../../../test/graphs.ts';
import { describeVectors } from '../../../test/vectors.ts';
import { NETWORKS } from '../../bitcoin/networks.ts';
import { fromHex, toHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import { formatShortChannelId } from '../../values/ids.ts';
import { applySnapshot } from './apply-snapshot.ts';
import { Graph, STALE_AFTER_SECONDS } from './graph.ts';
import { readSnapshot } from './read-snapshot.ts';
import { MAX_SNAPSHOT_BYTES } from './snapshot-format.ts';
import { writeSnapshot } from './write-snapshot.ts';

const { mainnet, signet } = NETWORKS;
const DAY = 86_400;

function load(graph, bytes, now = GRAPH_TIME) {
  applySnapshot(graph, readSnapshot(bytes, mainnet, now), now);
  return graph;
}
const write = (graph, since = 0, now = GRAPH_TIME, format = 2) => writeSnapshot(graph, mainnet, { since, format }, now);

describeVectors('rgs/expected.json', (vectors) => {
  const bytesOf = (file) => readFileSync(new URL(`../../../../shared/vectors/rgs/${file}`, import.meta.url));
  const FIELDS = {
    cltv_expiry_delta: 'cltvExpiryDelta',
    htlc_minimum_msat: 'htlcMinimum',
    fee_base_msat: 'feeBase',
    fee_proportional_millionths: 'feeProportionalMillionths',
    htlc_maximum_msat: 'htlcMaximum',
  };

  /** What the graph should hold after these snapshots, worked out from their descriptions alone. */
  function described(snapshots) {
    const channels = {};
    for (const snapshot of snapshots) {
      for (const { scid_u64, node1, node2, capacity_sat = 0 } of snapshot.channels) {
        const ends = [node1, node2].map((nodeId) => ({ nodeId, features: 0n }));
        channels[scid_u64] ??= { capacity: 0, ends };
        channels[scid_u64].capacity ||= capacity_sat * 1000;
      }
      for (const end of Object.values(channels).flatMap(({ ends }) => ends)) {
        const features = snapshot.nodes.find(({ node_id }) => node_id === end.nodeId)?.features;
        if (features) end.features = BigInt(`0x${features}`);
      }
      for (const update of snapshot.updates) {
        const id = Object.keys(channels).find((each) => formatShortChannelId(BigInt(each)) === update.scid);
        const end = channels[id]?.ends[update.direction];
        if (!end || (update.incremental && !end.policy)) continue;
        end.policy = { ...end.policy, timestamp: 0, enabled: !update.disabled };
        for (const [theirs, ours] of Object.entries(FIELDS))
          if (theirs in update) end.policy[ours] = Number(update[theirs]);
      }
    }
    return channels;
  }

  const valid = vectors.filter(({ error }) => !error);
  test.each(valid)('$file, alone and after each earlier one', (vector) => {
    const { format, timestamp, nodes, channels, updates } = readSnapshot(
      bytesOf(vector.file),
      mainnet,
      vector.timestamp,
    );
    expect([format, timestamp, toHex(nodes.keys), channels.count, updates.count]).toEqual([
      vector.version,
      vector.timestamp,
      vector.nodes.map(({ node_id }) => node_id).join(''),
      vector.channels.length,
      vector.updates.length,
    ]);
    const earlier = valid.filter((each) => each.timestamp <= vector.timestamp);
    for (const series of [[vector], ...earlier.map((each) => [each, vector])]) {
      const graph = new Graph();
      for (const each of series) load(graph, bytesOf(each.file), each.timestamp);
      expect(contentsOf(graph)).toEqual(described(series));
    }
  });

  test.each([
    ['v1-truncated.bin', /cut off/],
    ['unknown-version.bin', /which Leyden does not know/],
  ])('%s is refused', (file, reason) => {
    expect(() => readSnapshot(bytesOf(file), mainnet, 1_642_291_930)).toThrow(reason);
  });
});

/** Has more kinds of features than a snapshot can list as common. */
function served(size = 30) {
  const graph = syntheticGraph('snapshots', size);
  for (let node = 0; node < Math.min(size, 10); node++) {
    graph.setNode(node, { features: 1n << BigInt(9 * node), timestamp: GRAPH_TIME }, GRAPH_TIME);
  }
  return graph;
}

test('format 2 carries the whole graph, and format 1 all but capacities and features', () => {
  const graph = served();
  graph.removeChannel(4);
  const expected = contentsOf(graph);
  expect(contentsOf(load(new Graph(), write(graph)))).toEqual(expected);
  for (const channel of Object.values(expected)) {
    channel.capacity = 0;
    for (const end of channel.ends) end.features = 0n;
  }
  expect(contentsOf(load(new Graph(), write(graph, 0, GRAPH_TIME, 1)))).toEqual(expected);
});

test('an incremental snapshot has only the news, even of the very second of the last one', () => {
  const graph = served();
  const now = GRAPH_TIME + 1;
  const reader = load(new Graph(), write(graph, 0, now), now);
  graph.setPolicy(7, { ...graph.policy(7), feeBase: 77 }, now);
  graph.setNode(20, { features: 512n, timestamp: now }, now);
  graph.addChannel({ shortChannelId: 5n, node1: graph.nodeId(1), node2: graph.nodeId(2) }, now);

  const news = write(graph, now, now);
  expect(readSnapshot(news, mainnet, now)).toMatchObject({
    nodes: { count: 3 },
    channels: { count: 1 },
    updates: { count: 1 },
  });
  expect(contentsOf(load(reader, news, now))).toEqual(contentsOf(graph));
  expect(write(graph, now + 1, now)).toEqual(write(graph, 0, now));
});

test('reminders keep an unchanged channel alive for a daily reader, and a closed one goes within eight days', () => {
  const graph = served();
  const reader = load(new Graph(), write(graph));
  graph.removeChannel(0);
  for (let now = GRAPH_TIME + DAY; now <= GRAPH_TIME + 8 * DAY; now += DAY) {
    const news = write(graph, now - DAY + 1, now);
    expect(news.length).toBeLessThan(write(graph).length * 0.7);
    load(reader, news, now).prune(now);
  }
  expect(contentsOf(reader)).toEqual(contentsOf(graph));
});

test('a snapshot does not undo what is newer', () => {
  const graph = served();
  const snapshot = write(graph);
  const newer = { ...graph.policy(0), feeBase: 77, timestamp: GRAPH_TIME - DAY };
  graph.setPolicy(0, newer, GRAPH_TIME);
  expect(load(graph, snapshot).policy(0)).toEqual(newer);
});

describe('a snapshot is refused', () => {
  const [one, two] = [`02${'11'.repeat(32)}`, `03${'22'.repeat(32)}`];
  /** Nodes, channels and updates in hex, after a good header. */
  const handMade = ({ nodes = `00000002${one}${two}`, channels = '00000001 0000 05 00 01', updates = '00000000' }) =>
    fromHex(toHex(write(new Graph()).subarray(0, 41)) + (nodes + channels + updates).replaceAll(' ', ''));

  test.each([
    [{ nodes: 'ffffffff' }, /more than the 100000 allowed/],
    [{ channels: '0003d091' }, /more than the 250000 allowed/],
    [{ updates: 'ffffffff' }, /more than the 1000000 allowed/],
    [{ nodes: `00000002${one}00${two.slice(2)}` }, /not a public key/],
    [{ nodes: `00000002${one}0b${two.slice(2)}` }, /features that it does not list/],
    [{ nodes: `00000002${one}${one}` }, /to itself/],
    [{ channels: '00000001 0000 05 00 02' }, /node that it does not list/],
    [{ channels: '00000001 0000 05 ff0000000100000000 01' }, /node that it does not list/],
    [{ channels: '00000001 0000 fd0005 00 01' }, /shortest form/],
    [{ channels: '00000002 0000 ffffffffffffffffff 00 01 0000 01 00 01' }, /id that is too large/],
    [{ channels: '00000001 0000 05 00 ff8000000000000001 0001 fd1000' }, /overruns/],
  ])('if it cannot be true: case %#', (parts, reason) => {
    expect(() => readSnapshot(handMade(parts), mainnet, GRAPH_TIME)).toThrow(reason);
  });

  test('but a channel that requires a feature is only left out', () => {
    const snapshot = handMade({ channels: '00000002 000101 05 00 01 000102 01 00 01' });
    expect(Object.keys(contentsOf(load(new Graph(), snapshot)))).toEqual(['6']);
  });

  test('if it is stale, from the future, for another chain, too large, or something else', () => {
    const good = write(served(4));
    const reading = (bytes, network, now) => () => readSnapshot(bytes, network, now);
    expect(reading(good, mainnet, GRAPH_TIME + STALE_AFTER_SECONDS)).not.toThrow();
    expect(reading(good, mainnet, GRAPH_TIME + STALE_AFTER_SECONDS + 1)).toThrow(/more than two weeks old/);
    expect(reading(good, mainnet, GRAPH_TIME - DAY - 1)).toThrow(/in the future/);
    expect(reading(good, signet, GRAPH_TIME)).toThrow(/not for signet/);
    expect(reading(new Uint8Array(MAX_SNAPSHOT_BYTES + 1), mainnet, GRAPH_TIME)).toThrow(/larger than/);
    expect(reading(Buffer.from('<!doctype html>'), mainnet, GRAPH_TIME)).toThrow(/not in the format/);
  });

  test.each([1, 2])('if it is cut off anywhere, in format %d', (format) => {
    const whole = write(served(4), 0, GRAPH_TIME, format);
    for (let length = 0; length < whole.length; length++) {
      expect(() => readSnapshot(whole.subarray(0, length), mainnet, GRAPH_TIME)).toThrow(/cut off/);
    }
  });

  test('or else applies cleanly, whichever byte is changed', () => {
    const whole = write(served(4));
    const survives = (place, byte) => {
      let snapshot: ReturnType<typeof readSnapshot>;
      try {
        snapshot = readSnapshot(whole.with(place, byte), mainnet, GRAPH_TIME);
      } catch (error) {
        expect(error).toBeInstanceOf(LeydenError);
        return;
      }
      const graph = new Graph();
      applySnapshot(graph, snapshot, GRAPH_TIME);
      expect(contentsOf(load(new Graph(), write(graph)))).toEqual(contentsOf(graph));
    };
    fc.assert(fc.property(fc.nat(whole.length - 1), fc.nat(255), survives), { seed: 4, numRuns: 300 });
  });
});
