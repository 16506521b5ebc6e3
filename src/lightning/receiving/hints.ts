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
 * None if our announced channels have room for `amount`, so that the others stay private. Otherwise the channels
 * with the most room, as many as a payment in parts would need.
 */
export function chooseEntrances<E extends Entrance>(
  entrances: readonly E[],
  amount: Msat | undefined,
): (E & { readonly hop: HintHop })[] {
  if (total(entrances.filter(({ isAnnounced }) => isAnnounced)) >= (amount ?? 1n)) return [];
  const chosen: (E & { readonly hop: HintHop })[] = [];
  let covered = msat(0);
  for (const entrance of [...entrances].sort((a, b) => Number(b.amount - a.amount))) {
    const { hop, amount: room } = entrance;
    const isNeeded = room > 0n && (amount === undefined || covered < amount);
    if (!hop || chosen.length >= (isNeeded ? MAX_HINTS : USUAL_HINTS)) continue;
    chosen.push({ ...entrance, hop });
    covered = msat(covered + room);
  }
  return chosen;
}

export const chooseHints = (entrances: readonly Entrance[], amount: Msat | undefined): RouteHint[] =>
  chooseEntrances(entrances, amount).map(({ hop }) => [hop]);
