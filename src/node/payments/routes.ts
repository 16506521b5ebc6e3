import { offerLimit } from '../../lightning/channel/limits.ts';
import { isReady, isUsable, type LiveChannel } from '../../lightning/channel/state.ts';
import { GRACE_BLOCKS } from '../../lightning/deadlines.ts';
import { decodeInvoice } from '../../lightning/invoices/decode.ts';
import { checkInvoice, type Invoice } from '../../lightning/invoices/invoice.ts';
import { findRoute, type KnownRoute } from '../../lightning/routing/find-route.ts';
import type { Route } from '../../lightning/routing/route.ts';
import { type Msat, msat } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import type { ChannelId, NodeId, ShortChannelId } from '../../values/ids.ts';
import type { PayOptions } from '../api.ts';
import type { Changes } from '../changes.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import type { Services } from '../services.ts';

/** What to pay, within which limits, and what earlier attempts have ruled out. */
export interface Order {
  readonly invoice: Invoice;
  readonly amount: Msat;
  readonly maxFee: Msat;
  readonly knownRoutes?: readonly KnownRoute[];
  readonly avoidChannels: readonly (ChannelId | ShortChannelId)[];
  readonly avoidNodes: readonly NodeId[];
}

/** A wallet that has just been opened needs a moment to reach its peers, and its user should not have to know. */
const RECONNECT_PATIENCE_MS = 10_000;

/** 1% and 50 sat. */
const defaultMaxFee = (amount: Msat): Msat => msat(amount / 100n + 50_000n);

function amountToPay(invoice: Invoice, given: Msat | undefined): Msat {
  const amount = given ?? invoice.amount;
  if (amount === undefined)
    throw new LeydenError('invalidAmount', 'This invoice names no amount. Say how much to pay.');
  if (amount < (invoice.amount ?? 1n)) {
    throw new LeydenError('invalidAmount', `The amount must be at least ${invoice.amount ?? 1n} msat.`);
  }
  return amount;
}

/** Turns invoices into orders, and orders into routes over the channels as they are now. */
export class Routes {
  constructor(
    private readonly services: Services,
    private readonly channels: ChannelManager,
    private readonly changes: Changes,
  ) {}

  /** Throws if the invoice cannot be paid as asked. Waits a little if only a reconnection is missing. */
  async order(text: string, { amount: given, maxFee, knownRoutes }: PayOptions = {}): Promise<Order> {
    this.services.journal.checkWritable();
    const invoice = decodeInvoice(text);
    checkInvoice(invoice, this.services.network.name, this.services.environment.clock.now());
    const amount = amountToPay(invoice, given);
    const order = {
      invoice,
      amount,
      maxFee: maxFee ?? defaultMaxFee(amount),
      knownRoutes,
      avoidChannels: [],
      avoidNodes: [],
    };
    const isOpen = (channel: LiveChannel) => isReady(channel) && !channel.shutdown;
    await this.changes.until(
      () => this.#exists(order, isUsable) || !this.#exists(order, isOpen),
      RECONNECT_PATIENCE_MS,
    );
    return order;
  }

  /** Throws `noRoute` or `insufficientFunds`. */
  find({ invoice, ...limits }: Order, canUse: (channel: LiveChannel) => boolean = isUsable): Route {
    return findRoute({
      ...limits,
      payer: this.services.keys.nodeId,
      payee: invoice.payee,
      hints: invoice.routeHints,
      height: this.services.chain.height,
      // Blocks may be found while the payment travels, and the recipient may see them before we do.
      finalCltvDelta: invoice.minFinalCltvExpiryDelta + GRACE_BLOCKS,
      firstHops: this.channels
        .liveChannels()
        .filter(canUse)
        .map((channel) => ({
          channelId: channel.channelId,
          nodeId: channel.nodeId,
          sendable: offerLimit(channel, 'holder'),
        })),
    });
  }

  #exists(order: Order, canUse: (channel: LiveChannel) => boolean): boolean {
    try {
      this.find(order, canUse);
      return true;
    } catch (error) {
      if (error instanceof LeydenError) return false;
      throw error;
    }
  }
}
