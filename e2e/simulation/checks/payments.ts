import { type BookedPayment, ownParts } from '../world/payments.ts';
import type { World } from '../world/world.ts';
import { isDust } from './closings.ts';
import type { Outcome } from './outcome.ts';
import { deliveredBy, hasSucceeded, type Settlement } from './settlements.ts';

const nameOf = ({ keysendId, paymentHash }: BookedPayment) => `The payment ${(keysendId ?? paymentHash).slice(0, 8)}`;

const exceeds = (parts: ReturnType<typeof ownParts>, { paymentHash, keysendId, amount }: BookedPayment): boolean =>
  deliveredBy(parts.filter((part) => part.paymentHash === paymentHash || part.paymentId === keysendId)) > amount;

/** Over all tries, parts and open channels, a payer never has more on its way than it was told to pay. */
export function* nothingIsOfferedTwice({ books }: World): Iterable<string> {
  const ends = books.channels.flatMap(({ ends }) => ends).filter(({ node, isClosed }) => node.running && !isClosed);
  const parts = ownParts(ends.flatMap(({ signedHtlcs }) => signedHtlcs));
  if (parts.length < 2) return;
  for (const payment of books.payments) {
    if (exceeds(parts, payment)) yield `${nameOf(payment)} has more than its amount on its way.`;
  }
}

/** The same for each commitment by itself, however briefly it stood. */
const wasOfferedTwice = ({ world }: Outcome, payment: BookedPayment): boolean =>
  world.books.channels
    .flatMap(({ ends }) => ends.filter(({ node }) => node === payment.path[0]))
    .flatMap(({ counterpartyCommitments }) => counterpartyCommitments)
    .some(({ ledger }) => exceeds(ownParts(ledger.htlcs), payment));

/** A hop that the chain did not enforce parts the two ends of a payment: the payee may have what the payer gave up. */
function hasBrokenHop({ closings }: Outcome, { path, paymentHash }: BookedPayment): boolean {
  const wasDust = closings.some(({ htlcs }) => htlcs.some((htlc) => htlc.paymentHash === paymentHash && isDust(htlc)));
  return wasDust || path.some(({ hasCheated }) => hasCheated);
}

function* checkAgreement(outcome: Outcome, { payment, tries, receipts, settled, unpaid }: Settlement) {
  const [paid, received] = [tries.filter(hasSucceeded), receipts.filter(hasSucceeded)];
  if (paid.length > 1 || receipts.length > 1) yield 'was paid more than once.';
  if (wasOfferedTwice(outcome, payment)) yield 'was on its way twice at once.';
  if (paid.length > received.length) yield 'succeeded, and the payee has no record of it.';
  if (paid.length > 0 && settled.length === 0) yield 'is recorded with a fee that none of its parts add up to.';
  if (unpaid > 0n && !hasBrokenHop(outcome, payment)) yield `was taken by the payee, yet ${unpaid} msat were not paid.`;
  if ([...paid, ...received].some(({ amount }) => amount !== payment.amount))
    yield 'is recorded with the wrong amount.';
}

function* checkPayer({ world: { books } }: Outcome, { payment, tries }: Settlement) {
  const [payer] = payment.path;
  for (const { id, status, paymentHash } of tries) {
    const told = (kind) => books.eventsOf(payer, kind, paymentHash).some(({ paymentId }) => paymentId === id);
    if (status === 'pending' && !payer.hasCheated) yield 'is still pending.';
    if (told('paymentSent') !== (status === 'succeeded') || told('paymentFailed') !== (status === 'failed')) {
      yield `is recorded as ${status}, and the payer's events say otherwise.`;
    }
  }
}

function* checkPayee({ world: { books } }: Outcome, { payment: { path, paymentHash, hold }, receipts }: Settlement) {
  const count = (kind) => books.eventsOf(path.at(-1), kind, paymentHash).length;
  const taken = receipts.filter(hasSucceeded).length;
  if (count('paymentReceived') !== taken) yield "has no event that matches the payee's record.";
  if (receipts.some(({ status }) => status === 'pending')) yield 'is still held.';
  if (count('paymentClaimable') !== count('paymentReturned') + (hold ? taken : 0)) {
    yield 'was not claimed or returned once for each time that it was held.';
  }
  if (hold && taken > 0 && !hold.isReleased) yield 'was taken, though nobody claimed it.';
  if (hold?.isConfirmed && taken === 0) yield 'was not taken, though its claim succeeded.';
}

/** Each is paid at most once, whole or not at all; each try ends; and payer and payee agree on how. */
export function* paymentsAreResolved(outcome: Outcome): Iterable<string> {
  for (const settlement of outcome.settlements) {
    for (const check of [checkAgreement, checkPayer, checkPayee]) {
      for (const fault of check(outcome, settlement)) yield `${nameOf(settlement.payment)} ${fault}`;
    }
  }
}
