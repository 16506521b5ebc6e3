/** The selling half of LSPS2 (bLIP 52): prices, and the ids that clients put into their invoices. */
import { hmacSha256 } from '../../../crypto/index.ts';
import { offerLimit } from '../../../lightning/channel/limits.ts';
import { deriveKey } from '../../../lightning/keys/node-keys.ts';
import { clientRejected, LspsError } from '../../../lightning/liquidity/errors.ts';
import { openingFee } from '../../../lightning/liquidity/fees.ts';
import type { OpeningFeeParams, Params, Result } from '../../../lightning/liquidity/methods.ts';
import { type Msat, msat, toMsat, total } from '../../../values/amounts.ts';
import { equalBytes, fromUtf8, toHex } from '../../../values/bytes.ts';
import { formatDatetime, parseDatetime } from '../../../values/datetime.ts';
import { formatShortChannelId, type NodeId, type ShortChannelId } from '../../../values/ids.ts';
import { decode, flag, type Infer, u32, u48 } from '../../../wire/codec.ts';
import { amountMsat, nodeId, shortChannelId } from '../../../wire/fields.ts';
import { record } from '../../../wire/record.ts';
import type { Table } from '../../journal.ts';
import type { Book } from './book.ts';
import { isCustomer, type ProviderHost, priceAt } from './host.ts';

const storedPurchase = record({
  id: [0, shortChannelId],
  client: [2, nodeId],
  validUntil: [4, u48],
  price: [6, record({ min_fee_msat: [0, amountMsat], proportional: [2, u32] })],
  minSize: [8, amountMsat],
  maxSize: [10, amountMsat],
  /** Absent if the payer chooses, and then the payment comes in one part. */
  paymentSize: [12, amountMsat, 'optional'],
  isPaid: [14, flag, 'optional'],
});

/** A client's right to a channel, if a payment names `id` in time. */
export type Purchase = Infer<typeof storedPurchase>;

export const PURCHASES: Table<Purchase> = {
  namespace: 'node/provider/purchases',
  what: 'just-in-time purchase',
  codec: storedPurchase,
};

/** Next to those of aliases and of intercepted HTLCs: blocks that are centuries away. */
const ID_PREFIX = 0xfd00n;
const MAX_PER_CLIENT = 64;
const MAX_PURCHASES = 10_000;
/** Longer than any payment is held, so that one which came just in time can finish. */
const KEPT_AFTER_EXPIRY_MS = 900_000;
/** What a payment must leave for the client after the fee. */
const LEAST_DELIVERED = msat(1_000);

/** The fee for a payment of `size`, or why that size will not do. */
export function feeForSize({ price, minSize, maxSize }: Purchase, size: Msat): Msat | LspsError {
  const fee = openingFee(price, size);
  if (fee === undefined || size > maxSize) return new LspsError('paymentSizeTooLarge');
  return size < minSize || fee >= size ? new LspsError('paymentSizeTooSmall') : fee;
}

export class Purchases {
  constructor(
    private readonly host: ProviderHost,
    private readonly book: Book<Purchase>,
  ) {}

  get(id: ShortChannelId): Purchase | undefined {
    return this.book.get(`${id}`);
  }

  /** Stores nothing: the promise proves that a price is ours. */
  menu(client: NodeId, { token }: Params<'lsps2.get_info'>): Result<'lsps2.get_info'> {
    if (token) throw new LspsError('staleToken');
    const { settings, services } = this.host;
    const price = priceAt(services.chain.feerates.normal, settings);
    const terms = {
      ...price,
      valid_until: formatDatetime(services.environment.clock.now() + settings.priceValiditySeconds * 1000),
      min_lifetime: settings.leaseBlocks,
      max_client_to_self_delay: services.config.maxHolderDelay,
      min_payment_size_msat: msat(price.min_fee_msat + LEAST_DELIVERED),
      max_payment_size_msat: toMsat(settings.maxAmount),
    };
    const isOnSale = settings.maxUnpaidChannels > 0 && terms.min_payment_size_msat <= terms.max_payment_size_msat;
    return { opening_fee_params_menu: isOnSale ? [{ ...terms, promise: this.#promise(client, terms) }] : [] };
  }

  buy(client: NodeId, { opening_fee_params: terms, payment_size_msat }: Params<'lsps2.buy'>): Result<'lsps2.buy'> {
    const { config, environment } = this.host.services;
    const validUntil = parseDatetime(terms.valid_until);
    const isOurs = equalBytes(fromUtf8(terms.promise), fromUtf8(this.#promise(client, terms)));
    if (!isOurs || validUntil <= environment.clock.now()) throw new LspsError('invalidOpeningFeeParams');
    const purchase: Purchase = {
      id: ((ID_PREFIX << 48n) | BigInt(decode(u48, environment.entropy(6)))) as ShortChannelId,
      client,
      validUntil,
      price: { min_fee_msat: terms.min_fee_msat, proportional: terms.proportional },
      minSize: terms.min_payment_size_msat,
      maxSize: terms.max_payment_size_msat,
      paymentSize: payment_size_msat ?? undefined,
    };
    if (purchase.paymentSize !== undefined) {
      const fee = feeForSize(purchase, purchase.paymentSize);
      if (fee instanceof LspsError) throw fee;
      if (purchase.paymentSize > this.#inboundRoom(client)) throw new LspsError('paymentSizeTooLarge');
    }
    this.forgetOld();
    const all = this.book.all();
    const isFull = all.length >= MAX_PURCHASES && !isCustomer(this.host, client);
    if (isFull || all.filter((each) => each.client === client).length >= MAX_PER_CLIENT) {
      throw clientRejected('Too many channels were asked for and not used. Wait for some to expire.');
    }
    this.book.set(`${purchase.id}`, purchase);
    return {
      jit_channel_scid: formatShortChannelId(purchase.id),
      lsp_cltv_expiry_delta: config.forwarding.cltvExpiryDelta,
      client_trusts_lsp: false,
    };
  }

  markPaid(id: ShortChannelId): void {
    const purchase = this.get(id);
    if (purchase) this.book.set(`${id}`, { ...purchase, isPaid: true });
  }

  forgetOld(): void {
    const now = this.host.services.environment.clock.now();
    this.book.deleteWhere(({ validUntil }) => validUntil + KEPT_AFTER_EXPIRY_MS <= now);
  }

  /** What the rest of the network can send us. */
  #inboundRoom(client: NodeId): Msat {
    const others = this.host.channels.liveChannels().filter((channel) => channel.nodeId !== client);
    return total(others.map((channel) => ({ amount: offerLimit(channel, 'counterparty') })));
  }

  #promise(client: NodeId, terms: Omit<OpeningFeeParams, 'promise'>): string {
    const promised = [
      client,
      terms.min_fee_msat,
      terms.proportional,
      terms.valid_until,
      terms.min_lifetime,
      terms.max_client_to_self_delay,
      terms.min_payment_size_msat,
      terms.max_payment_size_msat,
    ];
    const key = deriveKey(this.host.services.keys.invoiceKey, 'lsps2-promise');
    return toHex(hmacSha256(key, fromUtf8(promised.join(' '))));
  }
}
