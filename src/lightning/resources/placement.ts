/** Which bucket of its incoming channel an HTLC may use. These functions only look. */
import { type Msat, msat } from '../../values/amounts.ts';
import type { ChannelId } from '../../values/ids.ts';
import { assignedSlots, type BucketName, type Buckets, type Room, slotSize } from './buckets.ts';
import type { ResourceSettings } from './settings.ts';
import { revenueOf, type Standing, standingAt } from './standing.ts';

/** An HTLC that came by one of our channels, and is to leave by another. */
export interface ProposedHtlc {
  readonly incoming: ChannelId;
  /** Its id on the incoming channel. Its amount and its expiry are also those that it has there. */
  readonly id: number;
  readonly amount: Msat;
  readonly cltvExpiry: number;
  readonly outgoing: ChannelId;
  /** What we charge for it. A payer cannot buy reputation, or spoil another's, by paying more. */
  readonly fee: Msat;
  /** Whether it came with the accountable signal. */
  readonly accountable: boolean;
  /** Whether its onion lets us add that signal. */
  readonly upgradable: boolean;
  /** From when the outgoing channel answers for it, in milliseconds since the epoch. */
  readonly addedAt: number;
}

/** What an HTLC takes up. In the general bucket, those are particular slots. */
export interface Place {
  readonly bucket: BucketName;
  readonly generalSlots?: readonly number[];
}

export interface PendingHtlc {
  readonly htlc: ProposedHtlc;
  /** Whether it left with the accountable signal. */
  readonly accountable: boolean;
  /** The reputation that it would cost if it were held until it expires. */
  readonly risk: number;
  /** Absent if it is in no bucket. */
  readonly place: Place | undefined;
}

/** One channel. Occupancy is never counted apart: it is always read from the pending HTLCs, so it cannot drift. */
export interface Account {
  standing: Standing;
  readonly buckets: Buckets | undefined;
  /** The pending HTLCs that came by this channel, by id. */
  readonly received: Map<number, PendingHtlc>;
  /** Those that left by it. */
  readonly offered: Set<PendingHtlc>;
  /** When each outgoing channel last misused this channel's congestion bucket. */
  readonly misuses: Map<ChannelId, number>;
}

const BAN_MS = 14 * 86_400_000;

/** A misuse that seems to lie far in the future was dated by a wrong clock, and must not ban a peer until then. */
export const isBanInForce = (misusedAt: number | undefined, now: number): boolean =>
  misusedAt !== undefined && Math.abs(now - misusedAt) < BAN_MS;

export function usedIn({ received }: Account, bucket: BucketName): Room {
  let slots = 0;
  let liquidity = 0n;
  for (const { htlc, place } of received.values()) {
    if (place?.bucket !== bucket) continue;
    slots += place.generalSlots?.length ?? 1;
    liquidity += htlc.amount;
  }
  return { slots, liquidity: msat(liquidity) };
}

export function inFlightRisk({ offered }: Account): number {
  let sum = 0;
  for (const { accountable, risk } of offered) if (accountable) sum += risk;
  return sum;
}

/** Whether the outgoing channel has more to lose, even after this `risk`, than a jam of the incoming one would cost us. */
export function hasReputation(from: Account, to: Account, risk: number, now: number, settings: ResourceSettings) {
  const { reputation } = standingAt(to.standing, now, settings);
  return reputation - inFlightRisk(to) - risk >= revenueOf(standingAt(from.standing, now, settings), settings);
}

/** A large HTLC takes as many of its pair's slots as its amount needs, so that slots and liquidity run out together. */
export function generalPlace(from: Account, { general }: Buckets, htlc: ProposedHtlc): Place | undefined {
  const size = slotSize(general);
  const needed = Number((htlc.amount + size - 1n) / size);
  const isTaken = new Uint8Array(general.slots);
  for (const { place } of from.received.values()) for (const slot of place?.generalSlots ?? []) isTaken[slot] = 1;
  const assigned = assignedSlots(from.standing.salt, htlc.incoming, htlc.outgoing, general.slots);
  const free = assigned.filter((slot) => !isTaken[slot]);
  return free.length >= needed ? { bucket: 'general', generalSlots: free.slice(0, needed) } : undefined;
}

export function protectedPlace(from: Account, buckets: Buckets, { amount }: ProposedHtlc): Place | undefined {
  const used = usedIn(from, 'protected');
  const fits = used.slots < buckets.protected.slots && used.liquidity + amount <= buckets.protected.liquidity;
  return fits ? { bucket: 'protected' } : undefined;
}

/** One small HTLC at a time for each outgoing channel, unless it was slow with an earlier one. */
export function congestionPlace(
  from: Account,
  { congestion }: Buckets,
  { amount, outgoing }: ProposedHtlc,
  now: number,
): Place | undefined {
  if (amount >= slotSize(congestion) || isBanInForce(from.misuses.get(outgoing), now)) return undefined;
  let used = 0;
  for (const { htlc, place } of from.received.values()) {
    if (place?.bucket !== 'congestion') continue;
    if (htlc.outgoing === outgoing) return undefined;
    used++;
  }
  return used < congestion.slots ? { bucket: 'congestion' } : undefined;
}
