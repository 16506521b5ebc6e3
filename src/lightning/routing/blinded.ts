/** To the search, a blinded path is one more channel: from its introduction node to a payee whom nobody knows. */
import type { Msat } from '../../values/amounts.ts';
import type { NodeId } from '../../values/ids.ts';
import type { BlindedPayInfo, ResolvedPath } from '../blinding/path.ts';

/** One of an invoice's blinded paths, ready to be routed to. */
export interface BlindedLeg {
  /** Its place in the invoice. */
  readonly index: number;
  readonly path: ResolvedPath;
  readonly payInfo: BlindedPayInfo;
  /** Of all the payment's parts. */
  readonly totalAmount: Msat;
  /** The path began with us, and this is the rest of it. */
  readonly isEntered?: true;
}

/** The payee of a request with blinded paths. It is no key, so neither the graph nor a channel leads there. */
export const HIDDEN_PAYEE = '00'.repeat(33) as NodeId;

/** A path's largest HTLC is all that it says of its room: several parts may exceed that, but another path is likelier. */
const CHANCE_BEYOND_MAXIMUM = 0.1;
/** BOLT 12 prefers earlier paths, where nothing else tells them apart. */
const CHANCE_OF_THE_NEXT_PATH = 0.9999;

/** The scorer knows nothing of blinded paths, since each invoice has new ones. */
export const chanceOverLeg = ({ index, payInfo }: BlindedLeg, load: number): number =>
  CHANCE_OF_THE_NEXT_PATH ** index * (load > payInfo.htlcMaximum ? CHANCE_BEYOND_MAXIMUM : 1);
