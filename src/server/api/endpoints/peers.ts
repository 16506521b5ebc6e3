import type { NodeId } from '../../../values/ids.ts';
import { parseNodeUri } from '../../../wallet/requests/node-uri.ts';
import { endpoint } from '../endpoint.ts';
import { list, noted, object, optional } from '../fields.ts';
import * as s from '../scalars.ts';

export const peerAddress = noted(s.text, '`host:port`, or a `tcp`, `tls`, `ws` or `wss` URL.');

export const peerUrl = (nodeId: NodeId, address: string): string => parseNodeUri(`${nodeId}@${address}`).url;

export const peerEndpoints = {
  ConnectPeer: endpoint({
    summary: 'Connects to a peer. It is dialled again for as long as we have a channel with it.',
    effect: 'changes',
    request: { nodeId: s.nodeId, address: peerAddress },
    reply: {},
    async run({ nodeId, address }, { node }) {
      await node.connect(nodeId, peerUrl(nodeId, address));
      return {};
    },
  }),

  DisconnectPeer: endpoint({
    summary: 'Drops the connection. A peer with a channel is dialled again after a pause.',
    effect: 'changes',
    request: { nodeId: s.nodeId },
    reply: {},
    run({ nodeId }, { node }) {
      node.disconnect(nodeId);
      return {};
    },
  }),

  ListPeers: endpoint({
    summary: 'The peers that are connected, or that the node keeps dialling.',
    effect: 'reads',
    request: {},
    reply: {
      peers: list(
        object('Peer', {
          nodeId: s.nodeId,
          connected: s.boolean,
          url: optional(s.text, 'Absent if it has only ever dialled us.'),
          problem: optional(s.text, 'Why there is no connection.'),
        }),
      ),
    },
    run: (_, { node }) => ({ peers: node.peers() }),
  }),
};
