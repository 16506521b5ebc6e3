import type { NetworkName } from '../../bitcoin/networks.ts';
import { isPublicKey } from '../../crypto/index.ts';
import { MAX_CLTV_DISTANCE } from '../../lightning/deadlines.ts';
import { DEFAULT_EXPIRY_SECONDS } from '../../lightning/invoices/invoice.ts';
import { LspsError } from '../../lightning/liquidity/errors.ts';
import type { OpeningFeeParams } from '../../lightning/liquidity/methods.ts';
import { parseShortChannelId } from '../../lightning/liquidity/schemas.ts';
import type { CreatedInvoice, InvoiceRequest, LightningNode } from '../../node/api.ts';
import type { Ask } from '../../node/liquidity/client.ts';
import type { Clock } from '../../node/ports/environment.ts';
import type { Msat, Sat } from '../../values/amounts.ts';
import { fromHex } from '../../values/bytes.ts';
import { LeydenError, present } from '../../values/errors.ts';
import type { ChannelPrice, OrderedChannel, Provider, ProviderAddress } from './api.ts';
import { cheapestOffer, isRoomShort, type PricedOffer } from './prices.ts';

/** A screen asks for the price at every key. For this long it gets the last answer, or the last failure. */
const MENU_LIFETIME_MS = 10_000;

export interface ProviderParts {
  readonly node: LightningNode;
  readonly network: NetworkName;
  readonly clock: Clock;
  /** Our `counterpartyDelay`, which a provider may limit. */
  readonly delay: number;
}

export interface Invoiced extends CreatedInvoice {
  /** Present if the payment will open a channel, for this price. */
  readonly newChannel?: ChannelPrice;
  /** The payment needs a new channel, and this is why the invoice brings none. */
  readonly channelProblem?: string;
}

export function checkAddress({ nodeId }: ProviderAddress): void {
  if (/^[0-9a-f]{66}$/.test(nodeId) && isPublicKey(fromHex(nodeId))) return;
  throw new LeydenError('invalidKey', "The provider's node id is not a public key in lower-case hex. Copy it again.");
}

/** The wallet's side of LSPS. It stores nothing: an invoice carries the fee that was agreed for it. */
export class ProviderLink implements Provider {
  #address: ProviderAddress | undefined;
  #menu: { readonly askedAt: number; readonly entries: Promise<OpeningFeeParams[]> } | undefined;

  constructor(
    private readonly parts: ProviderParts,
    address: ProviderAddress | undefined,
  ) {
    if (address) this.choose(address);
  }

  chosen(): ProviderAddress | undefined {
    return this.#address;
  }

  choose(address: ProviderAddress | undefined): void {
    if (address) checkAddress(address);
    // A provider that is given its own address has nobody to buy from.
    this.#address = address?.nodeId === this.parts.node.nodeId ? undefined : address;
    this.#menu = undefined;
    this.parts.node.stayConnectedTo(this.#address);
  }

  async quote(amount?: Msat): Promise<ChannelPrice | undefined> {
    return this.#needsChannel(amount) ? (await this.#offer(amount)).price : undefined;
  }

  /** An ordinary invoice where there is room for it, or where no channel can be had. */
  async invoice(request: InvoiceRequest, maxChannelFee?: Msat): Promise<Invoiced> {
    // Made first, so that a request that is not valid never reaches the provider.
    const ordinary = this.parts.node.createInvoice(request);
    if (maxChannelFee === 0n || !this.#needsChannel(request.amount)) return ordinary;
    const provider = this.#required();
    try {
      const offer = await this.#offer(request.amount);
      const { fee, minFee } = offer.price;
      if (maxChannelFee !== undefined && (fee ?? minFee) > maxChannelFee) {
        throw new LeydenError('budgetExceeded', 'A new channel costs more than was agreed. Look at its price again.');
      }
      return await this.#buy(provider, offer, request);
    } catch (error) {
      this.#menu = undefined;
      if (!(error instanceof LeydenError) || error.code === 'budgetExceeded' || error.code === 'stopped') throw error;
      return { ...ordinary, channelProblem: error.message };
    }
  }

  async orderLimits(): Promise<{ min: Sat; max: Sat }> {
    return (await import('./orders.ts')).limitsOf(await this.#ask('lsps1.get_info', {}));
  }

  async orderChannel(room: Sat): Promise<OrderedChannel> {
    return (await import('./orders.ts')).placeOrder(this.#ask, this.parts.network, room);
  }

  async order(orderId: string): Promise<OrderedChannel> {
    return (await import('./orders.ts')).findOrder(this.#ask, this.parts.network, orderId);
  }

  async setWebhook(appName: string, url: string): Promise<void> {
    await this.#ask('lsps5.set_webhook', { app_name: appName, webhook: url });
  }

  async listWebhooks(): Promise<string[]> {
    return (await this.#ask('lsps5.list_webhooks', {})).app_names;
  }

  async removeWebhook(appName: string): Promise<void> {
    try {
      await this.#ask('lsps5.remove_webhook', { app_name: appName });
    } catch (error) {
      if (!(error instanceof LspsError && error.kind === 'appNameNotFound')) throw error;
    }
  }

  #needsChannel(amount: Msat | undefined): boolean {
    return this.#address !== undefined && isRoomShort(this.parts.node.channels(), amount);
  }

  async #offer(amount: Msat | undefined): Promise<PricedOffer> {
    const { clock, delay } = this.parts;
    if (!this.#menu || Math.abs(clock.now() - this.#menu.askedAt) >= MENU_LIFETIME_MS) {
      const entries = this.#ask('lsps2.get_info', {}).then((info) => info.opening_fee_params_menu);
      this.#menu = { askedAt: clock.now(), entries };
    }
    return cheapestOffer(await this.#menu.entries, { amount, delay, now: clock.now() });
  }

  async #buy(provider: ProviderAddress, offer: PricedOffer, request: InvoiceRequest): Promise<Invoiced> {
    const { node, clock } = this.parts;
    const { params, price, validUntil } = offer;
    const order = { opening_fee_params: params, payment_size_msat: request.amount };
    const bought = await node.askProvider(provider.nodeId, 'lsps2.buy', order);
    if (bought.lsp_cltv_expiry_delta >= MAX_CLTV_DISTANCE) {
      throw new LeydenError('serverRefused', 'The provider wants more time than any payer would give. Choose another.');
    }
    const created = node.createJitInvoice({
      ...request,
      expirySeconds: Math.min(
        request.expirySeconds ?? DEFAULT_EXPIRY_SECONDS,
        Math.floor((validUntil - clock.now()) / 1000) - 1,
      ),
      fee: { provider: provider.nodeId, minFee: price.minFee, proportional: price.proportional },
      shortChannelId: present(parseShortChannelId(bought.jit_channel_scid), 'the id that was checked'),
      cltvExpiryDelta: bought.lsp_cltv_expiry_delta,
    });
    return { ...created, newChannel: price };
  }

  #required(): ProviderAddress {
    if (this.#address) return this.#address;
    throw new LeydenError('notReady', 'This wallet has no liquidity provider. Choose one first.');
  }

  readonly #ask: Ask = async (method, params) => {
    const { node } = this.parts;
    const { nodeId, url } = this.#required();
    if (!node.peers().some((peer) => peer.nodeId === nodeId && peer.connected)) await node.connect(nodeId, url);
    return node.askProvider(nodeId, method, params);
  };
}
