import type { Msat } from '../../values/amounts.ts';
import type { ChannelId, NodeId, PaymentId, ShortChannelId } from '../../values/ids.ts';
import { type Codec, flag, u32, u48 } from '../../wire/codec.ts';
import { amountMsat, bytes32, channelId, nodeId, paymentId, shortChannelId } from '../../wire/fields.ts';
import { oneOf, record, records, variant } from '../../wire/record.ts';
import type { Blinding } from '../onion/payment-onion.ts';

/** An HTLC that was offered to us, with all that it takes to settle or fail it later. */
export interface IncomingHtlc {
  readonly channelId: ChannelId;
  readonly id: number;
  readonly amount: Msat;
  readonly cltvExpiry: number;
  /** From its onion; a failure is encrypted with it. */
  readonly sharedSecret: Uint8Array;
  /** From the layer inside that, if we opened it as a phantom node. A failure is then the phantom's. */
  readonly phantomSecret?: Uint8Array;
  /** When it became irrevocable, in milliseconds since the epoch: attribution data says how long we held it. */
  readonly arrivedAt?: number;
  /** It came by a blinded path, of which our answer must give nothing away. */
  readonly blinding?: Blinding;
}

/** A node on the path of one of our payments. */
export interface PathHop {
  readonly nodeId: NodeId;
  /** The channel that leads to it. Absent from the first hop, which is reached by a channel of ours. */
  readonly shortChannelId?: ShortChannelId;
  readonly sharedSecret: Uint8Array;
}

/**
 * Why we offered an HTLC. It stays with the HTLC, in the channel and in the monitor, so that either of them can say
 * whom the outcome concerns.
 */
export type HtlcSource =
  | { readonly kind: 'forward'; readonly incoming: IncomingHtlc }
  | {
      readonly kind: 'payment';
      readonly paymentId: PaymentId;
      /** Tells apart the HTLCs of one payment. */
      readonly part: number;
      /** What this HTLC delivers to the recipient; the rest of it is fees. */
      readonly delivered: Msat;
      readonly path: readonly PathHop[];
      /** What all parts deliver together. Absent if this is the only one. */
      readonly total?: Msat;
      /** It only tests the path, and is no payment. */
      readonly isProbe?: true;
    };

/** Tells our offers apart, even one that has no id yet. */
export const sourceKey = (source: HtlcSource): string =>
  source.kind === 'forward'
    ? `${source.incoming.channelId}/${source.incoming.id}`
    : `${source.paymentId}#${source.part}`;

export const storedIncomingHtlc: Codec<IncomingHtlc> = record({
  channelId: [0, channelId],
  id: [2, u48],
  amount: [4, amountMsat],
  cltvExpiry: [6, u32],
  sharedSecret: [8, bytes32],
  phantomSecret: [10, bytes32, 'optional'],
  arrivedAt: [11, u48, 'optional'],
  blinding: [12, record({ role: [0, oneOf('introduction', 'inside')], sha256OfOnion: [2, bytes32] }), 'optional'],
});

const storedPathHop: Codec<PathHop> = record({
  nodeId: [0, nodeId],
  shortChannelId: [2, shortChannelId, 'optional'],
  sharedSecret: [4, bytes32],
});

export const storedHtlcSource: Codec<HtlcSource> = variant({
  forward: [0, record({ incoming: [0, storedIncomingHtlc] })],
  payment: [
    1,
    record({
      paymentId: [0, paymentId],
      part: [2, u32],
      delivered: [4, amountMsat],
      path: [6, records(storedPathHop)],
      total: [8, amountMsat, 'optional'],
      isProbe: [10, flag, 'optional'],
    }),
  ],
});
