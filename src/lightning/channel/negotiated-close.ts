/** Closing by `closing_signed`: the funder pays the fee, and both sides must agree on it. */
import { dustThreshold } from '../../bitcoin/script.ts';
import { SEQUENCE_FINAL, type Transaction } from '../../bitcoin/transaction.ts';
import { FEERATE_FLOOR, feeFor, greatest, least, type Sat, sat, toSat } from '../../values/amounts.ts';
import type { ClosingSigned } from '../../wire/messages/channel.ts';
import { buildClosing, closingWeight } from '../transactions/closing.ts';
import { isSignedByCounterparty, signFundingSpend, withFundingWitness } from '../transactions/funding.ts';
import { commitmentCost } from '../transactions/ledger.ts';
import { SIDES, type Side } from '../transactions/terms.ts';
import { failChannel } from './ending.ts';
import type { Context } from './policy.ts';
import { agreeClose, counterpartyScriptOf, isReadyToSign } from './shutdown.ts';
import { type Channel, type ConnectedChannel, withSession } from './state.ts';
import { type Checked, type Effect, type Step, send, step, violation } from './step.ts';

interface FeeRange {
  readonly min: Sat;
  readonly max: Sat;
}

const clamp = (fee: Sat, { min, max }: FeeRange): Sat => least(greatest(fee, min), max);

const funderBalance = ({ ledger, terms }: ConnectedChannel): Sat => toSat(ledger.balances[terms.funder]);

function closingTransaction(channel: ConnectedChannel, fee: Sat, dustLimit: Sat, sides: readonly Side[]): Transaction {
  const outputs = sides.map((side) => ({
    amount: sat(toSat(channel.ledger.balances[side]) - (side === channel.terms.funder ? fee : 0n)),
    script: side === 'holder' ? channel.options.destination : counterpartyScriptOf(channel),
  }));
  return buildClosing(
    channel.funding,
    outputs.filter(({ amount }) => amount >= dustLimit),
    SEQUENCE_FINAL,
    0,
  );
}

/** Each side trims by its own dust limit and may give up its own output, so the signature tells which form it means. */
function transactionSignedBy(channel: ConnectedChannel, { fee, signature }: ClosingSigned): Transaction | undefined {
  return [SIDES, ['holder'] as const]
    .flatMap((sides) => SIDES.map((side) => closingTransaction(channel, fee, channel.terms[side].dustLimit, sides)))
    .find((tx) => isSignedByCounterparty(channel.funding, tx, signature));
}

/** The fee that we would choose, and the fees that we accept. */
function acceptableFees(channel: ConnectedChannel, { feerates }: Context): FeeRange & { readonly ideal: Sat } {
  const { terms, ledger, funding } = channel;
  const weight = closingWeight(funding, [channel.options.destination, counterpartyScriptOf(channel)]);
  const ideal = feeFor(weight, feerates.normal);
  // As the funder we go up to what a force-close would cost us anyway. Otherwise the fee is not ours to mind.
  const worthPaying = greatest(ideal, commitmentCost(terms, 0, ledger.feerate));
  // Half the channel at most, so that even in a fee spike the transaction keeps an output.
  const affordable = least(worthPaying, funderBalance(channel), sat(funding.amount / 2n));
  const max = terms.funder === 'holder' ? affordable : funderBalance(channel);
  // Any fee that is relayed will do, since we can add to it from our output.
  const paid = closingTransaction(channel, sat(0), terms.holder.dustLimit, SIDES).outputs.map(({ script }) => script);
  const min = least(feeFor(closingWeight(funding, paid), FEERATE_FLOOR), max);
  return { min, max, ideal: clamp(ideal, { min, max }) };
}

function sendOffer({ channelId }: ConnectedChannel, fee: Sat, signature: Uint8Array, { min, max }: FeeRange): Effect {
  return send({ type: 'closingSigned', channelId, fee, signature, feeRange: { min, max } });
}

function offerFee(channel: ConnectedChannel, fee: Sat, range: FeeRange, { signer }: Context): Step<ConnectedChannel> {
  const tx = closingTransaction(channel, fee, channel.terms.holder.dustLimit, SIDES);
  return step(
    withSession(channel, { closingOffer: { kind: 'negotiated', fee } }),
    sendOffer(channel, fee, signFundingSpend(signer, channel.funding, tx), range),
  );
}

/** The funder speaks first. */
export function openNegotiation(channel: ConnectedChannel, context: Context): Step<ConnectedChannel> {
  if (channel.terms.funder !== 'holder') return step(channel);
  const fees = acceptableFees(channel, context);
  return offerFee(channel, fees.ideal, fees, context);
}

/** Our answer to a fee outside `range`, or `undefined` if the two sides cannot meet. */
function counterOffer(
  channel: ConnectedChannel,
  message: ClosingSigned,
  range: FeeRange & { ideal: Sat },
): Sat | undefined {
  const last = channel.session.closingOffer?.fee;
  const nearest = clamp(message.fee, range);
  if (message.feeRange) {
    const overlaps = clamp(nearest, message.feeRange) === nearest;
    return overlaps && channel.terms.funder === 'counterparty' && last === undefined ? nearest : undefined;
  }
  // Without ranges each offer must come strictly closer, so we give way by halves.
  const from = last ?? range.ideal;
  const halfway = sat((from + nearest) / 2n);
  const next = halfway === from ? nearest : halfway;
  return next === last ? undefined : next;
}

export function receiveClosingSigned(
  channel: ConnectedChannel,
  message: ClosingSigned,
  context: Context,
): Checked<Step<Channel>> {
  const { fee } = message;
  if (!isReadyToSign(channel)) return violation('closing_signed before the channel is shut down and empty');
  if (fee > funderBalance(channel)) return violation('the closing fee is more than the funder has');
  const tx = transactionSignedBy(channel, message);
  if (!tx) return violation('the signature in closing_signed is wrong');
  if (tx.outputs.length === 0 || tx.outputs.some(({ amount, script }) => amount < dustThreshold(script))) {
    return failChannel(channel, 'The closing transaction would have an output too small to be relayed.');
  }

  const range = acceptableFees(channel, context);
  const isOurOffer = fee === channel.session.closingOffer?.fee;
  if (!isOurOffer && clamp(fee, range) !== fee) {
    const next = counterOffer(channel, message, range);
    if (next !== undefined) return offerFee(channel, next, range, context);
    return violation(`a closing fee of ${fee} sat is outside our range of ${range.min} to ${range.max}`);
  }

  const signature = signFundingSpend(context.signer, channel.funding, tx);
  const signed = withFundingWitness(channel.funding, tx, { holder: signature, counterparty: message.signature });
  const replies = isOurOffer ? [] : [sendOffer(channel, fee, signature, range)];
  return agreeClose(withSession(channel, { closingOffer: { kind: 'negotiated', fee } }), signed, ...replies);
}
