/** The counterparty's `update_…` messages. None binds us until it is signed for. */
import { toMsat, total } from '../../values/amounts.ts';
import type {
  UpdateAddHtlc,
  UpdateFailHtlc,
  UpdateFailMalformedHtlc,
  UpdateFee,
  UpdateFulfillHtlc,
} from '../../wire/messages/channel.ts';
import { paymentHashOf } from '../forwarding/preimage.ts';
import { isBadOnionCode } from '../onion/failures.ts';
import { hasAnchors } from '../transactions/format.ts';
import { commitmentCost, type Htlc, type Ledger, untrimmedHtlcs } from '../transactions/ledger.ts';
import type { Terms } from '../transactions/terms.ts';
import { feerateProblem } from './fees.ts';
import { findHtlc, isAdd, isRemoval, nextHolderLedger, pendingUpdates } from './ledgers.ts';
import { aboveReserve, dustExposure } from './limits.ts';
import type { ChannelPolicy, Context } from './policy.ts';
import { type ConnectedChannel, type Update, withSession } from './state.ts';
import { type Checked, isViolation, type Step, step, tellMonitor, violation } from './step.ts';

type Result = Checked<Step<ConnectedChannel>>;

/** From here on a locktime is a date. */
const MAX_CLTV_EXPIRY = 499_999_999;

const withProposed = (channel: ConnectedChannel, update: Update): ConnectedChannel =>
  withSession(channel, { proposed: [...channel.session.proposed, update] });

/** Whether the counterparty keeps its reserve in our commitment, after the fee if it is the funder. */
function counterpartyCanAfford(terms: Terms, ledger: Ledger): boolean {
  const cost = commitmentCost(terms, untrimmedHtlcs(terms, 'holder', ledger).length, ledger.feerate);
  return aboveReserve(terms, ledger, 'counterparty') >= (terms.funder === 'counterparty' ? toMsat(cost) : 0n);
}

export function receiveAdd(channel: ConnectedChannel, message: UpdateAddHtlc): Result {
  const { id, amount, paymentHash, cltvExpiry, onion, pathKey, accountable, skimmedFee } = message;
  const limits = channel.terms.holder;
  const expectedId = channel.nextHtlcId.counterparty + channel.session.proposed.filter(isAdd).length;
  if (id !== expectedId) return violation(`update_add_htlc has id ${id}, and the next is ${expectedId}`);
  if (amount === 0n || amount < limits.htlcMinimum) return violation(`an HTLC of ${amount} msat is below our minimum`);
  if (cltvExpiry > MAX_CLTV_EXPIRY) return violation('an HTLC expires at a time instead of a height');

  const htlc: Htlc = { offerer: 'counterparty', id, amount, paymentHash, cltvExpiry, accountable, skimmedFee };
  const state = withProposed(channel, { kind: 'add', htlc, onion, pathKey });
  const ledger = nextHolderLedger(state);
  const offered = ledger.htlcs.filter((each) => each.offerer === 'counterparty');
  if (offered.length > limits.maxAcceptedHtlcs) return violation(`more than ${limits.maxAcceptedHtlcs} HTLCs at once`);
  if (total(offered) > limits.maxHtlcValueInFlight) return violation('more value in HTLCs than we accept at once');
  if (!counterpartyCanAfford(channel.terms, ledger)) return violation('an HTLC that its sender cannot afford');
  return step(state);
}

function removableHtlc(channel: ConnectedChannel, id: number): Checked<Htlc> {
  const htlc = findHtlc(channel.ledger, 'holder', id);
  if (!htlc) return violation(`HTLC ${id} is removed, but is not in the current commitment`);
  const again = pendingUpdates(channel, 'counterparty').some((update) => isRemoval(update) && update.id === id);
  return again ? violation(`HTLC ${id} is removed twice`) : htlc;
}

/** A preimage cannot be taken back, so we act on it at once, before it is signed for. */
export function receiveFulfill(channel: ConnectedChannel, { id, preimage, attribution }: UpdateFulfillHtlc): Result {
  const htlc = removableHtlc(channel, id);
  if (isViolation(htlc)) return htlc;
  if (paymentHashOf(preimage) !== htlc.paymentHash) return violation(`the preimage for HTLC ${id} is wrong`);
  return step(withProposed(channel, { kind: 'fulfill', id, preimage }), tellMonitor({ kind: 'preimage', preimage }), {
    kind: 'htlcFulfilled',
    htlc,
    preimage,
    attribution,
  });
}

export function receiveFail(channel: ConnectedChannel, { id, reason, attribution }: UpdateFailHtlc): Result {
  const htlc = removableHtlc(channel, id);
  return isViolation(htlc) ? htlc : step(withProposed(channel, { kind: 'fail', id, reason, attribution }));
}

export function receiveFailMalformed(channel: ConnectedChannel, message: UpdateFailMalformedHtlc): Result {
  const { id, onionHash, failureCode } = message;
  if (!isBadOnionCode(failureCode)) return violation('update_fail_malformed_htlc without the BADONION bit');
  const htlc = removableHtlc(channel, id);
  return isViolation(htlc) ? htlc : step(withProposed(channel, { kind: 'malformed', id, onionHash, failureCode }));
}

/**
 * The HTLCs that we could lose by: all that we have sent, acknowledged or not, and the irrevocable ones that we have not
 * turned down. The rest are judged for dust when they leave the holding cell, or arrive.
 */
function htlcsAtStake(channel: ConnectedChannel): Htlc[] {
  const ours = pendingUpdates(channel, 'holder');
  const sent = ours.filter(isAdd).filter((add) => !channel.holdingCell.includes(add));
  const refused = new Set(ours.filter(isRemoval).flatMap(({ kind, id }) => (kind === 'fulfill' ? [] : id)));
  const kept = channel.ledger.htlcs.filter(({ offerer, id }) => offerer === 'holder' || !refused.has(id));
  return [...kept, ...sent.map(({ htlc }) => htlc)];
}

/** Our offers leave room for a rise up to `dustFeerate`, so only a steeper one can be refused for crossing them. */
function makesTooMuchDust(channel: ConnectedChannel, { maxDustExposure }: ChannelPolicy): boolean {
  const next = nextHolderLedger(channel);
  const ledgers = [next, { ...next, htlcs: htlcsAtStake(channel) }];
  return ledgers.some((ledger) => dustExposure(channel.terms, ledger) > maxDustExposure);
}

/** Only the funder pays the commitment fee, so only the funder may change it. */
export function receiveFee(channel: ConnectedChannel, { feerate }: UpdateFee, { feerates, policy }: Context): Result {
  const { terms } = channel;
  if (terms.funder === 'holder') return violation('update_fee from the side that does not pay the fee');
  // Only the last of several counts, and keeping no others bounds what a peer can make us hold.
  const others = withSession(channel, { proposed: channel.session.proposed.filter(({ kind }) => kind !== 'fee') });
  const current = nextHolderLedger(others).feerate;
  const problem = feerateProblem(terms.format, feerate, current, feerates);
  if (problem) return violation(problem);

  const state = withProposed(others, { kind: 'fee', feerate });
  if (feerate > current) {
    if (!counterpartyCanAfford(terms, nextHolderLedger(state))) return violation('a feerate that you cannot afford');
    if (!hasAnchors(terms.format) && makesTooMuchDust(state, policy)) {
      return violation(`a feerate of ${feerate} sat/kw would turn too many pending HTLCs into dust`);
    }
  }
  return step(state);
}
