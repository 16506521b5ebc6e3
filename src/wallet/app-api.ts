/** All that passes between the page and its worker. Types only, so the page's bundle takes no code from here. */
import type { NetworkName } from '../bitcoin/networks.ts';
import type { ChannelDetails } from '../node/api.ts';
import type { PeerDetails } from '../node/peers/peer.ts';
import type { Msat, Sat } from '../values/amounts.ts';
import type { NodeId } from '../values/ids.ts';
import type { Balances, ClosedChannel, ClosingFunds, Wallet, WalletStatus } from './api.ts';

export type { ChannelDetails } from '../node/api.ts';
export type {
  Activity,
  AmountNeeded,
  ClaimReview,
  ClosedChannel,
  ClosingFunds,
  LightningReview,
  LoginReview,
  OfferReview,
  OnchainReview,
  Particulars,
  PaymentRequested,
  Review,
} from './api.ts';

/** Refusals reach the page as `LeydenError`s, with their code and sentence. */
export interface AppApi extends WalletActions, SandboxActions {
  /** Calls `listener` with the state now, and whenever it may have changed. */
  watch(listener: (state: AppState) => void): void;
  /** Asks the tab that has the wallet open to stop, and opens it here once that tab has. */
  takeOver(): Promise<void>;
  createWallet(): Promise<void>;
  /** Finds the on-chain coins of a phrase, typed in any usual way. Channels do not come back. */
  restoreWallet(phrase: string): Promise<void>;
  /** Only after a reset of the sandbox: forgets every channel, coin and payment, and keeps the phrase. */
  startAfresh(): Promise<void>;
  recoveryPhrase(): Promise<string>;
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
  /** `nodeId` and `url` are as the user typed them. */
  openChannel(request: { readonly nodeId: string; readonly url: string; readonly amount: Sat }): Promise<void>;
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
  /** This browser has no wallet yet. */
  | { readonly phase: 'welcome' }
  /** Another tab has the wallet: it had it first, it took it from this one, or it has it and does not answer. */
  | { readonly phase: 'elsewhere'; readonly why: 'openFirst' | 'tookOver' | 'silent' }
  /** The sandbox is not the one that the wallet was used with. The wallet is stopped, and nothing is deleted yet. */
  | { readonly phase: 'sandboxReset' }
  | { readonly phase: 'broken'; readonly problem: string }
  | { readonly phase: 'open'; readonly wallet: WalletView };

export interface WalletView {
  readonly network: NetworkName;
  readonly nodeId: NodeId;
  readonly cryptoBackend: string;
  readonly status: WalletStatus;
  readonly balances: Balances;
  readonly address: string;
  readonly channels: readonly ChannelDetails[];
  readonly closingFunds: readonly ClosingFunds[];
  readonly closedChannels: readonly ClosedChannel[];
  readonly peers: readonly PeerDetails[];
  readonly sandbox: SandboxView;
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
