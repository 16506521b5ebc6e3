import { defaultMaxFee } from '../../lightning/payments/order.ts';
import { routeFee } from '../../lightning/routing/route.ts';
import type { Payment, Recipient } from '../../node/api.ts';
import { greatest, type Msat, msat } from '../../values/amounts.ts';
import { hasCode, LeydenError, present } from '../../values/errors.ts';
import type { PaymentHash, PaymentId } from '../../values/ids.ts';
import type { AppContext } from './context.ts';
import { Refusal } from './refusal.ts';

/** One app may not take all the HTLC slots of the wallet's channels. */
const MAX_UNDER_WAY = 20;

export interface AppPayment {
  readonly paymentId: PaymentId;
  readonly paymentHash: PaymentHash;
  readonly target: string | Recipient;
  readonly amount: Msat;
  /** Throws if the payment may no longer start. */
  checkStillWanted(): void;
  send(options: { paymentId: PaymentId; maxFee: Msat }): Promise<unknown>;
}

/** Makes one app's payments, within its budget. They start one at a time, and then run side by side. */
export class Payer {
  readonly #underWay = new Map<PaymentId, () => void>();
  #lastStart: Promise<unknown> = Promise.resolve();

  constructor(private readonly app: AppContext) {}

  /** Resolves or rejects only once the payment has succeeded or cannot: an app takes an error to mean "not paid". */
  async pay(payment: AppPayment): Promise<Payment> {
    const { paymentId } = payment;
    if (this.#underWay.size >= MAX_UNDER_WAY) {
      throw new Refusal('RATE_LIMITED', `${MAX_UNDER_WAY} payments are under way. Wait until one has ended.`);
    }
    const ended = new Promise<void>((resolve) => this.#underWay.set(paymentId, resolve));
    const started = this.#lastStart.then(() => this.#start(payment));
    this.#lastStart = started.catch(() => {});
    try {
      await started;
      await ended;
    } finally {
      this.#underWay.delete(paymentId);
    }
    await this.app.spending.refresh();
    const outcome = present(await this.app.wallet.node.payment(paymentId), 'the payment that has just ended');
    if (outcome.status === 'succeeded') return outcome;
    if (outcome.status === 'pending') throw new LeydenError('stopped', 'The wallet stopped before the payment ended.');
    throw new Refusal('PAYMENT_FAILED', 'The payment did not reach the recipient, and cost nothing.');
  }

  ended(paymentId: PaymentId): void {
    this.#underWay.get(paymentId)?.();
  }

  /** Stops waiting for outcomes. The payments themselves go on. */
  stop(): void {
    for (const release of this.#underWay.values()) release();
  }

  /** Resolves once every payment that was asked for so far has started or been refused. */
  async idle(): Promise<void> {
    await this.#lastStart;
  }

  async #start(payment: AppPayment): Promise<void> {
    const { wallet, book, spending, connection } = this.app;
    const { paymentId, paymentHash, amount, checkStillWanted, send } = payment;
    checkStillWanted();
    const earlierId = await book.attempt(paymentHash);
    const earlier = earlierId && (await wallet.node.payment(earlierId));
    if (earlier?.status === 'succeeded') throw new Refusal('OTHER', 'This has already been paid.');
    if (earlier?.status === 'pending') throw new Refusal('OTHER', 'This is being paid. Look it up for the outcome.');

    const maxFee = await this.#feeLimit(payment);
    await spending.lightning(connection, { paymentId, limit: msat(amount + maxFee) }, async () => {
      // First, so that the app can look the payment up wherever a crash falls.
      await book.noteAttempt(paymentHash, paymentId);
      try {
        checkStillWanted();
        await send({ paymentId, maxFee });
      } catch (error) {
        const isUnsent = !hasCode(error, 'stopped') && !(await wallet.node.payment(paymentId));
        if (isUnsent) await book.forgetAttempt(paymentHash);
        throw error;
      }
    });
  }

  /** The wallet's usual limit, or less if that lets the payment fit into what is left of the budget. */
  async #feeLimit({ target, amount }: AppPayment): Promise<Msat> {
    const { wallet, spending, connection } = this.app;
    const usual = defaultMaxFee(amount);
    await spending.refresh();
    const { remaining } = spending.usage(connection);
    if (remaining === undefined || remaining >= amount + usual) return usual;
    if (remaining < amount) return msat(0);
    // Never below the fee of the best routes, so that it is the budget that refuses, and says why.
    const routes = await wallet.node.findRoutes(target, { amount });
    return greatest(msat(remaining - amount), msat(routes.reduce((sum, route) => sum + routeFee(route), 0n)));
  }
}
