import type { HtlcResolution } from '../../lightning/channel/step.ts';
import type { HtlcSource, PathHop } from '../../lightning/forwarding/htlc-source.ts';
import { buildPaymentOnion } from '../../lightning/onion/payment-onion.ts';
import { blameFor } from '../../lightning/payments/blame.ts';
import { type Route, routeFee } from '../../lightning/routing/route.ts';
import type { Htlc } from '../../lightning/transactions/ledger.ts';
import { type Msat, msat } from '../../values/amounts.ts';
import { toHex } from '../../values/bytes.ts';
import { LeydenError, messageOf, present } from '../../values/errors.ts';
import type { ChannelId, PaymentHash, PaymentId } from '../../values/ids.ts';
import { displayText } from '../../values/text.ts';
import { u32 } from '../../wire/codec.ts';
import { paymentId } from '../../wire/fields.ts';
import { record } from '../../wire/record.ts';
import type { Payment, PaymentQuote, PayOptions } from '../api.ts';
import type { Table } from '../journal.ts';
import type { Services } from '../services.ts';
import type { HtlcSwitch } from './htlc-switch.ts';
import { PAYMENTS } from './payment-table.ts';
import type { Order, Routes } from './routes.ts';

type PaymentSource = Extract<HtlcSource, { kind: 'payment' }>;

interface Pending {
  readonly payment: Payment;
  /** The HTLC that is out now. The outcome of any other is old news. */
  readonly part: number;
  /** Not stored: after a restart a payment ends with its HTLC, rather than setting out again long after it was asked for. */
  readonly order?: Order;
}

export const PENDING_PAYMENTS: Table<Pending> = {
  namespace: 'node/pending-payments',
  what: 'pending payment',
  codec: record({ payment: [0, PAYMENTS.codec], part: [2, u32] }),
};

/** By payment hash: every invoice that we have paid, so that none is paid twice. */
const PAID: Table<{ readonly paymentId: PaymentId }> = {
  namespace: 'node/paid',
  what: 'paid invoice',
  codec: record({ paymentId: [0, paymentId] }),
};

const MAX_ATTEMPTS = 6;

const pathOf = ({ forwards, payee }: Route, sharedSecrets: readonly Uint8Array[]): PathHop[] =>
  [...forwards, payee].map(({ nodeId }, hop) => ({
    nodeId,
    shortChannelId: forwards[hop - 1]?.shortChannelId,
    sharedSecret: present(sharedSecrets[hop], 'a shared secret'),
  }));

/** Our own payments, from the invoice to the preimage or the last failure. */
export class Sending {
  constructor(
    private readonly services: Services,
    private readonly routes: Routes,
    private readonly htlcs: HtlcSwitch,
    private readonly pending: Map<string, Pending>,
  ) {}

  async quote(invoice: string, options?: PayOptions): Promise<PaymentQuote> {
    const order = await this.routes.order(invoice, options);
    const { paymentHash } = order.invoice;
    this.#checkUnpaid(paymentHash, await this.services.journal.read(PAID, paymentHash));
    return { amount: order.amount, fee: routeFee(this.routes.find(order)), maxFee: order.maxFee };
  }

  async pay(invoice: string, options?: PayOptions): Promise<PaymentId> {
    const { journal, environment } = this.services;
    const order = await this.routes.order(invoice, options);
    const { paymentHash, payee, text, description } = order.invoice;
    const id = toHex(environment.entropy(32)) as PaymentId;
    let refusal: unknown;
    const refuse = (error: unknown) => {
      refusal = error;
    };
    const start = (paid: unknown) => {
      try {
        this.#checkUnpaid(paymentHash, paid);
        const payment: Payment = {
          id,
          direction: 'sent',
          status: 'pending',
          paymentHash,
          amount: order.amount,
          fee: msat(0),
          createdAt: environment.clock.now(),
          description: description && displayText(description),
          invoice: text,
          payee,
        };
        this.#attempt(payment, order, 0);
      } catch (error) {
        refuse(error);
      }
    };
    journal.consult(PAID, paymentHash, start, refuse);
    await journal.durable();
    if (refusal) throw refusal;
    return id;
  }

  /** A monitor holds this HTLC of ours, though our own records may be too old to know. It must not be paid again. */
  restore({ source, paymentHash, amount }: Htlc): void {
    if (source?.kind !== 'payment') return;
    const { paymentId: id, part, delivered, path } = source;
    const known = this.pending.get(id)?.payment ?? {
      id,
      createdAt: this.services.environment.clock.now(),
      payee: path.at(-1)?.nodeId,
    };
    const amounts = { amount: delivered, fee: msat(amount - delivered) };
    this.#track({ part, payment: { ...known, ...amounts, paymentHash, direction: 'sent', status: 'pending' } });
  }

  resolved(channelId: ChannelId, resolution: HtlcResolution): void {
    const { source, amount, paymentHash } = resolution.htlc;
    if (source?.kind !== 'payment') return;
    if (resolution.kind === 'htlcFulfilled') return this.#succeeded(source, paymentHash, amount, resolution.preimage);
    const pending = this.pending.get(source.paymentId);
    if (pending?.part !== source.part) return;

    const { payment, order, part } = pending;
    const { reason, channel, node } = blameFor(resolution.failure, channelId, source.path);
    const isWorthRetrying = order && (channel !== undefined || node) && part + 1 < MAX_ATTEMPTS;
    if (!isWorthRetrying || this.services.environment.clock.now() > order.invoice.expiresAt)
      return this.#failed(payment, reason);
    try {
      const avoidChannels = order.avoidChannels.concat(channel ?? []);
      this.#attempt(payment, { ...order, avoidChannels, avoidNodes: order.avoidNodes.concat(node ?? []) }, part + 1);
    } catch {
      // That there is no other route says less than why this one failed.
      this.#failed(payment, reason);
    }
  }

  #checkUnpaid(paymentHash: PaymentHash, paid: unknown): void {
    if (paid) throw new LeydenError('alreadyPaid', 'You have already paid this invoice.');
    if ([...this.pending.values()].some(({ payment }) => payment.paymentHash === paymentHash)) {
      throw new LeydenError(
        'duplicatePayment',
        'A payment of this invoice is already under way. Wait for its outcome.',
      );
    }
  }

  /** Offers one HTLC, or throws with nothing changed. */
  #attempt(before: Payment, order: Order, part: number): void {
    const { environment } = this.services;
    const { paymentHash, paymentSecret, metadata } = order.invoice;
    const route = this.routes.find(order);
    const recipient = { paymentData: { paymentSecret, totalAmount: order.amount }, metadata };
    const { packet, sharedSecrets } = buildPaymentOnion(route, paymentHash, recipient, environment.entropy(32));
    const path = pathOf(route, sharedSecrets);
    const source: PaymentSource = { kind: 'payment', paymentId: before.id, part, delivered: order.amount, path };
    const { amount, cltvExpiry, channelId } = route;
    const refusal = this.htlcs.offer(channelId, { amount, paymentHash, cltvExpiry, onion: packet, source });
    if (refusal) throw new LeydenError('channelUnavailable', refusal);

    this.#track({ payment: { ...before, fee: routeFee(route) }, part, order });
  }

  #track(pending: Pending): void {
    const { payment } = pending;
    this.pending.set(payment.id, pending);
    this.services.journal.put(PENDING_PAYMENTS, payment.id, pending);
    this.services.journal.put(PAYMENTS, payment.id, payment);
  }

  /** A preimage is proof of payment even if we had no record of one, or had given it up. */
  #succeeded(
    { paymentId, delivered, path }: PaymentSource,
    paymentHash: PaymentHash,
    sent: Msat,
    preimage: Uint8Array,
  ): void {
    const { journal, events, environment } = this.services;
    const settle = (known: Payment | undefined) => {
      if (known?.status === 'succeeded') return;
      const outcome = { paymentHash, preimage, amount: delivered, fee: msat(sent - delivered) };
      const origin = known ?? { id: paymentId, createdAt: environment.clock.now(), payee: path.at(-1)?.nodeId };
      this.#finish({ ...origin, ...outcome, direction: 'sent', status: 'succeeded', failure: undefined });
      journal.put(PAID, paymentHash, { paymentId });
      events.emit(paymentId, { kind: 'paymentSent', paymentId, ...outcome });
    };
    const pending = this.pending.get(paymentId);
    if (pending) settle(pending.payment);
    else journal.consult(PAYMENTS, paymentId, settle, (error) => environment.log('error', messageOf(error)));
  }

  #failed(payment: Payment, reason: string): void {
    const { id, paymentHash } = payment;
    this.#finish({ ...payment, status: 'failed', fee: msat(0), failure: reason });
    this.services.events.emit(id, { kind: 'paymentFailed', paymentId: id, paymentHash, reason });
  }

  #finish(payment: Payment): void {
    this.pending.delete(payment.id);
    this.services.journal.delete(PENDING_PAYMENTS, payment.id);
    this.services.journal.put(PAYMENTS, payment.id, payment);
  }
}
