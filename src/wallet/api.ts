import type { NetworkName } from '../bitcoin/networks.ts';
import type {
  CreatedInvoice,
  ForceCloseOptions,
  LightningNode,
  NodeOptions,
  OpenBy,
  OpenChannelRequest,
  Payment,
  UnconfirmedState,
} from '../node/api.ts';
import type { NodeConfig } from '../node/config.ts';
import type { ChannelClosed, EventHandler } from '../node/events.ts';
import type { ChainSource, ScriptSource } from '../node/ports/chain.ts';
import type { Cancel, Environment } from '../node/ports/environment.ts';
import type { Http } from '../node/ports/http.ts';
import type { SnapshotSource } from '../node/ports/snapshots.ts';
import type { Dial } from '../node/ports/sockets.ts';
import type { Page, PageRequest, Store } from '../node/ports/store.ts';
import type { Msat, Sat } from '../values/amounts.ts';
import type { ChannelId, NodeId, PaymentId, Txid } from '../values/ids.ts';
import type { WalletLabels } from './activity/label-api.ts';
import type { ActivityQuery } from './activity/query.ts';
import type { BackupConnector, WalletBackup } from './backup/api.ts';
import type { ChannelPrice, Provider, ProviderAddress } from './liquidity/api.ts';
import type { NameResolver } from './names/resolver.ts';
import type { ConnectedApps, DialRelay } from './nwc/api.ts';
import type { OnchainControls } from './onchain/api.ts';
import type { Review, ReviewOptions, SuccessAction } from './review.ts';

export type * from './activity/label-api.ts';
export type * from './backup/api.ts';
export type * from './liquidity/api.ts';
export type * from './nwc/api.ts';
export type * from './onchain/api.ts';
export type * from './review.ts';

export interface WalletOptions {
  /** A BIP 39 recovery phrase, as a person would type it. The wallet does not store it. */
  readonly phrase: string;
  readonly network: NetworkName;
  /** The wallet uses the namespaces under `wallet/`, `node/`, `graph/` and `backup/`, and leaves the store open. */
  readonly store: Store;
  /** A server that gets each channel's new state, encrypted, before the peer does. See `restoreFromServer`. */
  readonly backup?: BackupConnector;
  readonly chain: ChainSource & ScriptSource;
  readonly dial: Dial;
  readonly environment: Environment;
  /** Where to fetch the graph from. The other way, the setting `peerGossip`, takes far longer. */
  readonly snapshots?: SnapshotSource;
  /** Makes the resolver of BIP 353 names, which may ask through the node. Without it, names cannot be paid. */
  readonly names?: (node: LightningNode) => NameResolver;
  /** For LNURL and Lightning addresses, which cannot be used without it. */
  readonly http?: Http;
  /** Opens WebSockets to Nostr relays. Without it, no app can be connected. */
  readonly dialRelay?: DialRelay;
  /** With it, the node answers anyone's DNSSEC queries by onion message (bLIP 32). See `dohProofSource`. */
  readonly dnsProofs?: NodeOptions['dnsProofs'];
  /** Whom to get a channel from when a payment finds no room. Its channels are trusted before they confirm. */
  readonly provider?: ProviderAddress;
  /** Punishes a peer that cheats while the wallet is closed. See `towerClient` and `node.towerStatus`. */
  readonly tower?: NodeOptions['tower'];
  readonly config?: Partial<NodeConfig>;
  /** 32 secret bytes, the same in every wallet that is to receive the same phantom invoices. */
  readonly phantomSeed?: Uint8Array;
  /** Makes the wallet sell channels to others. It must then be always online. */
  readonly liquidityService?: NodeOptions['liquidityService'];
  /** Decides on each channel that a peer opens, and may trust one before it confirms. Without it all are accepted. */
  readonly approveChannel?: NodeOptions['approveChannel'];
  /** Hears every event of the node, in order. If it throws, it gets the same event again, across restarts. */
  readonly onEvent?: EventHandler;
}

/** What a person does with their money. Results are plain data, and refusals are `LeydenError`s. */
export interface Wallet {
  readonly network: NetworkName;
  /** For channels and peers in detail. The wallet is its one event handler: use the option `onEvent` to hear them. */
  readonly node: LightningNode;
  /** Other apps that use this wallet by Nostr Wallet Connect. They are served for as long as it is open. */
  readonly apps: ConnectedApps;
  /** Buys room to receive, and has the wallet woken for a payment. */
  readonly provider: Provider;
  readonly backup: WalletBackup;
  /** Coins, fee rates, and speeding up a transaction. */
  readonly onchain: OnchainControls;
  readonly labels: WalletLabels;
  status(): WalletStatus;
  balances(): Balances;

  /** An address for receiving on chain. It stays the same until it has been paid. */
  receiveAddress(): string;
  /**
   * Makes a Lightning invoice. Once it is paid, it appears in the activity with its `paymentId` as the id.
   * If the channels have no room for it, the provider is asked for a new one: see `newChannel` in the result.
   */
  requestPayment(request?: PaymentWanted): Promise<PaymentRequested>;
  /** A BOLT 12 offer for any amount, which can be paid many times. It stays the same across restarts. */
  reusableOffer(): Promise<string>;
  /** Makes a code that pays whoever claims it first. Until then, or until it expires, it is a pending payment. */
  createRefund(refund: RefundWanted): Promise<{ readonly refund: string; readonly paymentId: PaymentId }>;

  /**
   * Reads any request, and works out what acting on it would cost. A name is looked up and an LNURL's server is asked,
   * but no money is sent or reserved. Rejects with the reason: `wrongNetwork`, `expired`, `noRoute`….
   */
  review(text: string, options?: ReviewOptions): Promise<Review>;
  /**
   * Pays exactly what was reviewed, and resolves once the payment is stored: follow it with `activityItem`.
   * For a `claim` or a `login` review, it does that.
   * Calling it again gives the same payment. A review lasts ten minutes; after that this rejects with `expired`.
   */
  send(reviewId: string): Promise<Activity | Claimed | LoggedIn>;

  /** Connects to the peer if a `url` is given, and opens a channel from on-chain funds. */
  openChannel(request: OpenChannelRequest & { readonly url?: string }): Promise<ChannelId>;
  /** Starts a cooperative close, which needs the peer. The money comes back on chain. */
  closeChannel(channelId: ChannelId): Promise<void>;
  /** Closes without the peer. It costs more, and our share comes back only after the channel's `closeDelay`. */
  forceCloseChannel(channelId: ChannelId, options?: ForceCloseOptions): Promise<void>;
  /** The block by which the wallet must next be opened, and why. Nothing if no money depends on that. */
  openBy(): OpenBy | undefined;
  /** The parts of `balances().closing`, each with what it waits for. */
  closingFunds(): ClosingFunds[];
  /** Every channel that has closed, newest first. */
  closedChannels(): ClosedChannel[];

  /** Lightning payments and on-chain transactions together, newest first. */
  activity(page: PageRequest): Promise<Page<Activity>>;
  activityItem(id: PaymentId | Txid): Promise<Activity | undefined>;
  /** Reads a bounded stretch of the activity, so a page may be short or empty and still have a `next`. */
  searchActivity(query: ActivityQuery, page: PageRequest): Promise<Page<Activity>>;

  /** Calls `listener` whenever anything that the wallet or its node reports may have changed. */
  onChange(listener: () => void): Cancel;
  /** Stops the node, and finishes the writes in progress. */
  stop(): Promise<void>;
}

export interface WalletStatus {
  /** Whether the chain server is answering. */
  readonly connected: boolean;
  /** Whether the node and every address have caught up since the start. Until then, figures come from storage. */
  readonly synced: boolean;
  /** The last block that the node has processed. */
  readonly height: number;
  /** The best block known, which `height` reaches as the node catches up. */
  readonly tipHeight?: number;
  /** Why the chain server cannot be used just now. */
  readonly chainProblem?: string;
  /** Why the last write failed. It is being retried. */
  readonly storageProblem?: string;
}

/** `lightning`, `opening`, `closing` and the two on-chain figures never count the same money twice. */
export interface Balances {
  /** Our share of the open channels. */
  readonly lightning: Msat;
  /** The largest Lightning payment that can leave now, over all channels together and fees included. */
  readonly sendable: Msat;
  /** The largest Lightning payment that can arrive now, over all channels together. */
  readonly receivable: Msat;
  /** Our share of the channels whose funding has yet to confirm. A peer's gift is left out until it has. */
  readonly opening: Msat;
  /** What closing channels still hold for us, until the transaction that pays it to the wallet has been seen. */
  readonly closing: Msat;
  readonly onchainConfirmed: Sat;
  /** Coins that wait for a block, our own change among them, and mined coins that are not yet mature. */
  readonly onchainUnconfirmed: Sat;
  /** What an on-chain payment or a new channel can use now: confirmed coins and our own change, unless frozen, less the reserve. */
  readonly onchainSpendable: Sat;
  /** What the wallet keeps back for the fees of force-closing anchor channels. It may be more than the wallet holds. */
  readonly onchainReserve: Sat;
}

export interface ClosingFunds {
  readonly channelId: ChannelId;
  readonly nodeId: NodeId;
  /** Before the fee of claiming it. */
  readonly amount: Msat;
  /**
   * - `peer`: a cooperative close is not agreed yet.
   * - `closingTransaction`: the transaction that closes the channel has to confirm.
   * - `delay`: it is ours, but locked after a force close.
   * - `sweep`: it is ours and free, and the wallet has yet to collect it.
   * - `payment`: an HTLC, which the peer may still win.
   * - `penalty`: a cheat's money, ours if we claim it in time.
   */
  readonly waitsFor: 'peer' | 'closingTransaction' | 'delay' | 'sweep' | 'payment' | 'penalty';
  /** The first block in which it can reach the wallet, where that is known. */
  readonly earliestHeight?: number;
  /** For a payment: its expiry. If our own commitment holds it, the channel's delay follows. */
  readonly decidedHeight?: number;
  /** Why our closing transaction is held back. The peer's will do, or `forceCloseChannel` with `acceptRisk`. */
  readonly unconfirmedState?: UnconfirmedState;
}

export interface ClosedChannel {
  readonly channelId: ChannelId;
  readonly nodeId: NodeId;
  /** When the wallet learnt of it, in milliseconds since the epoch. */
  readonly closedAt: number;
  /** A sentence for people. It may quote the peer. */
  readonly reason: string;
  /** Who or what ended it. Absent if an earlier release noted the close. */
  readonly cause?: ChannelClosed['cause'];
  readonly closingTxid?: Txid;
  /** Whether a state that the peer had revoked was mined, which forfeits the peer's share. */
  readonly peerCheated: boolean;
}

export interface PaymentWanted {
  /** Leave out to let the payer choose. */
  readonly amount?: Msat;
  readonly description?: string;
  /** One hour by default. */
  readonly expirySeconds?: number;
  /** Rejects with `budgetExceeded` if a new channel's fee, or with no amount its least fee, is higher. Zero asks for none. */
  readonly maxChannelFee?: Msat;
}

export interface PaymentRequested extends CreatedInvoice {
  /** Present if the payment will open a channel, whose fee comes off the amount. */
  readonly newChannel?: ChannelPrice;
  /** The channels have no room for the payment, and this is why the provider gives none. */
  readonly channelProblem?: string;
  /** A BIP 321 URI with the wallet's address and this invoice, for one QR code that any wallet can pay. */
  readonly uri: string;
}

export interface RefundWanted {
  readonly amount: Msat;
  readonly description?: string;
  readonly expirySeconds?: number;
  /** 1% of the amount plus 50 sat by default. */
  readonly maxFee?: Msat;
}

/** The other side has our invoice. Once it pays, `activityItem(id)` has the payment; until then it has nothing. */
export interface Claimed {
  readonly kind: 'claim';
  readonly id: PaymentId;
  readonly status: 'pending';
  readonly amount: Msat;
}

/** The site has accepted the login. It is not kept in the activity. */
export interface LoggedIn {
  readonly kind: 'login';
  /** The public key, in hex, by which this site and no other knows the wallet. */
  readonly id: string;
  readonly status: 'succeeded';
  readonly domain: string;
}

export interface LightningActivity extends Payment {
  readonly kind: 'lightning';
  /** The user's own words; see `Wallet.labels`. */
  readonly label?: string;
  /** The name or the domain that was paid. */
  readonly recipient?: string;
  /** What an LNURL server has to say, once the payment has succeeded. */
  readonly successAction?: SuccessAction;
}

export interface OnchainActivity {
  /**
   * After a force close, `channelSweep` collects our money, `channelPenalty` does so from a peer that cheated, and
   * `channelFee` spends the wallet's coins to get a commitment or an HTLC transaction mined.
   */
  readonly kind: 'onchain' | 'channelOpen' | 'channelClose' | 'channelSweep' | 'channelPenalty' | 'channelFee';
  readonly id: Txid;
  readonly direction: 'sent' | 'received';
  /** `pending` until it is in a block. `failed` if we sent it, and another transaction took its coins. */
  readonly status: 'pending' | 'succeeded' | 'failed';
  /** What came into the wallet, or what left it apart from the fee. */
  readonly amount: Msat;
  /** Zero unless this wallet alone paid it. */
  readonly fee: Msat;
  /** Milliseconds since the epoch. */
  readonly createdAt: number;
  readonly confirmations: number;
  /** The address that was paid: ours for a receipt, and the recipient's for a payment. */
  readonly address?: string;
  /** Other people's text, from the request that was paid. */
  readonly description?: string;
  /** The user's own words: on the transaction, or else on one of its outputs or its address. */
  readonly label?: string;
  readonly channelId?: ChannelId;
  /** Why a payment that we sent has failed, or why the server has not taken it yet. */
  readonly failure?: string;
  /** A payment whose fee was raised gets a new `id`. These are its others, and `activityItem` takes any of them. */
  readonly otherIds?: readonly Txid[];
  /** Present if it sends nothing, and only pays a fee to get this other transaction mined. */
  readonly speedsUp?: Txid;
}

export type Activity = LightningActivity | OnchainActivity;
