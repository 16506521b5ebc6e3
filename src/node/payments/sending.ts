import type { HtlcFailure, HtlcResolution } from '../../lightning/channel/step.ts';
import { checkHexId } from '../../lightning/payments/arguments.ts';
import { blameFor, blameForBlinded, outcomeOf, unsentReason } from '../../lightning/payments/blame.ts';
import { checkRoutesFit } from '../../lightning/payments/given-routes.ts';
import { offerAlong, type PaymentSource, partOf } from '../../lightning/payments/offers.ts';
import type { Order } from '../../lightning/payments/order.ts';
import {
  type Outbound,
  partFailed,
  partFulfilled,
  partsInFlight,
  withPart,
} from '../../lightning/payments/outbound.ts';
import { attempted, learn, newPlan, type Plan, shortfallOf } from '../../lightning/payments/plan.ts';
import { hopsOf, type Route, routeFee } from '../../lightning/routing/route.ts';
import type { Htlc } from '../../lightning/transactions/ledger.ts';
import { msat } from '../../values/amounts.ts';
import { toHex } from '../../values/bytes.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import type { ChannelId, PaymentHash, PaymentId } from '../../values/ids.ts';
import { displayText } from '../../values/text.ts';
import type { Changes } from '../changes.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import type { Router } from '../routing/router.ts';
import type { Services } from '../services.ts';
import type { Payment } from './history-api.ts';
import type { HtlcSwitch } from './htlc-switch.ts';
import { type AwaitedInvoice, PAID, PAYMENTS } from './payment-table.ts';
import { Routes } from './routes.ts';
import type { SendOptions } from './sending-api.ts';
import type { SendingBook, Tracked } from './sending-book.ts';
import { Probes } from './sending-probes.ts';

export interface SendingParts {
  readonly services: Services;
  readonly book: SendingBook;
  readonly router: Router;
  readonly channels: ChannelManager;
  readonly htlcs: HtlcSwitch;
  readonly changes: Changes;
}

type Planned = Required<Tracked>;

function checkUnused(known: Payment | undefined): undefined {
  if (!known) return;
  const state = known.status === 'pending' ? 'is under way' : `has ${known.status}`;
  throw new LeydenError('duplicatePaymentId', `The payment with this id ${state}. A new payment needs a new id.`);
}

/** Our own payments: feeds orders and the outcomes of HTLCs to their state machines, and offers what those call for. */
export class Sending {
  readonly routes: Routes;
  readonly probes: Probes;
  readonly #parts: SendingParts;

  constructor(parts: SendingParts) {
    const { services, book, router, channels, htlcs, changes } = parts;
    this.#parts = parts;
    this.probes = new Probes(services, router, htlcs, changes);
    const inFlight = (except: PaymentHash) => [...book.hopsInFlight(except), ...this.probes.hopsInFlight()];
    this.routes = new Routes(services, router, channels, changes, inFlight);
  }

  async checkUnpaid(paymentHash: PaymentHash): Promise<void> {
    const { services, book } = this.#parts;
    services.journal.checkActive();
    book.checkUnpaid(paymentHash, await services.journal.read(PAID, paymentHash));
  }

  /** The routes that `pay` would try first. */
  async preview(order: Order, options: SendOptions): Promise<readonly Route[]> {
    await this.checkUnpaid(order.paymentHash);
    return this.#withRoutes(order, options, (_, routes) => routes());
  }

  /** The order is made only once the id has passed, so that a repeat is known as one even if its invoice has expired. */
  async pay(makeOrder: () => Order, options: SendOptions): Promise<PaymentId> {
    const id = options.paymentId === undefined ? this.#randomId() : await this.#unusedId(options.paymentId);
    const origin = (known: Payment | undefined) => checkUnused(known ?? this.#parts.book.get(id)?.payment);
    await this.#withRoutes(makeOrder(), options, (plan, routes) => this.#start(id, plan, routes, origin));
    return id;
  }

  /** Stores a payment that has no invoice yet. As in `pay`, it is made only once the id has passed. */
  async expectInvoice(given: PaymentId | undefined, make: (id: PaymentId) => AwaitedInvoice): Promise<PaymentId> {
    const id = given === undefined ? this.#randomId() : await this.#unusedId(given);
    const awaited = make(id);
    await this.#turn((attempt, refuse) => {
      const store = (known: Payment | undefined) => {
        checkUnused(known);
        this.#parts.book.expectInvoice(awaited);
      };
      this.#parts.services.journal.consult(PAYMENTS, id, (known) => attempt(() => store(known)), refuse);
    });
    return id;
  }

  /** Pays the invoice that a payment awaits. Rejects with nothing changed, also if it has stopped waiting meanwhile. */
  payAwaited(id: PaymentId, order: Order): Promise<void> {
    const origin = () => {
      const awaited = this.#parts.book.awaited(id);
      if (!awaited) throw new LeydenError('unknownPayment', 'This payment no longer awaits an invoice.');
      return awaited.payment;
    };
    return this.#withRoutes(order, {}, (plan, routes) => this.#start(id, plan, routes, origin));
  }

  async abandon(id: PaymentId): Promise<void> {
    const { services, book } = this.#parts;
    const known = await services.journal.read(PAYMENTS, id);
    // Only now, since the payment may have started during the read.
    if (known?.direction !== 'sent') throw new LeydenError('unknownPayment', 'No payment was sent with this id.');
    if (book.awaited(id)) await services.journal.command(() => book.abandon(id));
    else book.abandon(id);
  }

  resolved(channelId: ChannelId, resolution: HtlcResolution): void {
    const { htlc } = resolution;
    const { source } = htlc;
    if (source?.kind !== 'payment') return;
    if (source.isProbe) this.probes.resolved(channelId, source, resolution);
    else if (resolution.kind === 'htlcFulfilled') this.#fulfilled(htlc, source, resolution.preimage);
    else this.#failed(channelId, source, resolution.failure);
  }

  #randomId(): PaymentId {
    const { journal, environment } = this.#parts.services;
    journal.checkActive();
    return toHex(environment.entropy(32)) as PaymentId;
  }

  async #unusedId(id: PaymentId): Promise<PaymentId> {
    const { journal } = this.#parts.services;
    journal.checkActive();
    checkHexId('payment id', id);
    const known = await journal.read(PAYMENTS, id);
    // The caller will take this answer to mean that the payment cannot be lost any more.
    if (known) await journal.durable();
    checkUnused(known);
    return id;
  }

  /** Runs a turn that consults the store. Once it is stored, rejects with what it refused, or what an `attempt` threw. */
  async #turn(run: (attempt: (step: () => void) => void, refuse: (error: unknown) => void) => void): Promise<void> {
    const { journal } = this.#parts.services;
    journal.checkWritable();
    let refusal: unknown;
    const refuse = (error: unknown) => {
      refusal = error;
    };
    run((step) => {
      try {
        step();
      } catch (error) {
        refuse(error);
      }
    }, refuse);
    await journal.durable();
    if (refusal) throw refusal;
  }

  /** Gives `use` the plan, and a way to get routes that is good for the turn in which it is called. */
  async #withRoutes<T>(
    order: Order,
    { routes: given, retry }: SendOptions,
    use: (plan: Plan, routes: () => readonly Route[]) => T | Promise<T>,
  ): Promise<T> {
    const plan = newPlan(order, this.#parts.services.environment.clock.now(), given ? { attempts: 1 } : retry);
    if (!given) return this.routes.patiently(plan, () => use(plan, () => this.routes.first(plan)));
    return use(plan, () => {
      this.routes.check(given);
      checkRoutesFit(given, order);
      return given;
    });
  }

  /**
   * The last checks and the first offers share a turn, so that two calls cannot both pass. Rejects with nothing changed.
   * `origin` throws unless the id may be paid now, and gives the payment as it stood if it was awaiting this invoice.
   */
  #start(
    id: PaymentId,
    plan: Plan,
    routes: () => readonly Route[],
    origin: (known: Payment | undefined) => Payment | undefined,
  ): Promise<void> {
    const { services, book } = this.#parts;
    const { journal } = services;
    const start = (known: Payment | undefined, paid: unknown) => {
      const opened = this.#open(id, plan, origin(known));
      book.checkUnpaid(plan.order.paymentHash, paid);
      const started = this.#replenish(this.#offer(opened, routes()));
      const { parts, failure = 'No channel can take the payment.' } = started.outbound;
      if (parts.length === 0) throw new LeydenError('channelUnavailable', failure);
      book.update(started);
    };
    return this.#turn((attempt, refuse) => {
      const withId = (known: Payment | undefined) =>
        journal.consult(PAID, plan.order.paymentHash, (paid) => attempt(() => start(known, paid)), refuse);
      journal.consult(PAYMENTS, id, withId, refuse);
    });
  }

  #open(id: PaymentId, plan: Plan, awaiting: Payment | undefined): Planned {
    const { paymentHash, amount, payee, invoice } = plan.order;
    const payment: Planned['payment'] = {
      id,
      direction: 'sent',
      status: 'pending',
      paymentHash,
      amount,
      fee: msat(0),
      createdAt: this.#parts.services.environment.clock.now(),
      description: invoice?.description && displayText(invoice.description),
      invoice: invoice?.text,
      payee,
      ...(awaiting && { createdAt: awaiting.createdAt, description: awaiting.description, offer: awaiting.offer }),
    };
    return { payment, outbound: { amount, parts: [] }, plan };
  }

  /** One attempt. Every onion is built before any is offered, so a throw means that nothing was sent. */
  #offer({ payment, outbound: before, plan }: Planned, routes: readonly Route[]): Planned {
    const { services, htlcs } = this.#parts;
    const offers = routes.map((route, index) => {
      const identity = { paymentId: payment.id, part: plan.nextPart + index };
      return {
        route,
        id: identity.part,
        offer: offerAlong(route, plan.order, identity, services.environment.entropy(32)),
      };
    });
    let outbound: Outbound = before;
    const refusing: ChannelId[] = [];
    for (const { route, id, offer } of offers) {
      const failure = htlcs.offer(route.channelId, offer);
      const blindedPath = route.blinded?.index;
      const part = { id, delivered: route.payee.amount, fee: routeFee(route), hops: hopsOf(route), blindedPath };
      outbound =
        failure === undefined
          ? withPart(outbound, part)
          : { ...outbound, failure: unsentReason(failure), failureCause: 'ownChannel' };
      if (failure !== undefined) refusing.push(route.channelId);
    }
    return { payment, outbound, plan: attempted(plan, routes.length, refusing) };
  }

  /** Sends what is missing, for as long as the plan allows and there are routes. */
  #replenish(planned: Planned): Planned {
    const { environment } = this.#parts.services;
    const wanted = shortfallOf(planned.outbound, planned.plan, environment.clock.now());
    if (!wanted) return planned;
    try {
      return this.#replenish(this.#offer(planned, this.routes.find(planned.plan, wanted, planned.outbound)));
    } catch (error) {
      // That there is no other route says less than why the last one failed.
      if (!(error instanceof LeydenError)) environment.log('error', `Internal error: ${messageOf(error)}`);
      return planned;
    }
  }

  #failed(channelId: ChannelId, { paymentId, part: id, path }: PaymentSource, failure: HtlcFailure): void {
    const { book, router } = this.#parts;
    const tracked = book.get(paymentId);
    const part = tracked && partsInFlight(tracked.outbound).find((each) => each.id === id);
    if (!tracked || !part) return;
    const blame =
      part.blindedPath === undefined
        ? blameFor(failure, channelId, path)
        : blameForBlinded(failure, channelId, path, part.blindedPath);
    const outcome = outcomeOf(part.hops, blame);
    if (outcome) router.report(outcome);

    const { payment, outbound: before } = tracked;
    const plan = tracked.plan && learn(tracked.plan, before, part.hops, blame);
    const outbound =
      blame.isIncomplete && before.failure
        ? partFailed(before, id)
        : { ...partFailed(before, id, blame.reason), failureCause: blame.cause };
    book.update(plan ? this.#replenish({ payment, outbound, plan }) : { payment, outbound });
  }

  /** A preimage is proof of payment even if we had no record of one, or had given it up. */
  #fulfilled(htlc: Htlc, source: PaymentSource, preimage: Uint8Array): void {
    const { services, book, router } = this.#parts;
    const settle = ({ payment, outbound }: Tracked) =>
      book.update({ payment, outbound: partFulfilled(outbound, partOf(htlc, source), preimage) });
    const tracked = book.get(source.paymentId);
    if (tracked) {
      const part = partsInFlight(tracked.outbound).find(({ id }) => id === source.part);
      settle(tracked);
      if (part) router.report({ hops: part.hops, settled: true });
      return;
    }
    services.journal.consult(
      PAYMENTS,
      source.paymentId,
      (known) => known?.status === 'succeeded' || settle(book.reopen(htlc, source, known)),
      (error) => services.environment.log('error', messageOf(error)),
    );
  }
}
