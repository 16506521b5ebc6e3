/** Databases believe what the disk returns, and a record with a flipped bit often still parses. */
import { fromUtf8 } from '../../values/bytes.ts';
import { crc32c } from '../../wire/crc32c.ts';
import { markAsDamaged } from '../../wire/record.ts';

/** The names are included, so that a value which turns up under another key fails too. Signed, to fit an SQL integer. */
export const checksumOf = (namespace: string, key: string, value: Uint8Array): number =>
  crc32c(fromUtf8(JSON.stringify([namespace, key])), value) | 0;

/** Without a checksum if it was last written before there were any. */
export interface Checksummed {
  readonly value: Uint8Array | ArrayBuffer;
  readonly checksum?: number | null;
}

/**
 * A copy of the value, marked if it is not what was written. Rejecting would let one bad row stop a whole listing, and
 * with it a backup or a restore; only the reader knows whether a record can be done without.
 */
export function verified(namespace: string, key: string, row: Checksummed): Uint8Array {
  const value = new Uint8Array(row.value);
  const isSound = typeof row.checksum !== 'number' || row.checksum === checksumOf(namespace, key, value);
  return isSound ? value : markAsDamaged(value);
}
