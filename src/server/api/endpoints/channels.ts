import { endpoint } from '../endpoint.ts';
import { list, noted, object, optional } from '../fields.ts';
import * as s from '../scalars.ts';
import { outpoint } from '../shapes.ts';
import { peerAddress, peerUrl } from './peers.ts';

const pendingHtlc = object('PendingHtlc', {
  direction: s.oneOf('outbound', 'inbound'),
  id: optional(s.integer, 'Absent while it is `queued`.'),
  amount: s.millisatoshis,
  paymentHash: s.paymentHash,
  cltvExpiry: s.integer,
  isDust: s.boolean,
  skimmedFee: optional(s.millisatoshis),
  state: s.oneOf('queued', 'adding', 'committed', 'fulfilling', 'failing'),
});

const unconfirmedState = optional(
  s.oneOf('restored', 'maybeReplaced'),
  'Why our commitment is [held back](recovery.md#when-our-commitment-goes-out).',
);

const channel = object('Channel', {
  channelId: s.channelId,
  userChannelId: s.bigInteger,
  nodeId: s.nodeId,
  state: s.oneOf('opening', 'open', 'closing'),
  type: s.oneOf('anchors', 'staticRemoteKey'),
  isFunder: s.boolean,
  isPublic: s.boolean,
  isUsable: noted(s.boolean, 'Open, with the peer connected and in step.'),
  funding: outpoint,
  capacity: s.satoshis,
  confirmations: s.integer,
  confirmationsRequired: s.integer,
  shortChannelId: optional(s.shortChannelId),
  alias: s.shortChannelId,
  balance: noted(s.millisatoshis, 'Our share.'),
  sendable: noted(s.millisatoshis, 'The largest single HTLC that we can send now.'),
  receivable: noted(s.millisatoshis, 'The same for the peer.'),
  reserve: s.satoshis,
  feerate: s.feerate,
  pendingHtlcs: list(pendingHtlc),
  closeDelay: noted(s.integer, 'The blocks that our share waits after we force-close.'),
  shutdown: optional(s.oneOf('requested', 'draining', 'negotiating', 'agreed')),
  closingTxid: optional(s.txid),
  unconfirmedState,
});

const closedChannel = object('ClosedChannel', {
  channelId: s.channelId,
  nodeId: s.nodeId,
  closedAt: s.time,
  reason: noted(s.text, 'It may quote the peer.'),
  closingTxid: optional(s.txid),
  peerCheated: s.boolean,
});

const closingFunds = object('ClosingFunds', {
  channelId: s.channelId,
  nodeId: s.nodeId,
  amount: noted(s.millisatoshis, 'Before the fee of claiming it.'),
  waitsFor: s.oneOf('peer', 'closingTransaction', 'delay', 'sweep', 'payment', 'penalty'),
  earliestHeight: optional(s.integer, 'The first block in which it can reach the wallet.'),
  decidedHeight: optional(s.integer, 'For a payment: its expiry.'),
  unconfirmedState,
});

export const channelEndpoints = {
  OpenChannel: endpoint({
    summary: 'Opens a channel from on-chain funds, and replies once the funding is signed.',
    effect: 'spendsUnmetered',
    request: {
      nodeId: s.nodeId,
      address: optional(peerAddress, `${peerAddress.note} Not needed if the peer is connected.`),
      amount: s.satoshis,
      push: optional(s.millisatoshis, 'A gift to the peer out of the amount.'),
      announce: optional(s.boolean, 'Private by default.'),
      zeroConf: optional(s.boolean, 'The peer has to trust us.'),
      feerate: optional(s.feerate),
    },
    reply: { channelId: s.channelId },
    async run({ address, ...request }, { wallet }) {
      const url = address === undefined ? undefined : peerUrl(request.nodeId, address);
      return { channelId: await wallet.openChannel({ ...request, url }) };
    },
  }),

  CloseChannel: endpoint({
    summary: 'Starts a cooperative close, which needs the peer. `channelClosed` tells when it is agreed.',
    effect: 'spendsUnmetered',
    request: { channelId: s.channelId },
    reply: {},
    async run({ channelId }, { wallet }) {
      await wallet.closeChannel(channelId);
      return {};
    },
  }),

  ForceCloseChannel: endpoint({
    summary: "Closes without the peer. It costs more, and our share waits for the channel's `closeDelay`.",
    effect: 'spendsUnmetered',
    request: {
      channelId: s.channelId,
      acceptRisk: optional(
        s.boolean,
        'Closes in spite of `unconfirmedState`. If this copy of the channel is old, the peer can take all of it.',
      ),
    },
    reply: {},
    async run({ channelId, acceptRisk }, { wallet }) {
      await wallet.forceCloseChannel(channelId, acceptRisk ? { acceptRisk } : {});
      return {};
    },
  }),

  ListChannels: endpoint({
    summary: 'The channels that are opening, open or closing cooperatively, with their pending HTLCs.',
    effect: 'reads',
    request: {},
    reply: { channels: list(channel) },
    run: (_, { node }) => ({ channels: node.channels() }),
  }),

  ListClosedChannels: endpoint({
    summary: 'The channels that have closed, newest first, and the money that has yet to come back from any close.',
    effect: 'reads',
    request: {},
    reply: { channels: list(closedChannel), funds: list(closingFunds) },
    run: (_, { wallet }) => ({ channels: wallet.closedChannels(), funds: wallet.closingFunds() }),
  }),
};
