import type { Msat, Sat } from '../../values/amounts.ts';
import type { NodeId } from '../../values/ids.ts';

/** A node that sells channels by LSPS (bLIPs 50 to 55). Choosing it trusts its channels before they confirm. */
export interface ProviderAddress {
  readonly nodeId: NodeId;
  readonly url: string;
}

/**
 * The wallet's liquidity provider. Calls connect to it if need be. They reject with `notReady` if none is chosen,
 * `peerUnreachable` or `connectionFailed` if it does not answer, and `serverRefused` if it declines.
 */
export interface Provider {
  chosen(): ProviderAddress | undefined;
  /** Replaces `WalletOptions.provider` until the wallet stops. Invoices that are out keep the fee agreed for them. */
  choose(address: ProviderAddress | undefined): void;

  /** What `requestPayment` would agree to pay for a new channel, or `undefined` if it would need none or has no provider. */
  quote(amount?: Msat): Promise<ChannelPrice | undefined>;

  /** The sizes of channel that `orderChannel` can ask for. */
  orderLimits(): Promise<{ readonly min: Sat; readonly max: Sat }>;
  /** Orders a channel with `room` on the provider's side. It binds nobody until its invoice is paid, by any wallet. */
  orderChannel(room: Sat): Promise<OrderedChannel>;
  order(orderId: string): Promise<OrderedChannel>;

  /** Has the provider call `url` when a payment waits for this wallet. A name that is in use gets the new URL. */
  setWebhook(appName: string, url: string): Promise<void>;
  /** The names of the webhooks. */
  listWebhooks(): Promise<string[]>;
  /** Resolves also if there is none of that name. */
  removeWebhook(appName: string): Promise<void>;
}

/** The price of a just-in-time channel, which comes off the payment that opens it. */
export interface ChannelPrice {
  /** Absent if the payer chooses the amount. */
  readonly fee?: Msat;
  /** The fee is `proportional` millionths of the payment, and at least `minFee`. */
  readonly minFee: Msat;
  readonly proportional: number;
  /** The payments for which the provider opens a channel. */
  readonly minAmount: Msat;
  readonly maxAmount: Msat;
  /** For how many blocks it promises not to close the channel. */
  readonly lifetimeBlocks: number;
}

export interface OrderedChannel {
  readonly orderId: string;
  /** `paid` while the provider opens the channel. If it cannot, the order has `failed` and the payment goes back. */
  readonly state: 'unpaid' | 'paid' | 'opened' | 'failed';
  readonly room: Sat;
  /** The whole of what `invoice` asks for. */
  readonly fee: Sat;
  readonly invoice: string;
  /** For how many blocks the provider promises not to close the channel. */
  readonly lifetimeBlocks: number;
}
