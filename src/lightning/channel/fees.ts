/** The commitment feerate: what we ask for as the funder, and what we accept from one. */
import { FEERATE_FLOOR, type FeeratePerKw } from '../../values/amounts.ts';
import { FEERATE_CEILING, type Feerates } from '../feerates.ts';
import { type FormatName, hasAnchors } from '../transactions/format.ts';
import { fullestLedger, pendingUpdates } from './ledgers.ts';
import { dustExposure, funderSpare } from './limits.ts';
import type { Context } from './policy.ts';
import type { LiveChannel } from './state.ts';

/** 10 sat/vB. An anchor commitment only has to get into mempools: a child pays for the rest, if it is ever needed. */
const ANCHOR_FEERATE_CAP = 2_500;

/** A change of less than this factor is not worth a round of signatures. */
const WORTHWHILE_CHANGE = 1.25;

export function commitmentFeerate(format: FormatName, { urgent, normal, slow }: Feerates): FeeratePerKw {
  // Without anchors the fee can never be raised, and must still do on the day that the commitment is needed.
  const wanted = hasAnchors(format) ? Math.max(Math.min(normal, ANCHOR_FEERATE_CAP), slow) : 2 * urgent;
  return Math.min(wanted, FEERATE_CEILING);
}

/** Why we cannot live with a feerate that the funder names in place of `current`, if there is a reason. */
export function feerateProblem(
  format: FormatName,
  feerate: FeeratePerKw,
  current: FeeratePerKw | undefined,
  feerates: Feerates,
): string | undefined {
  if (feerate > FEERATE_CEILING) return `a feerate of ${feerate} sat/kw is unreasonably high`;
  // Estimators differ, hence the half. Any rise is better than what we have, and with anchors we can add to the fee.
  const lenient = hasAnchors(format) || (current !== undefined && feerate >= current);
  const lowest = Math.max(FEERATE_FLOOR, lenient ? 0 : Math.floor(feerates.slow / 2));
  return feerate < lowest ? `a feerate of ${feerate} sat/kw is too low to confirm; we need ${lowest}` : undefined;
}

/** The feerate that we, as the funder, should change to now, if any. */
export function dueFeerate(channel: LiveChannel, { feerates, policy }: Context): FeeratePerKw | undefined {
  const { terms } = channel;
  const current = channel.ledger.feerate;
  if (terms.funder !== 'holder' || channel.shutdown) return undefined;
  if (pendingUpdates(channel, 'holder').some((update) => update.kind === 'fee')) return undefined;

  let feerate = commitmentFeerate(terms.format, feerates);
  if (feerate * WORTHWHILE_CHANGE <= current) return feerate;
  // If we cannot afford the whole rise, a part of it is better than none.
  for (; feerate >= current * WORTHWHILE_CHANGE; feerate = Math.floor((feerate + current) / 2)) {
    const ledger = fullestLedger(channel);
    const affordable = funderSpare(terms, ledger, 2, feerate) >= 0n;
    const isSafe = hasAnchors(terms.format) || dustExposure(terms, { ...ledger, feerate }) <= policy.maxDustExposure;
    if (affordable && isSafe) return feerate;
  }
  return undefined;
}
