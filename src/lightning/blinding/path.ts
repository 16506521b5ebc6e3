/** BOLT 4's `blinded_path`, and BOLT 12's `blinded_payinfo`: a way to a node that does not say which node it is. */
import { type Msat, msat } from '../../values/amounts.ts';
import { concatBytes } from '../../values/bytes.ts';
import type { NodeId, ShortChannelId } from '../../values/ids.ts';
import { type Codec, decode, list, mapped, struct, u8, u16, u32, varBytes } from '../../wire/codec.ts';
import { type Features, features } from '../../wire/features.ts';
import { amountMsat, nodeId, point, shortChannelId } from '../../wire/fields.ts';

/** One end of an announced channel: 0 for the lesser of its two node ids, and 1 for the greater. */
export interface CompactIntroduction {
  readonly shortChannelId: ShortChannelId;
  readonly direction: 0 | 1;
}

export interface BlindedHop {
  readonly blindedNodeId: Uint8Array;
  readonly encryptedData: Uint8Array;
}

export interface BlindedPath {
  /** The first node, which is the only one that the sender can name. */
  readonly introduction: NodeId | CompactIntroduction;
  /** What the introduction node needs to read its hop. */
  readonly pathKey: Uint8Array;
  /** From the introduction node to the recipient. A path from outside may have none, and is then of no use. */
  readonly hops: readonly BlindedHop[];
}

/** A path whose introduction node is known by its id. */
export type ResolvedPath = BlindedPath & { readonly introduction: NodeId };

/** What a whole path charges and carries, as if it were one channel. */
export interface BlindedPayInfo {
  readonly feeBase: Msat;
  readonly feeProportionalMillionths: number;
  /** Includes the blocks that the recipient wants for itself. */
  readonly cltvExpiryDelta: number;
  readonly htlcMinimum: Msat;
  readonly htlcMaximum: Msat;
  readonly features: Features;
}

export interface BlindedPaymentPath {
  readonly path: BlindedPath;
  readonly payInfo: BlindedPayInfo;
}

/** BOLT 1's `sciddir_or_pubkey`. */
const introduction: Codec<BlindedPath['introduction']> = {
  read(reader) {
    const first = u8.read(reader);
    if (first === 0 || first === 1) return { direction: first, shortChannelId: shortChannelId.read(reader) };
    return decode(nodeId, concatBytes(Uint8Array.of(first), reader.view(32)));
  },
  write(writer, value) {
    if (typeof value === 'string') return nodeId.write(writer, value);
    u8.write(writer, value.direction);
    shortChannelId.write(writer, value.shortChannelId);
  },
};

export const blindedPath: Codec<BlindedPath> = struct({
  introduction,
  pathKey: point,
  hops: list(u8, struct({ blindedNodeId: point, encryptedData: varBytes })),
});

export const blindedPayInfo: Codec<BlindedPayInfo> = struct({
  feeBase: mapped(u32, msat, Number),
  feeProportionalMillionths: u32,
  cltvExpiryDelta: u16,
  htlcMinimum: amountMsat,
  htlcMaximum: amountMsat,
  features,
});
