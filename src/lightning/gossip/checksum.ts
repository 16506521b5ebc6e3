import { concatBytes } from '../../values/bytes.ts';
import type { ChannelUpdate } from '../../wire/messages/channel.ts';
import { signedPart } from './signatures.ts';

/** Castagnoli's polynomial, with its bits reversed. */
const POLYNOMIAL = 0x82f63b78;

/** After the chain hash and the short channel id. */
const TIMESTAMP = { start: 40, end: 44 };

/** RFC 3720, appendix B.4. */
export function crc32c(bytes: Uint8Array): number {
  let crc = ~0;
  for (const byte of bytes) {
    crc ^= byte;
    for (let bit = 0; bit < 8; bit++) crc = (crc >>> 1) ^ (crc & 1 ? POLYNOMIAL : 0);
  }
  return ~crc >>> 0;
}

/** What an update says, whenever it was said: all but its signature and its timestamp. */
export function termsOf(update: ChannelUpdate): Uint8Array {
  const bytes = signedPart(update);
  return concatBytes(bytes.subarray(0, TIMESTAMP.start), bytes.subarray(TIMESTAMP.end));
}

/** BOLT 7: lets a peer tell a changed update from one that was only refreshed. */
export const checksumOf = (update: ChannelUpdate): number => crc32c(termsOf(update));
