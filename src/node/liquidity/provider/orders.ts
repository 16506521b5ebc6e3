/** LSPS1 (bLIP 51): channels that are ordered, and paid for by a hold invoice that is claimed once they are funded. */

import { outpoint } from '../../../bitcoin/transaction.ts';
import { paymentHashOf } from '../../../lightning/forwarding/preimage.ts';
import { clientRejected, LspsError } from '../../../lightning/liquidity/errors.ts';
import { openingFee } from '../../../lightning/liquidity/fees.ts';
import type { ChannelOrder, Params, Result } from '../../../lightning/liquidity/methods.ts';
import { type HtlcSet, isComplete } from '../../../lightning/receiving/htlc-set.ts';
import { inboundPaymentId } from '../../../lightning/receiving/payment-id.ts';
import { type FeeratePerKw, greatest, msat, sat, toMsat, toSat } from '../../../values/amounts.ts';
import { formatDatetime } from '../../../values/datetime.ts';
import { LeydenError, messageOf, present } from '../../../values/errors.ts';
import type { NodeId } from '../../../values/ids.ts';
import { bool, type Infer, text, u16, u32, u48 } from '../../../wire/codec.ts';
import { amountSat, bytes32, nodeId, paymentHash } from '../../../wire/fields.ts';
import { oneOf, record } from '../../../wire/record.ts';
import type { Table } from '../../journal.ts';
import { PAYMENTS } from '../../payments/payment-table.ts';
import type { Receiving } from '../../payments/receiving.ts';
import type { Book } from './book.ts';
import { DAY_MS, isCustomer, type ProviderHost, priceAt } from './host.ts';

const storedOrder = record({
  /** Also the order's id. */
  paymentHash: [0, paymentHash],
  preimage: [2, bytes32],
  client: [4, nodeId],
  terms: [
    6,
    record({
      lsp_balance_sat: [0, amountSat],
      required_channel_confirmations: [2, u16],
      funding_confirms_within_blocks: [4, u16],
      channel_expiry_blocks: [6, u32],
      announce_channel: [8, bool],
    }),
  ],
  fee: [8, amountSat],
  invoice: [10, text],
  createdAt: [12, u48],
  expiresAt: [14, u48],
  stage: [16, oneOf('created', 'opening', 'completed', 'failed')],
  funding: [18, record({ outpoint: [0, outpoint], at: [2, u48] }), 'optional'],
});

type Order = Infer<typeof storedOrder>;

export const ORDERS: Table<Order> = { namespace: 'node/provider/orders', what: 'channel order', codec: storedOrder };

export interface OrderPayments {
  readonly receiving: Pick<Receiving, 'invoicing' | 'canClaim' | 'claimHeld' | 'failHeld'>;
  /** The payments to us that wait, by hash. */
  readonly htlcSets: ReadonlyMap<string, HtlcSet>;
}

const MAX_UNPAID_PER_CLIENT = 8;
const MAX_UNPAID = 1_000;
/** How long after its expiry a client can still ask what became of an order. */
const KEPT_MS = { unpaid: 3_600_000, completed: 30 * DAY_MS };
/** The targets of the `urgent` and `normal` feerates. */
const URGENT_BLOCKS = 2;
const NORMAL_BLOCKS = 12;
const BLOCK_MS = 600_000;

const ORDER_STATES = { created: 'CREATED', opening: 'CREATED', completed: 'COMPLETED', failed: 'FAILED' } as const;
const PAYMENT_STATES = { pending: 'HOLD', succeeded: 'PAID', failed: 'REFUNDED' } as const;

/** By which a restart finds the order's channel. */
const userChannelIdOf = ({ paymentHash }: Order): bigint => BigInt(`0x${paymentHash.slice(0, 32)}`);

export class Orders {
  /** Orders for which the node is at work: opening the channel, or deciding on the payment. */
  readonly #busy = new Set<string>();

  constructor(
    private readonly host: ProviderHost,
    private readonly payments: OrderPayments,
    private readonly book: Book<Order>,
  ) {}

  /** Nothing is pushed to the client, so all that an order puts at stake is our fee. */
  info(): Result<'lsps1.get_info'> {
    const { settings, services } = this.host;
    return {
      min_required_channel_confirmations: 0,
      min_funding_confirms_within_blocks: URGENT_BLOCKS,
      supports_zero_channel_reserve: true,
      max_channel_expiry_blocks: settings.leaseBlocks,
      min_initial_client_balance_sat: sat(0),
      max_initial_client_balance_sat: sat(0),
      min_initial_lsp_balance_sat: services.config.minChannelAmount,
      max_initial_lsp_balance_sat: settings.maxAmount,
      min_channel_balance_sat: services.config.minChannelAmount,
      max_channel_balance_sat: settings.maxAmount,
    };
  }

  create(client: NodeId, request: Params<'lsps1.create_order'>): Promise<ChannelOrder> {
    const { settings, services } = this.host;
    this.#check(request);
    this.forgetOld();
    const unpaid = this.book.all().filter(({ stage }) => stage !== 'completed');
    if (
      (unpaid.length >= MAX_UNPAID && !isCustomer(this.host, client)) ||
      unpaid.filter((each) => each.client === client).length >= MAX_UNPAID_PER_CLIENT
    ) {
      throw clientRejected('Too many orders are unpaid. Wait for some to expire.');
    }
    const { token: _token, refund_onchain_address: _address, client_balance_sat: _nothing, ...terms } = request;
    const price = openingFee(priceAt(this.#feerateFor(terms), settings), toMsat(terms.lsp_balance_sat));
    const fee = greatest(toSat(msat(present(price, "an order's fee") + 999n)), sat(1));
    const preimage = services.environment.entropy(32);
    const { invoice, paymentHash, expiresAt } = this.payments.receiving.invoicing.createHold({
      paymentHash: paymentHashOf(preimage),
      amount: toMsat(fee),
      description: `A channel of ${terms.lsp_balance_sat} sat`,
      expirySeconds: settings.priceValiditySeconds,
    });
    const createdAt = this.#now;
    this.#save({ paymentHash, preimage, client, terms, fee, invoice, createdAt, expiresAt, stage: 'created' });
    return this.describe(client, paymentHash);
  }

  async describe(client: NodeId, id: string): Promise<ChannelOrder> {
    const order = this.book.get(id);
    if (order?.client !== client) throw new LspsError('orderNotFound');
    const { paymentHash, terms, fee, invoice, funding, stage } = order;
    const payment = await this.host.services.journal.read(PAYMENTS, inboundPaymentId({ purpose: 'hold', paymentHash }));
    const hasLapsed = stage === 'created' && this.#now >= order.expiresAt;
    return {
      order_id: paymentHash,
      ...terms,
      client_balance_sat: sat(0),
      token: '',
      created_at: formatDatetime(order.createdAt),
      order_state: hasLapsed ? 'FAILED' : ORDER_STATES[stage],
      payment: {
        bolt11: {
          state: payment ? PAYMENT_STATES[payment.status] : 'EXPECT_PAYMENT',
          expires_at: formatDatetime(order.expiresAt),
          fee_total_sat: fee,
          order_total_sat: fee,
          invoice,
        },
      },
      channel: funding
        ? {
            funded_at: formatDatetime(funding.at),
            funding_outpoint: `${funding.outpoint.txid}:${funding.outpoint.index}`,
            expires_at: formatDatetime(funding.at + terms.channel_expiry_blocks * BLOCK_MS),
          }
        : null,
    };
  }

  /** Takes each order whose payment is held one step further. It decides from what is stored alone. */
  review(): void {
    const { chain } = this.host.services;
    if (!chain.isSynced || chain.isStale) return;
    for (const [id, set] of [...this.payments.htlcSets]) {
      const order = this.book.get(id);
      if (order && set.purpose === 'hold' && isComplete(set) && !this.#busy.has(id)) this.#advance(order);
    }
  }

  /** An order is kept while its payment is held, because nobody else knows the preimage. */
  forgetOld(): void {
    this.book.deleteWhere(
      ({ paymentHash, stage, expiresAt }) =>
        !this.payments.htlcSets.has(paymentHash) &&
        expiresAt + (stage === 'completed' ? KEPT_MS.completed : KEPT_MS.unpaid) <= this.#now,
    );
  }

  get #now(): number {
    return this.host.services.environment.clock.now();
  }

  #check(request: Params<'lsps1.create_order'>): void {
    if (request.token) throw new LspsError('staleOrderToken');
    if (request.channel_expiry_blocks < 1) {
      throw new LspsError('invalidParams', {
        unrecognized: [],
        property: 'channel_expiry_blocks',
        message: 'It must be 1 or more.',
      });
    }
    const info = this.info();
    const breaches = {
      min_initial_lsp_balance_sat: request.lsp_balance_sat < info.min_initial_lsp_balance_sat,
      max_initial_lsp_balance_sat: request.lsp_balance_sat > info.max_initial_lsp_balance_sat,
      max_initial_client_balance_sat: request.client_balance_sat > info.max_initial_client_balance_sat,
      min_funding_confirms_within_blocks:
        request.funding_confirms_within_blocks < info.min_funding_confirms_within_blocks,
      max_channel_expiry_blocks: request.channel_expiry_blocks > info.max_channel_expiry_blocks,
    };
    const [property] = Object.entries(breaches).find(([, isBreached]) => isBreached) ?? [];
    if (property) throw new LspsError('optionMismatch', { property, message: `The order is outside ${property}.` });
  }

  #feerateFor({ funding_confirms_within_blocks }: Order['terms']): FeeratePerKw {
    const { normal, urgent } = this.host.services.chain.feerates;
    return funding_confirms_within_blocks >= NORMAL_BLOCKS ? normal : urgent;
  }

  #advance(order: Order): void {
    const { channels } = this.host;
    const { receiving } = this.payments;
    const runner = channels.all().find(({ channel }) => channel.userChannelId === userChannelIdOf(order));
    if (order.stage === 'failed') {
      void this.#work(order, () => receiving.failHeld(order.paymentHash));
    } else if (runner?.isWatched) {
      // From here on the funding is broadcast, so the fee is earned even if the client has closed the channel already.
      const funding = runner.live && { outpoint: runner.live.funding.outpoint, at: this.#now };
      if (order.stage !== 'completed') this.#save({ ...order, stage: 'completed', funding });
      void this.#work(order, () => receiving.claimHeld(order.preimage));
    } else if (!runner) {
      this.#openOrWait(order);
    }
  }

  #openOrWait(order: Order): void {
    const { client, terms, expiresAt } = order;
    if (this.#now >= expiresAt) return this.#save({ ...order, stage: 'failed' });
    if (!this.host.channels.peer(client)) return this.host.reviewBy(expiresAt);
    this.#save({ ...order, stage: 'opening' });
    const request = {
      nodeId: client,
      amount: terms.lsp_balance_sat,
      announce: terms.announce_channel,
      zeroConf: terms.required_channel_confirmations === 0,
      waiveReserve: true,
      userChannelId: userChannelIdOf(order),
    };
    void this.#work(order, () =>
      this.host.desk
        .open([request], this.#feerateFor(terms), () => this.#collect(order))
        .catch((error) => {
          this.#save({ ...order, stage: 'failed' });
          throw error;
        }),
    );
  }

  /** In the turn of the client's signature, or it could stall until its payment had gone back and sign only then. */
  #collect(order: Order): void {
    if (!this.payments.receiving.canClaim(order.paymentHash)) {
      throw new LeydenError('channelRefused', 'Its payment can no longer be claimed.');
    }
    this.#advance(order);
  }

  async #work({ paymentHash }: Order, task: () => Promise<unknown>): Promise<void> {
    const { environment, journal } = this.host.services;
    this.#busy.add(paymentHash);
    try {
      await task();
      this.host.reviewBy();
    } catch (error) {
      if (!journal.isStopped) environment.log('warn', `Could not fill the order ${paymentHash}. ${messageOf(error)}`);
    } finally {
      this.#busy.delete(paymentHash);
    }
  }

  #save(order: Order): void {
    this.book.set(order.paymentHash, order);
  }
}
