import { listAll, type Store, type Write } from '../../node/ports/store.ts';
import type { PaymentHash, PaymentId } from '../../values/ids.ts';
import { encode, type Infer, text, u48 } from '../../wire/codec.ts';
import { amountMsat, bytes32, paymentHash, paymentId } from '../../wire/fields.ts';
import { decodeStored, record } from '../../wire/record.ts';
import { Refusal } from './refusal.ts';

/** An invoice costs the app nothing, so it may have only this many that nobody has paid. */
export const MAX_UNPAID = 1000;

const storedInvoice = record({
  invoice: [0, text],
  paymentHash: [2, paymentHash],
  amount: [4, amountMsat],
  createdAt: [6, u48],
  expiresAt: [8, u48],
  description: [9, text, 'optional'],
  descriptionHash: [11, bytes32, 'optional'],
});
const storedAttempt = record({ paymentId: [0, paymentId] });

export type AppInvoice = Infer<typeof storedInvoice>;

/** Invoices are kept by the id of their payment, and attempts to pay by their hash. */
const SHELVES = ['unpaid', 'paid', 'attempts'] as const;
const namespaceOf = (shelf: (typeof SHELVES)[number], app: string): string => `wallet/nwc/${shelf}/${app}`;

/** Which invoices and payments are one app's own. The node keeps no invoice, and finds no payment by its hash. */
export class AppBook {
  static async load(store: Store, app: string): Promise<AppBook> {
    const unpaid = (await listAll(store, namespaceOf('unpaid', app))).map(
      ({ key, value }) => [key as PaymentId, decodeStored(storedInvoice, value, `app invoice ${key}`)] as const,
    );
    return new AppBook(store, app, new Map(unpaid));
  }

  private constructor(
    private readonly store: Store,
    private readonly app: string,
    /** Oldest first. */
    readonly unpaid: Map<PaymentId, AppInvoice>,
  ) {}

  /** When the shelf is full, the oldest expired invoice makes room. */
  async addInvoice(id: PaymentId, invoice: AppInvoice, now: number): Promise<void> {
    const namespace = namespaceOf('unpaid', this.app);
    const writes: Write[] = [{ namespace, key: id, value: encode(storedInvoice, invoice) }];
    if (this.unpaid.size >= MAX_UNPAID) {
      const [key] = [...this.unpaid].find(([, { expiresAt }]) => expiresAt < now) ?? [];
      if (!key) throw new Refusal('RATE_LIMITED', `${MAX_UNPAID} invoices are unpaid. Wait until one expires.`);
      this.unpaid.delete(key);
      writes.push({ namespace, key });
    }
    this.unpaid.set(id, invoice);
    await this.store.commit(writes);
  }

  async markPaid(key: PaymentId): Promise<void> {
    const invoice = this.unpaid.get(key);
    if (!invoice) return;
    await this.store.commit([
      { namespace: namespaceOf('paid', this.app), key, value: encode(storedInvoice, invoice) },
      { namespace: namespaceOf('unpaid', this.app), key },
    ]);
    this.unpaid.delete(key);
  }

  async invoice(id: PaymentId): Promise<AppInvoice | undefined> {
    const unpaid = this.unpaid.get(id);
    if (unpaid) return unpaid;
    const stored = await this.store.get(namespaceOf('paid', this.app), id);
    return stored && decodeStored(storedInvoice, stored, `app invoice ${id}`);
  }

  noteAttempt(key: PaymentHash, paymentId: PaymentId): Promise<void> {
    const value = encode(storedAttempt, { paymentId });
    return this.store.commit([{ namespace: namespaceOf('attempts', this.app), key, value }]);
  }

  forgetAttempt(key: PaymentHash): Promise<void> {
    return this.store.commit([{ namespace: namespaceOf('attempts', this.app), key }]);
  }

  /** The app's latest attempt to pay `hash`. */
  async attempt(hash: PaymentHash): Promise<PaymentId | undefined> {
    const stored = await this.store.get(namespaceOf('attempts', this.app), hash);
    return stored && decodeStored(storedAttempt, stored, `app payment ${hash}`).paymentId;
  }

  async erase(): Promise<void> {
    this.unpaid.clear();
    for (const namespace of SHELVES.map((shelf) => namespaceOf(shelf, this.app))) {
      const entries = await listAll(this.store, namespace);
      if (entries.length > 0) await this.store.commit(entries.map(({ key }) => ({ namespace, key })));
    }
  }
}
