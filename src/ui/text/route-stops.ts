import { type Msat, msat } from '../../values/amounts.ts';
import type { NodeId, ShortChannelId } from '../../values/ids.ts';
import type { Activity } from '../../wallet/app-api.ts';

export type TakenRoute = NonNullable<Extract<Activity, { kind: 'lightning' }>['routes']>[number];

/** Whoever passed the payment on. It has no `nodeId` if it is the recipient's blinded path. */
export interface Stop {
  readonly nodeId?: NodeId;
  readonly onward?: ShortChannelId;
  readonly fee: Msat;
}

/** Each stop keeps the difference between what reached it and what it passed on. */
export function stopsOf({ delivered, fee, hops, isBlinded }: TakenRoute): Stop[] {
  const arrivedAt = (place: number): bigint => hops[place - 1]?.amount ?? delivered + fee;
  const known = hops.map(({ from, shortChannelId, amount }, place) => ({
    nodeId: from,
    onward: shortChannelId,
    fee: msat(arrivedAt(place) - amount),
  }));
  return isBlinded ? [...known, { fee: msat(arrivedAt(hops.length) - delivered) }] : known;
}
