import { type Outpoint, outpoint, sameOutpoint, type Transaction, txidOf } from '../bitcoin/transaction.ts';
import type { NodeEvent } from '../node/events.ts';
import { listAll, type Store } from '../node/ports/store.ts';
import type { ChannelId, PaymentId, Txid } from '../values/ids.ts';
import { encode, text, u48 } from '../wire/codec.ts';
import { txid } from '../wire/fields.ts';
import { decodeStored, record } from '../wire/record.ts';

/** By payment id. */
const INVOICES = 'wallet/invoices';
/** By channel id. They outlive the channel, as its transactions do. */
const CHANNELS = 'wallet/channels';

const invoiceNote = record({ description: [0, text], expiresAt: [2, u48] });
const channelNote = record({ funding: [0, outpoint], closingTxid: [2, txid, 'optional'] });

interface ChannelTransactions {
  readonly funding: Outpoint;
  readonly closingTxid?: Txid;
}

export interface ChannelRole {
  readonly kind: 'channelOpen' | 'channelClose';
  readonly channelId: ChannelId;
}

/** What the history needs and the node does not keep: what our invoices were for, and which transactions were channels. */
export class Notes {
  readonly #store: Store;
  readonly #channels: Map<ChannelId, ChannelTransactions>;

  static async load(store: Store): Promise<Notes> {
    const channels = (await listAll(store, CHANNELS)).map(
      ({ key, value }) => [key as ChannelId, decodeStored(channelNote, value, `note on channel ${key}`)] as const,
    );
    return new Notes(store, new Map(channels));
  }

  private constructor(store: Store, channels: Map<ChannelId, ChannelTransactions>) {
    this.#store = store;
    this.#channels = channels;
  }

  describe(id: PaymentId, description: string, expiresAt: number): Promise<void> {
    return this.#store.commit([
      { namespace: INVOICES, key: id, value: encode(invoiceNote, { description, expiresAt }) },
    ]);
  }

  async descriptionOf(id: PaymentId): Promise<string | undefined> {
    const stored = await this.#store.get(INVOICES, id);
    return stored && decodeStored(invoiceNote, stored, `note on invoice ${id}`).description;
  }

  /** Harmless to repeat. Rejects if the note cannot be stored, so that the event comes again. */
  async hear(event: NodeEvent): Promise<void> {
    if (event.kind !== 'channelPending' && event.kind !== 'channelClosed') return;
    const known = this.#channels.get(event.channelId);
    const note =
      event.kind === 'channelPending'
        ? { ...known, funding: event.funding }
        : known && { ...known, closingTxid: event.closingTxid };
    if (!note) return;
    await this.#store.commit([{ namespace: CHANNELS, key: event.channelId, value: encode(channelNote, note) }]);
    this.#channels.set(event.channelId, note);
  }

  /** `current` are the node's channels now, whose events may still be on their way. */
  roleOf(
    tx: Transaction,
    current: readonly (ChannelTransactions & { channelId: ChannelId })[],
  ): ChannelRole | undefined {
    const noted = [...this.#channels].map(([channelId, note]) => ({ channelId, ...note }));
    for (const { channelId, funding, closingTxid } of [...current, ...noted]) {
      if (funding.txid === txidOf(tx)) return { kind: 'channelOpen', channelId };
      const spendsFunding = tx.inputs.some((input) => sameOutpoint(input.outpoint, funding));
      if (spendsFunding || closingTxid === txidOf(tx)) return { kind: 'channelClose', channelId };
    }
    return undefined;
  }
}
