import { LeydenError } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';
import type { AddressBook } from '../address-book.ts';
import type { Changes } from '../changes.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import type { ChainMonitor } from '../monitors/chain-monitor.ts';
import type { Socket } from '../ports/sockets.ts';
import type { Services } from '../services.ts';
import { fencedAccept } from './fence.ts';
import type { PeerDetails } from './peer.ts';
import type { PeerManager } from './peer-manager.ts';

export interface PeersApi {
  /** Resolves once the peer is ready. The address is stored, and dialled again while we have a channel with it. */
  connect(nodeId: NodeId, url: string): Promise<void>;
  /** Takes over a socket on which a peer has dialled us. */
  accept(socket: Socket): void;
  /** Drops the connection. A peer with a channel is dialled again after a pause. */
  disconnect(nodeId: NodeId): void;
  peers(): PeerDetails[];
  /** Sends a message of a type from 32768 up to a connected peer. */
  sendCustomMessage(nodeId: NodeId, type: number, payload: Uint8Array): void;
}

/** How long a call that needs peers waits for the node to catch up with the chain. */
const SYNC_PATIENCE_MS = 30_000;
/** Callers that may wait for that too. */
const MAX_EARLY_CALLERS = 128;

interface Parts {
  readonly services: Services;
  readonly changes: Changes;
  readonly channels: ChannelManager;
  readonly monitors: ChainMonitor;
  readonly peers: PeerManager;
  readonly addresses: AddressBook;
}

/** Peers come only after the chain: a channel may have been closed, or cheated on, while we were away. */
export function peersApi({
  services: { chain, journal },
  changes,
  channels,
  monitors,
  peers,
  addresses,
}: Parts): PeersApi {
  const accept = fencedAccept(peers, journal.replica);
  const earlyCallers: Socket[] = [];
  // A peer manager that has stopped closes whatever it is given.
  const mayAccept = () => chain.isSynced || journal.isStopped;

  changes.listen(() => {
    if (!mayAccept()) return;
    for (const socket of earlyCallers.splice(0)) accept(socket);
    // Where our own commitment cannot go out, the peer must go on hearing that we want it to close.
    const needed = channels
      .all()
      .filter(
        ({ channel }) =>
          channel.kind === 'live' || channel.ending === 'behind' || monitors.doubtAbout(channel.channelId),
      );
    addresses.keepOnly(new Set(needed.map(({ channel }) => channel.nodeId)), peers);
  });

  return {
    async connect(nodeId, url) {
      await changes.until(() => chain.isSynced, SYNC_PATIENCE_MS);
      journal.checkActive();
      if (!chain.isSynced) {
        throw new LeydenError(
          'notReady',
          'The node has not caught up with the chain yet. Check its server, and try again.',
        );
      }
      await peers.connect(nodeId, url);
      await journal.command(() => addresses.remember(nodeId, url));
    },
    accept(socket) {
      if (mayAccept()) accept(socket);
      else if (earlyCallers.push(socket) > MAX_EARLY_CALLERS) earlyCallers.shift()?.close();
    },
    disconnect: (nodeId) => peers.disconnect(nodeId, 'We were asked to disconnect.'),
    peers: () => peers.peers(),
    sendCustomMessage: (nodeId, type, payload) => peers.sendCustom(nodeId, type, payload),
  };
}
