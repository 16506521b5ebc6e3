import type { AddressBook } from '../address-book.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import type { ChainMonitor } from '../monitors/chain-monitor.ts';
import type { StorageHandler } from '../peers/peer.ts';
import type { Services } from '../services.ts';
import { Lifelines } from './lifelines.ts';
import { DEPOSITS, Safekeeping } from './safekeeping.ts';

/** Both roles of BOLT 1's peer storage. Only reads. */
export async function loadPeerStorage(
  services: Services,
  monitors: ChainMonitor,
  channels: ChannelManager,
  addresses: AddressBook,
) {
  const safekeeping = new Safekeeping(services, channels, await services.journal.load(DEPOSITS));
  const lifelines = new Lifelines(services, monitors, channels, addresses);
  const handler: StorageHandler = {
    connected: (peer) => safekeeping.connected(peer),
    disconnected: (peer) => lifelines.disconnected(peer),
    message(peer, message) {
      if (message.type === 'peerStorage') safekeeping.keep(peer, message.blob);
      else if (message.type === 'peerStorageRetrieval') lifelines.returned(peer, message.blob);
      else lifelines.heard(peer, message);
    },
  };
  return { safekeeping, handler };
}
