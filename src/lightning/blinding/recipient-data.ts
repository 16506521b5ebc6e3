/** BOLT 4's `encrypted_data_tlv`: what the maker of a blinded path tells one node on it. */
import { type Msat, msat } from '../../values/amounts.ts';
import type { NodeId, ShortChannelId } from '../../values/ids.ts';
import { type Codec, mapped, rest, struct, u16, u32 } from '../../wire/codec.ts';
import { type Features, featureBytes } from '../../wire/features.ts';
import { nodeId, point, shortChannelId } from '../../wire/fields.ts';
import { tlvStream, tu32, tu64 } from '../../wire/tlv.ts';
import type { ForwardingPolicy } from '../routing/hints.ts';

/** Limits on the HTLC that reaches a node, which keep a payer from probing for who the node is. */
export interface PaymentConstraints {
  readonly maxCltvExpiry: number;
  readonly htlcMinimum: Msat;
}

export interface RecipientData {
  readonly padding?: Uint8Array;
  /** A node that is not the last gets either this or `nextNodeId`. */
  readonly shortChannelId?: ShortChannelId;
  readonly nextNodeId?: NodeId;
  /** For the recipient, to know the path as its own. */
  readonly pathId?: Uint8Array;
  /** Where one path ends and another begins: that one's first path key. */
  readonly nextPathKeyOverride?: Uint8Array;
  /** What the node is to keep of a payment. */
  readonly paymentRelay?: ForwardingPolicy;
  readonly paymentConstraints?: PaymentConstraints;
  /** None is defined yet, so a node must refuse any, odd or even. */
  readonly allowedFeatures?: Features;
}

export const recipientData: Codec<RecipientData> = tlvStream({
  padding: [1, rest],
  shortChannelId: [2, shortChannelId],
  nextNodeId: [4, nodeId],
  pathId: [6, rest],
  nextPathKeyOverride: [8, point],
  paymentRelay: [
    10,
    struct({ cltvExpiryDelta: u16, feeProportionalMillionths: u32, feeBase: mapped(tu32, msat, Number) }),
  ],
  paymentConstraints: [12, struct({ maxCltvExpiry: u32, htlcMinimum: tu64 as Codec<Msat> })],
  allowedFeatures: [14, featureBytes],
});
