/** BOLT 1's fundamental types, as the values that the rest of Leyden uses. */
import { isPublicKey } from '../crypto/index.ts';
import type { Msat, Sat } from '../values/amounts.ts';
import { fromHex, toHex } from '../values/bytes.ts';
import type { BlockHash, ChannelId, NodeId, PaymentHash, PaymentId, ShortChannelId, Txid } from '../values/ids.ts';
import { bytes, type Codec, mapped, u64 } from './codec.ts';
import { malformed } from './cursor.ts';

const hexId = <Id extends string>(codec: Codec<Uint8Array>): Codec<Id> =>
  mapped(codec, (value) => toHex(value) as Id, fromHex);

export const bytes32 = bytes(32);
export const signature = bytes(64);

/** A public key from outside, checked to be on the curve. */
export const point: Codec<Uint8Array> = mapped(
  bytes(33),
  (key) => {
    if (!isPublicKey(key)) throw malformed('A public key is not a point on the curve.');
    return key;
  },
  (key) => key,
);

/** Bitcoin shows its hashes in the reverse of the order in which it sends them. */
const reversedHash: Codec<Uint8Array> = mapped(
  bytes32,
  (hash) => hash.reverse(),
  (hash) => hash.toReversed(),
);

export const txid = hexId<Txid>(reversedHash);
/** Also the BOLTs' `chain_hash`, which is the hash of the genesis block. */
export const blockHash = hexId<BlockHash>(reversedHash);
export const nodeId = hexId<NodeId>(point);
export const channelId = hexId<ChannelId>(bytes32);
export const paymentHash = hexId<PaymentHash>(bytes32);
export const paymentId = hexId<PaymentId>(bytes32);
export const shortChannelId = u64 as Codec<ShortChannelId>;
export const amountMsat = u64 as Codec<Msat>;
export const amountSat = u64 as Codec<Sat>;
