import { concatBytes } from '../../values/bytes.ts';
import { crc32c } from '../../wire/crc32c.ts';
import type { ChannelUpdate } from '../../wire/messages/channel.ts';
import { signedPart } from './signatures.ts';

/** After the chain hash and the short channel id. */
const TIMESTAMP = { start: 40, end: 44 };

/** What an update says, whenever it was said: all but its signature and its timestamp. */
export function termsOf(update: ChannelUpdate): Uint8Array {
  const bytes = signedPart(update);
  return concatBytes(bytes.subarray(0, TIMESTAMP.start), bytes.subarray(TIMESTAMP.end));
}

/** BOLT 7: lets a peer tell a changed update from one that was only refreshed. */
export const checksumOf = (update: ChannelUpdate): number => crc32c(termsOf(update));
