import { readAddresses } from '../../lightning/gossip/addresses.ts';
import { toHex, toUtf8 } from '../../values/bytes.ts';
import type { NodeId } from '../../values/ids.ts';
import { displayText } from '../../values/text.ts';
import type { Gossip } from './gossip.ts';

/** What a node says of itself. It is signed by that node, and none of it need be true. */
export interface AnnouncedNode {
  /** Other people's text, on one line and without control characters. Anyone can take any name. */
  readonly alias: string;
  /** As `#rrggbb`. */
  readonly color: string;
  /** Each is `host:port`. They can point anywhere, your own network included: check before you dial. */
  readonly addresses: readonly string[];
  /** In milliseconds since the Unix epoch. */
  readonly announcedAt: number;
}

export interface GossipApi {
  /** The node's latest announcement, or nothing if none has reached us from a peer. Snapshots carry none. */
  announcedNode(nodeId: NodeId): Promise<AnnouncedNode | undefined>;
}

export const gossipApi = ({ ready, graph }: Gossip): GossipApi => ({
  async announcedNode(nodeId) {
    await ready;
    const message = graph.catalogue.nodes.has(nodeId) && (await graph.archive.read({ kind: 'node', id: nodeId }));
    if (!message) return undefined;
    return {
      alias: displayText(toUtf8(message.alias).replace(/\0+$/, '')),
      color: `#${toHex(message.color)}`,
      addresses: readAddresses(message.addresses).addresses,
      announcedAt: message.timestamp * 1000,
    };
  },
});
