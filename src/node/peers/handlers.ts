import { fromUtf8 } from '../../values/bytes.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import { type Features, featuresFromBits } from '../../wire/features.ts';
import { ALL_CHANNELS } from '../../wire/messages/control.ts';
import { type GossipMessage, isOnlyGossip } from '../../wire/messages/gossip.ts';
import type { ChannelMessage, UnknownMessage } from '../../wire/messages/index.ts';
import type { OnionMessage } from '../../wire/messages/onion-message.ts';
import type { StorageMessage } from '../../wire/messages/peer-storage.ts';
import type { Log } from '../ports/environment.ts';
import type { CustomMessageHandler, GossipHandler, OnionHandler, Peer, PeerHandler, StorageHandler } from './peer.ts';

type Watcher = Omit<PeerHandler, 'message'>;

/** Throws `invalidArgument` unless BOLT 1 leaves this type to applications. */
export function checkCustomType(type: number): void {
  if (!Number.isInteger(type) || type < 32_768 || type > 65_535) {
    throw new LeydenError('invalidArgument', `${type} is not a custom message type. Use one from 32768 to 65535.`);
  }
}

/** Calls the node's handler and the custom ones. Whatever they throw costs that one peer its connection, and no more. */
export class Handlers {
  /** What the custom handlers add to our `init`. */
  readonly features: Features;
  readonly #byType = new Map<number, CustomMessageHandler>();
  readonly #watchers: readonly Watcher[];
  /** Those who have heard `connected` and so are owed `disconnected`. Not all, if one of them hung up at once. */
  readonly #told = new Map<Peer, Watcher[]>();

  constructor(
    private readonly handler: PeerHandler,
    private readonly gossip: GossipHandler | undefined,
    private readonly messenger: OnionHandler | undefined,
    customHandlers: readonly CustomMessageHandler[],
    private readonly log: Log,
    private readonly storage?: StorageHandler,
  ) {
    for (const custom of customHandlers) {
      for (const type of custom.types) {
        checkCustomType(type);
        if (this.#byType.has(type)) {
          throw new LeydenError('invalidArgument', `Two handlers claim message type ${type}. Give it to only one.`);
        }
        this.#byType.set(type, custom);
      }
    }
    this.features = featuresFromBits(customHandlers.flatMap((custom) => custom.featureBits ?? []));
    this.#watchers = [
      ...(storage ? [storage] : []),
      handler,
      ...(gossip ? [gossip] : []),
      ...(messenger ? [messenger] : []),
      ...customHandlers.map((custom) => ({
        connected: (peer: Peer) => custom.connected?.(peer.nodeId, peer.features),
        disconnected: (peer: Peer) => custom.disconnected?.(peer.nodeId),
      })),
    ];
  }

  connected(peer: Peer): void {
    const told: Watcher[] = [];
    this.#told.set(peer, told);
    for (const watcher of this.#watchers) {
      if (!this.#told.has(peer)) return;
      told.push(watcher);
      this.#guard(peer, 'a new connection', () => watcher.connected(peer));
    }
  }

  message(peer: Peer, message: ChannelMessage | GossipMessage | OnionMessage | StorageMessage): void {
    this.#guard(peer, message.type, () => {
      if (message.type === 'onionMessage') return this.messenger?.message(peer, message);
      if (message.type === 'peerStorage' || message.type === 'peerStorageRetrieval')
        return this.storage?.message(peer, message);
      if (!isOnlyGossip(message)) {
        this.handler.message(peer, message);
        // The channels may have hung up over it.
        if (this.#told.has(peer)) this.storage?.message(peer, message);
      }
      if (isOnlyGossip(message) || message.type === 'channelUpdate') this.gossip?.message(peer, message);
    });
  }

  /** Answers whether a custom handler claims the type. */
  customMessage(peer: Peer, { number, payload }: UnknownMessage): boolean {
    const custom = this.#byType.get(number);
    if (!custom) return false;
    this.#guard(peer, `message type ${number}`, () => custom.message(peer.nodeId, number, payload));
    return true;
  }

  disconnected(peer: Peer): void {
    const told = this.#told.get(peer) ?? [];
    this.#told.delete(peer);
    for (const watcher of told) this.#guard(peer, 'a closed connection', () => watcher.disconnected(peer));
  }

  #guard(peer: Peer, what: string, call: () => void): void {
    try {
      call();
    } catch (error) {
      this.log('error', `Could not handle ${what} from ${peer.nodeId}: ${messageOf(error)}`);
      // The exception's own text stays in our log: it may say more about this node than a stranger should know.
      const reason = `Could not handle ${what}.`;
      peer.send({ type: 'warning', channelId: ALL_CHANNELS, data: fromUtf8(reason) });
      peer.disconnect(reason);
    }
  }
}
