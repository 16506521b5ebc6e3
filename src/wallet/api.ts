import type { NetworkName } from '../bitcoin/networks.ts';
import type { CreatedInvoice, LightningNode, NodeOptions, OpenChannelRequest, Payment } from '../node/api.ts';
import type { NodeConfig } from '../node/config.ts';
import type { EventHandler } from '../node/events.ts';
import type { ChainSource, ScriptSource } from '../node/ports/chain.ts';
import type { Cancel, Environment } from '../node/ports/environment.ts';
import type { SnapshotSource } from '../node/ports/snapshots.ts';
import type { Dial } from '../node/ports/sockets.ts';
import type { Page, PageRequest, Store } from '../node/ports/store.ts';
import type { FeeratePerKw, Msat, Sat } from '../values/amounts.ts';
import type { ChannelId, NodeId, PaymentId, Txid } from '../values/ids.ts';

export interface WalletOptions {
  /** A BIP 39 recovery phrase, as a person would type it. The wallet does not store it. */
  readonly phrase: string;
  readonly network: NetworkName;
  /** The wallet uses the namespaces under `wallet/`, `node/` and `graph/`, and leaves the store open when it stops. */
  readonly store: Store;
  readonly chain: ChainSource & ScriptSource;
  readonly dial: Dial;
  readonly environment: Environment;
  /** Where to fetch the graph from. The other way, the setting `peerGossip`, takes far longer. */
  readonly snapshots?: SnapshotSource;
  readonly config?: Partial<NodeConfig>;
  /** 32 secret bytes, the same in every wallet that is to receive the same phantom invoices. */
  readonly phantomSeed?: Uint8Array;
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
  status(): WalletStatus;
  balances(): Balances;

  /** An address for receiving on chain. It stays the same until it has been paid. */
  receiveAddress(): string;
  /** Makes a Lightning invoice. Once it is paid, it appears in the activity with its `paymentId` as the id. */
  requestPayment(request?: PaymentWanted): Promise<CreatedInvoice>;

  /**
   * Reads an invoice, an address or a `bitcoin:` URI, and works out what paying it would cost. Nothing is sent or
   * reserved. Rejects with the reason if it cannot be paid: `wrongNetwork`, `expired`, `insufficientFunds`, `noRoute`….
   */
  review(text: string, options?: ReviewOptions): Promise<Review>;
  /**
   * Pays exactly what was reviewed, and resolves once the payment is stored: follow it with `activityItem`.
   * Calling it again gives the same payment. A review lasts ten minutes; after that this rejects with `expired`.
   */
  send(reviewId: string): Promise<Activity>;

  /** Connects to the peer if a `url` is given, and opens a channel from on-chain funds. */
  openChannel(request: OpenChannelRequest & { readonly url?: string }): Promise<ChannelId>;
  /** Starts a cooperative close, which needs the peer. The money comes back on chain. */
  closeChannel(channelId: ChannelId): Promise<void>;
  /** Closes without the peer. It costs more, and our share comes back only after the channel's `closeDelay`. */
  forceCloseChannel(channelId: ChannelId): Promise<void>;
  /** The parts of `balances().closing`, each with what it waits for. */
  closingFunds(): ClosingFunds[];
  /** Every channel that has closed, newest first. */
  closedChannels(): ClosedChannel[];

  /** Lightning payments and on-chain transactions together, newest first. */
  activity(page: PageRequest): Promise<Page<Activity>>;
  activityItem(id: PaymentId | Txid): Promise<Activity | undefined>;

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
  /** Our share of the channels whose funding has yet to confirm. */
  readonly opening: Msat;
  /** What closing channels still hold for us, until the transaction that pays it to the wallet has been seen. */
  readonly closing: Msat;
  readonly onchainConfirmed: Sat;
  /** Coins that wait for a block, our own change among them, and mined coins that are not yet mature. */
  readonly onchainUnconfirmed: Sat;
  /** What an on-chain payment or a new channel can use now: confirmed coins and our own change, less the reserve. */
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
}

export interface ClosedChannel {
  readonly channelId: ChannelId;
  readonly nodeId: NodeId;
  /** When the wallet learnt of it, in milliseconds since the epoch. */
  readonly closedAt: number;
  /** A sentence for people. It may quote the peer. */
  readonly reason: string;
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
}

export interface ReviewOptions {
  /** For a request that names no amount. On chain it is whole satoshis, or `all` for every spendable coin. */
  readonly amount?: Msat | 'all';
  /** For a request that can be paid both ways. The default is Lightning, and on chain if that cannot be done. */
  readonly method?: 'lightning' | 'onchain';
  /** Lightning: 1% of the amount plus 50 sat by default. */
  readonly maxFee?: Msat;
  /** On chain: the default is the server's estimate for about an hour. */
  readonly feerate?: FeeratePerKw;
}

/** The request leaves the amount to the payer: ask for one, and review again. */
export interface AmountNeeded {
  readonly kind: 'amountNeeded';
  readonly method: 'lightning' | 'onchain';
  /** Other people's text. */
  readonly description?: string;
}

interface Priced {
  /** What `send` takes. */
  readonly id: string;
  /** What the recipient gets. */
  readonly amount: Msat;
  /** The fee that is expected. */
  readonly fee: Msat;
  /** The payment never costs more than this. On chain it equals `fee`. */
  readonly maxFee: Msat;
  /** Other people's text. */
  readonly description?: string;
}

export interface LightningReview extends Priced {
  readonly kind: 'lightning';
  readonly payee: NodeId;
  /** When the invoice expires, in milliseconds since the epoch. */
  readonly expiresAt: number;
}

export interface OnchainReview extends Priced {
  readonly kind: 'onchain';
  readonly address: string;
  readonly feerate: FeeratePerKw;
  /** Why Lightning is not used, if the request offered it. */
  readonly lightningProblem?: string;
}

export type Review = AmountNeeded | LightningReview | OnchainReview;

export interface LightningActivity extends Payment {
  readonly kind: 'lightning';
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
  readonly channelId?: ChannelId;
  /** Why a payment that we sent has failed, or why the server has not taken it yet. */
  readonly failure?: string;
}

export type Activity = LightningActivity | OnchainActivity;
