import { derivePhantom } from '../lightning/receiving/phantom.ts';
import { AddressBook } from './address-book.ts';
import type { NodeOptions } from './api.ts';
import type { Changes } from './changes.ts';
import { ChannelDesk } from './channels/channel-desk.ts';
import { ChannelManager } from './channels/channel-manager.ts';
import { CHANNELS } from './channels/channel-table.ts';
import { FUNDINGS, Fundings } from './channels/fundings.ts';
import { reconcile } from './channels/reconcile.ts';
import { hangUpOnStalls } from './channels/stalls.ts';
import { FeeReserve } from './claims/fee-reserve.ts';
import { nodeFeatures } from './config.ts';
import { loadForwarding } from './forwarding/forwarding.ts';
import { HeldForwards } from './forwarding/held-forwards.ts';
import { Gossip } from './gossip/gossip.ts';
import { HELD } from './liquidity/held-table.ts';
import type { Provider } from './liquidity/provider.ts';
import { LspsRpc } from './liquidity/rpc.ts';
import { claimStore } from './load-services.ts';
import { OnionMessenger } from './messages/onion-messenger.ts';
import { ChainMonitor } from './monitors/chain-monitor.ts';
import { OnionDns } from './names/onion-dns.ts';
import { Payee } from './offers/payee.ts';
import { Paying } from './offers/paying.ts';
import { HtlcSwitch } from './payments/htlc-switch.ts';
import { HTLC_SETS, Receiving } from './payments/receiving.ts';
import { Sending } from './payments/sending.ts';
import { SendingBook } from './payments/sending-book.ts';
import { askPeersAfterLapse, fencedDial, hangUpWhilePaused } from './peers/fence.ts';
import { PeerManager } from './peers/peer-manager.ts';
import { loadPeerStorage } from './recovery/peer-storage.ts';
import { Router } from './routing/router.ts';
import type { Services } from './services.ts';
import { TowerUploader } from './tower/uploader.ts';

/** Builds the parts of a node from its store, and connects them. It only reads: nothing happens until `startParts`. */
export async function loadParts(options: NodeOptions, services: Services, changes: Changes) {
  const { network, config, keys, environment, journal } = services;
  const phantom = options.phantomSeed && derivePhantom(options.phantomSeed, network.name, keys.nodeId);
  const [addresses, channelRecords, pendingFundings] = await Promise.all([
    AddressBook.load(journal),
    journal.load(CHANNELS),
    journal.load(FUNDINGS),
  ]);
  const monitors = await ChainMonitor.load(services);
  const reconciled = await reconcile(channelRecords, monitors.monitors, monitors.store);
  const htlcSets = await journal.load(HTLC_SETS);
  const router = await Router.load(services);
  const book = await SendingBook.load(services, reconciled.overtaken);
  const tower = options.tower && (await TowerUploader.load(services, options.tower, monitors, changes));
  const ownWatch = tower?.watch ?? monitors;
  const watch = options.watch?.(ownWatch) ?? ownWatch;
  const channels = new ChannelManager(
    services,
    watch,
    (id, outcome) => htlcs.outcome(id, outcome),
    (id) => monitors.guard.confirm(id),
    (id) => monitors.forgetIfAbandoned(id),
  );
  const fundings = new Fundings(services, channels, pendingFundings);
  const htlcs: HtlcSwitch = new HtlcSwitch(services, channels, {
    received: (...arrival) => receiving.received(...arrival),
    phantom: (forward) => receiving.receivedForPhantom(forward),
    forward: (forward) => (provider ?? forwarding).dispatch(forward),
    forwardEnded: (incoming, outgoing, settled) => {
      forwarding.guard?.resolved(incoming, outgoing, settled);
      provider?.forwardEnded(incoming, settled);
    },
    resolved: (channelId, resolution) => sending.resolved(channelId, resolution),
  });
  const receiving = new Receiving(services, channels, htlcs, htlcSets, phantom);
  const sending = new Sending({ services, book, router, channels, htlcs, changes });
  const forwarding = await loadForwarding(services, channels, htlcs);
  const desk = new ChannelDesk({ services, channels, fundings }, options.approveChannel);
  const gossip = await Gossip.load(services, channels);
  const messenger = new OnionMessenger({ services, channels, addresses, gossip, peers: () => peers });
  const payee = new Payee(services, channels, receiving.invoicing, messenger);
  const paying = new Paying(services, book, sending, messenger);
  // Loaded on demand, because no wallet in a browser is one.
  const provider: Provider | undefined =
    options.liquidityService &&
    (await (
      await import('./liquidity/provider.ts')
    ).Provider.load(
      { services, channels, htlcs, forwarding, desk, receiving, htlcSets, changes },
      options.liquidityService,
    ));
  const abandoned = provider
    ? undefined
    : new HeldForwards({ services, channels, htlcs, forwarder: forwarding.forwarder }, HELD, await journal.load(HELD));
  const lsps = new LspsRpc(
    environment,
    (nodeId, type, payload) => peers.sendCustom(nodeId, type, payload),
    provider?.methods,
  );
  const storage = await loadPeerStorage(services, monitors, channels, addresses);
  const peers: PeerManager = new PeerManager({
    nodeSecret: keys.nodeSecret,
    network,
    features: nodeFeatures(config),
    dial: fencedDial(options.dial, options.replica, changes),
    environment,
    handler: desk,
    gossip,
    messenger,
    storage: storage.handler,
    customMessages: [lsps, ...(options.customMessages ?? [])],
    standings: () => channels.standings(),
    onChange: changes.announce,
  });

  return {
    services,
    changes,
    addresses,
    monitors,
    reconciled,
    router,
    book,
    channels,
    fundings,
    receiving,
    sending,
    payee,
    paying,
    forwarding,
    desk,
    gossip,
    messenger,
    safekeeping: storage.safekeeping,
    dns: new OnionDns(services, messenger),
    tower,
    lsps,
    provider,
    abandoned,
    peers,
  };
}

export type Parts = Awaited<ReturnType<typeof loadParts>>;

/** Sets the parts going, each after those that it relies on. Returns the function that stops them. */
export function startParts(parts: Parts): () => Promise<void> {
  const {
    services,
    changes,
    monitors,
    reconciled,
    router,
    book,
    channels,
    fundings,
    receiving,
    forwarding,
    desk,
    gossip,
    peers,
  } = parts;
  const { journal, events, chain, graph, funds, signer } = services;
  claimStore(services);
  book.resume();
  monitors.resume();
  askPeersAfterLapse(journal, monitors, peers);
  channels.resume(reconciled);
  forwarding.guard?.resume(monitors.monitors);
  fundings.resume();
  graph.resume();
  gossip.resume(changes);
  const offered = reconciled.overtaken.flatMap(({ inFlight, missed }) => [
    ...inFlight,
    ...missed.map(({ htlc }) => htlc),
  ]);
  forwarding.interceptor.resume(offered);
  parts.provider?.resume(offered);
  parts.abandoned?.resume(offered);
  parts.abandoned?.failAll();
  receiving.resume(reconciled.overtaken);
  parts.paying.resume();
  funds.keepReserve(new FeeReserve(monitors));
  const subscriptions = [
    chain.follow([
      monitors,
      channels,
      fundings,
      forwarding.interceptor,
      forwarding.guard ?? {},
      parts.provider ?? {},
      receiving,
      parts.safekeeping,
    ]),
    () => monitors.stop(),
    hangUpWhilePaused(peers, journal.replica, changes),
    hangUpOnStalls(services, channels),
  ];
  if (parts.tower) subscriptions.push(parts.tower.resume());
  const signerReady = () => {
    desk.signerReady();
    monitors.signerReady();
    gossip.review();
  };
  if (signer.onReady) subscriptions.push(signer.onReady(signerReady));

  return async () => {
    for (const cancel of subscriptions) cancel();
    receiving.stop();
    parts.provider?.stop();
    parts.dns.stop();
    parts.safekeeping.stop();
    parts.paying.stop();
    events.stop();
    await journal.stop();
    peers.stop();
    changes.stop();
    await gossip.stop();
    await graph.stop();
    await router.stop();
  };
}
