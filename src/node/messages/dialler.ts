import { isPublicAddress } from '../../lightning/messages/public-address.ts';
import { messageOf } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';
import type { AddressBook } from '../address-book.ts';
import { gossipApi } from '../gossip/api.ts';
import type { Gossip } from '../gossip/gossip.ts';
import type { PeerManager } from '../peers/peer-manager.ts';
import type { Services } from '../services.ts';
import type { Neighbours } from './neighbours.ts';

/** Strangers choose where our replies go, and so whom we dial. */
const MAX_DIALS_AT_ONCE = 8;
const MAX_ADDRESSES_TRIED = 2;
/** One more such connection closes the oldest. */
const MAX_CONNECTIONS = 16;

export interface DiallerParts {
  readonly services: Services;
  readonly addresses: AddressBook;
  readonly gossip: Gossip;
  readonly peers: () => PeerManager;
}

/** Connects to an introduction node that no relay leads to. */
export class Dialler {
  readonly #dialling = new Set<NodeId>();
  /** Oldest first. */
  readonly #connected = new Set<NodeId>();

  constructor(
    private readonly parts: DiallerParts,
    private readonly neighbours: Neighbours,
  ) {}

  /** Whether `dial` may have an address to try. */
  knows(nodeId: NodeId): boolean {
    const { addresses, gossip } = this.parts;
    const isKnown = addresses.urlOf(nodeId) !== undefined || gossip.graph.catalogue.nodes.has(nodeId);
    return isKnown && this.#isOursToDial(nodeId);
  }

  /** Tries once. A failure is only logged. */
  async dial(nodeId: NodeId): Promise<void> {
    const { services, peers } = this.parts;
    const isBusy = this.#dialling.has(nodeId) || this.#dialling.size >= MAX_DIALS_AT_ONCE;
    if (isBusy || !services.chain.isSynced || !this.#isOursToDial(nodeId)) return;
    this.#dialling.add(nodeId);
    try {
      for (const url of await this.#urlsOf(nodeId)) {
        try {
          await peers().connect(nodeId, url);
          return this.#keep(nodeId);
        } catch (error) {
          services.environment.log('debug', `Could not reach ${nodeId} with a message. ${messageOf(error)}`);
        }
      }
    } finally {
      this.#dialling.delete(nodeId);
    }
  }

  disconnected(nodeId: NodeId): void {
    this.#connected.delete(nodeId);
  }

  /** A channel's peer is being dialled anyway, with a back-off that messages must not undo. */
  #isOursToDial(nodeId: NodeId): boolean {
    return !this.neighbours.isConnected(nodeId) && !this.neighbours.channelPeers().includes(nodeId);
  }

  async #urlsOf(nodeId: NodeId): Promise<string[]> {
    const stored = this.parts.addresses.urlOf(nodeId);
    const announced = (await gossipApi(this.parts.gossip).announcedNode(nodeId))?.addresses ?? [];
    const urls = announced.filter(isPublicAddress).map((address) => `tcp://${address}`);
    return [...(stored === undefined ? [] : [stored]), ...urls.slice(0, MAX_ADDRESSES_TRIED)];
  }

  #keep(nodeId: NodeId): void {
    const [oldest] = this.#connected.add(nodeId);
    if (oldest === undefined || this.#connected.size <= MAX_CONNECTIONS) return;
    this.#connected.delete(oldest);
    if (this.neighbours.channelPeers().includes(oldest)) return;
    this.parts.peers().disconnect(oldest, 'The connection was only for a message.');
  }
}
