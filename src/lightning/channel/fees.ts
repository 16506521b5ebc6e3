/** The commitment feerate: what we ask for as the funder, and what we accept from one. */
import { FEERATE_FLOOR, type FeeratePerKw } from '../../values/amounts.ts';
import { FEERATE_CEILING, type Feerates } from '../feerates.ts';
import { type FormatName, hasAnchors } from '../transactions/format.ts';
import { fullestLedger, pendingUpdates } from './ledgers.ts';
import { dustExposure, dustFeerate, funderSpare } from './limits.ts';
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

/** Without anchors a lower feerate can cost more, because HTLCs that were dust get outputs. */
function canLowerTo(channel: LiveChannel, feerate: FeeratePerKw): boolean {
  const ledger = fullestLedger(channel);
  const spareAt = (rate: FeeratePerKw) => funderSpare(channel.terms, { ...ledger, feerate: rate }, 0, rate);
  return spareAt(feerate) >= 0n || spareAt(feerate) >= spareAt(ledger.feerate);
}

/**
 * Without anchors we go no higher at once than the feerate at which HTLCs that cross our update were judged for dust.
 * A step that falls short of `wanted` leaves enough for the next to be worthwhile.
 */
function nextRise({ terms, ledger }: LiveChannel, wanted: FeeratePerKw): FeeratePerKw {
  const highest = hasAnchors(terms.format) ? wanted : dustFeerate(terms, ledger);
  return wanted <= highest ? wanted : Math.min(highest, Math.floor(wanted / WORTHWHILE_CHANGE));
}

/** The feerate that we, as the funder, should change to now, if any. */
export function dueFeerate(channel: LiveChannel, { feerates, policy }: Context): FeeratePerKw | undefined {
  const { terms } = channel;
  const current = channel.ledger.feerate;
  if (terms.funder !== 'holder' || channel.shutdown) return undefined;
  if (pendingUpdates(channel, 'holder').some((update) => update.kind === 'fee')) return undefined;

  const wanted = commitmentFeerate(terms.format, feerates);
  if (wanted * WORTHWHILE_CHANGE <= current) return canLowerTo(channel, wanted) ? wanted : undefined;
  if (wanted < current * WORTHWHILE_CHANGE) return undefined;
  const next = nextRise(channel, wanted);
  const lowest = Math.max(current + 1, Math.min(next, current * WORTHWHILE_CHANGE));
  // If we cannot afford the whole rise, a part of it is better than none.
  for (let feerate = next; feerate >= lowest; feerate = Math.floor((feerate + current) / 2)) {
    const ledger = fullestLedger(channel);
    const affordable = funderSpare(terms, ledger, 2, feerate) >= 0n;
    const isSafe = hasAnchors(terms.format) || dustExposure(terms, { ...ledger, feerate }) <= policy.maxDustExposure;
    if (affordable && isSafe) return feerate;
  }
  return undefined;
}
