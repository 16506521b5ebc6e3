import { blindPath } from '../../lightning/blinding/blinding.ts';
import type { BlindedPath } from '../../lightning/blinding/path.ts';
import { answersTo } from '../../lightning/channel/forwarding-terms.ts';
import { realShortChannelId } from '../../lightning/channel/lock-in.ts';
import type { NextHop } from '../../lightning/messages/envelope.ts';
import {
  compactIntroduction,
  findRelays,
  introductionOf,
  isFindable,
  relaysMessages,
} from '../../lightning/messages/relays.ts';
import type { NodeId } from '../../values/ids.ts';
import { supports } from '../../wire/features.ts';
import type { OnionMessage } from '../../wire/messages/onion-message.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import type { Peer } from '../peers/peer.ts';
import type { Services } from '../services.ts';

/** With this much unsent, a peer gets no more onion messages, so that they never crowd out a channel's. */
export const MAX_BUFFERED_BYTES = 256 * 1024;

/** Some to spare, in case a peer is offline; fewer where they have to fit a QR code. */
const MAX_PATHS = { full: 3, compact: 2 };

const NODE_ID_BYTES = 33;

/** The nodes around us, as onion messages see them: the ways out, and the ways in. */
export class Neighbours {
  readonly #peers = new Map<NodeId, Peer>();

  constructor(
    private readonly services: Services,
    private readonly channels: ChannelManager,
  ) {}

  add(peer: Peer): void {
    this.#peers.set(peer.nodeId, peer);
  }

  remove({ nodeId }: Peer): void {
    this.#peers.delete(nodeId);
  }

  isConnected(nodeId: NodeId): boolean {
    return this.#peers.has(nodeId);
  }

  /** The connected peers that take onion messages. */
  reachable(): NodeId[] {
    return [...this.#peers.keys()].filter((nodeId) => this.#takesMessages(nodeId));
  }

  channelPeers(): NodeId[] {
    return [...new Set(this.channels.liveChannels().map(({ nodeId }) => nodeId))];
  }

  /** Sends if the peer is connected, takes onion messages and keeps up with them. Otherwise the message is lost. */
  pass(nodeId: NodeId, message: OnionMessage): void {
    const peer = this.#peers.get(nodeId);
    if (peer && this.#takesMessages(nodeId) && peer.bufferedBytes() < MAX_BUFFERED_BYTES) peer.send(message);
  }

  /** BOLT 4: a channel is named by our alias for it, or by its real id only if that is public. */
  nodeAt(next: NextHop): NodeId | undefined {
    if (typeof next === 'string') return next;
    return this.channels
      .liveChannels()
      .find((channel) => (channel.options.announce ? answersTo(channel, next) : channel.options.alias === next))
      ?.nodeId;
  }

  /** The id of a path's introduction node, if the graph or one of our public channels tells it. */
  introductionOf(path: BlindedPath): NodeId | undefined {
    const { introduction } = path;
    const known = introductionOf(this.services.graph.graph, path);
    if (known || typeof introduction === 'string') return known;
    const own = this.channels
      .liveChannels()
      .find((channel) => channel.options.announce && realShortChannelId(channel) === introduction.shortChannelId);
    return own && [own.nodeId, this.services.keys.nodeId].sort()[introduction.direction];
  }

  relaysTo(target: NodeId): NodeId[] | undefined {
    return findRelays(this.services.graph.graph, this.services.keys.nodeId, this.reachable(), target);
  }

  /** See `OnionMessenger.createPaths`. */
  pathsToUs(pathId: Uint8Array, compact: boolean): BlindedPath[] {
    const { keys, environment, graph } = this.services;
    const us = { nodeId: keys.nodeId, data: { pathId } };
    // Hops are padded alike, so behind a long path id a channel's id saves nothing, and a node's outlives the channel.
    const byChannel = compact && pathId.length < NODE_ID_BYTES;
    const entrances = this.#entrances().slice(0, compact ? MAX_PATHS.compact : MAX_PATHS.full);
    const ways = entrances.map((nodeId) => {
      const shortChannelId = byChannel ? this.#nameOfChannelFrom(nodeId) : undefined;
      return [{ nodeId, data: shortChannelId === undefined ? { nextNodeId: keys.nodeId } : { shortChannelId } }, us];
    });
    return (ways.length > 0 ? ways : [[us]]).map((nodes) => {
      const path = blindPath(environment.entropy(32), nodes);
      return compact ? { ...path, introduction: compactIntroduction(graph.graph, path.introduction) } : path;
    });
  }

  /** The peers that paths to us should begin at, best first. None if anyone can find us in the graph. */
  #entrances(): NodeId[] {
    const { graph } = this.services.graph;
    if (isFindable(graph, this.services.keys.nodeId)) return [];
    // A channel's peer will be dialled again, today and after a restart; any other is here by chance.
    const lasting = this.channelPeers().filter((nodeId) =>
      this.isConnected(nodeId) ? this.#takesMessages(nodeId) : relaysMessages(graph, graph.nodeIndex(nodeId)) !== false,
    );
    const rank = (nodeId: NodeId) => (isFindable(graph, nodeId) ? 2 : 0) + (this.isConnected(nodeId) ? 1 : 0);
    return (lasting.length > 0 ? lasting : this.reachable()).sort((a, b) => rank(b) - rank(a));
  }

  #nameOfChannelFrom(nodeId: NodeId) {
    const channel = this.channels
      .liveChannels()
      .find((each) => each.nodeId === nodeId && !each.shutdown && each.counterpartyAlias !== undefined);
    return channel?.counterpartyAlias;
  }

  #takesMessages(nodeId: NodeId): boolean {
    return supports(this.#peers.get(nodeId)?.features ?? 0n, 'onionMessages');
  }
}
