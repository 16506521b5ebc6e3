import { offerLimit } from '../../lightning/channel/limits.ts';
import { isReady, isUsable, type LiveChannel } from '../../lightning/channel/state.ts';
import { TEMPORARY_CHANNEL_FAILURE } from '../../lightning/forwarding/checks.ts';
import type { Forward } from '../../lightning/forwarding/forward.ts';
import type { IncomingHtlc } from '../../lightning/forwarding/htlc-source.ts';
import { LspsError } from '../../lightning/liquidity/errors.ts';
import type { Failure } from '../../lightning/onion/failures.ts';
import type { Htlc } from '../../lightning/transactions/ledger.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';
import type { ChainObserver } from '../chain-view.ts';
import type { Changes } from '../changes.ts';
import type { Forwarding } from '../forwarding/forwarding.ts';
import { HeldForwards, type HoldingHost, idOf } from '../forwarding/held-forwards.ts';
import type { Cancel } from '../ports/environment.ts';
import { HELD } from './held-table.ts';
import { Book } from './provider/book.ts';
import type { ProviderHost } from './provider/host.ts';
import { JustInTime, UNPAID_CHANNELS } from './provider/just-in-time.ts';
import { ORDERS, type OrderPayments, Orders } from './provider/orders.ts';
import { PURCHASES, Purchases } from './provider/purchases.ts';
import { type LiquidityService, resolveProviderSettings } from './provider/settings.ts';
import { WEBHOOKS, Webhooks } from './provider/webhooks.ts';
import type { LspsMethods } from './rpc.ts';

/** Each takes one of the 483 slots of the channel that it came by. */
const MAX_HELD = 200;
/** Anyone can make purchases and pay them in part, so some room is kept for the wallets that have a channel. */
const MAX_HELD_FOR_PURCHASES = 150;
const MAX_HELD_PER_CHANNEL_ID = 32;

interface NodeParts extends Omit<HoldingHost, 'forwarder'>, OrderPayments, Pick<ProviderHost, 'desk'> {
  readonly forwarding: Forwarding;
  readonly changes: Changes;
}

const loadTables = ({ services: { journal } }: NodeParts) =>
  Promise.all([
    journal.load(HELD),
    Book.load(journal, PURCHASES),
    Book.load(journal, UNPAID_CHANNELS),
    Book.load(journal, ORDERS),
    Book.load(journal, WEBHOOKS),
  ]);

/**
 * A liquidity provider: it sells channels, and holds payments for wallets that are away. All its state is in the node's
 * own commits, and whenever anything changes it looks at what waits, so a restart needs no recovery of its own.
 */
export class Provider implements ChainObserver {
  readonly #host: ProviderHost;
  readonly #held: HeldForwards;
  readonly #purchases: Purchases;
  readonly #justInTime: JustInTime;
  readonly #orders: Orders;
  readonly #webhooks: Webhooks | undefined;
  #isReviewDue = false;
  #timer: { readonly time: number; readonly cancel: Cancel } | undefined;

  private constructor(
    private readonly parts: NodeParts,
    service: LiquidityService,
    [held, purchases, unpaid, orders, webhooks]: Awaited<ReturnType<typeof loadTables>>,
  ) {
    const host: ProviderHost = {
      ...parts,
      settings: resolveProviderSettings(service),
      reviewBy: (time) => (time === undefined ? this.#reviewSoon() : this.#reviewAt(time)),
      wake: (client) => this.#webhooks?.notify(client, { method: 'lsps5.payment_incoming' }),
    };
    this.#host = host;
    this.#held = new HeldForwards({ ...parts, forwarder: parts.forwarding.forwarder }, HELD, held);
    this.#purchases = new Purchases(host, purchases);
    this.#justInTime = new JustInTime(host, this.#purchases, unpaid, this.#held);
    this.#orders = new Orders(host, parts, orders);
    this.#webhooks = service.webhooks && new Webhooks(host, service.webhooks, webhooks);
  }

  /** Only reads. Rejects with `invalidArgument` for settings that will not do. */
  static async load(parts: NodeParts, service: LiquidityService): Promise<Provider> {
    if (!parts.services.config.acceptForwards) {
      throw new LeydenError('invalidArgument', 'A liquidity provider forwards payments. Turn on acceptForwards.');
    }
    return new Provider(parts, service, await loadTables(parts));
  }

  /** What a client is told is stored first. */
  readonly methods: LspsMethods = {
    'lsps0.list_protocols': () => ({ protocols: this.#webhooks ? [1, 2, 5] : [1, 2] }),
    'lsps1.get_info': () => this.#orders.info(),
    'lsps1.create_order': (client, params) => this.#stored(() => this.#orders.create(client, params)),
    'lsps1.get_order': (client, { order_id }) => this.#stored(() => this.#orders.describe(client, order_id)),
    'lsps2.get_info': (client, params) => this.#purchases.menu(client, params),
    'lsps2.buy': (client, params) => this.#stored(() => this.#purchases.buy(client, params)),
    'lsps5.set_webhook': (client, params) => this.#stored(() => this.#requireWebhooks().set(client, params)),
    'lsps5.list_webhooks': (client) => this.#requireWebhooks().list(client),
    'lsps5.remove_webhook': (client, params) => this.#stored(() => this.#requireWebhooks().remove(client, params)),
  };

  /** Call once the channels are running. See `HeldForwards.resume` for `offers`. */
  resume(offers: readonly Htlc[]): void {
    this.#held.resume(offers);
    this.#justInTime.resume();
    this.parts.changes.listen(() => this.#reviewSoon());
  }

  stop(): void {
    this.#timer?.cancel();
  }

  /** Stands in front of the node's own `dispatch`. */
  dispatch(forward: Forward): Failure | undefined {
    const purchase = this.#purchases.get(forward.next.shortChannelId);
    if (purchase) {
      const isFull = this.#isFull(forward, MAX_HELD_FOR_PURCHASES);
      return isFull ? TEMPORARY_CHANNEL_FAILURE : this.#justInTime.admit(forward, purchase);
    }
    const failure = this.parts.forwarding.dispatch(forward);
    if (failure?.kind !== 'temporaryChannelFailure') return failure;
    const channel = this.#channelFor(forward);
    if (!channel || !this.#isWorthWaitingFor(channel, forward) || this.#isFull(forward, MAX_HELD)) return failure;
    return this.#held.hold(forward) && failure;
  }

  forwardEnded(incoming: IncomingHtlc, settled: boolean): void {
    this.#justInTime.forwardEnded(incoming, settled);
  }

  viewChanged(): void {
    this.#held.viewChanged();
    this.#purchases.forgetOld();
    this.#justInTime.forgetOld();
    this.#orders.forgetOld();
    this.#webhooks?.viewChanged();
  }

  async #stored<T>(turn: () => T | Promise<T>): Promise<T> {
    const { journal } = this.parts.services;
    journal.checkWritable();
    const result = await turn();
    await journal.durable();
    return result;
  }

  #requireWebhooks(): Webhooks {
    if (!this.#webhooks) throw new LspsError('methodNotFound');
    return this.#webhooks;
  }

  #isFull({ next }: Forward, limit: number): boolean {
    const held = this.#held.all();
    const alike = held.filter((each) => each.next.shortChannelId === next.shortChannelId);
    return held.length >= limit || alike.length >= MAX_HELD_PER_CHANNEL_ID;
  }

  #channelFor(forward: Forward): LiveChannel | undefined {
    const channelId = this.parts.forwarding.forwarder.channelFor(forward);
    return channelId && this.parts.channels.get(channelId)?.live;
  }

  /** Only for a wallet, and only if its return would help. Around a routing node the payer can find another way. */
  #isWorthWaitingFor(channel: LiveChannel, { next }: Forward): boolean {
    const isSold = channel.terms.funder === 'holder' && !channel.options.announce;
    const isAway = isReady(channel) && !channel.shutdown && !channel.session?.inStep;
    return (isSold || this.#hasWebhook(channel.nodeId)) && isAway && next.amount <= offerLimit(channel, 'holder');
  }

  #hasWebhook(client: NodeId): boolean {
    return this.#webhooks?.has(client) === true;
  }

  /** Never from inside the turn that asks. */
  #reviewSoon(): void {
    if (this.#isReviewDue) return;
    this.#isReviewDue = true;
    queueMicrotask(() => {
      const { journal, environment } = this.parts.services;
      this.#isReviewDue = false;
      try {
        if (!journal.isStopped && !journal.problem) this.#review();
      } catch (error) {
        environment.log('error', `Internal error: ${messageOf(error)}`);
      }
    });
  }

  #reviewAt(time: number): void {
    if (this.#timer && this.#timer.time <= time) return;
    const { clock } = this.parts.services.environment;
    this.#timer?.cancel();
    const cancel = clock.after(time - clock.now(), () => {
      this.#timer = undefined;
      this.#reviewSoon();
    });
    this.#timer = { time, cancel };
  }

  #review(): void {
    this.#webhooks?.review();
    const held = this.#held.all();
    for (const id of new Set(held.map(({ next }) => next.shortChannelId))) {
      const parts = held.filter(({ next }) => next.shortChannelId === id);
      const purchase = this.#purchases.get(id);
      if (purchase) this.#justInTime.review(purchase, parts);
      else for (const part of parts) this.#reviewAway(part);
    }
    this.#orders.review();
  }

  #reviewAway(forward: Forward): void {
    const channel = this.#channelFor(forward);
    const deadline = (forward.incoming.arrivedAt ?? 0) + this.#host.settings.holdSeconds * 1000;
    if (channel) this.#host.wake(channel.nodeId);
    if (channel && isUsable(channel)) this.#held.forwardOrFail(idOf(forward), channel.channelId);
    else if (channel && this.parts.services.environment.clock.now() < deadline) this.#reviewAt(deadline);
    else this.#held.fail(idOf(forward), TEMPORARY_CHANNEL_FAILURE);
  }
}
