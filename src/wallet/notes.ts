import { type Outpoint, outpoint, sameOutpoint, type Transaction, txidOf } from '../bitcoin/transaction.ts';
import type { NodeEvent } from '../node/events.ts';
import type { ChannelBalances } from '../node/monitors/channel-balances.ts';
import { listAll, type Store } from '../node/ports/store.ts';
import type { ChannelId, PaymentId } from '../values/ids.ts';
import { displayText } from '../values/text.ts';
import { type Codec, encode, flag, type Infer, repeated, rest, text, u48 } from '../wire/codec.ts';
import { nodeId, txid } from '../wire/fields.ts';
import { decodeStored, record } from '../wire/record.ts';
import { Labels } from './activity/labels.ts';
import type { ClosedChannel, OnchainActivity } from './api.ts';
import { recentReads } from './recent-reads.ts';

/** By payment id. */
export const INVOICES = 'wallet/invoices';
/** By payment id. */
export const SENT = 'wallet/sent';
/** By channel id. They outlive the channel, as its transactions do. */
const CHANNELS = 'wallet/channels';

export const invoiceNote = record({ description: [0, text], expiresAt: [2, u48] });
export const sentNote = record({
  recipient: [0, text],
  description: [1, text, 'optional'],
  successAction: [
    3,
    record({ message: [0, text], url: [1, text, 'optional'], sealed: [3, rest, 'optional'] }),
    'optional',
  ],
});
const closureCause = text as Codec<NonNullable<ClosedChannel['cause']>>;
const channelNote = record({
  funding: [0, outpoint],
  closingTxid: [2, txid, 'optional'],
  closure: [
    3,
    record({ nodeId: [0, nodeId], closedAt: [2, u48], reason: [4, text], cause: [5, closureCause, 'optional'] }),
    'optional',
  ],
  /** The commitment and second-stage transactions whose outputs have held our money. */
  claimedFrom: [5, repeated(txid), 'optional'],
  peerCheated: [7, flag, 'optional'],
});

type SentNote = Infer<typeof sentNote>;
type ChannelNote = Infer<typeof channelNote>;

export interface ChannelRole {
  readonly kind: Exclude<OnchainActivity['kind'], 'onchain'>;
  readonly channelId: ChannelId;
}

/**
 * What the history needs and the node does not keep: what our invoices were for, which names we paid, why channels
 * closed, and which transactions were theirs.
 */
export class Notes {
  readonly labels: Labels;
  readonly #store: Pick<Store, 'get' | 'commit'>;
  readonly #channels: Map<ChannelId, ChannelNote>;
  /** Closed channels that may still have transactions to come. */
  readonly #settling: Set<ChannelId>;
  /** Notes in memory that storage has yet to take. */
  readonly #unsaved = new Set<ChannelId>();

  static async load(store: Store): Promise<Notes> {
    const channels = (await listAll(store, CHANNELS)).map(
      ({ key, value }) => [key as ChannelId, decodeStored(channelNote, value, `note on channel ${key}`)] as const,
    );
    return new Notes(store, new Map(channels));
  }

  private constructor(store: Store, channels: Map<ChannelId, ChannelNote>) {
    this.labels = new Labels(store);
    this.#store = recentReads(store);
    this.#channels = channels;
    this.#settling = new Set([...channels].filter(([, { closure }]) => closure).map(([channelId]) => channelId));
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

  noteSent(id: PaymentId, note: SentNote): Promise<void> {
    return this.#store.commit([{ namespace: SENT, key: id, value: encode(sentNote, note) }]);
  }

  async sentNote(id: PaymentId): Promise<SentNote | undefined> {
    const stored = await this.#store.get(SENT, id);
    return stored && decodeStored(sentNote, stored, `note on payment ${id}`);
  }

  /** Harmless to repeat. Rejects if the note cannot be stored, so that the event comes again. */
  async hear(event: NodeEvent, now: number): Promise<void> {
    if (event.kind !== 'channelPending' && event.kind !== 'channelClosed') return;
    const known = this.#channels.get(event.channelId);
    if (event.kind === 'channelPending') return this.#save(event.channelId, { ...known, funding: event.funding });
    if (!known) return;
    const { channelId, nodeId, reason, cause, closingTxid } = event;
    // Any stranger can leave us as many of these as it likes.
    if (cause === 'abandoned' && event.lastBalance === 0n && !known.closure) {
      await this.#store.commit([{ namespace: CHANNELS, key: channelId }]);
      return void this.#channels.delete(channelId);
    }
    this.#settling.add(channelId);
    await this.#save(channelId, {
      ...known,
      closingTxid: known.closingTxid ?? closingTxid,
      closure: known.closure ?? { nodeId, reason, cause, closedAt: now },
    });
  }

  /**
   * Notes what closed channels have become on chain, which the node forgets once they are settled. `current` is asked
   * only while there is such a channel. Rejects if a note cannot be stored; the next call tries again.
   */
  async follow(current: () => readonly ChannelBalances[]): Promise<void> {
    if (this.#settling.size === 0) return;
    const balances = new Map(current().map((each) => [each.channelId, each]));
    const saves = [...this.#settling].flatMap((channelId) => {
      const [known, channel] = [this.#channels.get(channelId), balances.get(channelId)];
      if (!channel) this.#settling.delete(channelId);
      if (!known || !channel) return [];
      const { comingCommitment, closingTxid = comingCommitment?.txid, outpoints, peerCheated } = channel;
      if (!closingTxid) return [];
      const sources = outpoints.map(({ txid }) => txid).filter((txid) => txid !== known.funding.txid);
      const before = known.claimedFrom ?? [];
      const claimedFrom = [...new Set([...before, closingTxid, ...sources])];
      const isNews = claimedFrom.length > before.length || closingTxid !== known.closingTxid;
      if (!isNews && !this.#unsaved.has(channelId)) return [];
      return this.#save(channelId, { ...known, closingTxid, claimedFrom, peerCheated: peerCheated || undefined });
    });
    await Promise.all(saves);
  }

  /** Newest first. */
  closedChannels(): ClosedChannel[] {
    return [...this.#channels]
      .flatMap(([channelId, { closure, closingTxid, peerCheated = false }]) =>
        closure ? { ...closure, channelId, reason: displayText(closure.reason), closingTxid, peerCheated } : [],
      )
      .sort((a, b) => b.closedAt - a.closedAt);
  }

  /**
   * `foreignInputs` are those that were not the wallet's own coins, as a closing transaction's output may be.
   * `current` are the node's channels now, whose events may still be on their way.
   */
  roleOf(
    { tx, direction }: { readonly tx: Transaction; readonly direction: OnchainActivity['direction'] },
    foreignInputs: readonly Outpoint[],
    current: readonly { readonly channelId: ChannelId; readonly funding: Outpoint }[],
  ): ChannelRole | undefined {
    const noted = [...this.#channels].map(([channelId, note]) => ({ channelId, ...note }));
    for (const { channelId, funding } of [...current, ...noted]) {
      if (funding.txid === txidOf(tx)) return { kind: 'channelOpen', channelId };
      if (tx.inputs.some((input) => sameOutpoint(input.outpoint, funding))) return { kind: 'channelClose', channelId };
    }
    for (const { channelId, closingTxid, claimedFrom = [], peerCheated } of noted) {
      if (!foreignInputs.some(({ txid }) => txid === closingTxid || claimedFrom.includes(txid))) continue;
      if (direction === 'sent') return { kind: 'channelFee', channelId };
      return { kind: peerCheated ? 'channelPenalty' : 'channelSweep', channelId };
    }
    return undefined;
  }

  /** Memory changes first, so that a note made meanwhile builds on this one. */
  async #save(channelId: ChannelId, note: ChannelNote): Promise<void> {
    this.#channels.set(channelId, note);
    this.#unsaved.delete(channelId);
    try {
      await this.#store.commit([{ namespace: CHANNELS, key: channelId, value: encode(channelNote, note) }]);
    } catch (error) {
      this.#unsaved.add(channelId);
      throw error;
    }
  }
}
