import type { OnionHop } from './backend.ts';

/** Where the routing information starts in a packet: after the version and the ephemeral key. */
export const ROUTING_OFFSET = 1 + 33;
export const HMAC_LENGTH = 32;
/** The bytes of a packet that are not routing information. */
export const ONION_OVERHEAD = ROUTING_OFFSET + HMAC_LENGTH;

/** The bytes of routing information that a hop takes: a BigSize length, the payload and the next HMAC. */
export function shiftSize({ payload: { length } }: OnionHop): number {
  return (length < 0xfd ? 1 : length <= 0xffff ? 3 : 5) + length + HMAC_LENGTH;
}
