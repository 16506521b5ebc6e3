import { randomBytes, randomInt } from 'node:crypto';
import * as ldk from 'lightningdevkit';
import { formatOutpoint } from '../../../../src/bitcoin/transaction.ts';
import type { FeeratePerKw } from '../../../../src/values/amounts.ts';
import { fromLdkOutpoint, keep, unwrap } from './bindings.ts';
import type { BlockListener } from './blocks.ts';
import { collectEvents } from './events.ts';
import { feeEstimator, type LdkSettings, userConfig } from './settings.ts';

/** All that LDK stores. */
export interface LdkState {
  readonly manager: Uint8Array;
  /** By funding outpoint. */
  readonly monitors: ReadonlyMap<string, Uint8Array>;
}

/** What LDK needs from outside. None of it may throw, or call back into LDK. */
export interface Surroundings {
  readonly seed: Uint8Array;
  readonly settings: LdkSettings;
  readonly wallet: ldk.WalletSource;
  feerate(): FeeratePerKw;
  broadcast(transactions: Uint8Array[]): void;
  /** Without it, no line is copied out of WASM. */
  log?(level: ldk.Level, line: string): void;
  /** Stores the monitors in place of the engine, which then has no `state` to restart from. */
  readonly persister?: ldk.Persist;
}

const REGTEST = ldk.Network.LDKNetwork_Regtest;
const STORED = ldk.ChannelMonitorUpdateStatus.LDKChannelMonitorUpdateStatus_Completed;
const util = ldk.UtilMethods;

/** Shared by all nodes that do not gossip, since each graph reserves 150 MB of WASM's 4 GB. */
let emptyGraph: ldk.NetworkGraph | undefined;

/** One run of LDK: its objects, wired together. A restart makes a new one. */
export class Engine {
  readonly keys: ldk.KeysManager;
  readonly chainMonitor: ldk.ChainMonitor;
  readonly manager: ldk.ChannelManager;
  readonly peers: ldk.PeerManager;
  readonly graph: ldk.NetworkGraph;
  readonly bumper: ldk.BumpTransactionEventHandler;
  /** The monitors of the state that it was started from. They must catch up with the chain before `watch`. */
  readonly restoredMonitors: readonly ldk.ChannelMonitor[];
  readonly #monitors: Map<string, Uint8Array>;
  readonly #services: [ldk.BroadcasterInterface, ldk.FeeEstimator, ldk.Logger];

  /** Starts afresh at a block, or from a stored state. */
  constructor(outside: Surroundings, from: ldk.BestBlock | LdkState) {
    keep(this);
    const now = Math.floor(Date.now() / 1000);
    const logger = ldk.Logger.new_impl({ log: (record) => outside.log?.(record.get_level(), record.get_args()) });
    const broadcaster = ldk.BroadcasterInterface.new_impl({ broadcast_transactions: outside.broadcast });
    const fees = feeEstimator(outside.feerate);
    this.#services = [broadcaster, fees, logger];

    // The starting time only has to differ from run to run.
    this.keys = ldk.KeysManager.constructor_new(outside.seed, BigInt(now), randomInt(1e9));
    const entropy = keep(this.keys.as_EntropySource());
    const nodeSigner = keep(this.keys.as_NodeSigner());
    const signers = keep(this.keys.as_SignerProvider());

    this.#monitors = new Map(from instanceof ldk.BestBlock ? [] : from.monitors);
    this.restoredMonitors = [...this.#monitors.values()].map((bytes) => this.#readMonitor(bytes));
    const wholeBlocks = ldk.Option_FilterZ.constructor_none();
    const persister = outside.persister ?? this.#persister();
    this.chainMonitor = ldk.ChainMonitor.constructor_new(wholeBlocks, broadcaster, logger, fees, persister);
    const watch = keep(this.chainMonitor.as_Watch());

    emptyGraph ??= ldk.NetworkGraph.constructor_new(REGTEST, logger);
    this.graph = outside.settings.gossips ? ldk.NetworkGraph.constructor_new(REGTEST, logger) : emptyGraph;
    const router = keep(defaultRouter(this.graph, logger, entropy).as_Router());
    const messageRouter = keep(ldk.DefaultMessageRouter.constructor_new(this.graph, entropy).as_MessageRouter());
    const parts = [fees, watch, broadcaster, router, messageRouter, logger] as const;
    const keys = [entropy, nodeSigner, signers] as const;
    const config = userConfig(outside.settings);

    if (from instanceof ldk.BestBlock) {
      const chain = ldk.ChainParameters.constructor_new(REGTEST, from);
      this.manager = ldk.ChannelManager.constructor_new(...parts, ...keys, config, chain, now);
    } else {
      const monitors = [...this.restoredMonitors];
      const read = util.constructor_C2Tuple_ThirtyTwoBytesChannelManagerZ_read;
      const result = keep(read(from.manager, ...keys, ...parts, config, monitors));
      this.manager = unwrap<ldk.TwoTuple_ThirtyTwoBytesChannelManagerZ>(result, 'read its channels').get_b();
    }

    const ignore = ldk.IgnoringMessageHandler.constructor_new();
    const noLookups = ldk.Option_UtxoLookupZ.constructor_none();
    const gossip = outside.settings.gossips
      ? keep(ldk.P2PGossipSync.constructor_new(this.graph, noLookups, logger))
      : ignore;
    const messengerParts = keep([
      this.manager.as_NodeIdLookUp(),
      messageRouter,
      this.manager.as_OffersMessageHandler(),
      ignore.as_AsyncPaymentsMessageHandler(),
      ignore.as_DNSResolverMessageHandler(),
      ignore.as_CustomOnionMessageHandler(),
    ] as const);
    const messenger = outside.settings.onionMessages
      ? keep(ldk.OnionMessenger.constructor_new(entropy, nodeSigner, logger, ...messengerParts))
      : ignore;
    const handlers = keep([
      this.manager.as_ChannelMessageHandler(),
      gossip.as_RoutingMessageHandler(),
      messenger.as_OnionMessageHandler(),
      ignore.as_CustomMessageHandler(),
    ] as const);
    this.peers = ldk.PeerManager.constructor_new(...handlers, now, randomBytes(32), logger, nodeSigner);

    const coins = keep(ldk.Wallet.constructor_new(outside.wallet, logger).as_CoinSelectionSource());
    this.bumper = ldk.BumpTransactionEventHandler.constructor_new(broadcaster, coins, signers, logger);
  }

  /** A restored monitor, as something that blocks can be given to. */
  listenerOf(monitor: ldk.ChannelMonitor): BlockListener {
    return {
      filtered_block_connected: (...block) => monitor.block_connected(...block, ...this.#services),
      block_disconnected: (...block) => monitor.block_disconnected(...block, ...this.#services),
    };
  }

  watch(monitor: ldk.ChannelMonitor): void {
    unwrap(this.chainMonitor.as_Watch().watch_channel(monitor.get_funding_txo().get_a(), monitor), 'watch a channel');
  }

  takeEvents(): ldk.Event[] {
    return collectEvents((handler) => {
      this.manager.as_EventsProvider().process_pending_events(handler);
      this.chainMonitor.as_EventsProvider().process_pending_events(handler);
    });
  }

  state(): LdkState {
    return { manager: this.manager.write(), monitors: new Map(this.#monitors) };
  }

  /** Force-closes a copy of the channel's monitor, to catch the commitment. The channel itself knows nothing of it. */
  signedCommitment(funding: string): Uint8Array {
    const stored = this.#monitors.get(funding);
    if (!stored) throw new Error(`LDK has no monitor for ${funding}.`);
    const copy = this.#readMonitor(stored);
    const caught: Uint8Array[] = [];
    const catcher = keep(ldk.BroadcasterInterface.new_impl({ broadcast_transactions: (all) => caught.push(...all) }));
    const [, fees, logger] = this.#services;
    copy.broadcast_latest_holder_commitment_txn(catcher, fees, logger);
    // With anchors it broadcasts nothing itself, and asks its user to add a fee.
    for (const event of collectEvents((handler) => copy.process_pending_events(handler, logger))) {
      const bump = event instanceof ldk.Event_BumpTransaction && event.bump_transaction;
      if (bump instanceof ldk.BumpTransactionEvent_ChannelClose) caught.push(bump.commitment_tx);
    }
    if (!caught[0]) throw new Error(`LDK gave no commitment for ${funding}.`);
    return caught[0];
  }

  #readMonitor(bytes: Uint8Array): ldk.ChannelMonitor {
    const keys = keep([this.keys.as_EntropySource(), this.keys.as_SignerProvider()] as const);
    const result = keep(util.constructor_C2Tuple_ThirtyTwoBytesChannelMonitorZ_read(bytes, ...keys));
    return keep(unwrap<ldk.TwoTuple_ThirtyTwoBytesChannelMonitorZ>(result, 'read a monitor').get_b());
  }

  #persister(): ldk.Persist {
    const store = (funding: ldk.OutPoint, monitor: ldk.ChannelMonitor) => {
      this.#monitors.set(formatOutpoint(fromLdkOutpoint(funding)), monitor.write());
      return STORED;
    };
    return keep(
      ldk.Persist.new_impl({
        persist_new_channel: store,
        update_persisted_channel: (funding, _update, monitor) => store(funding, monitor),
        archive_persisted_channel: (funding) => this.#monitors.delete(formatOutpoint(fromLdkOutpoint(funding))),
      }),
    );
  }
}

function defaultRouter(graph: ldk.NetworkGraph, logger: ldk.Logger, entropy: ldk.EntropySource): ldk.DefaultRouter {
  const decay = ldk.ProbabilisticScoringDecayParameters.constructor_default();
  const scorer = keep(ldk.ProbabilisticScorer.constructor_new(decay, graph, logger).as_Score());
  const lockable = keep(ldk.MultiThreadedLockableScore.constructor_new(scorer).as_LockableScore());
  const penalties = ldk.ProbabilisticScoringFeeParameters.constructor_default();
  return ldk.DefaultRouter.constructor_new(graph, logger, entropy, lockable, penalties);
}
