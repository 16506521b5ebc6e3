import { checkHexId } from '../../lightning/payments/arguments.ts';
import type { LightningNode, Payment } from '../../node/api.ts';
import { Changes } from '../../node/changes.ts';
import type { Cancel, Environment } from '../../node/ports/environment.ts';
import type { Store } from '../../node/ports/store.ts';
import { MAX_MONEY, type Msat, msat, toMsat } from '../../values/amounts.ts';
import { toHex } from '../../values/bytes.ts';
import { type ErrorCode, hasCode, LeydenError, messageOf } from '../../values/errors.ts';
import type { PaymentId } from '../../values/ids.ts';
import { Accounts, type Usage } from './accounts.ts';
import { type Grant, hasExpired } from './grant.ts';

export type { Usage };

export interface SpendingOptions {
  /** The namespaces that begin with `wallet/access/` are used. */
  readonly store: Store;
  readonly node: Pick<LightningNode, 'payment' | 'onChange'>;
  readonly environment: Environment;
}

export interface LightningTerms {
  readonly paymentId: PaymentId;
  /** The amount plus the fee cap. */
  readonly limit: Msat;
}

const NOTHING = msat(0);
const RETRY_MS = 5000;

/** The refusals after which no coin has moved. Not `storageFailed`: a commit can fail and yet be there after a restart. */
const NOTHING_SPENT: readonly ErrorCode[] = [
  'invalidArgument',
  'invalidAddress',
  'invalidAmount',
  'invalidKey',
  'wrongNetwork',
  'duplicatePaymentId',
  'expired',
  'insufficientFunds',
  'notReady',
  'chainUnavailable',
  'broadcastRejected',
  'connectionFailed',
  'handshakeFailed',
  'peerUnreachable',
  'channelRefused',
];

interface Watch {
  readonly reserved: Msat;
  /** Whether `pay` said that it had sent. */
  readonly wasSent: boolean;
}

/** Undefined while the payment is pending. Where the history cannot tell, the whole reservation is the cost. */
function costOf(payment: Payment | undefined, { reserved, wasSent }: Watch): Msat | undefined {
  if (!payment) return wasSent ? reserved : NOTHING;
  // A received payment has taken its place in the history, so its outcome is lost to us.
  if (payment.direction !== 'sent') return reserved;
  if (payment.status === 'pending') return undefined;
  return payment.status === 'succeeded' ? msat(payment.amount + payment.fee) : NOTHING;
}

/**
 * Holds grants to their budgets. The most that a payment can cost is set aside, durably, before it starts, and gives way
 * to the real cost once that is known. So neither concurrency nor a crash lets more leave than a budget allows.
 * Open one for a node, and keep it for as long as that node runs.
 */
export class Spending {
  readonly #changes: Changes;
  readonly #stopListening: Cancel;
  /** Calls to `inTurn` that have not returned yet. */
  readonly #starting = new Map<PaymentId, Promise<unknown>>();
  /** Reservations whose `pay` has not been called yet. */
  readonly #unused = new Set<string>();
  /** Reservations whose `pay` has returned, so that the node's history has the last word on them. */
  readonly #watched = new Map<PaymentId, Watch>();
  /** A request that was let in before its grant was revoked must not find an empty account. */
  readonly #forgotten = new Set<string>();
  #latestReview: Promise<void> = Promise.resolve();
  #nextReview: Promise<void> | undefined;
  #cancelRetry: Cancel | undefined;
  #stopped = false;

  /** Settles what ended while it was closed. An outright payment that a crash cut short counts as made. */
  static async open(options: SpendingOptions): Promise<Spending> {
    const accounts = await Accounts.load(options.store, options.environment.clock);
    const spending = new Spending(options, accounts);
    for (const [key, { amount, isOutright }] of accounts.reservations) {
      if (isOutright) accounts.settle(key, amount);
      else spending.#watch(key as PaymentId, false);
    }
    await spending.refresh();
    return spending;
  }

  private constructor(
    private readonly options: SpendingOptions,
    private readonly accounts: Accounts,
  ) {
    this.#changes = new Changes(options.environment);
    this.#stopListening = options.node.onChange(() => void (this.#watched.size > 0 && this.refresh()));
  }

  /**
   * Reserves `limit`, then calls `pay`, which must send under `paymentId` or throw. Without calling it, throws
   * `duplicatePaymentId` if the node knows that id, `unauthorized` if the grant has ended, or `budgetExceeded`.
   */
  async lightning<T>(grant: Grant, terms: LightningTerms, pay: () => Promise<T>): Promise<T> {
    const { paymentId } = terms;
    checkHexId('payment id', paymentId);
    return this.inTurn(paymentId, () => this.#start(grant, terms, pay));
  }

  /** Makes a twin wait its turn, since it is a duplicate only if the first gets as far as paying. */
  async inTurn<T>(paymentId: PaymentId, start: () => Promise<T>): Promise<T> {
    while (this.#starting.has(paymentId)) await this.#starting.get(paymentId)?.catch(() => {});
    const started = start().finally(() => this.#starting.delete(paymentId));
    this.#starting.set(paymentId, started);
    return started;
  }

  /** As `lightning`, for what costs a known sum at once. It is given back only if `pay` surely spent nothing. */
  async outright<T>(grant: Grant, cost: Msat, pay: () => Promise<T>): Promise<T> {
    const key = toHex(this.options.environment.entropy(16));
    let spent = cost;
    await this.#reserve(grant, key, cost, true);
    try {
      return await pay();
    } catch (error) {
      if (NOTHING_SPENT.some((code) => hasCode(error, code))) spent = NOTHING;
      throw error;
    } finally {
      this.#settle(key, spent);
      await this.refresh();
    }
  }

  /** A payment that has just ended may still show as in flight, until `refresh` resolves or `onChange` tells. */
  usage(grant: Grant): Usage {
    return this.accounts.usage(grant);
  }

  /** Calls `listener` whenever something was reserved or settled. */
  onChange(listener: () => void): Cancel {
    return this.#changes.listen(listener);
  }

  /** Settles and stores every payment that has ended by now. Never rejects: what fails is tried again. */
  refresh(): Promise<void> {
    this.#nextReview ??= this.#latestReview.then(() => this.#review());
    this.#latestReview = this.#nextReview;
    return this.#nextReview;
  }

  /** For a grant that has been revoked for good. It can start nothing more; what it has started goes on. */
  async forget(grantId: string): Promise<void> {
    this.#checkRunning();
    this.#forgotten.add(grantId);
    this.accounts.forget(grantId);
    for (const id of this.#watched.keys()) if (!this.accounts.reservations.has(id)) this.#watched.delete(id);
    await this.accounts.flush();
  }

  /** Leaves the store open. Payments under way keep their reservations until the next `open`. */
  async stop(): Promise<void> {
    for (const key of this.#unused) this.#settle(key, NOTHING);
    this.#stopped = true;
    this.#stopListening();
    this.#cancelRetry?.();
    await this.#latestReview;
    await this.accounts.flush().catch((error) => this.#warn(error));
  }

  async #start<T>(grant: Grant, { paymentId, limit }: LightningTerms, pay: () => Promise<T>): Promise<T> {
    const { node } = this.options;
    this.#checkRunning();
    // Before the budget, so that repeating a call tells that it was made; and nobody is charged for another's payment.
    if ((await node.payment(paymentId)) || this.accounts.reservations.has(paymentId)) {
      throw new LeydenError('duplicatePaymentId', 'There is a payment with this id. A new payment needs a new id.');
    }
    await this.#reserve(grant, paymentId, limit);
    try {
      const result = await pay();
      this.#watch(paymentId, true);
      void this.refresh();
      return result;
    } catch (error) {
      // A node that is stopping may yet store the payment. Only the next start can tell.
      if (!hasCode(error, 'stopped')) this.#watch(paymentId, false);
      await this.refresh();
      throw error;
    }
  }

  async #reserve(grant: Grant, key: string, amount: Msat, isOutright?: true): Promise<void> {
    if (amount < 0n || amount > toMsat(MAX_MONEY)) {
      throw new LeydenError('invalidAmount', 'A payment with its fees must be between 0 and 21 million bitcoin.');
    }
    const remaining = () => this.usage(grant).remaining ?? amount;
    if (amount > remaining()) await this.refresh();

    // No `await` from the check to the reservation, so two payments cannot both have the same room.
    this.#checkLive(grant);
    if (amount > remaining()) throw this.#exceeded(grant, amount);
    this.accounts.reserve(key, { grantId: grant.id, amount, renewal: grant.budget?.renewal ?? 'never', isOutright });
    this.#unused.add(key);
    this.#changes.announce();
    try {
      await this.accounts.flush();
      this.#checkLive(grant);
    } catch (error) {
      this.#settle(key, NOTHING);
      void this.refresh();
      throw error;
    } finally {
      this.#unused.delete(key);
    }
  }

  #watch(id: PaymentId, wasSent: boolean): void {
    const reservation = this.accounts.reservations.get(id);
    if (reservation) this.#watched.set(id, { reserved: reservation.amount, wasSent });
  }

  #settle(key: string, cost: Msat): void {
    if (this.#stopped) return;
    this.accounts.settle(key, cost);
    this.#changes.announce();
  }

  async #review(): Promise<void> {
    this.#nextReview = undefined;
    for (const [id, watch] of [...this.#watched]) await this.#attempt(() => this.#settleIfEnded(id, watch));
    await this.#attempt(() => this.accounts.flush());
  }

  async #settleIfEnded(id: PaymentId, watch: Watch): Promise<void> {
    const cost = costOf(await this.options.node.payment(id), watch);
    if (cost === undefined || this.#watched.get(id) !== watch) return;
    this.#watched.delete(id);
    this.#settle(id, cost);
  }

  async #attempt(step: () => Promise<void>): Promise<void> {
    try {
      if (!this.#stopped) await step();
    } catch (error) {
      if (this.#stopped || this.#cancelRetry) return;
      this.#warn(error);
      this.#cancelRetry = this.options.environment.clock.after(RETRY_MS, () => {
        this.#cancelRetry = undefined;
        void this.refresh();
      });
    }
  }

  #warn(error: unknown): void {
    this.options.environment.log('warn', `Budgets will be brought up to date later. ${messageOf(error)}`);
  }

  #checkRunning(): void {
    if (this.#stopped) throw new LeydenError('stopped', 'The wallet has stopped.');
  }

  #checkLive(grant: Grant): void {
    this.#checkRunning();
    if (this.#forgotten.has(grant.id) || hasExpired(grant, this.options.environment.clock.now())) {
      throw new LeydenError('unauthorized', "This access has expired or was revoked. Ask the wallet's owner for more.");
    }
  }

  #exceeded(grant: Grant, amount: Msat): LeydenError {
    const { remaining, inFlight, renewsAt } = this.usage(grant);
    const sentences = [
      `This could cost ${amount} msat with fees, and the budget has ${remaining} msat left.`,
      inFlight > 0n && `Payments under way hold ${inFlight} msat.`,
      renewsAt ? `It renews at ${new Date(renewsAt).toISOString()}.` : "Ask the wallet's owner for a larger one.",
    ];
    return new LeydenError('budgetExceeded', sentences.filter(Boolean).join(' '));
  }
}
