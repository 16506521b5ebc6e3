import type { Network } from '../../bitcoin/networks.ts';
import { ABSENT, type Graph } from '../../lightning/graph/graph.ts';
import type { SnapshotFormat } from '../../lightning/graph/snapshot-format.ts';
import type { ForwardingPolicy } from '../../lightning/routing/hints.ts';
import { type Msat, msat, type Sat, toSat } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import type { NodeId, ShortChannelId } from '../../values/ids.ts';
import type { GraphKeeper } from './graph-keeper.ts';

export interface GraphSummary {
  /** Both are 0 for a moment after the start, while the stored graph loads. */
  readonly nodes: number;
  readonly channels: number;
  /** When the last snapshot was made, in milliseconds since the Unix epoch. */
  readonly lastSync?: number;
  /** Why the last snapshot was not fetched or used, or the graph not stored. Channels work regardless. */
  readonly problem?: string;
}

/** One end of a public channel, and its terms for payments that leave from there, once it has announced them. */
export interface PublicChannelEnd {
  readonly nodeId: NodeId;
  readonly policy?: ForwardingPolicy & {
    readonly enabled: boolean;
    readonly htlcMinimum: Msat;
    readonly htlcMaximum: Msat;
  };
}

export interface PublicChannel {
  readonly capacity?: Sat;
  readonly ends: readonly [PublicChannelEnd, PublicChannelEnd];
}

/** What the node knows of the public network. */
export interface GraphApi {
  summary(): GraphSummary;
  channel(shortChannelId: ShortChannelId): PublicChannel | undefined;
  /**
   * Fetches a snapshot now, as the node does every hour. If it cannot be had or is refused, this rejects with the reason
   * and the graph is as it was. Rejects with `invalidArgument` if the node was opened without `snapshots`.
   */
  sync(): Promise<void>;
  /**
   * A Rapid Gossip Sync snapshot for others, in format 2 unless told otherwise. `since` is the timestamp of the
   * reader's last one, in Unix seconds; without it the snapshot is full. Rejects with `invalidArgument`.
   */
  snapshot(request?: { readonly since?: number; readonly format?: SnapshotFormat }): Promise<Uint8Array>;
}

export function graphApi(keeper: GraphKeeper, network: Network): GraphApi {
  return {
    summary: () => ({
      nodes: keeper.graph.nodeCount,
      channels: keeper.graph.openChannelCount,
      lastSync: keeper.sync?.times.latest ? keeper.sync.times.latest * 1000 : undefined,
      problem: keeper.problem,
    }),
    channel(shortChannelId) {
      const { graph } = keeper;
      const channel = graph.channelIndex(shortChannelId);
      if (channel === ABSENT) return undefined;
      const capacity = graph.capacity[channel] ? toSat(msat(graph.capacity[channel])) : undefined;
      return { capacity, ends: [describeEnd(graph, 2 * channel), describeEnd(graph, 2 * channel + 1)] };
    },
    async sync() {
      if (!keeper.sync) {
        throw new LeydenError(
          'invalidArgument',
          'This node has no snapshot server. Open it with the option snapshots.',
        );
      }
      await keeper.loaded;
      await keeper.sync.run();
    },
    async snapshot({ since = 0, format = 2 } = {}) {
      if (!Number.isInteger(since) || since < 0 || (format !== 1 && format !== 2)) {
        throw new LeydenError('invalidArgument', 'Ask for a snapshot in format 1 or 2, since a Unix time in seconds.');
      }
      const { writeSnapshot } = await import('../../lightning/graph/write-snapshot.ts');
      await keeper.loaded;
      return writeSnapshot(keeper.graph, network, { since, format }, keeper.now());
    },
  };
}

function describeEnd(graph: Graph, edge: number): PublicChannelEnd {
  const policy = graph.policy(edge);
  return {
    nodeId: graph.nodeId(graph.source[edge] as number),
    policy: policy && {
      enabled: policy.enabled,
      feeBase: msat(policy.feeBase),
      feeProportionalMillionths: policy.feeProportionalMillionths,
      cltvExpiryDelta: policy.cltvExpiryDelta,
      htlcMinimum: msat(policy.htlcMinimum),
      htlcMaximum: msat(policy.htlcMaximum),
    },
  };
}
