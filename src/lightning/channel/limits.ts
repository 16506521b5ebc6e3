/** What a channel has room for: reserves, commitment fees, HTLC limits and dust exposure (BOLT 2). */
import { type FeeratePerKw, greatest, least, type Msat, msat, toMsat, total } from '../../values/amounts.ts';
import { hasAnchors } from '../transactions/format.ts';
import { commitmentCost, type Htlc, type Ledger, trimThreshold, untrimmedHtlcs } from '../transactions/ledger.ts';
import { otherSide, SIDES, type Side, type Terms } from '../transactions/terms.ts';
import { fullestLedger, possibleFeerates } from './ledgers.ts';
import type { ChannelPolicy, Context } from './policy.ts';
import { isFunded, isFundingOverdue, type LiveChannel } from './state.ts';

/** The funder keeps enough for one more HTLC at this multiple of the feerate, or a fee spike would jam the channel. */
export const FEE_SPIKE_FACTOR = 2;

/** What `side` has above its reserve. Negative until it has first met the reserve. */
export const aboveReserve = (terms: Terms, ledger: Ledger, side: Side): Msat =>
  msat(ledger.balances[side] - toMsat(terms[side].reserve));

/** The HTLC outputs of whichever side's commitment has more. */
const htlcOutputCount = (terms: Terms, ledger: Ledger): number =>
  Math.max(...SIDES.map((owner) => untrimmedHtlcs(terms, owner, ledger).length));

/** What the funder has above its reserve after paying for a commitment with `extraOutputs` more HTLCs at `feerate`. */
export function funderSpare(terms: Terms, ledger: Ledger, extraOutputs: number, feerate: FeeratePerKw): Msat {
  const cost = commitmentCost(terms, htlcOutputCount(terms, ledger) + extraOutputs, feerate);
  return msat(aboveReserve(terms, ledger, terms.funder) - toMsat(cost));
}

/** The value of the HTLCs that have no output, in whichever side's commitment that is more. */
export function dustExposure(terms: Terms, ledger: Ledger): Msat {
  const enforceable = (owner: Side): Msat => total(untrimmedHtlcs(terms, owner, ledger));
  return msat(total(ledger.htlcs) - least(enforceable('holder'), enforceable('counterparty')));
}

/**
 * Without anchors a higher feerate turns more HTLCs into dust. So we judge new HTLCs as if it had already risen by a
 * quarter, and by at least 10 sat/vB, which leaves the funder room to raise it.
 */
export const dustFeerate = (terms: Terms, { feerate }: Ledger): FeeratePerKw =>
  hasAnchors(terms.format) ? feerate : Math.max(feerate + 2_500, Math.ceil(feerate * 1.25));

/** Whether `htlc` has no output in one side's commitment, or in both. */
export const isDust = (terms: Terms, htlc: Htlc, feerate: FeeratePerKw): boolean =>
  SIDES.some((owner) => htlc.amount < toMsat(trimThreshold(terms, owner, htlc.offerer, feerate)));

/** Whether `htlc`, which is in `ledger`, is dust that takes the exposure over our limit. */
function exceedsDustLimit(terms: Terms, policy: ChannelPolicy, ledger: Ledger, htlc: Htlc): boolean {
  const feerate = dustFeerate(terms, ledger);
  return isDust(terms, htlc, feerate) && dustExposure(terms, { ...ledger, feerate }) > policy.maxDustExposure;
}

function largestOffer(terms: Terms, ledger: Ledger, offerer: Side): Msat {
  const receiver = terms[otherSide(offerer)];
  const offered = ledger.htlcs.filter((htlc) => htlc.offerer === offerer);
  if (offered.length >= receiver.maxAcceptedHtlcs) return msat(0);

  let largest = msat(receiver.maxHtlcValueInFlight - total(offered));
  if (offerer === terms.funder) {
    largest = least(largest, funderSpare(terms, ledger, 2, FEE_SPIKE_FACTOR * ledger.feerate));
  } else {
    largest = least(largest, aboveReserve(terms, ledger, offerer));
    if (funderSpare(terms, ledger, 1, ledger.feerate) < 0n) {
      // The funder cannot pay for another output, so only an HTLC without one fits.
      const threshold = (owner: Side) => toMsat(trimThreshold(terms, owner, offerer, ledger.feerate));
      largest = least(largest, msat(least(threshold('holder'), threshold('counterparty')) - 1n));
    }
  }
  return largest < greatest(receiver.htlcMinimum, msat(1)) ? msat(0) : largest;
}

/** The largest HTLC that `offerer` can add now. A lower feerate can be the dearer one, by giving dust outputs. */
export function offerLimit(channel: LiveChannel, offerer: Side): Msat {
  const ledger = fullestLedger(channel);
  return possibleFeerates(channel)
    .map((feerate) => largestOffer(channel.terms, { ...ledger, feerate }, offerer))
    .reduce((a, b) => least(a, b));
}

/** What the next HTLC in one direction can be. All three are zero if there can be none. */
export interface Room {
  readonly minimum: Msat;
  /** Near the limit on dust, an amount between the two can still be refused: too large as dust, too small for an output. */
  readonly maximum: Msat;
  readonly freeSlots: number;
}

export const NO_ROOM: Room = { minimum: msat(0), maximum: msat(0), freeSlots: 0 };

/** As `offerLimit`, but also within our limit on dust, which we hold both directions to. */
export function roomFor(channel: LiveChannel, policy: ChannelPolicy, offerer: Side): Room {
  const { terms } = channel;
  const receiver = terms[otherSide(offerer)];
  const ledger = fullestLedger(channel);
  const feerate = dustFeerate(terms, ledger);
  const commitments = SIDES.map((owner) => {
    const dust = total(ledger.htlcs) - total(untrimmedHtlcs(terms, owner, { ...ledger, feerate }));
    return { threshold: toMsat(trimThreshold(terms, owner, offerer, feerate)), spare: policy.maxDustExposure - dust };
  });
  const fits = (amount: bigint): boolean =>
    commitments.every(({ threshold }) => amount >= threshold) ||
    commitments.every(({ threshold, spare }) => (amount < threshold ? amount : 0n) <= spare);

  // What fits is a few ranges, and each of them begins and ends at one of these amounts.
  const [floor, ceiling] = [greatest(receiver.htlcMinimum, msat(1)), offerLimit(channel, offerer)];
  const edges = [floor, ceiling, ...commitments.flatMap(({ threshold, spare }) => [spare, threshold - 1n, threshold])]
    .filter((amount) => amount >= floor && amount <= ceiling && fits(amount))
    .map((amount) => msat(amount));
  if (edges.length === 0) return NO_ROOM;
  return {
    minimum: edges.reduce((a, b) => least(a, b)),
    maximum: edges.reduce((a, b) => greatest(a, b)),
    freeSlots: receiver.maxAcceptedHtlcs - ledger.htlcs.filter((htlc) => htlc.offerer === offerer).length,
  };
}

/** Why we must not offer `htlc`, if there is a reason. */
export function offerRefusal(channel: LiveChannel, policy: ChannelPolicy, htlc: Htlc): string | undefined {
  const { terms } = channel;
  const ledger = fullestLedger(channel);
  const minimum = greatest(terms.counterparty.htlcMinimum, msat(1));
  if (htlc.amount < minimum) return `The peer takes no payment below ${minimum} msat.`;
  const largest = offerLimit(channel, 'holder');
  if (htlc.amount > largest) return `The channel has room for only ${largest} msat just now.`;
  if (exceedsDustLimit(terms, policy, { ...ledger, htlcs: [...ledger.htlcs, htlc] }, htlc)) {
    return 'Too many small payments are pending in the channel.';
  }
  return undefined;
}

/**
 * Why we must fail an HTLC that the counterparty had the right to add, if there is a reason.
 * `ledger` is the channel's `fullestLedger`, and includes the HTLC.
 */
export function arrivalRefusal(
  channel: LiveChannel,
  { policy, height }: Context,
  ledger: Ledger,
  htlc: Htlc,
): string | undefined {
  const { terms, shutdown } = channel;
  if (shutdown) return 'The channel is closing.';
  if (!isFunded(channel)) return 'The funding transaction is no longer confirmed.';
  if (isFundingOverdue(channel, height)) return 'The funding transaction has still not confirmed.';
  if (exceedsDustLimit(terms, policy, ledger, htlc)) return 'Too many small payments are pending in the channel.';
  const cost = commitmentCost(terms, htlcOutputCount(terms, ledger), ledger.feerate);
  if (ledger.balances[terms.funder] < toMsat(cost)) return 'The funder cannot pay the fee for another payment.';
  return undefined;
}
