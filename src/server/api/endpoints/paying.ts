/** What the endpoints that pay over Lightning have in common: the id, the fee limit, the budget and the wait. */
import { feeLimitFor } from '../../../lightning/payments/order.ts';
import type { Payment } from '../../../node/api.ts';
import { type Msat, msat } from '../../../values/amounts.ts';
import { toHex } from '../../../values/bytes.ts';
import { LeydenError } from '../../../values/errors.ts';
import type { PaymentId } from '../../../values/ids.ts';
import type { Call } from '../endpoint.ts';
import { optional, type ValuesOf } from '../fields.ts';
import * as s from '../scalars.ts';

export const maxFee = optional(s.millisatoshis, '1% of the amount plus 50 sat by default.');

export const waitSeconds = optional(s.between(0, 120), 'How long to wait for it to end: 0 by default, 120 at most.');

export const payOptions = {
  maxFee,
  paymentId: optional(s.paymentId, 'Random by default. With your own, a repeat gets `duplicatePaymentId`.'),
  waitSeconds,
};

/** The payment as soon as it has ended, or as it stands when the time is up or the caller has gone. */
export async function paymentAfter(id: PaymentId, seconds = 0, { node, environment, signal }: Call): Promise<Payment> {
  let isOver = seconds === 0 || signal.aborted;
  let wake = () => {};
  const giveUp = () => {
    isOver = true;
    wake();
  };
  const subscriptions = [node.onChange(() => wake()), environment.clock.after(1000 * seconds, giveUp)];
  signal.addEventListener('abort', giveUp);
  try {
    for (;;) {
      // Before the read, so that a change during it is not missed.
      const changed = new Promise<void>((resolve) => {
        wake = resolve;
      });
      const payment = await node.payment(id);
      if (!payment) throw new LeydenError('unknownPayment', 'No payment was sent or has arrived with this id.');
      if (payment.status !== 'pending' || isOver) return payment;
      await changed;
    }
  } finally {
    for (const cancel of subscriptions) cancel();
    signal.removeEventListener('abort', giveUp);
  }
}

/** Reserves `amount` and the fee limit out of the caller's budget, and only then has `send` pay within them. */
export async function payWithinBudget(
  amount: Msat,
  options: ValuesOf<typeof payOptions>,
  call: Call,
  send: (terms: { readonly paymentId: PaymentId; readonly maxFee: Msat }) => Promise<unknown>,
): Promise<Payment> {
  const maxFee = feeLimitFor(amount, options.maxFee);
  const paymentId = options.paymentId ?? (toHex(call.environment.entropy(32)) as PaymentId);
  const limit = msat(amount + maxFee);
  await call.spending.lightning(call.grant, { paymentId, limit }, () => send({ paymentId, maxFee }));
  return paymentAfter(paymentId, options.waitSeconds, call);
}
