import type { NetworkName } from '../bitcoin/networks.ts';
import type { Outpoint } from '../bitcoin/transaction.ts';
import type { Signer } from '../lightning/keys/signer.ts';
import type { RouteHint } from '../lightning/routing/hints.ts';
import type { FeeratePerKw, Msat, Sat } from '../values/amounts.ts';
import type { ChannelId, NodeId, PaymentHash, PaymentId, ShortChannelId, Txid } from '../values/ids.ts';
import type { NodeConfig } from './config.ts';
import type { EventHandler } from './events.ts';
import type { ChannelBalances } from './monitors/channel-balances.ts';
import type { CustomMessageHandler, PeerDetails } from './peers/peer.ts';
import type { ChainSource } from './ports/chain.ts';
import type { Cancel, Environment } from './ports/environment.ts';
import type { OnchainFunds } from './ports/funds.ts';
import type { Dial, Socket } from './ports/sockets.ts';
import type { Page, PageRequest, Store } from './ports/store.ts';
import type { Watch } from './ports/watch.ts';

export interface NodeOptions {
  readonly network: NetworkName;
  /** The 64-byte BIP 39 seed. */
  readonly seed: Uint8Array;
  /** The node uses the namespaces that begin with `node/`, and leaves the store open when it stops. */
  readonly store: Store;
  readonly chain: ChainSource;
  readonly funds: OnchainFunds;
  readonly dial: Dial;
  readonly environment: Environment;
  readonly config?: Partial<NodeConfig>;
  readonly customMessages?: readonly CustomMessageHandler[];
  /** Decides on each channel that a peer opens within our limits. Without it all are accepted; a throw refuses. */
  readonly approveChannel?: (request: InboundChannelRequest) => boolean | Promise<boolean>;
  /** Replaces or wraps the signer that holds the channels' keys. */
  readonly signer?: (own: Signer) => Signer;
  /**
   * Wraps the keeper of the monitors, for instance to copy each update to another machine before the channel goes on.
   * Every call must reach `own` in order, its events must be passed on, and nothing is complete until `own` says so.
   */
  readonly watch?: (own: Watch) => Watch;
}

export interface InboundChannelRequest {
  readonly nodeId: NodeId;
  /** Random, and repeated in the channel's details and events. */
  readonly userChannelId: bigint;
  readonly type: ChannelDetails['type'];
  readonly capacity: Sat;
  /** What the peer gives us out of it. */
  readonly push: Msat;
}

/**
 * A running Lightning node. What it reports is already stored, and a promise resolves once its effect is stored.
 * Refusals are `LeydenError`s.
 */
export interface LightningNode {
  readonly nodeId: NodeId;
  status(): NodeStatus;

  /** Resolves once the peer is ready. The address is stored, and dialled again while we have a channel with it. */
  connect(nodeId: NodeId, url: string): Promise<void>;
  /** Takes over a socket on which a peer has dialled us. */
  accept(socket: Socket): void;
  /** Drops the connection. A peer with a channel is dialled again after a pause. */
  disconnect(nodeId: NodeId): void;
  peers(): PeerDetails[];
  /** Sends a message of a type from 32768 up to a connected peer. */
  sendCustomMessage(nodeId: NodeId, type: number, payload: Uint8Array): void;

  /** Opens a channel to a connected peer from on-chain funds. Resolves once the funding is signed and on its way. */
  openChannel(request: OpenChannelRequest): Promise<ChannelId>;
  /** Opens several channels from one funding transaction: all of them, or none. The ids are in the same order. */
  openChannels(
    requests: readonly Omit<OpenChannelRequest, 'feerate'>[],
    options?: Pick<OpenChannelRequest, 'feerate'>,
  ): Promise<ChannelId[]>;
  /** Starts a cooperative close, which needs the peer. `channelClosed` tells when it is agreed. */
  closeChannel(channelId: ChannelId): Promise<void>;
  /** Closes without the peer. It costs more, and our share comes back only after the channel's `closeDelay`. */
  forceCloseChannel(channelId: ChannelId): Promise<void>;
  /** The channels that are opening, open, or closing cooperatively. */
  channels(): ChannelDetails[];
  /** For every channel, open or closed, the money that is not in the on-chain wallet yet, and what it waits for. */
  claimableBalances(): ChannelBalances[];

  createInvoice(request: InvoiceRequest): CreatedInvoice;
  /** What `payInvoice` would do, without doing it. Throws what that would throw. */
  quotePayment(invoice: string, options?: PayOptions): Promise<PaymentQuote>;
  /** Resolves once the payment is stored as pending. `paymentSent` or `paymentFailed` follows, across restarts. */
  payInvoice(invoice: string, options?: PayOptions): Promise<PaymentId>;
  payment(id: PaymentId): Promise<Payment | undefined>;
  /** Payments sent and received, newest first. */
  listPayments(page: PageRequest): Promise<Page<Payment>>;

  /** Sets the one handler of events. They wait in storage, in order, until it returns without throwing. */
  handleEvents(handler: EventHandler): Cancel;
  /** Calls `listener` whenever `status`, `peers`, `channels` or a payment may have changed. */
  onChange(listener: () => void): Cancel;
  /** Disconnects, and finishes the commit in progress. */
  stop(): Promise<void>;
}

export interface NodeStatus {
  /** The last block that the node has processed. */
  readonly height: number;
  /** Whether it has caught up with the chain since it started. Until then it does not talk to peers. */
  readonly synced: boolean;
  /** Why channels are paused: the last commit failed, and is being retried. */
  readonly storageProblem?: string;
}

export interface OpenChannelRequest {
  readonly nodeId: NodeId;
  readonly amount: Sat;
  /** A gift to the peer out of `amount`. */
  readonly push?: Msat;
  /** For the funding transaction; the default is the chain source's estimate. */
  readonly feerate?: FeeratePerKw;
  /** Any 128-bit number of the caller's, repeated in details and events. Random by default. */
  readonly userChannelId?: bigint;
}

export interface ChannelDetails {
  readonly channelId: ChannelId;
  readonly userChannelId: bigint;
  readonly nodeId: NodeId;
  /** `opening` until both sides have seen the funding confirm. */
  readonly state: 'opening' | 'open' | 'closing';
  readonly type: 'anchors' | 'staticRemoteKey';
  readonly isFunder: boolean;
  /** Open, with the peer connected and in step. */
  readonly isUsable: boolean;
  readonly funding: Outpoint;
  readonly capacity: Sat;
  readonly confirmations: number;
  readonly confirmationsRequired: number;
  readonly shortChannelId?: ShortChannelId;
  /** Our share, before the fees of closing. Payments that we are sending are already taken off. */
  readonly balance: Msat;
  /** The largest single HTLC that we can send now, fees included. */
  readonly sendable: Msat;
  /** The largest single HTLC that the peer can send us now. */
  readonly receivable: Msat;
  /** The part of our share that we may not spend while the channel is open. */
  readonly reserve: Sat;
  readonly feerate: FeeratePerKw;
  readonly pendingHtlcs: number;
  /** The blocks that our share waits after we force-close. */
  readonly closeDelay: number;
  /**
   * How far a cooperative close has got: `requested` until both sides have said so, `draining` while HTLCs are
   * pending, `negotiating` until the transaction is signed, and `agreed` until it confirms.
   */
  readonly shutdown?: 'requested' | 'draining' | 'negotiating' | 'agreed';
  /** Known once a cooperative close is agreed. */
  readonly closingTxid?: Txid;
}

export interface InvoiceRequest {
  /** Leave out to let the payer choose. */
  readonly amount?: Msat;
  readonly description: string;
  /** One hour by default. */
  readonly expirySeconds?: number;
  /** In place of the hints for our own channels. */
  readonly routeHints?: readonly RouteHint[];
}

export interface CreatedInvoice {
  readonly invoice: string;
  readonly paymentHash: PaymentHash;
  /** The id that the payment will have once it arrives. */
  readonly paymentId: PaymentId;
  /** Milliseconds since the epoch. */
  readonly expiresAt: number;
}

export interface PayOptions {
  /** Needed if the invoice names no amount. */
  readonly amount?: Msat;
  /** 1% of the amount plus 50 sat by default. */
  readonly maxFee?: Msat;
  /** Channels that the invoice does not mention, each list ending at the node named by `to`. */
  readonly knownRoutes?: readonly { readonly hops: RouteHint; readonly to: NodeId }[];
}

export interface PaymentQuote {
  readonly amount: Msat;
  /** The fee of the route that would be tried first. */
  readonly fee: Msat;
  /** No retry pays more than this. */
  readonly maxFee: Msat;
}

export interface Payment {
  readonly id: PaymentId;
  readonly direction: 'sent' | 'received';
  /** `failed` only once no part of it can still succeed. */
  readonly status: 'pending' | 'succeeded' | 'failed';
  readonly paymentHash: PaymentHash;
  /** What the recipient gets. */
  readonly amount: Msat;
  /** What the sender pays on top; zero for a received or a failed payment. */
  readonly fee: Msat;
  /** Milliseconds since the epoch. */
  readonly createdAt: number;
  /** Other people's text, for a sent payment. */
  readonly description?: string;
  readonly invoice?: string;
  readonly payee?: NodeId;
  /** The receipt of a payment that succeeded. */
  readonly preimage?: Uint8Array;
  /** Why it failed, in a sentence. */
  readonly failure?: string;
}
