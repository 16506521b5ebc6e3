import { endpoint } from '../endpoint.ts';
import { list, noted, object, optional } from '../fields.ts';
import * as s from '../scalars.ts';
import { forwardFields, forwardingPolicy, pageOf, pageRequest, pageWanted } from '../shapes.ts';

const room = object('Room', { slots: s.integer, liquidity: s.millisatoshis });
const bucket = object('Bucket', { total: room, used: room });

const channelResources = object('ChannelResources', {
  channelId: s.channelId,
  reputation: noted(s.millisatoshis, 'What it has earned us as the outgoing channel. It can be negative.'),
  inFlightRisk: noted(s.millisatoshis, 'What its accountable HTLCs would cost it if it held them until they expire.'),
  revenue: noted(s.millisatoshis, 'The reputation that is needed for its protected bucket.'),
  buckets: optional(
    object('Buckets', { general: bucket, congestion: bucket, protected: bucket }),
    'Absent if the channel is too small to divide.',
  ),
});

export const forwardingEndpoints = {
  ListForwards: endpoint({
    summary: "Other people's payments that the node passed on, and was paid for.",
    effect: 'reads',
    request: pageWanted,
    reply: pageOf(object('Forward', { ...forwardFields, settledAt: s.time })),
    run: (page, { node }) => node.listForwards(pageRequest(page)),
  }),

  GetChannelPolicy: endpoint({
    summary: 'What the node charges for forwarding into a channel.',
    effect: 'reads',
    request: { channelId: s.channelId },
    reply: { policy: forwardingPolicy },
    run: ({ channelId }, { node }) => ({ policy: node.channelPolicy(channelId) }),
  }),

  SetChannelPolicy: endpoint({
    summary: 'Changes that. The old policy is honoured for ten more minutes.',
    effect: 'changes',
    request: { channelId: s.channelId, policy: optional(forwardingPolicy, "Leave out for the node's default.") },
    reply: { policy: forwardingPolicy },
    async run({ channelId, policy }, { node }) {
      await node.setChannelPolicy(channelId, policy);
      return { policy: node.channelPolicy(channelId) };
    },
  }),

  ListChannelResources: endpoint({
    summary: 'How each channel that a forward has touched stands with the [defence against jamming](jamming.md).',
    effect: 'reads',
    request: {},
    reply: { channels: list(channelResources) },
    run: (_, { node }) => ({ channels: node.channelResources() }),
  }),
};
