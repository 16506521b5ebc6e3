import { sha256 } from '../../src/crypto/index.ts';
import type { LightningNode } from '../../src/node/api.ts';
import type { NodeEvent } from '../../src/node/events.ts';
import { toHex } from '../../src/values/bytes.ts';
import { LeydenError } from '../../src/values/errors.ts';
import { shortChannelId } from '../../src/values/ids.ts';
import type { Random } from '../simulation/world/random.ts';
import { type Books, CAPACITY, type Entry, POLICY } from './books.ts';
import type { Member } from './member.ts';

const KINDS = [
  { kind: 'invoice', weight: 75, isDoomed: false },
  { kind: 'keysend', weight: 10, isDoomed: false },
  { kind: 'held and claimed', weight: 5, isDoomed: false },
  { kind: 'held and refused', weight: 5, isDoomed: true },
  { kind: 'through an unknown channel', weight: 5, isDoomed: true },
];

/** In msat: dust, and more. */
const LARGEST_AMOUNTS = [300_000, 20_000_000];

interface Payment extends Entry {
  readonly id: string;
  readonly preimage: Uint8Array;
}

/** Makes payments between the two ends of the line, and enters what becomes of them in the books. */
export class Traffic {
  readonly tally = { payments: 0, failed: 0 };
  readonly inFlight = new Set<Payment>();
  /** By payment id, and by hash. */
  readonly #known = new Map<string, Payment>();
  /** The payer's keysend, whose hash it chooses itself, may be reported by the payee first. */
  readonly #received = new Map<string, bigint>();
  readonly #hashes = new Map<Payment, string>();
  /** Held payments that their payee has yet to decide on. */
  readonly #held = new Set<Payment>();
  /** Their payer stopped before it answered, so it has to be asked. */
  readonly #doubtful = new Set<Payment>();

  constructor(
    private readonly ends: readonly Member[],
    private readonly routerId: string,
    private readonly books: Books,
    private readonly random: Random,
    private readonly violations: string[],
  ) {}

  /** The richer end pays more often, so that neither runs dry. Both must be running. */
  begin(isDisturbed: boolean): void {
    const { random, books, ends } = this;
    const share = Number(books.balanceOf(ends[0]) / 1000n) / Number(CAPACITY);
    const [payer, payee] = random.chance(3 * share - 1) ? ends : ends.toReversed();
    const amount = BigInt(random.between(1_000, random.pick(LARGEST_AMOUNTS)));
    const [id, preimage] = [toHex(random.bytes(32)), random.bytes(32)];
    const payment = { ...random.weighted(KINDS), id, preimage, payer, payee, amount, isDisturbed };
    books.entries.add(payment);
    this.inFlight.add(payment);
    this.#known.set(id, payment).set(toHex(sha256(preimage)), payment);
    this.#pay(payment, payer.node, payee.node).catch((error) => {
      if (!(error instanceof LeydenError)) this.violations.push(`Paying threw ${error.stack}`);
      if (error.code === 'stopped') this.#doubtful.add(payment);
      else this.#end(payment, 'failed', error.message);
    });
  }

  /** Events repeat after a restart. */
  hear(event: NodeEvent): void {
    if (event.kind === 'channelClosed') this.violations.push(`A channel closed: ${event.reason}`);
    if (event.kind === 'paymentReceived') this.#received.set(event.paymentHash, event.amount);
    if (event.kind === 'paymentClaimable' && this.#known.has(event.paymentHash)) {
      this.#held.add(this.#known.get(event.paymentHash));
    }
    const payment = ['paymentSent', 'paymentFailed'].includes(event.kind) && this.#known.get(event.paymentId);
    if (!payment) return;
    this.#hashes.set(payment, event.paymentHash);
    this.#end(payment, event.kind === 'paymentSent' ? 'sent' : 'failed', event.reason);
  }

  /** Does what has waited for a node to be running. */
  async attend(): Promise<void> {
    for (const payment of this.#held) {
      const { payee, preimage, isDoomed } = payment;
      if (!payee.node?.status().synced) continue;
      this.#held.delete(payment);
      const decision = isDoomed
        ? payee.node.failHeldPayment(toHex(sha256(preimage)))
        : payee.node.claimHeldPayment(preimage);
      decision.catch(() => this.#held.add(payment));
    }
    for (const payment of this.#doubtful) {
      if (!payment.payer.node) continue;
      this.#doubtful.delete(payment);
      if (!(await payment.payer.node.payment(payment.id))) this.#end(payment, 'failed', 'It was never stored.');
    }
  }

  /** Enters what the payees reported, and forgets the payments. Call it with none in flight. */
  closeBooks(): void {
    for (const [payment, hash] of this.#hashes) payment.received = this.#received.get(hash);
    for (const each of [this.#known, this.#received, this.#hashes]) each.clear();
  }

  async #pay({ id: paymentId, kind, amount, preimage }: Payment, payer: LightningNode, payee: LightningNode) {
    const through = (shortChannelId) => [{ ...POLICY, nodeId: this.routerId, shortChannelId }];
    if (kind === 'keysend') {
      const knownRoutes = [{ hops: through(payee.channels()[0].shortChannelId), to: payee.nodeId }];
      return payer.keysend({ payee: payee.nodeId, amount }, { paymentId, knownRoutes });
    }
    const routeHints = kind === 'through an unknown channel' ? [through(shortChannelId(1, 999, 0))] : undefined;
    const request = { amount, description: kind, routeHints };
    const { invoice } = kind.startsWith('held')
      ? payee.createHoldInvoice({ ...request, paymentHash: toHex(sha256(preimage)) })
      : payee.createInvoice(request);
    return payer.payInvoice(invoice, { paymentId });
  }

  #end(payment: Payment, outcome: Entry['outcome'], reason?: string): void {
    if (!this.inFlight.delete(payment)) {
      if (payment.outcome !== outcome) this.violations.push(`The payment ${payment.id} both failed and succeeded.`);
      return;
    }
    Object.assign(payment, { outcome, reason });
    if (outcome === 'sent') this.books.sent(payment);
    this.tally[outcome === 'sent' ? 'payments' : 'failed']++;
  }
}
