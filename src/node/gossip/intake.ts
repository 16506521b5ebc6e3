import { readAddresses } from '../../lightning/gossip/addresses.ts';
import { itemOf } from '../../lightning/gossip/catalogue.ts';
import {
  ANNOUNCEMENT_DEPTH,
  DISABLED,
  DONT_FORWARD,
  directionOf,
  endsOf,
  heightOf,
  isFromTheFuture,
  isOversized,
  isStale,
} from '../../lightning/gossip/rules.ts';
import { isSignedBy, isSignedByAllFour } from '../../lightning/gossip/signatures.ts';
import { ABSENT, MAX_CHANNELS } from '../../lightning/graph/graph.ts';
import type { Sat } from '../../values/amounts.ts';
import { hasCode } from '../../values/errors.ts';
import type { NodeId } from '../../values/ids.ts';
import type { ChannelUpdate } from '../../wire/messages/channel.ts';
import type { ChannelAnnouncement, NodeAnnouncement, SignedGossip } from '../../wire/messages/gossip.ts';
import type { Services } from '../services.ts';
import type { Relay } from './relay.ts';
import type { SignedGraph } from './signed-graph.ts';
import type { SpentChannels } from './spent-channels.ts';
import { type Candidate, type Heard, WaitingRoom } from './waiting-room.ts';

/** Why a message can only be its sender's fault. What is merely of no use to us is dropped without one. */
type Offence = string | undefined;

/** Checks what peers tell us, the cheapest test first: is it new, is it signed, is it on the chain. */
export class Intake {
  readonly waiting: WaitingRoom;

  constructor(
    private readonly services: Services,
    private readonly signed: SignedGraph,
    private readonly relay: Relay,
    private readonly spent: SpentChannels,
  ) {
    this.waiting = new WaitingRoom(services, (candidate, capacity) => this.#admit(candidate, capacity));
  }

  receive(message: SignedGossip, from: NodeId): Offence {
    if (isOversized(message)) return undefined;
    if ('chainHash' in message && message.chainHash !== this.services.network.genesisHash) return undefined;
    if ('timestamp' in message && isFromTheFuture(message.timestamp, this.signed.now)) return undefined;
    if (message.type === 'channelAnnouncement') return this.#channel(message, from);
    return message.type === 'channelUpdate' ? this.#update(message, from) : this.#node(message, from);
  }

  #channel(message: ChannelAnnouncement, from: NodeId): Offence {
    const { config, keys, chain } = this.services;
    const { channels } = this.signed.catalogue;
    if (channels.has(message.shortChannelId)) return void this.relay.repeated(itemOf(message), from);
    // We know our own channels better, and a closed one must not come back.
    if (!config.peerGossip || endsOf(message).includes(keys.nodeId) || channels.size >= MAX_CHANNELS) return undefined;
    // A peer may be a few blocks ahead of us.
    if (heightOf(message.shortChannelId) > chain.height + ANNOUNCEMENT_DEPTH) return undefined;
    if (!this.waiting.wouldTake({ message, from })) return undefined;
    if (message.nodeId1 >= message.nodeId2) return 'The nodes of a channel_announcement are not in order.';
    if (!isSignedByAllFour(message)) return 'A channel_announcement has a false signature.';
    return void this.waiting.take({ message, from });
  }

  #update(message: ChannelUpdate, from: NodeId): Offence {
    const { shortChannelId, timestamp } = message;
    if (message.messageFlags & DONT_FORWARD || isStale(timestamp, this.signed.now)) return undefined;
    const direction = directionOf(message);
    const channel = this.signed.catalogue.channels.get(shortChannelId);
    if (!channel) {
      for (const { message: announcement, updates } of this.waiting.candidates(shortChannelId)) {
        const isNews = timestamp > (updates[direction]?.message.timestamp ?? 0);
        if (isNews && isSignedBy(message, endsOf(announcement)[direction])) updates[direction] = { message, from };
      }
      return undefined;
    }
    if (channel.spentAt !== undefined && !(message.channelFlags & DISABLED)) return undefined;
    if (timestamp === channel.timestamps[direction]) this.relay.repeated(itemOf(message), from);
    if (timestamp <= channel.timestamps[direction]) return undefined;
    if (!isSignedBy(message, channel.ends[direction].id)) return 'A channel_update has a false signature.';
    this.spent.updated(message);
    return void this.#acceptUpdate({ message, from });
  }

  #node(message: NodeAnnouncement, from: NodeId): Offence {
    const { nodeId, timestamp } = message;
    const node = this.signed.catalogue.nodes.get(nodeId);
    const waiting = this.waiting.nodes.get(nodeId);
    if (!node && !waiting) return undefined;
    if (timestamp === node?.timestamp) this.relay.repeated(itemOf(message), from);
    if (timestamp <= (node?.timestamp ?? waiting?.announcement?.message.timestamp ?? 0)) return undefined;
    if (!isSignedBy(message, nodeId)) return 'A node_announcement has a false signature.';
    try {
      readAddresses(message.addresses);
    } catch (error) {
      // Its origin's fault: other implementations pass such announcements on.
      if (hasCode(error, 'malformed')) return undefined;
      throw error;
    }
    if (node) this.#acceptNode({ message, from });
    else if (waiting) waiting.announcement = { message, from };
    return undefined;
  }

  #admit({ message, updates }: Candidate, capacity?: Sat): void {
    if (capacity === undefined && this.#contradictsGraph(message)) return;
    if (!this.signed.addChannel(message, capacity)) return;
    for (const update of updates) if (update) this.#acceptUpdate(update);
    for (const nodeId of endsOf(message)) {
      const announcement = this.waiting.nodes.get(nodeId)?.announcement;
      if (announcement) this.#acceptNode(announcement);
    }
  }

  /** Only the chain may overrule a snapshot about whose channel this is. */
  #contradictsGraph(message: ChannelAnnouncement): boolean {
    const { graph } = this.services.graph;
    const channel = graph.channelIndex(message.shortChannelId);
    return (
      channel !== ABSENT && endsOf(message).some((id, end) => graph.source[2 * channel + end] !== graph.nodeIndex(id))
    );
  }

  #acceptUpdate({ message, from }: Heard<ChannelUpdate>): void {
    const channel = { kind: 'channel', id: message.shortChannelId } as const;
    const isFirst = this.signed.catalogue.timestampsOf(channel).length === 0;
    if (!this.signed.add(message)) return;
    // BOLT 7: a channel is passed on only together with its first update.
    if (isFirst) this.relay.add(channel, from);
    this.relay.add(itemOf(message), from);
  }

  #acceptNode({ message, from }: Heard<NodeAnnouncement>): void {
    if (this.signed.add(message)) this.relay.add(itemOf(message), from);
  }
}
