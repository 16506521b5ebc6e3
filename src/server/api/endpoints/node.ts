import { reachable } from '../../addresses.ts';
import { endpoint } from '../endpoint.ts';
import { noted, object, optional } from '../fields.ts';
import * as s from '../scalars.ts';

export const nodeEndpoints = {
  GetNodeInfo: endpoint({
    summary: 'Who the node is, and how it is doing.',
    effect: 'reads',
    request: {},
    reply: {
      nodeId: s.nodeId,
      network: s.text,
      peerUrls: optional(object('PeerUrls', { tcp: s.text, ws: s.text }), 'Where it listens for peers.'),
      height: noted(s.integer, 'The last block that the node has processed.'),
      connected: noted(s.boolean, 'Whether the chain server is answering.'),
      synced: noted(s.boolean, 'Whether the node has caught up since it started.'),
      chainProblem: optional(s.text),
      storageProblem: optional(s.text, 'Why channels are paused.'),
      peers: noted(s.integer, 'Connected now.'),
      channels: s.integer,
      graph: object('Graph', {
        nodes: s.integer,
        channels: s.integer,
        lastSync: optional(s.time, 'When the last snapshot was made.'),
        problem: optional(s.text),
      }),
    },
    run: (_, { wallet, node, peerUrls, hostname }) => ({
      ...wallet.status(),
      nodeId: node.nodeId,
      network: wallet.network,
      peerUrls: peerUrls && { tcp: reachable(peerUrls.tcp, hostname), ws: reachable(peerUrls.ws, hostname) },
      peers: node.peers().filter(({ connected }) => connected).length,
      channels: node.channels().length,
      graph: node.graph.summary(),
    }),
  }),

  GetBalances: endpoint({
    summary: 'Lightning, opening, closing, confirmed and unconfirmed never count the same money twice.',
    effect: 'reads',
    request: {},
    reply: {
      lightning: noted(s.millisatoshis, 'Our share of the open channels.'),
      sendable: noted(s.millisatoshis, 'The largest payment that can leave now, fees included.'),
      receivable: noted(s.millisatoshis, 'The largest payment that can arrive now.'),
      opening: s.millisatoshis,
      closing: s.millisatoshis,
      onchainConfirmed: s.satoshis,
      onchainUnconfirmed: s.satoshis,
      onchainSpendable: noted(s.satoshis, 'What a send or a new channel can use now.'),
      onchainReserve: noted(s.satoshis, 'Kept back for the fees of force-closing anchor channels.'),
    },
    run: (_, { wallet }) => wallet.balances(),
  }),

  SubscribeEvents: endpoint({
    summary: 'Streams the [events](#events) from now on.',
    effect: 'reads',
    request: {},
    reply: 'events',
    run: (_, { streams, grant, signal }) => streams.open(grant, signal),
  }),
};
