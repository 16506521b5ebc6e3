import { expect, onTestFinished, test } from 'vitest';
import { faultyStore } from '../../../test/faulty-store.ts';
import { contentsOf, GRAPH_TIME, packGraph, syntheticGraph } from '../../../test/graphs.ts';
import { ManualClock } from '../../../test/manual-clock.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { seededEntropy } from '../../../test/seeded-entropy.ts';
import { NETWORKS } from '../../bitcoin/networks.ts';
import { packInSlices } from '../../lightning/graph/packing.ts';
import { whole } from '../../lightning/graph/slices.ts';
import { writeSnapshot } from '../../lightning/graph/write-snapshot.ts';
import { graphApi } from './api.ts';
import { GraphKeeper } from './graph-keeper.ts';

const network = NETWORKS.regtest;
const [SECOND, HOUR, DAY] = [1000, 3_600_000, 86_400_000];

/** A snapshot server with a graph of `size` nodes, and keepers that follow it. */
function rig(size = 20) {
  const clock = new ManualClock((GRAPH_TIME + 1) * 1000);
  const warnings = [];
  const environment = { clock, entropy: seededEntropy('graph'), log: (_level, message) => warnings.push(message) };
  const server = { graph: syntheticGraph('keeper', size), asked: [], answer: async (bytes) => bytes };
  const snapshots = (since) => {
    server.asked.push(since);
    return server.answer(writeSnapshot(server.graph, network, { since, format: 2 }, Math.floor(clock.now() / 1000)));
  };
  async function start(store = faultyStore()) {
    const keeper = new GraphKeeper({ network, store, environment, snapshots });
    onTestFinished(() => keeper.stop());
    keeper.resume();
    await settle();
    return { keeper, store, api: graphApi(keeper, network) };
  }
  const pass = (milliseconds) => {
    clock.advance(milliseconds);
    return settle();
  };
  return { clock, server, warnings, start, pass };
}

const down = () => Promise.reject(new Error('The server is down.'));
const silent = () => new Promise(() => {});

test('it fetches everything, then the news each hour, and everything again after six days', async () => {
  const { server, start, pass } = rig();
  const { keeper, api } = await start();
  expect(api.summary()).toEqual({ nodes: 20, channels: 57, lastSync: (GRAPH_TIME + 1) * 1000 });

  server.graph.setPolicy(0, { ...server.graph.policy(0), feeBase: 77 }, GRAPH_TIME + 5);
  await pass(HOUR);
  expect(contentsOf(keeper.graph)).toEqual(contentsOf(server.graph));
  expect(api.channel(server.graph.shortChannelId(0))).toMatchObject({
    capacity: BigInt(server.graph.capacity[0] / 1000),
    ends: [{ nodeId: server.graph.nodeId(0), policy: { feeBase: 77n } }, { nodeId: server.graph.nodeId(1) }],
  });
  await pass(6 * DAY);
  await pass(HOUR);
  expect([server.asked.slice(0, 2), server.asked.at(-1)]).toEqual([[0, GRAPH_TIME + 1], 0]);
});

test('a refused snapshot leaves the graph exactly as it was, and is retried ever more slowly', async () => {
  const { server, start, pass } = rig();
  const { keeper, api } = await start();
  const before = packGraph(keeper.graph);
  for (const edge of [0, 50])
    server.graph.setPolicy(edge, { ...server.graph.policy(edge), feeBase: 77 }, GRAPH_TIME + 1);
  server.answer = async (bytes) => bytes.subarray(0, -1);

  await expect(api.sync()).rejects.toMatchObject({ code: 'malformed' });
  const attempts = [];
  for (let i = 0; i < 7; i++) attempts.push(await pass(5 * SECOND).then(() => server.asked.length - 2));
  expect(attempts).toEqual([1, 1, 2, 2, 2, 2, 3]);
  expect([packGraph(keeper.graph), api.summary().problem]).toEqual([before, expect.stringMatching(/cut off/)]);

  server.answer = async (bytes) => bytes;
  await pass(40 * SECOND);
  expect([contentsOf(keeper.graph), api.summary().problem]).toEqual([contentsOf(server.graph), undefined]);
});

test('payments without a route share one fetch in half a minute, and wait ten seconds at most', async () => {
  const { server, start, pass } = rig();
  const { keeper } = await start();
  server.graph.setPolicy(0, { ...server.graph.policy(0), feeBase: 77 }, GRAPH_TIME + 1);
  expect(await Promise.all([keeper.refreshForRoute(), keeper.refreshForRoute()])).toEqual([true, true]);
  await pass(29 * SECOND);
  expect([await keeper.refreshForRoute(), server.asked.length]).toEqual([false, 2]);

  await pass(SECOND);
  server.answer = silent;
  const waiting = keeper.refreshForRoute();
  await pass(10 * SECOND);
  expect([await waiting, server.asked.length]).toEqual([false, 3]);
});

test('a restart has the graph before the server answers, and asks only for the news', async () => {
  const { server, start, pass, clock } = rig();
  const first = await start();
  await first.keeper.stop();
  expect(clock.pending).toBe(0);

  server.answer = silent;
  const { keeper } = await start(first.store);
  await keeper.whenFirstSynced(HOUR);
  expect([contentsOf(keeper.graph), server.asked]).toEqual([contentsOf(server.graph), [0, GRAPH_TIME + 1]]);

  const pruned = [];
  keeper.onPruned((ids) => pruned.push(...ids));
  await pass(8 * DAY);
  expect([pruned.length, keeper.graph.nodeCount]).toEqual([57, 0]);
});

test('it is stored in small commits, rarely, and a crash between any two leaves a whole graph', async () => {
  const { server, start, pass, warnings } = rig(1000);
  const { keeper, store } = await start();
  await pass(10 * SECOND);
  const firstSave = store.batches.length;
  expect(firstSave).toBe(3);
  keeper.graph.removeChannel(0);
  keeper.changed();
  await pass(HOUR - SECOND);
  expect(store.batches.length).toBe(firstSave);
  await pass(SECOND);
  expect(store.batches.at(-1).filter(({ value }) => !value)).toHaveLength(2);

  server.answer = silent;
  const channels = [];
  for (let commits = firstSave; commits <= store.batches.length; commits++) {
    channels.push((await start(faultyStore(store.batches.slice(0, commits)))).api.summary().channels);
  }
  expect([channels, warnings]).toEqual([[2997, 2997, 2997, 2996], []]);
});

test.each([
  ['a changed piece', '0/0', (value) => value.with(value.length - 1, 1)],
  ['a missing piece', '0/0', () => undefined],
  ['a cut-off head', 'head', (value) => value.subarray(0, 10)],
  ['another format', 'head', (value) => value.with(2, 99)],
  ["a newer release's field", 'head', (value) => Uint8Array.of(...value, 100, 0)],
])('a graph with %s is thrown away and fetched again', async (_, key, spoil) => {
  const { server, start, warnings } = rig();
  const { keeper, store } = await start();
  await keeper.stop();
  await store.commit([{ namespace: 'graph/network', key, value: spoil(await store.get('graph/network', key)) }]);

  await (await start(store)).keeper.stop();
  server.answer = silent;
  expect(contentsOf((await start(store)).keeper.graph)).toEqual(contentsOf(server.graph));
  expect([server.asked, warnings]).toEqual([[0, 0, GRAPH_TIME + 1], [expect.stringMatching(/fetched again/)]]);
});

test('a store that fails is reported, and tried again', async () => {
  const { start, pass } = rig();
  const { store, api } = await start();
  store.failure = 'The disk is full.';
  await pass(10 * SECOND);
  expect(api.summary().problem).toMatch(/not stored.*disk is full/);
  store.failure = undefined;
  await pass(HOUR);
  expect([api.summary().problem, store.batches.length]).toEqual([undefined, 2]);
});

test('nobody waits for a first graph once the server has failed', async () => {
  const { server, start } = rig();
  server.answer = down;
  const { keeper, api } = await start();
  await keeper.whenFirstSynced(HOUR);
  expect(api.summary()).toEqual({ nodes: 0, channels: 0, problem: 'The server is down.' });
  await expect(api.snapshot({ since: -1 })).rejects.toMatchObject({ code: 'invalidArgument' });
});

test('a large snapshot leaves turns for other work, and counts only once it is all in', async () => {
  const { server, start, pass } = rig(3000);
  const { keeper, api } = await start();
  for (let turn = 0; turn < 10 && keeper.graph.channelCount === 0; turn++) await pass(0);
  let hasSynced = false;
  void keeper.whenFirstSynced(HOUR).then(() => {
    hasSynced = true;
  });
  await settle();
  expect([keeper.graph.channelCount, hasSynced, api.summary().lastSync]).toEqual([8192, false, undefined]);

  // Renumbers every node but the first few.
  for (let channel = 0; channel < 8192; channel++) {
    if (keeper.graph.source.subarray(2 * channel, 2 * channel + 2).includes(0)) keeper.graph.removeChannel(channel);
  }
  const lost = 8192 - keeper.graph.openChannelCount;
  keeper.graph.prune(GRAPH_TIME);
  for (let turn = 0; turn < 10; turn++) await pass(0);
  expect([hasSynced, keeper.graph.channelCount]).toEqual([true, server.graph.channelCount - lost]);
  const last = server.graph.channelCount - 1;
  expect(api.channel(server.graph.shortChannelId(last))).toMatchObject({
    ends: [0, 1].map((end) => ({ nodeId: server.graph.nodeId(server.graph.source[2 * last + end]), policy: {} })),
  });
});

test('a large graph is packed as it was at the start, whatever changes in a pause', () => {
  const graph = syntheticGraph('packing', 6000);
  const before = packGraph(graph);
  const packing = packInSlices(graph);
  expect(packing.next().done).toBe(false);
  graph.removeChannel(0);
  expect(Buffer.compare(whole(packing), before)).toBe(0);
});
