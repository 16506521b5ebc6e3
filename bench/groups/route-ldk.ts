import * as ldk from 'lightningdevkit';
import { keep, loadLdk, unwrap } from '../../e2e/interop/ldk/harness/bindings.ts';
import { NETWORKS } from '../../src/bitcoin/networks.ts';
import type { Graph } from '../../src/lightning/graph/graph.ts';
import { writeSnapshot } from '../../src/lightning/graph/write-snapshot.ts';
import { maxDelayOf, type RouteRequest } from '../../src/lightning/routing/request.ts';
import { fromHex } from '../../src/values/bytes.ts';
import { GRAPH_TIME } from '../../test/graphs.ts';

/** Prepares a search, so that only the search is timed. It gives the fee, if there is a route. */
export type LdkRouter = (request: RouteRequest) => () => bigint | undefined;

/** LDK-WASM's router and probabilistic scorer, with their defaults, over a snapshot of the graph. */
export async function ldkRouter(graph: Graph): Promise<LdkRouter> {
  await loadLdk();
  const logger = keep(ldk.Logger.new_impl({ log: () => {} }));
  const copy = keep(ldk.NetworkGraph.constructor_new(ldk.Network.LDKNetwork_Bitcoin, logger));
  const snapshot = writeSnapshot(graph, NETWORKS.mainnet, { since: 0, format: 1 }, GRAPH_TIME + 1);
  const sync = keep(ldk.RapidGossipSync.constructor_new(copy, logger));
  unwrap(sync.update_network_graph_no_std(snapshot, ldk.Option_u64Z.constructor_none()), 'read the snapshot');
  const decay = ldk.ProbabilisticScoringDecayParameters.constructor_default();
  const scorer = keep(keep(ldk.ProbabilisticScorer.constructor_new(decay, copy, logger)).as_ScoreLookUp());
  const penalties = keep(ldk.ProbabilisticScoringFeeParameters.constructor_default());
  const seed = new Uint8Array(32);

  return (request) => {
    // This is the constructor that can say that the payee takes parts.
    const payment = ldk.PaymentParameters.constructor_for_keysend(fromHex(request.payee), request.finalCltvDelta, true);
    payment.set_max_total_cltv_expiry_delta(maxDelayOf(request));
    payment.set_max_path_count(request.maxParts ?? 1);
    const maxFee = ldk.Option_u64Z.constructor_some(request.maxFee);
    const limits = keep(ldk.RouteParameters.constructor_new(keep(payment), request.amount, maxFee));
    const payer = fromHex(request.payer);
    return () => {
      const found = keep(
        ldk.UtilMethods.constructor_find_route(payer, limits, copy, null, logger, scorer, penalties, seed),
      );
      return found.is_ok() ? unwrap<ldk.Route>(found, 'find a route').get_total_fees() : undefined;
    };
  };
}
