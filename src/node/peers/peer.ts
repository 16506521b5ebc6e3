import type { NodeId } from '../../values/ids.ts';
import type { Features } from '../../wire/features.ts';
import type { GossipMessage } from '../../wire/messages/gossip.ts';
import type { ChannelMessage } from '../../wire/messages/index.ts';
import type { OnionMessage } from '../../wire/messages/onion-message.ts';
import type { StorageMessage } from '../../wire/messages/peer-storage.ts';

/** One connection, after `init`. A reconnection is a new `Peer`, so a late message cannot stray into it. */
export interface Peer {
  readonly nodeId: NodeId;
  /** What the peer advertised in `init`. */
  readonly features: Features;
  /** That of its socket. */
  readonly origin?: string;
  /** Does nothing once this connection has ended. */
  send(message: ChannelMessage | GossipMessage | OnionMessage | StorageMessage): void;
  /** How much was sent and has not left yet. */
  bufferedBytes(): number;
  /** Ends this connection. The handler hears of it before this returns. */
  disconnect(reason: string): void;
}

/** Of a node that has a channel with us. An unproven one has cost it nothing. */
export type Standing = 'proven' | 'unproven';

/** Hears from peers. For one node id, `connected` and `disconnected` strictly alternate. */
export interface PeerHandler {
  connected(peer: Peer): void;
  /** If this throws, that peer alone is disconnected. */
  message(peer: Peer, message: ChannelMessage): void;
  disconnected(peer: Peer): void;
}

/** A `PeerHandler` for BOLT 7. A `channel_update` goes to both kinds. */
export interface GossipHandler extends Omit<PeerHandler, 'message'> {
  message(peer: Peer, message: GossipMessage): void;
}

/** A `PeerHandler` for onion messages. */
export interface OnionHandler extends Omit<PeerHandler, 'message'> {
  message(peer: Peer, message: OnionMessage): void;
}

/** A `PeerHandler` for peer storage. It also hears every channel message, after the channels have. */
export interface StorageHandler extends Omit<PeerHandler, 'message'> {
  message(peer: Peer, message: StorageMessage | ChannelMessage): void;
}

/** Adds a protocol of your own on top of Lightning connections, with message types from 32768 up. */
export interface CustomMessageHandler {
  readonly types: readonly number[];
  /** Feature bits to advertise in `init`. */
  readonly featureBits?: readonly number[];
  connected?(nodeId: NodeId, features: Features): void;
  /** If this throws, that peer alone is warned and disconnected. */
  message(nodeId: NodeId, type: number, payload: Uint8Array): void;
  disconnected?(nodeId: NodeId): void;
}

export interface PeerDetails {
  readonly nodeId: NodeId;
  readonly connected: boolean;
  /** Where we dial it; absent if it has only ever dialled us. */
  readonly url?: string;
  /** Why the last connection or attempt ended, while there is no connection. */
  readonly problem?: string;
}
