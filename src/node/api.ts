import type { NetworkName } from '../bitcoin/networks.ts';
import type { Signer } from '../lightning/keys/signer.ts';
import type { NodeId } from '../values/ids.ts';
import type { ChannelApproval, ChannelsApi, InboundChannelRequest } from './channels/api.ts';
import type { NodeConfig } from './config.ts';
import type { EventHandler } from './events.ts';
import type { ForwardingApi } from './forwarding/api.ts';
import type { GossipApi } from './gossip/api.ts';
import type { GraphApi } from './graph/api.ts';
import type { LiquidityClientApi } from './liquidity/client.ts';
import type { LiquidityService } from './liquidity/provider/settings.ts';
import type { MessagesApi } from './messages/api.ts';
import type { NamesApi } from './names/api.ts';
import type { OffersApi } from './offers/api.ts';
import type { PayingApi } from './offers/paying-api.ts';
import type { HistoryApi } from './payments/history-api.ts';
import type { ReceivingApi } from './payments/receiving-api.ts';
import type { SendingApi } from './payments/sending-api.ts';
import type { PeersApi } from './peers/api.ts';
import type { CustomMessageHandler } from './peers/peer.ts';
import type { ChainSource } from './ports/chain.ts';
import type { ProofSource } from './ports/dns.ts';
import type { Cancel, Environment } from './ports/environment.ts';
import type { OnchainFunds } from './ports/funds.ts';
import type { Replica } from './ports/replica.ts';
import type { SnapshotSource } from './ports/snapshots.ts';
import type { Dial } from './ports/sockets.ts';
import type { Store } from './ports/store.ts';
import type { Watch } from './ports/watch.ts';
import type { Watchtower } from './ports/watchtower.ts';
import type { ResourcesApi } from './resources/api.ts';
import type { TowerApi } from './tower/api.ts';

export type * from './channels/api.ts';
export type * from './gossip/api.ts';
export type * from './graph/api.ts';
export type * from './messages/api.ts';
export type * from './offers/paying-api.ts';
export type * from './payments/history-api.ts';
export type * from './payments/receiving-api.ts';
export type * from './payments/sending-api.ts';
export type * from './resources/api.ts';
export type * from './tower/api.ts';

export interface NodeOptions {
  readonly network: NetworkName;
  /** The 64-byte BIP 39 seed. */
  readonly seed: Uint8Array;
  /** The node uses the namespaces that begin with `node/` and `graph/`, and leaves the store open when it stops. */
  readonly store: Store;
  /** The copy of `store` that channels wait for. `openWallet` makes one from its option `backup`. */
  readonly replica?: Replica;
  readonly chain: ChainSource;
  readonly funds: OnchainFunds;
  readonly dial: Dial;
  readonly environment: Environment;
  /** Where to fetch the graph from, as a wallet should. Otherwise see the setting `peerGossip`. */
  readonly snapshots?: SnapshotSource;
  /** With it, the node answers anyone's DNSSEC queries by onion message (bLIP 32). See `dohProofSource`. */
  readonly dnsProofs?: ProofSource;
  /** Gets a sealed justice transaction for each state that a peer revokes. See `towerClient`. */
  readonly tower?: Watchtower;
  readonly config?: Partial<NodeConfig>;
  /** 32 secret bytes, the same on every node that is to receive the same phantom invoices. */
  readonly phantomSeed?: Uint8Array;
  /** Makes the node sell channels to others (LSPS1, LSPS2 and LSPS5). It must then be always online. */
  readonly liquidityService?: LiquidityService;
  readonly customMessages?: readonly CustomMessageHandler[];
  /** Decides on each channel that a peer opens within our limits. Without it all are accepted, and must confirm. A throw refuses. */
  readonly approveChannel?: (request: InboundChannelRequest) => ChannelApproval | Promise<ChannelApproval>;
  /** Replaces or wraps the signer that holds the channels' keys. */
  readonly signer?: (own: Signer) => Signer;
  /**
   * Wraps the keeper of the monitors, for instance to copy each update to another machine before the channel goes on.
   * Every call must reach `own` in order, its events must be passed on, and nothing is complete until `own` says so.
   */
  readonly watch?: (own: Watch) => Watch;
}

/**
 * A running Lightning node. What it reports is already stored, and a promise resolves once its effect is stored.
 * Refusals are `LeydenError`s.
 */
export interface LightningNode
  extends PeersApi,
    GossipApi,
    MessagesApi,
    NamesApi,
    ChannelsApi,
    ForwardingApi,
    ResourcesApi,
    SendingApi,
    PayingApi,
    ReceivingApi,
    LiquidityClientApi,
    OffersApi,
    TowerApi,
    HistoryApi {
  readonly nodeId: NodeId;
  readonly graph: GraphApi;
  status(): NodeStatus;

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
