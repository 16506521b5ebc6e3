import { CHANNEL_CLOSED } from '../../lightning/payments/blame.ts';
import { type PaymentSource, partOf } from '../../lightning/payments/offers.ts';
import {
  feeOf,
  type Outbound,
  partFailed,
  partFulfilled,
  partsInFlight,
  routesOf,
  statusOf,
  withPart,
} from '../../lightning/payments/outbound.ts';
import type { Plan } from '../../lightning/payments/plan.ts';
import type { Hop } from '../../lightning/routing/route.ts';
import type { Htlc } from '../../lightning/transactions/ledger.ts';
import { msat } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import type { FailureCause } from '../../values/failure-causes.ts';
import type { PaymentHash, PaymentId } from '../../values/ids.ts';
import { merged } from '../../values/merged.ts';
import type { Overtaken } from '../channels/reconcile.ts';
import type { Services } from '../services.ts';
import type { Payment } from './history-api.ts';
import {
  AWAITED_INVOICES,
  type AwaitedInvoice,
  PAID,
  PAYMENTS,
  PENDING_PAYMENTS,
  type PendingPayment,
} from './payment-table.ts';

export interface Tracked extends PendingPayment {
  /**
   * Not stored, so nothing is sent again after a restart. By then the payer may have paid another way, and the data
   * may be an old copy that does not know which parts have been replaced already.
   */
  readonly plan?: Plan;
}

/**
 * The payments that await an invoice or have HTLCs out. Every change goes to the history, and the outcome to the
 * events, exactly once.
 */
export class SendingBook {
  /** Rebuilt from monitors, and not stored before `resume`. */
  readonly #restored = new Map<PaymentId, Tracked>();

  private constructor(
    private readonly services: Services,
    private readonly pending: Map<string, Tracked>,
    private readonly awaiting: Map<string, AwaitedInvoice>,
  ) {}

  /** Only reads. The `overtaken` monitors may know of parts, and of whole payments, that our records are too old for. */
  static async load(services: Services, overtaken: readonly Overtaken[]): Promise<SendingBook> {
    const { journal } = services;
    const book = new SendingBook(services, await journal.load(PENDING_PAYMENTS), await journal.load(AWAITED_INVOICES));
    const missed = overtaken.flatMap((each) => each.missed);
    for (const outcome of missed) {
      if (outcome.kind === 'htlcFulfilled') await book.#restore(outcome.htlc, outcome.preimage);
    }
    for (const htlc of overtaken.flatMap(({ inFlight }) => inFlight)) await book.#restore(htlc);
    for (const { kind, htlc } of missed) if (kind === 'htlcFailed') book.#restoreFailure(htlc);
    return book;
  }

  /** Each restored payment is judged once, on what all monitors say together: one's failed part may be another's retry. */
  resume(): void {
    for (const tracked of this.#restored.values()) this.update(tracked);
    this.#restored.clear();
  }

  get(id: PaymentId): Tracked | undefined {
    return this.pending.get(id);
  }

  awaited(id: PaymentId): AwaitedInvoice | undefined {
    return this.awaiting.get(id);
  }

  allAwaited(): AwaitedInvoice[] {
    return [...this.awaiting.values()];
  }

  expectInvoice(awaited: AwaitedInvoice): void {
    const { journal } = this.services;
    const { payment } = awaited;
    this.awaiting.set(payment.id, awaited);
    journal.put(AWAITED_INVOICES, payment.id, awaited);
    journal.put(PAYMENTS, payment.id, payment);
  }

  /** Fails a payment that awaits its invoice. Any other stays as it is. */
  giveUp(paymentId: PaymentId, failureCause: FailureCause, reason: string): void {
    const { journal, events } = this.services;
    const awaited = this.awaiting.get(paymentId);
    if (!awaited) return;
    this.#endWait(paymentId);
    journal.put(PAYMENTS, paymentId, { ...awaited.payment, status: 'failed', failure: reason, failureCause });
    events.emit(paymentId, { kind: 'paymentFailed', paymentId, reason });
  }

  hopsInFlight(except: PaymentHash): Hop[] {
    const inFlight: Hop[] = [];
    for (const { payment, outbound } of this.pending.values()) {
      if (payment.paymentHash !== except) for (const { hops } of partsInFlight(outbound)) inFlight.push(...hops);
    }
    return inFlight;
  }

  /** `paid` is what `PAID` holds for the hash. */
  checkUnpaid(paymentHash: PaymentHash, paid: unknown): void {
    if (paid) throw new LeydenError('alreadyPaid', 'You have already paid this invoice.');
    if ([...this.pending.values()].some(({ payment }) => payment.paymentHash === paymentHash)) {
      throw new LeydenError(
        'duplicatePayment',
        'A payment of this invoice is already under way. Wait for its outcome.',
      );
    }
  }

  /** A payment with no parts yet, from what one of its HTLCs says, and from its history if it has one. */
  reopen({ paymentHash }: Htlc, { paymentId: id, total, delivered, path }: PaymentSource, known?: Payment): Tracked {
    const amount = total ?? delivered;
    const origin = known ?? { id, createdAt: this.services.environment.clock.now(), payee: path.at(-1)?.nodeId };
    return {
      payment: { ...origin, direction: 'sent', status: 'pending', paymentHash, amount, fee: msat(0) },
      outbound: { amount, parts: [] },
    };
  }

  /** Takes over the new `outbound` and `plan`. `payment` is as it was last recorded. */
  update({ payment: before, outbound, plan }: Tracked): void {
    const { journal, events } = this.services;
    const { id: paymentId, paymentHash, amount } = before;
    const { preimage } = outbound;
    const [status, fee] = [statusOf(outbound), feeOf(outbound)];
    const failure = status === 'failed' ? (outbound.failure ?? CHANNEL_CLOSED) : undefined;
    const failureCause = status !== 'failed' ? undefined : outbound.failure ? outbound.failureCause : 'ownChannel';
    const routes = preimage && routesOf(outbound);
    const payment = merged(before, { status, fee, preimage, failure, failureCause, routes });
    // Also for an HTLC that only a monitor remembered: an invoice was taken, and no other may be.
    this.#endWait(paymentId);
    if (!this.pending.has(paymentId) || status !== before.status || fee !== before.fee) {
      journal.put(PAYMENTS, paymentId, payment);
    }
    if (partsInFlight(outbound).length > 0) {
      this.pending.set(paymentId, { payment, outbound, plan });
      journal.put(PENDING_PAYMENTS, paymentId, { payment, outbound });
    } else if (this.pending.delete(paymentId)) {
      journal.delete(PENDING_PAYMENTS, paymentId);
    }
    if (failure !== undefined)
      events.emit(paymentId, { kind: 'paymentFailed', paymentId, paymentHash, reason: failure });
    if (preimage && before.status !== 'succeeded') {
      journal.put(PAID, paymentHash, { paymentId });
      events.emit(paymentId, { kind: 'paymentSent', paymentId, paymentHash, preimage, amount, fee });
    }
  }

  abandon(id: PaymentId): void {
    this.giveUp(id, 'calledOff', 'The payment was called off before anything was sent. Send it again if you wish.');
    const tracked = this.pending.get(id);
    if (tracked) this.pending.set(id, { ...tracked, plan: undefined });
  }

  #endWait(id: PaymentId): void {
    if (this.awaiting.delete(id)) this.services.journal.delete(AWAITED_INVOICES, id);
  }

  #latest(id: PaymentId): Tracked | undefined {
    return this.#restored.get(id) ?? this.pending.get(id);
  }

  #amend(tracked: Tracked, outbound: Outbound): void {
    this.#restored.set(tracked.payment.id, { ...tracked, outbound });
  }

  async #restore(htlc: Htlc, preimage?: Uint8Array): Promise<void> {
    const { source } = htlc;
    if (source?.kind !== 'payment' || source.isProbe) return;
    let tracked = this.#latest(source.paymentId);
    if (!tracked) {
      const known = await this.services.journal.read(PAYMENTS, source.paymentId);
      // A payment whose end is on record is newer than the monitor's news of it, unless that news is a preimage.
      if (known?.status === 'succeeded' || (known?.status === 'failed' && !preimage)) return;
      tracked = this.reopen(htlc, source, known);
    }
    const [{ outbound }, part] = [tracked, partOf(htlc, source)];
    this.#amend(tracked, preimage ? partFulfilled(outbound, part, preimage) : withPart(outbound, part));
  }

  #restoreFailure({ source }: Htlc): void {
    if (source?.kind !== 'payment') return;
    const tracked = this.#latest(source.paymentId);
    if (tracked) this.#amend(tracked, partFailed(tracked.outbound, source.part));
  }
}
