/** `option_simple_close`: whoever wants the close pays for it, so there is nothing to disagree about. */
import { dustThreshold, OP } from '../../bitcoin/script.ts';
import { SEQUENCE_REPLACEABLE, type Transaction, type TxOutput, weightOf } from '../../bitcoin/transaction.ts';
import { feeFor, type Sat, sat, toSat, total } from '../../values/amounts.ts';
import { equalBytes } from '../../values/bytes.ts';
import { present } from '../../values/errors.ts';
import type { ClosingComplete, ClosingSig } from '../../wire/messages/channel.ts';
import { buildClosing, closingWeight } from '../transactions/closing.ts';
import { isSignedByCounterparty, signFundingSpend, withFundingWitness } from '../transactions/funding.ts';
import { otherSide, type Side } from '../transactions/terms.ts';
import type { Context } from './policy.ts';
import { agreeClose, closingScriptProblem, counterpartyScriptOf, isReadyToSign } from './shutdown.ts';
import { type ConnectedChannel, isCloseAgreed, withSession } from './state.ts';
import { type Checked, type Step, send, step, violation } from './step.ts';

const VARIANTS = ['closerOnly', 'closeeOnly', 'both'] as const;
type Variant = (typeof VARIANTS)[number];

type Offer = Pick<ClosingComplete, 'closerScript' | 'closeeScript' | 'fee' | 'locktime'>;

const isDust = ({ amount, script }: TxOutput): boolean => amount < dustThreshold(script);

function outputsOf({ ledger }: ConnectedChannel, closer: Side, offer: Offer): { closer: TxOutput; closee: TxOutput } {
  const output = (script: Uint8Array, amount: bigint) => ({
    script,
    amount: sat(script[0] === OP.RETURN ? 0 : amount),
  });
  return {
    closer: output(offer.closerScript, toSat(ledger.balances[closer]) - offer.fee),
    closee: output(offer.closeeScript, toSat(ledger.balances[otherSide(closer)])),
  };
}

function closingTransaction(channel: ConnectedChannel, side: Side, offer: Offer, variant: Variant): Transaction {
  const { closer, closee } = outputsOf(channel, side, offer);
  const outputs = { closerOnly: [closer], closeeOnly: [closee], both: [closer, closee] }[variant];
  return buildClosing(channel.funding, outputs, SEQUENCE_REPLACEABLE, offer.locktime);
}

/** The forms that we sign as the closer; none if we cannot pay the fee. */
function variantsToOffer(channel: ConnectedChannel, offer: Offer): Variant[] {
  const { holder, counterparty } = channel.ledger.balances;
  const { closer, closee } = outputsOf(channel, 'holder', offer);
  if (closer.amount < 0n) return [];
  if (holder < counterparty) return isDust(closee) ? [] : [isDust(closer) ? 'closeeOnly' : 'both'];
  if (isDust(closer)) return [];
  return isDust(closee) ? ['closerOnly'] : ['closerOnly', 'both'];
}

/** We pay for the close if our user asked for it, or if the counterparty asked and cannot pay. */
export function offerClose(channel: ConnectedChannel, { signer, feerates, height }: Context): Step<ConnectedChannel> {
  const closerScript = channel.options.destination;
  const closeeScript = counterpartyScriptOf(channel);
  const fee: Sat = feeFor(closingWeight(channel.funding, [closerScript, closeeScript]), feerates.normal);
  // Twice, because the counterparty's estimate may be higher than ours, and then neither side would offer.
  const isOursToPay = channel.shutdown?.wantedBy === 'holder' || toSat(channel.ledger.balances.counterparty) < 2n * fee;
  const offer = { closerScript, closeeScript, fee, locktime: height };
  const variants = isOursToPay && !isCloseAgreed(channel) ? variantsToOffer(channel, offer) : [];
  if (variants.length === 0) return step(channel);

  const signatures = variants.map((variant) => [
    variant,
    signFundingSpend(signer, channel.funding, closingTransaction(channel, 'holder', offer, variant)),
  ]);
  return step(
    withSession(channel, { closingOffer: { kind: 'simple', fee, locktime: height, closeeScript } }),
    send({ type: 'closingComplete', channelId: channel.channelId, ...offer, ...Object.fromEntries(signatures) }),
  );
}

/** The transaction with both signatures, or `undefined` if the counterparty's is missing or wrong. */
function countersign(
  { funding }: ConnectedChannel,
  tx: Transaction,
  theirs: Uint8Array | undefined,
  { signer }: Context,
) {
  if (!theirs || !isSignedByCounterparty(funding, tx, theirs)) return undefined;
  const signature = signFundingSpend(signer, funding, tx);
  return { signature, tx: withFundingWitness(funding, tx, { holder: signature, counterparty: theirs }) };
}

/** Not locked, free of dust, and paying the 1 sat/vB without which it is not relayed. */
const isMinable = ({ funding }: ConnectedChannel, tx: Transaction, height: number): boolean =>
  tx.locktime <= height + 1 &&
  !tx.outputs.some(isDust) &&
  funding.amount - total(tx.outputs) >= Math.ceil(weightOf(tx) / 4);

export function receiveClosingComplete(
  channel: ConnectedChannel,
  message: ClosingComplete,
  context: Context,
): Checked<Step<ConnectedChannel>> {
  const { channelId, closerScript, closeeScript, fee, locktime } = message;
  if (!isReadyToSign(channel)) return violation('closing_complete before the channel is shut down and empty');
  if (fee > toSat(channel.ledger.balances.counterparty)) return violation('the closing fee is more than you have');
  if (!equalBytes(closeeScript, channel.options.destination))
    return violation('closing_complete does not pay our script');
  const problem = closingScriptProblem(channel, closerScript);
  if (problem) return violation(problem);

  const keepsOurs = message.both ? 'both' : 'closeeOnly';
  const variant = isDust(outputsOf(channel, 'counterparty', message).closee) ? 'closerOnly' : keepsOurs;
  const signed = countersign(
    channel,
    closingTransaction(channel, 'counterparty', message, variant),
    message[variant],
    context,
  );
  if (!signed) return violation('closing_complete has no valid signature for the transaction that pays us');

  const state = {
    ...channel,
    shutdown: { ...present(channel.shutdown, 'the shutdown'), counterpartyScript: closerScript },
  };
  const reply = send({
    type: 'closingSig',
    channelId,
    closerScript,
    closeeScript,
    fee,
    locktime,
    [variant]: signed.signature,
  });
  // Signing does no harm, but a transaction that cannot be mined now is no close to rely on.
  return isMinable(channel, signed.tx, context.height) ? agreeClose(state, signed.tx, reply) : step(state, reply);
}

export function receiveClosingSig(
  channel: ConnectedChannel,
  message: ClosingSig,
  context: Context,
): Checked<Step<ConnectedChannel>> {
  const offer = channel.session.closingOffer;
  const isOurOffer =
    offer?.kind === 'simple' &&
    message.fee === offer.fee &&
    message.locktime === offer.locktime &&
    equalBytes(message.closeeScript, offer.closeeScript) &&
    equalBytes(message.closerScript, channel.options.destination);
  if (!isOurOffer || !isReadyToSign(channel)) return violation('closing_sig does not match our closing_complete');

  const [variant, ...extra] = VARIANTS.filter((each) => message[each]);
  if (!variant || extra.length > 0 || !variantsToOffer(channel, message).includes(variant)) {
    return violation('closing_sig must sign exactly one of the transactions that we offered');
  }
  const signed = countersign(
    channel,
    closingTransaction(channel, 'holder', message, variant),
    message[variant],
    context,
  );
  return signed ? agreeClose(channel, signed.tx) : violation('the signature in closing_sig is wrong');
}
