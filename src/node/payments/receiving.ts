import { isUnanswered } from '../../lightning/channel/holding-cell.ts';
import { unknownPayment } from '../../lightning/forwarding/checks.ts';
import type { Forward } from '../../lightning/forwarding/forward.ts';
import type { IncomingHtlc } from '../../lightning/forwarding/htlc-source.ts';
import { paymentHashOf } from '../../lightning/forwarding/preimage.ts';
import { NEVER } from '../../lightning/forwarding/seen-onions.ts';
import type { FinalPayload } from '../../lightning/onion/payloads.ts';
import { examine, type FinalHtlc, type Payee } from '../../lightning/receiving/arrival.ts';
import {
  addPart,
  amountOf,
  claimDeadline,
  claimHeld,
  claimRefused,
  deductedFrom,
  failHeld,
  type HtlcSet,
  isComplete,
  PAYEE_FAILURES,
  type PayeeFailure,
  review,
  type SetContext,
  type SetEffect,
  type SetStep,
  timeLeft,
  timeOut,
} from '../../lightning/receiving/htlc-set.ts';
import { inboundPaymentId } from '../../lightning/receiving/payment-id.ts';
import { type Phantom, peelForPhantom } from '../../lightning/receiving/phantom.ts';
import { storedHtlcSet } from '../../lightning/receiving/records.ts';
import { msat } from '../../values/amounts.ts';
import { LeydenError, messageOf, present } from '../../values/errors.ts';
import type { PaymentHash } from '../../values/ids.ts';
import { merged } from '../../values/merged.ts';
import type { ChainObserver } from '../chain-view.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import type { Overtaken } from '../channels/reconcile.ts';
import type { Table } from '../journal.ts';
import type { Cancel } from '../ports/environment.ts';
import type { Services } from '../services.ts';
import type { Payment } from './history-api.ts';
import type { HtlcSwitch, Signals } from './htlc-switch.ts';
import { checkPaymentHash, Invoicing } from './invoicing.ts';
import { PAYMENTS } from './payment-table.ts';
import { checkForReplay } from './replay-guard.ts';

/** Payments to us that wait for more parts, or for the user's decision, by payment hash. */
export const HTLC_SETS: Table<HtlcSet> = {
  namespace: 'node/htlc-sets',
  what: 'incoming payment',
  codec: storedHtlcSet,
};

/** Takes the payments that reach us: runs the sets' transitions, stores what waits, and carries out the effects. */
export class Receiving implements ChainObserver {
  readonly invoicing: Invoicing;
  /** One for each incomplete set. */
  readonly #timers = new Map<PaymentHash, Cancel>();

  constructor(
    private readonly services: Services,
    private readonly channels: ChannelManager,
    private readonly htlcs: HtlcSwitch,
    private readonly sets: Map<string, HtlcSet>,
    private readonly phantom: Phantom | undefined,
  ) {
    this.invoicing = new Invoicing(services, channels, phantom);
  }

  /** Call once the channels are running. The `overtaken` monitors may know that a held payment has been claimed. */
  resume(overtaken: readonly Overtaken[]): void {
    for (const set of this.sets.values()) this.#setTimer(set.paymentHash, set);
    for (const { monitor, preimages } of overtaken) {
      for (const { paymentHash, preimage: revealed } of preimages) {
        const set = this.sets.get(paymentHash);
        if (set && isComplete(set) && set.parts.some(({ htlc }) => htlc.channelId === monitor.channelId)) {
          this.#apply(paymentHash, { state: { ...set, revealed }, effects: [] });
        }
      }
    }
  }

  stop(): void {
    for (const cancel of this.#timers.values()) cancel();
  }

  received(htlc: IncomingHtlc, paymentHash: PaymentHash, payload: FinalPayload, signals: Signals): void {
    const { keys, config } = this.services;
    const { acceptKeysend, knownCustomRecords } = config;
    this.#take(
      { htlc, paymentHash, payload, ...signals, from: this.channels.get(htlc.channelId)?.channel.nodeId },
      { invoiceKey: keys.invoiceKey, acceptKeysend, knownCustomRecords },
    );
  }

  /** Answers whether the forward is to our phantom, and so has been dealt with. */
  receivedForPhantom({ incoming, paymentHash, next, accountable }: Forward): boolean {
    const { phantom } = this;
    if (next.shortChannelId !== phantom?.hop.shortChannelId) return false;
    const peeled = peelForPhantom(phantom, incoming, paymentHash, next.onion);
    const { knownCustomRecords } = this.services.config;
    const payee = { invoiceKey: phantom.invoiceKey, acceptKeysend: false, knownCustomRecords };
    if ('failure' in peeled) this.htlcs.refuse(peeled.htlc, peeled.failure);
    else this.#take({ ...peeled, paymentHash, accountable }, payee);
    return true;
  }

  /** Whether `claimHeld` would take this payment, if called in the same turn. */
  canClaim(paymentHash: PaymentHash): boolean {
    const set = this.sets.get(paymentHash);
    const { chain, journal } = this.services;
    if (journal.problem !== undefined || !chain.isSynced || chain.isStale) return false;
    return set !== undefined && isComplete(set) && review(set, this.#context).state === set;
  }

  async claimHeld(preimage: Uint8Array): Promise<Payment> {
    if (!(preimage instanceof Uint8Array) || preimage.length !== 32) {
      throw new LeydenError('invalidArgument', 'A preimage is a Uint8Array of 32 bytes.');
    }
    return this.#decide(paymentHashOf(preimage), (set) => {
      const { isSynced, isStale } = this.services.chain;
      // The payment may have expired in blocks that we have not seen, and we would give the preimage away for nothing.
      if (!isSynced || isStale) {
        throw new LeydenError('notReady', 'The node has not caught up with the chain. Claim the payment once it has.');
      }
      return claimHeld(set, Uint8Array.from(preimage), this.#context);
    });
  }

  async failHeld(
    paymentHash: PaymentHash,
    failure: PayeeFailure = 'incorrectOrUnknownPaymentDetails',
  ): Promise<Payment> {
    checkPaymentHash(paymentHash);
    if (!PAYEE_FAILURES.includes(failure)) {
      throw new LeydenError('invalidArgument', `A payment can be failed with one of: ${PAYEE_FAILURES.join(', ')}.`);
    }
    return this.#decide(paymentHash, (set) => failHeld(set, failure, this.#context));
  }

  viewChanged(): void {
    for (const set of [...this.sets.values()]) {
      try {
        this.#apply(set.paymentHash, review(set, this.#context));
      } catch (error) {
        this.services.environment.log('error', `Internal error: ${messageOf(error)}`);
      }
    }
  }

  #take(final: FinalHtlc, payee: Payee): void {
    const { htlc, paymentHash } = final;
    const arrival = examine(final, payee, this.#context);
    if ('kind' in arrival) return this.htlcs.refuse(htlc, arrival);
    const refuse = () => this.htlcs.refuse(htlc, unknownPayment(htlc, this.services.chain.height));
    const addUnlessPaid = (earlier: Payment | undefined) => {
      if (earlier && earlier.status !== 'failed') return refuse();
      this.#apply(paymentHash, addPart(this.sets.get(paymentHash), arrival, this.#context));
    };
    const add = () => this.services.journal.consult(PAYMENTS, inboundPaymentId(arrival.terms), addUnlessPaid, refuse);
    // BOLT 4 lets whoever knows the preimage take a repeated onion, so only a hold invoice pays for the check.
    if (arrival.preimage) return add();
    const fresh = () => {
      add();
      return true;
    };
    checkForReplay(this.services, { incoming: htlc, paymentHash, lastHeight: NEVER, fresh, replayed: refuse });
  }

  async #decide(paymentHash: PaymentHash, transition: (set: HtlcSet) => SetStep): Promise<Payment> {
    const { journal } = this.services;
    journal.checkWritable();
    const set = this.sets.get(paymentHash);
    if (set) this.#apply(paymentHash, transition(set));
    const payment = await journal.read(PAYMENTS, inboundPaymentId({ purpose: 'hold', paymentHash }));
    await journal.durable();
    // One that is pending has arrived only since the decision.
    if (payment && payment.status !== 'pending') return payment;
    throw new LeydenError(
      'unknownPayment',
      `No payment with the hash ${paymentHash} is being held. Wait for its paymentClaimable event.`,
    );
  }

  get #context(): SetContext {
    return {
      height: this.services.chain.height,
      now: this.services.environment.clock.now(),
      isPending: ({ channelId, id }) => {
        const channel = this.channels.get(channelId)?.live;
        return channel !== undefined && isUnanswered(channel, id);
      },
      incompleteSets: (purpose) =>
        [...this.#timers.keys()].filter((paymentHash) => this.sets.get(paymentHash)?.purpose === purpose).length,
    };
  }

  #apply(paymentHash: PaymentHash, { state, effects }: SetStep): void {
    if (state !== this.sets.get(paymentHash)) {
      if (state) this.sets.set(paymentHash, state);
      else this.sets.delete(paymentHash);
      this.services.journal.put(HTLC_SETS, paymentHash, state);
      this.#setTimer(paymentHash, state);
    }
    for (const effect of effects) this.#perform(effect);
  }

  #setTimer(paymentHash: PaymentHash, set: HtlcSet | undefined): void {
    const { clock } = this.services.environment;
    this.#timers.get(paymentHash)?.();
    this.#timers.delete(paymentHash);
    if (!set || isComplete(set)) return;
    const expire = () => this.#apply(paymentHash, timeOut(set, this.#context));
    this.#timers.set(paymentHash, clock.after(timeLeft(set, clock.now()), expire));
  }

  /** Throws what a monitor throws, with no part left forgotten. */
  #claimAll(set: HtlcSet, preimage: Uint8Array): void {
    let { revealed } = set;
    const errors: unknown[] = [];
    for (const { htlc } of set.parts) {
      try {
        this.htlcs.claim(htlc, preimage);
        revealed = preimage;
      } catch (error) {
        errors.push(error);
        if (!revealed) break;
      }
    }
    if (errors.length === 0) return;
    this.#apply(set.paymentHash, claimRefused(set, revealed, this.#context));
    throw errors[0];
  }

  #perform(effect: SetEffect): void {
    if (effect.kind === 'refuse') return this.htlcs.refuse(effect.htlc, effect.failure);
    const { journal, events } = this.services;
    const { set } = effect;
    const { paymentHash, parts, metadata, customRecords, context } = set;
    const id = inboundPaymentId(set);
    const amount = amountOf(set);
    const about = { paymentId: id, paymentHash };
    const delivered = { amount, ...about, ...(metadata && { metadata }), ...(customRecords && { customRecords }) };
    const channelFee = deductedFrom(set);
    const payment = {
      id,
      direction: 'received',
      paymentHash,
      amount,
      fee: msat(0),
      ...(channelFee > 0n && { channelFee }),
      createdAt: set.startedAt,
    } as const;
    // A hold invoice whose payment went back can be paid again, and that is no repeat of the earlier events.
    const { htlc: first } = present(parts[0], 'the first part');
    const attempt = `${id}/${first.channelId}/${first.id}`;

    switch (effect.kind) {
      case 'claim':
        this.#claimAll(set, effect.preimage);
        journal.put(PAYMENTS, id, merged(payment, { status: 'succeeded', preimage: effect.preimage, context }));
        events.emit(id, {
          kind: 'paymentReceived',
          ...delivered,
          ...(set.purpose === 'keysend' && { isKeysend: true }),
          ...(context && { context }),
        });
        break;
      case 'held':
        journal.put(PAYMENTS, id, { ...payment, status: 'pending' });
        events.emit(attempt, { kind: 'paymentClaimable', ...delivered, claimDeadline: claimDeadline(set) });
        break;
      case 'returned':
        journal.put(PAYMENTS, id, { ...payment, status: 'failed', failure: effect.reason, failureCause: 'returned' });
        events.emit(attempt, { kind: 'paymentReturned', ...about, reason: effect.reason });
    }
  }
}
