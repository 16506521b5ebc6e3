/** `leyden-wallet`: the node and the wallet, on ports that the caller supplies. Whatever is exported here stays. */
export { type VssClientOptions, vssClient } from '../adapters/backup/vss-client.ts';
export {
  BlockFeed,
  type BlockFeedOptions,
  type FilteredBlock,
  type WholeBlock,
} from '../adapters/blocks/block-feed.ts';
export type { BlockFilter } from '../adapters/blocks/filter.ts';
export { decodeBlock, decodeHeader, decodeTransaction, encodeTransaction } from '../adapters/blocks/serialised.ts';
export type { BlockHeader } from '../bitcoin/header.ts';
export type { NetworkName } from '../bitcoin/networks.ts';
export type { Transaction } from '../bitcoin/transaction.ts';
export type { ChannelSigner, Signer, SigningKey } from '../lightning/keys/signer.ts';
export type { ClaimableBalance } from '../lightning/monitor/claimable-balance.ts';
export type { ResourceSettings } from '../lightning/resources/settings.ts';
export type { ForwardingPolicy, RouteHint } from '../lightning/routing/hints.ts';
export type { TowerUpload } from '../lightning/tower/upload.ts';
export type {
  AnnouncedNode,
  ChannelApproval,
  ChannelDetails,
  ChannelResources,
  CreatedInvoice,
  ForceCloseOptions,
  GraphApi,
  GraphSummary,
  HoldInvoiceRequest,
  InboundChannelRequest,
  InvoiceRequest,
  JitInvoiceRequest,
  LightningNode,
  NodeOptions,
  NodeStatus,
  OpenBy,
  OpenChannelRequest,
  PayeeFailure,
  Payment,
  PaymentQuote,
  PayOfferOptions,
  PayOptions,
  PendingHtlc,
  ProbeResult,
  PublicChannel,
  Recipient,
  RefundRequest,
  Retry,
  Route,
  SendOptions,
  SettledForward,
  UnconfirmedState,
} from '../node/api.ts';
export type { NodeConfig } from '../node/config.ts';
export type { EventHandler, NodeEvent } from '../node/events.ts';
export type { InterceptedHtlc } from '../node/forwarding/interceptor.ts';
export type { LiquidityService } from '../node/liquidity/provider/settings.ts';
export type {
  BlindedPath,
  MessageHandler,
  OutgoingMessage,
  PathOptions,
  ReceivedMessage,
} from '../node/messages/api.ts';
export type { ChannelBalances } from '../node/monitors/channel-balances.ts';
export { type DohOptions, dohProofSource } from '../node/names/doh.ts';
export type { CreatedOffer, OfferTerms } from '../node/offers/api.ts';
export { openNode } from '../node/open-node.ts';
export type { CustomMessageHandler } from '../node/peers/peer.ts';
export type { BackupServer } from '../node/ports/backup-server.ts';
export type { ChainSource, ScriptSource } from '../node/ports/chain.ts';
export type { DnsFetch, ProofSource } from '../node/ports/dns.ts';
export type { Environment, Log } from '../node/ports/environment.ts';
export type { OnchainFunds } from '../node/ports/funds.ts';
export type { Http } from '../node/ports/http.ts';
export type { Replica } from '../node/ports/replica.ts';
export type { SnapshotSource } from '../node/ports/snapshots.ts';
export type { Dial, Socket } from '../node/ports/sockets.ts';
export type { Page, PageRequest, Store } from '../node/ports/store.ts';
export type { MonitorEvent, UpdateStatus, Watch } from '../node/ports/watch.ts';
export type { Watchtower } from '../node/ports/watchtower.ts';
export type { WebhookCaller } from '../node/ports/webhooks.ts';
export type { TowerStatus } from '../node/tower/api.ts';
export {
  type ApiClient,
  type ApiClientOptions,
  type ApiEndpoint,
  type ApiEvent,
  type ApiReply,
  type ApiRequest,
  apiClient,
} from '../server/api/client.ts';
export { type FeeratePerKw, type Msat, msat, type Sat, sat, toMsat, toSat } from '../values/amounts.ts';
export { type ErrorCode, LeydenError } from '../values/errors.ts';
export type { ChannelId, NodeId, OfferId, PaymentHash, PaymentId, Txid } from '../values/ids.ts';
export type { Budget } from '../wallet/access/grant.ts';
export type { LabelImport, WalletLabels } from '../wallet/activity/label-api.ts';
export type {
  Activity,
  AppConnection,
  AppMethod,
  BackupConnector,
  BackupStatus,
  Balances,
  Claimed,
  ClosedChannel,
  ClosingFunds,
  ConnectedApps,
  ConnectionWanted,
  LoggedIn,
  PaymentRequested,
  PaymentWanted,
  RefundWanted,
  RestoreOptions,
  Review,
  ReviewOptions,
  SuccessAction,
  Wallet,
  WalletBackup,
  WalletOptions,
  WalletStatus,
} from '../wallet/api.ts';
export { type BackupFileOptions, exportBackupFile, importBackupFile } from '../wallet/backup/file.ts';
export { restoreFromServer } from '../wallet/backup/restore.ts';
export type { ChannelPrice, OrderedChannel, Provider, ProviderAddress } from '../wallet/liquidity/api.ts';
export {
  type NameResolver,
  type NameResolverOptions,
  nameResolver,
} from '../wallet/names/resolver.ts';
export type { BumpOptions, BumpReview, FeeChoice, OnchainCoin, OnchainControls } from '../wallet/onchain/api.ts';
export type { OnchainRevision } from '../wallet/review.ts';
export { openWallet } from '../wallet/wallet.ts';
