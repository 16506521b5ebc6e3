import { chacha20, hmacSha256 } from '../../crypto/index.ts';
import { type Msat, msat } from '../../values/amounts.ts';
import { fromHex } from '../../values/bytes.ts';
import type { ChannelId } from '../../values/ids.ts';
import { MAX_HTLCS } from '../channel/opening-terms.ts';
import type { ResourceSettings } from './settings.ts';

export type BucketName = 'general' | 'congestion' | 'protected';

/** A number of HTLCs, and their total amount. */
export interface Room {
  readonly slots: number;
  readonly liquidity: Msat;
}

export type Buckets = Readonly<Record<BucketName, Room>>;

/** Divides what we accept on a channel, or says in a sentence why it cannot be. What rounding leaves is protected. */
export function divide({ slots, liquidity }: Room, settings: ResourceSettings): Buckets | { readonly problem: string } {
  if (!Number.isInteger(slots) || slots > MAX_HTLCS) {
    return { problem: `A channel has a whole number of slots, at most ${MAX_HTLCS}, and not ${slots}.` };
  }
  const share = (percent: number): Room => ({
    slots: Math.floor((slots * percent) / 100),
    liquidity: msat((liquidity * BigInt(percent)) / 100n),
  });
  const general = share(settings.generalPercent);
  const congestion = share(settings.congestionPercent);
  const rest = {
    slots: slots - general.slots - congestion.slots,
    liquidity: msat(liquidity - general.liquidity - congestion.liquidity),
  };
  if ([general, congestion, rest].some((bucket) => bucket.slots < 1 || bucket.liquidity < bucket.slots)) {
    return { problem: `${slots} slots and ${liquidity} msat would leave a bucket empty. Accept more of them.` };
  }
  return { general, congestion, protected: rest };
}

/** The liquidity that goes with one slot of a bucket. */
export const slotSize = ({ slots, liquidity }: Room): bigint => liquidity / BigInt(slots);

/** A pair of channels gets a twentieth of the general slots, but at least five where there are so many. */
export const slotsPerPair = (generalSlots: number): number =>
  Math.min(generalSlots, Math.max(5, Math.floor(generalSlots / 20)));

const NONCE = new Uint8Array(12);

/**
 * The general slots that forwards between two channels may use. The proposal puts short channel ids in the nonce, but
 * ours may be missing or change, and whole channel ids do not fit there. So they go into the key, with the salt.
 */
export function assignedSlots(salt: Uint8Array, incoming: ChannelId, outgoing: ChannelId, outOf: number): number[] {
  const key = hmacSha256(salt, fromHex(incoming + outgoing));
  const wanted = slotsPerPair(outOf);
  const slots: number[] = [];
  // A longer stream begins as the shorter one did, so reading goes on where it stopped.
  for (let offset = 0, length = 64; slots.length < wanted; length *= 2) {
    const bytes = chacha20(key, NONCE, new Uint8Array(length));
    const stream = new DataView(bytes.buffer, bytes.byteOffset, length);
    for (; offset < length && slots.length < wanted; offset += 4) {
      const slot = stream.getUint32(offset, true) % outOf;
      if (!slots.includes(slot)) slots.push(slot);
    }
  }
  return slots;
}
