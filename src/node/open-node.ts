import { loadCrypto } from '../crypto/index.ts';
import type { LightningNode, NodeOptions } from './api.ts';
import { Changes } from './changes.ts';
import { channelsApi } from './channels/api.ts';
import { forwardingApi } from './forwarding/api.ts';
import { gossipApi } from './gossip/api.ts';
import { graphApi } from './graph/api.ts';
import { liquidityClientApi } from './liquidity/client.ts';
import { loadServices } from './load-services.ts';
import { messagesApi } from './messages/api.ts';
import { offersApi } from './offers/api.ts';
import { payingApi } from './offers/paying-api.ts';
import { loadParts, startParts } from './parts.ts';
import { historyApi } from './payments/history-api.ts';
import { receivingApi } from './payments/receiving-api.ts';
import { sendingApi } from './payments/sending-api.ts';
import { peersApi } from './peers/api.ts';
import { NO_TOWER } from './tower/api.ts';

/**
 * Starts a node from its store, without waiting for any server: it then catches up with the chain, and only after
 * that talks to peers. If the store is damaged, from a newer Leyden or another wallet's, it rejects and changes nothing.
 */
export async function openNode(options: NodeOptions): Promise<LightningNode> {
  await loadCrypto();
  const changes = new Changes(options.environment);
  const services = await loadServices(options, changes.announce);
  const parts = await loadParts(options, services, changes);
  const stop = startParts(parts);

  const { network, keys, journal, events, chain, graph } = services;
  const { channels, desk, monitors, sending, receiving, forwarding, gossip } = parts;
  let stopping: Promise<void> | undefined;
  return {
    nodeId: keys.nodeId,
    status: () => ({ height: chain.height, synced: chain.isSynced, storageProblem: journal.problem }),
    ...peersApi(parts),
    ...channelsApi(services, channels, desk, monitors),
    ...sendingApi(services, sending),
    ...payingApi(parts.paying),
    ...receivingApi(receiving),
    ...liquidityClientApi(parts),
    ...offersApi(parts.payee),
    ...forwardingApi(services, channels, forwarding.interceptor),
    channelResources: () => forwarding.guard?.describe() ?? [],
    towerStatus: () => parts.tower?.status() ?? NO_TOWER,
    graph: graphApi(graph, network),
    ...gossipApi(gossip),
    ...messagesApi(parts.messenger),
    requestDnsProof: (resolver, domainName) => parts.dns.request(resolver, domainName),
    ...historyApi(journal.store),
    handleEvents: (handler) => events.handleWith(handler),
    onChange: (listener) => changes.listen(listener),
    stop() {
      stopping ??= stop();
      return stopping;
    },
  };
}
