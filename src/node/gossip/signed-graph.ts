import { readAddresses } from '../../lightning/gossip/addresses.ts';
import { Catalogue, type ChannelEntry } from '../../lightning/gossip/catalogue.ts';
import { DIRECTIONS, directionOf, edgePolicyOf, isStale } from '../../lightning/gossip/rules.ts';
import { ABSENT } from '../../lightning/graph/graph.ts';
import { type Sat, toMsat } from '../../values/amounts.ts';
import { messageOf } from '../../values/errors.ts';
import type { ShortChannelId } from '../../values/ids.ts';
import { decode } from '../../wire/codec.ts';
import { featureBytes } from '../../wire/features.ts';
import type { ChannelUpdate } from '../../wire/messages/channel.ts';
import type { ChannelAnnouncement, NodeAnnouncement } from '../../wire/messages/gossip.ts';
import type { Services } from '../services.ts';
import { Archive, type Archived } from './archive.ts';

/**
 * Gossip that has passed its checks. Keeps three things in step: the archive of the messages, the catalogue of that
 * archive, and the graph that payments are routed on. Each `add` answers whether the message was news.
 */
export class SignedGraph {
  readonly catalogue = new Catalogue();
  readonly archive: Archive;

  constructor(private readonly services: Services) {
    this.archive = new Archive(services.journal.store, services.environment);
  }

  /** In seconds, as gossip counts. */
  get now(): number {
    return Math.floor(this.services.environment.clock.now() / 1000);
  }

  /** Rebuilds the catalogue, and gives the graph whatever it has lost. What cannot be read is fetched again. */
  async restore(): Promise<void> {
    try {
      await this.archive.replay('channel', (entry) => this.#listChannel(entry));
      await this.archive.replay('update', ({ message }) => this.#listUpdate(message));
      await this.archive.replay('node', ({ message }) => this.#listNode(message));
    } catch (error) {
      this.services.environment.log('warn', `The stored gossip could not be read. ${messageOf(error)}`);
    }
    this.prune();
  }

  addChannel(message: ChannelAnnouncement, capacity: Sat | undefined): boolean {
    const entry = { message, capacity, seenAt: this.now };
    const isNews = this.#listChannel(entry);
    if (isNews) this.archive.put(entry);
    return isNews;
  }

  add(message: ChannelUpdate | NodeAnnouncement): boolean {
    const isNews = message.type === 'channelUpdate' ? this.#listUpdate(message) : this.#listNode(message);
    if (isNews) this.archive.put({ message, seenAt: this.now });
    return isNews;
  }

  /** Notes at which height the channel was found spent, or that it is not. It stays routable: it may be a splice. */
  async setSpent(channel: ChannelEntry, spentAt: number | undefined): Promise<void> {
    const { id, capacity, seenAt } = channel;
    channel.spentAt = spentAt;
    const message = await this.archive.read({ kind: 'channel', id }).catch(() => undefined);
    if (message && this.catalogue.channels.get(id) === channel)
      this.archive.put({ message, capacity, seenAt, spentAt });
  }

  removeChannel(id: ShortChannelId): void {
    const channel = this.catalogue.channels.get(id);
    if (channel) this.#forget(channel);
    const { graph } = this.services.graph;
    const index = graph.channelIndex(id);
    if (index === ABSENT) return;
    graph.removeChannel(index);
    this.services.graph.changed();
  }

  /** Removes every channel of ours but these. After a crash, the stored graph may still hold one that has closed. */
  keepOwn(open: ReadonlySet<ShortChannelId | undefined>): void {
    const { graph } = this.services.graph;
    const us = graph.nodeIndex(this.services.keys.nodeId);
    if (us === ABSENT) return;
    for (let edge = 0; edge < 2 * graph.channelCount; edge++) {
      const id = graph.source[edge] === us ? graph.shortChannelId(edge >> 1) : undefined;
      if (id !== undefined && !open.has(id)) this.removeChannel(id);
    }
  }

  /** Forgets stale updates, and channels that are left without any. The graph's keeper does the same for the graph. */
  prune(): void {
    const { now } = this;
    for (const channel of this.catalogue.channels.values()) {
      const { timestamps } = channel;
      const stale = DIRECTIONS.filter((direction) => timestamps[direction] > 0 && isStale(timestamps[direction], now));
      for (const direction of stale) this.archive.delete(this.catalogue.dropUpdate(channel, direction));
      const isBare = timestamps.every((timestamp) => timestamp === 0);
      if (isBare && (stale.length > 0 || isStale(channel.seenAt, now))) this.#forget(channel);
    }
  }

  #forget(channel: ChannelEntry): void {
    for (const item of this.catalogue.dropChannel(channel)) this.archive.delete(item);
  }

  #listChannel({ message, capacity, seenAt, spentAt }: Archived<ChannelAnnouncement>): boolean {
    if (this.catalogue.channels.has(message.shortChannelId)) return false;
    const channel = this.catalogue.addChannel(message, capacity, seenAt);
    channel.spentAt = spentAt;
    this.#place(channel);
    return true;
  }

  /** The channel's number in the graph, which a snapshot or pruning may have changed since we last looked. */
  #place({ id, ends, capacity }: ChannelEntry): number {
    const keeper = this.services.graph;
    const channel = { shortChannelId: id, node1: ends[0].id, node2: ends[1].id };
    const index = keeper.graph.addChannel({ ...channel, capacity: capacity && Number(toMsat(capacity)) }, this.now);
    keeper.changed();
    return index;
  }

  #listUpdate(update: ChannelUpdate): boolean {
    const channel = this.catalogue.channels.get(update.shortChannelId);
    const direction = directionOf(update);
    if (!channel || update.timestamp <= channel.timestamps[direction]) return false;
    this.catalogue.setUpdate(channel, update);
    const index = this.#place(channel);
    const { graph } = this.services.graph;
    const edge = 2 * index + direction;
    if (index !== ABSENT && update.timestamp > (graph.timestamp[edge] ?? 0)) {
      graph.setPolicy(edge, edgePolicyOf(update, channel), this.now);
      this.services.graph.changed();
    }
    return true;
  }

  #listNode({ nodeId, timestamp, addresses, features }: NodeAnnouncement): boolean {
    const node = this.catalogue.nodes.get(nodeId);
    if (!node || timestamp <= node.timestamp) return false;
    node.mayRelay = readAddresses(addresses).mayRelay;
    node.timestamp = timestamp;
    const { graph } = this.services.graph;
    const index = graph.nodeIndex(nodeId);
    if (index !== ABSENT && timestamp > (graph.nodeTimestamp[index] ?? 0)) {
      graph.setNode(index, { features: decode(featureBytes, features), timestamp }, this.now);
      this.services.graph.changed();
    }
    return true;
  }
}
