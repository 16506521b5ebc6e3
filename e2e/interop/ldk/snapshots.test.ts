import * as ldk from 'lightningdevkit';
import { expect, test } from 'vitest';
import { NETWORKS } from '../../../src/bitcoin/networks.ts';
import { writeSnapshot } from '../../../src/lightning/graph/write-snapshot.ts';
import { toHex } from '../../../src/values/bytes.ts';
import { contentsOf, GRAPH_TIME, syntheticGraph } from '../../../test/graphs.ts';
import { keep, loadLdk, optional, unwrap } from './harness/bindings.ts';

/** LDK's graph, in the form of `contentsOf`. */
function contentsOfLdk(graph) {
  const view = graph.read_only();
  const end = (id, update) => {
    const features =
      optional(view.node(id).get_announcement_info())?.features().write().subarray(2) ?? new Uint8Array();
    const policy = {
      timestamp: 0,
      enabled: Boolean(update.get_enabled()),
      feeBase: update.get_fees().get_base_msat(),
      feeProportionalMillionths: update.get_fees().get_proportional_millionths(),
      cltvExpiryDelta: update.get_cltv_expiry_delta(),
      htlcMinimum: Number(update.get_htlc_minimum_msat()),
      htlcMaximum: Number(update.get_htlc_maximum_msat()),
    };
    return { nodeId: toHex(id.as_slice()), features: BigInt(`0x0${toHex(features)}`), policy };
  };
  const entries = [...view.list_channels()].map((id) => {
    const channel = view.channel(id);
    const ends = [
      end(channel.get_node_one(), channel.get_one_to_two()),
      end(channel.get_node_two(), channel.get_two_to_one()),
    ];
    return [id, { capacity: Number(optional(channel.get_capacity_sats()) ?? 0) * 1000, ends }];
  });
  view.free();
  return Object.fromEntries(entries);
}

test.each([1, 2])('LDK reads our snapshots in format %d, full and incremental', async (format) => {
  await loadLdk();
  const logger = keep(ldk.Logger.new_impl({ log: () => {} }));
  const theirs = keep(ldk.NetworkGraph.constructor_new(ldk.Network.LDKNetwork_Regtest, logger));
  const sync = keep(ldk.RapidGossipSync.constructor_new(theirs, logger));
  const ours = syntheticGraph('ldk', 40);
  for (let node = 0; node < 20; node++) {
    ours.setNode(node, { features: 2n << BigInt(6 * (node % 9)), timestamp: GRAPH_TIME }, GRAPH_TIME);
  }

  function expectLdkToFollow(since, now) {
    const snapshot = writeSnapshot(ours, NETWORKS.regtest, { since, format }, now);
    const result = sync.update_network_graph_no_std(snapshot, ldk.Option_u64Z.constructor_some(BigInt(now)));
    expect(unwrap(result, 'read our snapshot')).toBe(now);
    const expected = contentsOf(ours);
    for (const channel of Object.values(expected)) {
      // This release of LDK skips the extra data that holds a capacity.
      channel.capacity = 0;
      if (format === 1) for (const end of channel.ends) end.features = 0n;
    }
    expect(contentsOfLdk(theirs)).toEqual(expected);
  }

  expectLdkToFollow(0, GRAPH_TIME + 1);
  const later = GRAPH_TIME + 60;
  ours.setPolicy(9, { ...ours.policy(9), feeBase: 77, enabled: false }, later);
  const [node1, node2] = [ours.nodeId(30), ours.nodeId(31)].sort();
  const added = ours.addChannel({ shortChannelId: 5n, node1, node2, capacity: 1e11 }, later);
  for (const direction of [0, 1]) ours.setPolicy(2 * added + direction, ours.policy(direction), later);
  expectLdkToFollow(GRAPH_TIME + 1, later);
});
