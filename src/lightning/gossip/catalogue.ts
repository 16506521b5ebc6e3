import type { Sat } from '../../values/amounts.ts';
import type { NodeId, ShortChannelId } from '../../values/ids.ts';
import type { ChannelUpdate } from '../../wire/messages/channel.ts';
import type { ChannelAnnouncement, SignedGossip } from '../../wire/messages/gossip.ts';
import { checksumOf } from './checksum.ts';
import { type Direction, directionOf, isRoutable } from './rules.ts';

/** Names the latest signed message on one subject. */
export type Item =
  | { readonly kind: 'channel'; readonly id: ShortChannelId }
  | { readonly kind: 'update'; readonly id: ShortChannelId; readonly direction: Direction }
  | { readonly kind: 'node'; readonly id: NodeId };

export function itemOf(message: SignedGossip): Item {
  if (message.type === 'nodeAnnouncement') return { kind: 'node', id: message.nodeId };
  if (message.type === 'channelAnnouncement') return { kind: 'channel', id: message.shortChannelId };
  return { kind: 'update', id: message.shortChannelId, direction: directionOf(message) };
}

/** Equal for equal items, and for no others. */
export const keyOf = (item: Item): string => (item.kind === 'update' ? `${item.id}/${item.direction}` : `${item.id}`);

export interface NodeEntry {
  readonly id: NodeId;
  channels: number;
  /** Of its announcement, or 0 if we hold none. */
  timestamp: number;
  mayRelay: boolean;
}

export interface ChannelEntry {
  readonly id: ShortChannelId;
  readonly ends: readonly [NodeEntry, NodeEntry];
  /** Absent if the funding output could not be looked up. */
  readonly capacity?: Sat;
  readonly isRoutable: boolean;
  readonly seenAt: number;
  /** The height at which its funding output was first found spent. */
  spentAt?: number;
  /** By direction: of its update, or 0 if we hold none. */
  readonly timestamps: [number, number];
  readonly checksums: [number, number];
}

/**
 * Which signed messages we hold: enough to tell what is new and to answer a range query, without the messages.
 * The graph cannot say, since snapshots also fill it, and they carry no signatures.
 */
export class Catalogue {
  readonly #channels = new Map<ShortChannelId, ChannelEntry>();
  readonly #nodes = new Map<NodeId, NodeEntry>();
  #ascending: ShortChannelId[] | undefined;
  /** The highest timestamp of any update so far. */
  newest = 0;

  get channels(): ReadonlyMap<ShortChannelId, ChannelEntry> {
    return this.#channels;
  }

  /** Only those with a channel. */
  get nodes(): ReadonlyMap<NodeId, NodeEntry> {
    return this.#nodes;
  }

  /** Later changes leave the list as it is. */
  ascending(): readonly ShortChannelId[] {
    this.#ascending ??= [...BigUint64Array.from(this.#channels.keys()).sort()] as ShortChannelId[];
    return this.#ascending;
  }

  /** The channel must not be listed yet. */
  addChannel(announcement: ChannelAnnouncement, capacity: Sat | undefined, seenAt: number): ChannelEntry {
    const channel: ChannelEntry = {
      id: announcement.shortChannelId,
      ends: [this.#link(announcement.nodeId1), this.#link(announcement.nodeId2)],
      capacity,
      isRoutable: isRoutable(announcement),
      seenAt,
      spentAt: undefined,
      timestamps: [0, 0],
      checksums: [0, 0],
    };
    this.#channels.set(channel.id, channel);
    this.#ascending = undefined;
    return channel;
  }

  setUpdate(channel: ChannelEntry, update: ChannelUpdate): void {
    channel.timestamps[directionOf(update)] = update.timestamp;
    channel.checksums[directionOf(update)] = checksumOf(update);
    this.newest = Math.max(this.newest, update.timestamp);
  }

  dropUpdate(channel: ChannelEntry, direction: Direction): Item {
    channel.timestamps[direction] = channel.checksums[direction] = 0;
    return { kind: 'update', id: channel.id, direction };
  }

  /** Returns all that goes with it, which includes a node whose last channel this was. */
  dropChannel(channel: ChannelEntry): Item[] {
    this.#channels.delete(channel.id);
    this.#ascending = undefined;
    const items: Item[] = [
      { kind: 'channel', id: channel.id },
      this.dropUpdate(channel, 0),
      this.dropUpdate(channel, 1),
    ];
    for (const node of channel.ends) {
      if (--node.channels > 0) continue;
      this.#nodes.delete(node.id);
      items.push({ kind: 'node', id: node.id });
    }
    return items;
  }

  /** The timestamps by which a filter judges an item: none if it is not to be passed on, as a bare or spent channel is not. */
  timestampsOf(item: Item): number[] {
    if (item.kind === 'node') {
      const node = this.#nodes.get(item.id);
      return node?.mayRelay ? [node.timestamp] : [];
    }
    const channel = this.#channels.get(item.id);
    if (!channel || (item.kind === 'channel' && channel.spentAt !== undefined)) return [];
    return channel.timestamps.filter(
      (timestamp, side) => timestamp > 0 && (item.kind === 'channel' || side === item.direction),
    );
  }

  #link(id: NodeId): NodeEntry {
    const node = this.#nodes.get(id) ?? { id, channels: 0, timestamp: 0, mayRelay: false };
    this.#nodes.set(id, node);
    node.channels++;
    return node;
  }
}
