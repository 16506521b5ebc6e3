import * as ldk from 'lightningdevkit';
import { keep, loadLdk, unwrap } from '../../e2e/interop/ldk/harness/bindings.ts';
import { NETWORKS } from '../../src/bitcoin/networks.ts';
import { applySnapshot } from '../../src/lightning/graph/apply-snapshot.ts';
import { Graph } from '../../src/lightning/graph/graph.ts';
import { readSnapshot } from '../../src/lightning/graph/read-snapshot.ts';
import { writeSnapshot } from '../../src/lightning/graph/write-snapshot.ts';
import { GRAPH_TIME, mainnetGraph, syntheticGraph } from '../../test/graphs.ts';
import type { Figures, Group } from '../comparison.ts';

function timed<Result>(work: () => Result): [Result, number] {
  const start = performance.now();
  return [work(), performance.now() - start];
}

function load(snapshot: Uint8Array): Graph {
  const graph = new Graph();
  applySnapshot(graph, readSnapshot(snapshot, NETWORKS.mainnet, GRAPH_TIME), GRAPH_TIME);
  graph.prune(GRAPH_TIME);
  graph.incoming();
  return graph;
}

/**
 * From the bytes of a full snapshot to a pruned graph that is ready to search. Each side does it once, with cold code,
 * as a wallet would. Making LDK's empty graph is not timed.
 */
async function graphLoad(): Promise<Figures> {
  await loadLdk();
  const source = mainnetGraph() ?? syntheticGraph(1);
  const snapshot = writeSnapshot(source, NETWORKS.mainnet, { since: 0, format: 2 }, GRAPH_TIME);
  const [graph, ours] = timed(() => load(snapshot));

  const logger = keep(ldk.Logger.new_impl({ log: () => {} }));
  const theirs = keep(ldk.NetworkGraph.constructor_new(ldk.Network.LDKNetwork_Bitcoin, logger));
  const sync = keep(ldk.RapidGossipSync.constructor_new(theirs, logger));
  const now = ldk.Option_u64Z.constructor_some(BigInt(GRAPH_TIME));
  const [result, rival] = timed(() => sync.update_network_graph_no_std(snapshot, now));
  unwrap(result, 'read the snapshot');

  const view = theirs.read_only();
  const channels = view.list_channels().length;
  view.free();
  if (channels !== graph.channelCount) throw new Error(`LDK has ${channels} channels, and we ${graph.channelCount}.`);
  return { unit: 'ms', ours, rival, rivalName: 'LDK-WASM', ratio: rival / ours };
}

export const graph: Group = { 'graph-load': graphLoad };
