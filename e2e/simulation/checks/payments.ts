import type { BookedPayment } from '../world/books.ts';
import { isDust } from './closings.ts';
import { type Outcome, sum } from './outcome.ts';

/** Whether the payer ever signed a commitment that offers more for it than it costs. */
function wasOfferedTwice({ world }: Outcome, { path: [payer], paymentHash, gains }: BookedPayment): boolean {
  const isOffer = (htlc) => htlc.offerer === 'holder' && htlc.paymentHash === paymentHash;
  return world.books.channels
    .flatMap(({ ends }) => ends.filter(({ node }) => node === payer))
    .flatMap(({ counterpartyCommitments }) => counterpartyCommitments)
    .some(({ ledger }) => sum(ledger.htlcs.filter(isOffer).map(({ amount }) => amount)) > -gains[0]);
}

/** A hop that the chain did not enforce parts the two ends of a payment: the payee may have what the payer gave up. */
function hasBrokenHop({ closings }: Outcome, { path, paymentHash }: BookedPayment): boolean {
  const wasDust = closings.some(({ htlcs }) => htlcs.some((htlc) => htlc.paymentHash === paymentHash && isDust(htlc)));
  return wasDust || path.some(({ hasCheated }) => hasCheated);
}

function* checkPayment(outcome: Outcome, payment: BookedPayment): Iterable<string> {
  const { path, paymentHash, amount, gains } = payment;
  const { books } = outcome.world;
  const [payer, payee] = [path[0], path.at(-1)];
  const recordsOf = (node) => outcome.payments.get(node).filter((record) => record.paymentHash === paymentHash);
  const tries = recordsOf(payer);
  const paid = tries.filter(({ status }) => status === 'succeeded');
  const received = recordsOf(payee);

  if (paid.length > 1 || received.length > 1) yield 'was paid more than once.';
  if (wasOfferedTwice(outcome, payment)) yield 'was on its way twice at once.';
  if (paid.length > received.length) yield 'succeeded, and the payee has no record of it.';
  if (paid.length < received.length && !hasBrokenHop(outcome, payment)) yield 'did not succeed, yet the payee took it.';
  if (paid.some((record) => record.amount !== amount || record.amount + record.fee !== -gains[0])) {
    yield 'is recorded with the wrong amount or fee.';
  }
  if (books.eventsOf(payee, 'paymentReceived', paymentHash).length !== received.length) {
    yield "has no event that matches the payee's record.";
  }
  for (const { id, status } of tries) {
    const told = (kind) => books.eventsOf(payer, kind, paymentHash).some(({ paymentId }) => paymentId === id);
    if (status === 'pending' && !payer.hasCheated) yield 'is still pending.';
    if (told('paymentSent') !== (status === 'succeeded') || told('paymentFailed') !== (status === 'failed')) {
      yield `is recorded as ${status}, and the payer's events say otherwise.`;
    }
  }
}

/** Each invoice is paid at most once, each try ends, and payer and payee agree on how. */
export function* paymentsAreResolved(outcome: Outcome): Iterable<string> {
  for (const payment of outcome.world.books.payments) {
    for (const fault of checkPayment(outcome, payment)) yield `The payment ${payment.paymentHash.slice(0, 8)} ${fault}`;
  }
}
