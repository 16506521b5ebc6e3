import type { Msat, Sat } from '../../values/amounts.ts';
import type { Basepoints } from '../keys/signer.ts';
import type { FormatName } from './format.ts';

export type Side = 'holder' | 'counterparty';
export type BySide<T> = Readonly<Record<Side, T>>;

export const SIDES = ['holder', 'counterparty'] as const;

export const otherSide = (side: Side): Side => (side === 'holder' ? 'counterparty' : 'holder');

/** What was agreed about one side. Unlike in `open_channel`, each field sits with the side that it describes. */
export interface SideTerms {
  readonly basepoints: Basepoints;
  /** Smaller outputs are left out of this side's commitments. */
  readonly dustLimit: Sat;
  /** Blocks that this side waits for its money after broadcasting its own commitment. */
  readonly delay: number;
  /** What this side may not spend, so that it always has something to lose by cheating. */
  readonly reserve: Sat;
  /** The limits on HTLCs that are offered to this side. */
  readonly htlcMinimum: Msat;
  readonly maxAcceptedHtlcs: number;
  readonly maxHtlcValueInFlight: Msat;
}

/** What never changes about a channel, and does not depend on its funding output. */
export interface Terms extends BySide<SideTerms> {
  readonly format: FormatName;
  /** The side that opened the channel, and pays the commitment's fee. */
  readonly funder: Side;
}

export const bySide = <T>(valueFor: (side: Side) => T): BySide<T> => ({
  holder: valueFor('holder'),
  counterparty: valueFor('counterparty'),
});
