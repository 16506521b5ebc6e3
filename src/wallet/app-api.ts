/** All that passes between the page and its worker. Types only, so the page's bundle takes no code from here. */

import type { NetworkName } from '../bitcoin/networks.ts';
import type { ChannelDetails, OpenBy } from '../node/api.ts';
import type { PeerDetails } from '../node/peers/peer.ts';
import type { TowerStatus } from '../node/tower/api.ts';
import type { Msat, Sat } from '../values/amounts.ts';
import type { ErrorCode } from '../values/errors.ts';
import type { NodeId } from '../values/ids.ts';
import type { ActivityActions } from './activity/api.ts';
import type { Balances, ClosedChannel, ClosingFunds, ConnectedApps, Wallet, WalletStatus } from './api.ts';
import type { BackupActions, BackupView, RecoveryActions, RestoreProgress } from './app/backup-api.ts';
import type { Lock, LockActions, LockedState } from './app/lock-api.ts';

import type { PayingActions, PriceView } from './app/paying-api.ts';
import type { Provider, ProviderAddress } from './liquidity/api.ts';
import type { OnchainControls } from './onchain/api.ts';

export type { ChannelDetails, OpenBy } from '../node/api.ts';
export type * from './activity/api.ts';
export type {
  Activity,
  AmountNeeded,
  AppConnection,
  AppMethod,
  ClaimReview,
  ClosedChannel,
  ClosingFunds,
  LabelImport,
  LightningReview,
  LoginReview,
  OfferReview,
  OnchainReview,
  Particulars,
  PaymentRequested,
  Review,
} from './api.ts';
export type * from './app/backup-api.ts';
export type * from './app/lock-api.ts';
export type * from './app/paying-api.ts';
export type { ChannelPrice, OrderedChannel } from './liquidity/api.ts';
export type { BumpReview, FeeChoice, OnchainCoin } from './onchain/api.ts';

/** Refusals reach the page as `LeydenError`s, with their code and sentence. */
export interface AppApi extends FeatureActions, LockActions, RecoveryActions {
  /** Calls `listener` with the state now, and whenever it may have changed. */
  watch(listener: (state: AppState) => void): void;
  /** Asks the tab that has the wallet open to stop, and opens it here once that tab has. */
  takeOver(): Promise<void>;
  createWallet(): Promise<void>;
  /** Only after a reset of the sandbox: forgets every channel, coin and payment, and keeps the phrase. */
  startAfresh(): Promise<void>;
  /** Asks the host what it proposes, so it may take a while. */
  networkOptions(): Promise<NetworkOptions>;
  /** Stops the wallet that is open, and opens this network's on these servers, which are as the user typed them. */
  chooseNetwork(choice: NetworkChoice): Promise<void>;
  /** The only way past the phase `mainnetWarning`. */
  acceptMainnetRisk(): Promise<void>;
}

/** All that can be done with an open wallet; see `app/features.ts`. */
export interface FeatureActions
  extends WalletActions,
    ActivityActions,
    LabelActions,
    OnchainControls,
    PayingActions,
    SandboxActions,
    LiquidityActions,
    ConnectionActions,
    BackupActions,
    PushActions {}

/** What the optional features show. */
export interface FeatureViews {
  readonly backup: BackupView;
  /** Absent on every other network. */
  readonly sandbox?: SandboxView;
  /** The push endpoint that the provider wakes, if notifications were turned on in some browser. */
  readonly pushEndpoint?: string;
  /** The Nostr relay to propose for a connected app, if the host runs one. */
  readonly hostRelay?: string;
  readonly tower: TowerView;
  readonly price: PriceView;
  /** The liquidity provider. */
  readonly provider?: ProviderAddress;
}

/** Each has its own phrase and storage. The sandbox is a regtest too, but apart from one with chosen servers. */
export type Realm = NetworkName | 'sandbox';

export interface Servers {
  /** WebSocket URLs, in order of preference. */
  readonly electrum: readonly string[];
  /** The way from WebSocket to peers that speak only TCP. */
  readonly gateway?: string;
  /** A Rapid Gossip Sync server. */
  readonly snapshots?: string;
  /** A DNS over HTTPS server, for names. */
  readonly doh?: string;
  /** A VSS server, for the encrypted backup. */
  readonly backup?: string;
  /** A watchtower. */
  readonly tower?: string;
}

export interface NetworkServers {
  readonly network: NetworkName;
  readonly servers: Servers;
}

export type NetworkChoice = { readonly network: 'sandbox' } | NetworkServers;

/** What serves the app. A `plain` host proposes nothing, and `problem` says if it may have meant to. */
export type Host =
  | { readonly kind: 'sandbox' }
  | ({ readonly kind: 'configured'; readonly provider?: string } & NetworkServers)
  | { readonly kind: 'plain'; readonly problem?: string };

export interface NetworkOptions {
  readonly host: Host;
  readonly current?: Realm;
  /** The servers last used on each network. */
  readonly saved: readonly NetworkServers[];
  /** Where this browser has a wallet. */
  readonly wallets: readonly Realm[];
}

export interface WalletActions
  extends Pick<
    Wallet,
    | 'requestPayment'
    | 'reusableOffer'
    | 'createRefund'
    | 'review'
    | 'send'
    | 'closeChannel'
    | 'forceCloseChannel'
    | 'activity'
    | 'activityItem'
  > {
  /** As the user typed them: an id and a `host:port` or URL, or a whole `id@host:port` as the `nodeId`. */
  openChannel(request: { readonly nodeId: string; readonly url: string; readonly amount: Sat }): Promise<void>;
}

export interface LabelActions {
  setLabel: Wallet['labels']['set'];
  importLabels: Wallet['labels']['import'];
  exportLabels: Wallet['labels']['export'];
}

export interface LiquidityActions extends Pick<Provider, 'orderLimits' | 'orderChannel'> {
  /** As the user typed it, like the peer of `openChannel`. Rejects unless the node answers, and is a provider. */
  chooseProvider(typed: { readonly nodeId: string; readonly url: string } | undefined): Promise<void>;
  channelPrice: Provider['quote'];
}

export interface ConnectionActions {
  connectedApps: ConnectedApps['list'];
  connectApp: ConnectedApps['connect'];
  revokeApp: ConnectedApps['revoke'];
}

/** A `PushSubscription`, with its keys in base64url. */
export interface BrowserSubscription {
  readonly endpoint: string;
  readonly keys: { readonly p256dh: string; readonly auth: string };
}

export interface PushActions {
  /** The key to subscribe with, or `undefined` if the site sends no notifications. */
  pushKey(): Promise<string | undefined>;
  /** Has the provider wake this browser, in place of any other. */
  turnOnPush(subscription: BrowserSubscription): Promise<void>;
  /** Unsubscribe first: that silences the browser even if the provider cannot be told. */
  turnOffPush(): Promise<void>;
}

export interface SandboxActions {
  /** Gets play money and a channel to the hub. `SandboxView.topUp` tells how it goes, also after a reload. */
  topUp(): Promise<void>;
  /** Resolves to the new height. */
  mine(blocks: number): Promise<number>;
  /** Has the faucet pay the wallet on chain, without mining. */
  faucet(amount: Sat): Promise<void>;
  shopInvoice(amount: Msat): Promise<string>;
  shopCodes(): Promise<ShopCodes>;
  /** Resolves once the shop has paid the invoice or the offer, and rejects if it could not. */
  shopPay(request: string, amount?: Msat): Promise<void>;
}

/** The ways to pay the shop that can be used again and again. */
export interface ShopCodes {
  readonly offer: string;
  /** A BIP 353 name for that offer. */
  readonly name: string;
  readonly lightningAddress: string;
}

export type AppState =
  | { readonly phase: 'starting' }
  /** The host proposes no network, and the user has yet to choose one. */
  | { readonly phase: 'noNetwork' }
  /** Mainnet is chosen, and its risks have not been accepted in this browser. */
  | { readonly phase: 'mainnetWarning' }
  /** This browser has no wallet on this network yet. */
  | { readonly phase: 'welcome'; readonly choice: NetworkChoice; readonly progress?: RestoreProgress }
  /** Another device has taken over through the backup server. The wallet is stopped here. */
  | { readonly phase: 'replaced'; readonly progress?: RestoreProgress }
  /** Another tab has the wallet: it had it first, it took it from this one, or it has it and does not answer. */
  | { readonly phase: 'elsewhere'; readonly why: 'openFirst' | 'tookOver' | 'silent' }
  /** The sandbox is not the one that the wallet was used with. The wallet is stopped, and nothing is deleted yet. */
  | { readonly phase: 'sandboxReset' }
  /** If the trouble is of one network's wallet, another network can still be chosen. */
  | { readonly phase: 'broken'; readonly problem: string; readonly code?: ErrorCode; readonly isOfOneWallet?: boolean }
  | LockedState
  | { readonly phase: 'open'; readonly wallet: WalletView };

export interface WalletView extends FeatureViews {
  readonly network: NetworkName;
  readonly nodeId: NodeId;
  readonly cryptoBackend: string;
  readonly status: WalletStatus;
  /** The Electrum server in use. */
  readonly server?: string;
  readonly balances: Balances;
  readonly address: string;
  readonly channels: readonly ChannelDetails[];
  readonly closingFunds: readonly ClosingFunds[];
  readonly closedChannels: readonly ClosedChannel[];
  readonly peers: readonly PeerDetails[];
  readonly openBy?: OpenBy;
  /** Whether the user has typed the recovery phrase back. */
  readonly isPhraseChecked: boolean;
  readonly lock: Lock;
  readonly hasPaymentInFlight: boolean;
  /** Also until it has caught up with the chain, since it cannot know before then. */
  readonly mayHoldMoney: boolean;
}

export interface TowerView extends TowerStatus {
  readonly host?: string;
}

export interface SandboxView {
  /** As last known; absent until the sandbox has answered once. */
  readonly hub?: { readonly nodeId: NodeId; readonly url: string };
  readonly topUp: TopUpProgress;
}

export type TopUpStep = 'coins' | 'channel' | 'confirmations';

export type TopUpProgress =
  | { readonly kind: 'idle' | 'done' }
  | { readonly kind: 'running'; readonly step: TopUpStep }
  | { readonly kind: 'failed'; readonly problem: string };
