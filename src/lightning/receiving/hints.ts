/** Which of our channels an invoice tells the payer of. */
import { type Msat, msat, total } from '../../values/amounts.ts';
import type { HintHop, RouteHint } from '../routing/hints.ts';

/** An open channel, as a way to reach us. */
export interface Entrance {
  /** Absent until the peer has said what it charges. */
  readonly hop?: HintHop;
  /** What we can receive over it. */
  readonly amount: Msat;
  /** Whether payers can know it from gossip. */
  readonly isAnnounced: boolean;
}

/** Named even if fewer have room enough, since a peer may be away, or short of money further up. */
const USUAL_HINTS = 3;
/** Each hint makes the QR code denser, and payers seldom split a payment further. */
const MAX_HINTS = 10;

/**
 * No hints if our announced channels have room for `amount`, so that the others stay private. Otherwise the channels
 * with the most room, as many as a payment in parts would need.
 */
export function chooseHints(entrances: readonly Entrance[], amount: Msat | undefined): RouteHint[] {
  if (total(entrances.filter(({ isAnnounced }) => isAnnounced)) >= (amount ?? 1n)) return [];
  const hints: RouteHint[] = [];
  let covered = msat(0);
  for (const { hop, amount: room } of [...entrances].sort((a, b) => Number(b.amount - a.amount))) {
    const isNeeded = room > 0n && (amount === undefined || covered < amount);
    if (!hop || hints.length >= (isNeeded ? MAX_HINTS : USUAL_HINTS)) continue;
    hints.push([hop]);
    covered = msat(covered + room);
  }
  return hints;
}
