import { type FeeratePerKw, feeFor, type Msat, type Sat, sat, toMsat } from '../../values/amounts.ts';
import type { PaymentHash } from '../../values/ids.ts';
import type { HtlcSource } from '../forwarding/htlc-source.ts';
import { FORMATS } from './format.ts';
import type { BySide, Side, Terms } from './terms.ts';

export interface Htlc {
  readonly offerer: Side;
  /** Each side numbers its own offers. */
  readonly id: number;
  readonly amount: Msat;
  readonly paymentHash: PaymentHash;
  readonly cltvExpiry: number;
  /** Its offerer holds its receiver's reputation to account for resolving it quickly. */
  readonly accountable?: true;
  /** bLIP 25: what its offerer kept back, out of the amount that the payer meant its receiver to get. */
  readonly skimmedFee?: Msat;
  /** Why we offered it. Absent from the counterparty's offers. */
  readonly source?: HtlcSource;
}

/** Who owns what in one state of a channel. The balances exclude the HTLCs, and no fee is taken off yet. */
export interface Ledger {
  readonly balances: BySide<Msat>;
  readonly htlcs: readonly Htlc[];
  readonly feerate: FeeratePerKw;
}

const HTLC_OUTPUT_WEIGHT = 172;

/** The fee that the second-stage transaction takes out of an HTLC of `offerer` in the commitment of `owner`. */
export function secondStageFee(terms: Terms, owner: Side, offerer: Side, feerate: FeeratePerKw): Sat {
  const { timeout, success } = FORMATS[terms.format].htlcFeeWeight;
  return feeFor(offerer === owner ? timeout : success, feerate);
}

/** An HTLC of `offerer` below this has no output in the commitment of `owner`: on chain it goes to the miners. */
export const trimThreshold = (terms: Terms, owner: Side, offerer: Side, feerate: FeeratePerKw): Sat =>
  sat(terms[owner].dustLimit + secondStageFee(terms, owner, offerer, feerate));

/** The HTLCs that have an output in the commitment of `owner`. */
export function untrimmedHtlcs(terms: Terms, owner: Side, { htlcs, feerate }: Ledger): Htlc[] {
  const threshold = {
    holder: toMsat(trimThreshold(terms, owner, 'holder', feerate)),
    counterparty: toMsat(trimThreshold(terms, owner, 'counterparty', feerate)),
  };
  return htlcs.filter((htlc) => htlc.amount >= threshold[htlc.offerer]);
}

/** What a commitment with that many HTLC outputs takes from the funder: its base fee and the anchors. */
export function commitmentCost({ format }: Pick<Terms, 'format'>, htlcOutputs: number, feerate: FeeratePerKw): Sat {
  const { commitmentWeight, anchorAmount } = FORMATS[format];
  return sat(feeFor(commitmentWeight + HTLC_OUTPUT_WEIGHT * htlcOutputs, feerate) + 2n * anchorAmount);
}
