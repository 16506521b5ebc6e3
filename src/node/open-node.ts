import { NETWORKS } from '../bitcoin/networks.ts';
import { loadCrypto } from '../crypto/index.ts';
import { localSigner } from '../lightning/keys/local-signer.ts';
import { deriveNodeKeys } from '../lightning/keys/node-keys.ts';
import { derivePhantom } from '../lightning/receiving/phantom.ts';
import { LeydenError } from '../values/errors.ts';
import type { NodeId } from '../values/ids.ts';
import { nodeId } from '../wire/fields.ts';
import { record } from '../wire/record.ts';
import { AddressBook } from './address-book.ts';
import type { LightningNode, NodeOptions } from './api.ts';
import { ChainView } from './chain-view.ts';
import { Changes } from './changes.ts';
import { channelsApi } from './channels/api.ts';
import { ChannelDesk } from './channels/channel-desk.ts';
import { ChannelManager } from './channels/channel-manager.ts';
import { CHANNELS } from './channels/channel-table.ts';
import { FUNDINGS, Fundings } from './channels/fundings.ts';
import { reconcile } from './channels/reconcile.ts';
import { FeeReserve } from './claims/fee-reserve.ts';
import { nodeFeatures, resolveConfig } from './config.ts';
import { EventQueue } from './event-queue.ts';
import { forwardingApi } from './forwarding/api.ts';
import { loadForwarding } from './forwarding/forwarding.ts';
import { Policies } from './forwarding/policies.ts';
import { gossipApi } from './gossip/api.ts';
import { Gossip } from './gossip/gossip.ts';
import { graphApi } from './graph/api.ts';
import { GraphKeeper } from './graph/graph-keeper.ts';
import { Journal, type Table } from './journal.ts';
import { ChainMonitor } from './monitors/chain-monitor.ts';
import { historyApi } from './payments/history-api.ts';
import { HtlcSwitch } from './payments/htlc-switch.ts';
import { HTLC_SETS, Receiving } from './payments/receiving.ts';
import { receivingApi } from './payments/receiving-api.ts';
import { Sending } from './payments/sending.ts';
import { sendingApi } from './payments/sending-api.ts';
import { SendingBook } from './payments/sending-book.ts';
import { peersApi } from './peers/api.ts';
import { PeerManager } from './peers/peer-manager.ts';
import { Router } from './routing/router.ts';
import type { Services } from './services.ts';

const OWNER: Table<{ readonly nodeId: NodeId }> = {
  namespace: 'node/owner',
  what: 'owner',
  codec: record({ nodeId: [0, nodeId] }),
};
const OWNER_KEY = 'node';

/**
 * Starts a node from its store, without waiting for any server: it then catches up with the chain, and only after
 * that talks to peers. If the store is damaged, from a newer Leyden or another wallet's, it rejects and changes nothing.
 */
export async function openNode(options: NodeOptions): Promise<LightningNode> {
  await loadCrypto();
  const { store, environment, funds } = options;
  const config = resolveConfig({ ...options.config, peerGossip: options.config?.peerGossip ?? !options.snapshots });
  const network = NETWORKS[options.network];
  const keys = deriveNodeKeys(options.seed, network.name);
  const phantom = options.phantomSeed && derivePhantom(options.phantomSeed, network.name, keys.nodeId);
  const changes = new Changes(environment);
  const journal = new Journal(store, environment, changes.announce);

  const [owner, events, chain, addresses, channelRecords, pendingFundings] = await Promise.all([
    journal.read(OWNER, OWNER_KEY),
    EventQueue.load(journal, environment),
    ChainView.load(options.chain, journal, environment),
    AddressBook.load(journal),
    journal.load(CHANNELS),
    journal.load(FUNDINGS),
  ]);
  if (owner && owner.nodeId !== keys.nodeId) {
    throw new LeydenError(
      'invalidKey',
      'This data belongs to another recovery phrase or network. Nothing was changed.',
    );
  }
  const ownSigner = localSigner(keys.channelsKey);
  const signer = options.signer?.(ownSigner) ?? ownSigner;
  const policies = await Policies.load(journal, environment.clock, config.forwarding);
  const graph = new GraphKeeper({
    network,
    store,
    environment,
    snapshots: options.snapshots,
    onChange: changes.announce,
  });
  const services: Services = {
    graph,
    policies,
    network,
    config,
    keys,
    signer,
    funds,
    environment,
    journal,
    events,
    chain,
  };

  const monitors = await ChainMonitor.load(services);
  const reconciled = await reconcile(channelRecords, monitors.monitors, monitors.store);
  const htlcSets = await journal.load(HTLC_SETS);
  const router = await Router.load(services);
  const book = await SendingBook.load(services, reconciled.overtaken);
  const watch = options.watch?.(monitors) ?? monitors;
  const channels = new ChannelManager(services, watch, (id, outcome) => htlcs.outcome(id, outcome));
  const fundings = new Fundings(services, channels, pendingFundings);
  const htlcs: HtlcSwitch = new HtlcSwitch(services, channels, {
    received: (...arrival) => receiving.received(...arrival),
    phantom: (forward) => receiving.receivedForPhantom(forward),
    forward: (forward) => forwarding.dispatch(forward),
    forwardEnded: (...ending) => forwarding.guard?.resolved(...ending),
    resolved: (channelId, resolution) => sending.resolved(channelId, resolution),
  });
  const receiving = new Receiving(services, channels, htlcs, htlcSets, phantom);
  const sending = new Sending({ services, book, router, channels, htlcs, changes });
  const forwarding = await loadForwarding(services, channels, htlcs);
  const desk = new ChannelDesk({ services, channels, fundings }, options.approveChannel);
  const gossip = await Gossip.load(services, channels);
  const peers = new PeerManager({
    nodeSecret: keys.nodeSecret,
    network,
    features: nodeFeatures(config),
    dial: options.dial,
    environment,
    handler: desk,
    gossip,
    customMessages: options.customMessages,
    hasChannelWith: (id) => channels.liveChannels().some((channel) => channel.nodeId === id),
    onChange: changes.announce,
  });

  // Everything has loaded, so from here on the store may change.
  if (!owner) journal.put(OWNER, OWNER_KEY, { nodeId: keys.nodeId });
  book.resume();
  monitors.resume();
  channels.resume(reconciled);
  forwarding.guard?.resume(monitors.monitors);
  fundings.resume();
  graph.resume();
  gossip.resume(changes);
  forwarding.interceptor.resume(
    reconciled.overtaken.flatMap(({ inFlight, missed }) => [...inFlight, ...missed.map(({ htlc }) => htlc)]),
  );
  receiving.resume();
  funds.keepReserve(new FeeReserve(monitors));
  const subscriptions = [
    chain.follow([monitors, channels, fundings, forwarding.interceptor, forwarding.guard ?? {}, receiving]),
    () => monitors.stop(),
  ];
  const signerReady = () => {
    desk.signerReady();
    monitors.signerReady();
    gossip.review();
  };
  if (signer.onReady) subscriptions.push(signer.onReady(signerReady));

  let stopping: Promise<void> | undefined;
  async function stop(): Promise<void> {
    for (const cancel of subscriptions) cancel();
    receiving.stop();
    events.stop();
    await journal.stop();
    peers.stop();
    changes.stop();
    await gossip.stop();
    await graph.stop();
    await router.stop();
  }
  return {
    nodeId: keys.nodeId,
    status: () => ({ height: chain.height, synced: chain.isSynced, storageProblem: journal.problem }),
    ...peersApi({ services, changes, channels, peers, addresses }),
    ...channelsApi(services, channels, desk, monitors),
    ...sendingApi(services, sending),
    ...receivingApi(receiving),
    ...forwardingApi(services, channels, forwarding.interceptor),
    channelResources: () => forwarding.guard?.describe() ?? [],
    graph: graphApi(graph, network),
    ...gossipApi(gossip),
    ...historyApi(store),
    handleEvents: (handler) => events.handleWith(handler),
    onChange: (listener) => changes.listen(listener),
    stop() {
      stopping ??= stop();
      return stopping;
    },
  };
}
