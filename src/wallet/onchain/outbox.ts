import { type Transaction, txidOf } from '../../bitcoin/transaction.ts';
import type { ScriptSource } from '../../node/ports/chain.ts';
import type { Clock } from '../../node/ports/environment.ts';
import { LeydenError } from '../../values/errors.ts';
import type { PaymentId, Txid } from '../../values/ids.ts';
import type { Journal } from './journal.ts';
import type { Ledger } from './ledger.ts';
import { Rebroadcaster } from './rebroadcaster.ts';
import type { StoredPayment, StoredTransaction } from './records.ts';

/** What the outbox needs of its wallet. */
export interface OutboxHost {
  ledger(): Ledger;
  reserve(txid: Txid, entry: StoredTransaction): void;
  release(txid: Txid): void;
  isReserved(txid: Txid): boolean;
  changed(): void;
}

/** The server has the signatures whatever it says, so what ties a transaction to other versions, or to an id, is kept. */
function afterRefusal(payment: StoredPayment): StoredPayment | undefined {
  if (payment.replacement) return { ...payment, replacement: { ...payment.replacement, isRefused: true } };
  return payment.id && { ...payment, isRefused: true };
}

/** Takes a signed payment into storage and on to the server, once for each id. */
export class Outbox {
  readonly rebroadcaster: Rebroadcaster;
  /** Of payments whose commit has not succeeded. One that failed may be in storage all the same. */
  readonly #idsInDoubt = new Set<PaymentId>();

  constructor(
    private readonly journal: Journal,
    chain: ScriptSource,
    clock: Clock,
    private readonly host: OutboxHost,
  ) {
    this.rebroadcaster = new Rebroadcaster(chain, clock, () => this.#unseenPayments(), host.changed);
  }

  /** Throws `duplicatePaymentId` if a payment was sent under `id`, and `storageFailed` if that cannot be told. */
  checkUnused(id: PaymentId): void {
    for (const [txid, { payment }] of this.journal.transactions) {
      if (payment?.id !== id || payment.isRefused) continue;
      throw new LeydenError('duplicatePaymentId', `This id has paid already, in the transaction ${txid}.`);
    }
    if (this.#idsInDoubt.has(id)) {
      const sentence = 'Storage has not confirmed the payment with this id. Restart, and then send it again.';
      throw new LeydenError('storageFailed', sentence);
    }
  }

  /** Stores a signed payment, and then broadcasts it. Its coins are reserved from this turn on. */
  async submit(tx: Transaction, payment: StoredPayment, createdAt: number): Promise<Txid> {
    const txid = txidOf(tx);
    const entry = { tx, createdAt, seen: false, payment };
    const { id, replacement } = payment;
    this.host.reserve(txid, entry);
    if (id && !replacement) this.#idsInDoubt.add(id);
    try {
      await this.journal.setDurably(txid, entry).catch((error: unknown) => {
        // It may be in storage all the same, and a restart would send it. Only an id would tell the payer of that.
        if (replacement || !id) this.journal.set(txid, this.journal.transactions.get(txid));
        throw error;
      });
      if (id) this.#idsInDoubt.delete(id);
      const refusal = await this.rebroadcaster.attempt(tx);
      if (refusal && (await this.#withdraw(txid, entry))) throw refusal;
      return txid;
    } finally {
      this.host.release(txid);
    }
  }

  /** Leaves out one that `submit` still has reserved, so that a refusal there answers the only attempt ever made. */
  #unseenPayments(): Transaction[] {
    return [...this.journal.transactions]
      .filter(([txid, { seen }]) => !seen && !this.host.isReserved(txid) && this.host.ledger().stands(txid))
      .sort(([, a], [, b]) => a.createdAt - b.createdAt)
      .map(([, { tx }]) => tx);
  }

  /** Whether a refused payment is gone for good. While storage still holds it, a restart would send it. */
  async #withdraw(txid: Txid, entry: StoredTransaction): Promise<boolean> {
    if (this.journal.transactions.get(txid)?.seen) return false;
    const payment = entry.payment && afterRefusal(entry.payment);
    const left = payment && { ...entry, payment };
    await this.journal.setDurably(txid, left).catch(() => {});
    return this.journal.transactions.get(txid) === left;
  }
}
