/**
 * Rapid Gossip Sync: the graph without signatures, from a server that has checked them. Integers are big-endian.
 *
 *     "LDK", format, chain hash, u32 timestamp
 *     format 2 only: u8 count, common node features
 *     u32 count, nodes:     key, whose first byte in format 2 also has the `NODE` flags; then what those announce
 *     u32 count, channels:  features, bigsize step from the last id, bigsize node 1, bigsize node 2, [extra data]
 *     u32 count, and unless that is 0 the five default policy fields
 *     updates:              bigsize step from the last id, `UPDATE` flags, the fields that those announce
 */

/** Format 2 adds nodes' features and addresses, and channels' capacities. */
export type SnapshotFormat = 1 | 2;

export const SNAPSHOT_PREFIX = 0x4c444b;

/** About ten times a full snapshot of today's mainnet. */
export const MAX_SNAPSHOT_BYTES = 32 * 1024 * 1024;

export const NODE = { parity: 0x03, addresses: 0x04, features: 0x38, reminder: 0x40, extraData: 0x80 } as const;

/** The three bits of `NODE.features` say: 0 unchanged, 1 to 6 one of the common vectors, or that a vector follows. */
export const FEATURES_SHIFT = 3;
export const FEATURES_FOLLOW = 7;

/** In format 2, this bit of a channel's second node says that extra data follows, beginning with the capacity. */
export const CHANNEL_EXTRA_DATA = 1n << 63n;

/** Fields that an update leaves out are the defaults or, if it is `incremental`, what they were before. */
export const UPDATE = {
  direction: 0x01,
  disabled: 0x02,
  htlcMaximum: 0x04,
  feeProportionalMillionths: 0x08,
  feeBase: 0x10,
  htlcMinimum: 0x20,
  cltvExpiryDelta: 0x40,
  incremental: 0x80,
} as const;
