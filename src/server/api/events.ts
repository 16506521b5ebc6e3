/** The node's events as JSON. A kind that the node gains does not compile until it is declared here. */
import type { EventBody, NodeEvent } from '../../node/events.ts';
import { type Fields, type JsonOf, list, optional, type ValuesOf, writeFields } from './fields.ts';
import * as s from './scalars.ts';
import { customRecord, forwardFields, interceptedFields, invoiceContext, outpoint } from './shapes.ts';

const channel = { channelId: s.channelId, userChannelId: s.bigInteger, nodeId: s.nodeId };
const payment = { paymentId: s.paymentId, paymentHash: s.paymentHash };
const delivery = {
  ...payment,
  amount: s.millisatoshis,
  metadata: optional(s.bytes),
  customRecords: optional(list(customRecord)),
};

export const EVENTS = {
  channelPending: { ...channel, funding: outpoint },
  channelReady: channel,
  channelClosed: {
    ...channel,
    cause: s.oneOf('cooperative', 'holder', 'counterparty', 'abandoned'),
    reason: s.text,
    lastBalance: s.millisatoshis,
    closingTxid: optional(s.txid),
  },
  fundingDiscarded: { txid: s.txid, channelIds: list(s.channelId), reason: s.text },
  paymentSent: { ...payment, preimage: s.bytes32, amount: s.millisatoshis, fee: s.millisatoshis },
  paymentFailed: { ...payment, paymentHash: optional(s.paymentHash), reason: s.text },
  paymentReceived: { ...delivery, isKeysend: optional(s.boolean), context: optional(invoiceContext) },
  paymentClaimable: { ...delivery, claimDeadline: s.integer },
  paymentReturned: { ...payment, reason: s.text },
  paymentForwarded: forwardFields,
  htlcIntercepted: interceptedFields,
} satisfies Record<EventBody['kind'], Fields>;

type Kind = keyof typeof EVENTS;

/** Later releases add kinds, so ignore those you do not know. */
export type ApiEvent = { [K in Kind]: { readonly id: string; readonly kind: K } & JsonOf<(typeof EVENTS)[K]> }[Kind];

export function eventJson(event: NodeEvent): ApiEvent {
  const values = event satisfies { [K in Kind]: { kind: K } & ValuesOf<(typeof EVENTS)[K]> }[Kind];
  return { id: event.id, kind: event.kind, ...writeFields<Fields>(EVENTS[event.kind], { ...values }) } as ApiEvent;
}
