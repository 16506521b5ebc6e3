/**
 * Identifiers are lower-case hex, so that they compare with `===`, key a `Map` and print as they are.
 * Keys, scripts, signatures and secrets stay bytes.
 */
type HexId<Name extends string> = string & { readonly id: Name };

/** In display order, which is the reverse of the order inside transactions and messages. */
export type Txid = HexId<'txid'>;
/** In display order, like a `Txid`. */
export type BlockHash = HexId<'blockHash'>;
/** A node's compressed public key. */
export type NodeId = HexId<'node'>;
export type ChannelId = HexId<'channel'>;
export type PaymentHash = HexId<'paymentHash'>;
/** Names one payment, sent or received, across all its attempts and across restarts. 32 bytes. */
export type PaymentId = HexId<'payment'>;
/** Names one BOLT 12 offer, and so all the payments to it. 32 bytes. */
export type OfferId = HexId<'offer'>;

/** BOLT 7: block height, index in the block and output index in 8 bytes; or an alias of the same size. */
export type ShortChannelId = bigint & { readonly id: 'shortChannel' };

export function shortChannelId(height: number, txIndex: number, outputIndex: number): ShortChannelId {
  return ((BigInt(height) << 40n) | (BigInt(txIndex) << 16n) | BigInt(outputIndex)) as ShortChannelId;
}

/** The form `539268x845x1`. */
export function formatShortChannelId(id: ShortChannelId): string {
  return `${id >> 40n}x${(id >> 16n) & 0xffffffn}x${id & 0xffffn}`;
}
