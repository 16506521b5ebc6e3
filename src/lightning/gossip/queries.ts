/** BOLT 7's queries: what to answer, and what to ask. Answers come bit by bit, so that a slow reader costs no memory. */
import type { NodeId, ShortChannelId } from '../../values/ids.ts';
import {
  type ByDirection,
  type GossipTimestampFilter,
  type QueryChannelRange,
  type QueryShortChannelIds,
  type ReplyChannelRange,
  WANT,
  WANT_CHECKSUMS,
  WANT_TIMESTAMPS,
} from '../../wire/messages/gossip.ts';
import { STALE_AFTER_SECONDS } from '../graph/graph.ts';
import type { Catalogue, ChannelEntry, Item } from './catalogue.ts';
import { DIRECTIONS, heightOf, isStale } from './rules.ts';

/** With both extensions that is 24 kB, which does not keep a channel's messages waiting long. */
export const CHANNELS_PER_REPLY = 1000;

const isPassedOn = (channel?: ChannelEntry): channel is ChannelEntry =>
  channel !== undefined && channel.spentAt === undefined && channel.timestamps.some((timestamp) => timestamp > 0);

/** Replies that cover the range without a gap. Each begins in the block where the last ended, or in the next. */
export function* rangeReplies(catalogue: Catalogue, query: QueryChannelRange): Generator<ReplyChannelRange> {
  const { chainHash, options = 0n } = query;
  const end = query.firstBlock + Math.max(1, query.blocks);
  const reply = (channels: ChannelEntry[], firstBlock: number, until: number, syncComplete: boolean) => ({
    type: 'replyChannelRange' as const,
    chainHash,
    firstBlock,
    blocks: until - firstBlock,
    syncComplete,
    shortChannelIds: channels.map(({ id }) => id),
    timestamps: options & WANT_TIMESTAMPS ? channels.map(({ timestamps }) => timestamps) : undefined,
    checksums: options & WANT_CHECKSUMS ? channels.map(({ checksums }) => checksums) : undefined,
  });
  let batch: ChannelEntry[] = [];
  let firstBlock = query.firstBlock;
  let lastHeight = firstBlock;
  for (const id of catalogue.ascending()) {
    const height = heightOf(id);
    const channel = height >= query.firstBlock && height < end ? catalogue.channels.get(id) : undefined;
    if (!isPassedOn(channel)) continue;
    if (batch.length === CHANNELS_PER_REPLY) {
      yield reply(batch, firstBlock, lastHeight + 1, false);
      batch = [];
      firstBlock = Math.min(height, lastHeight + 1);
    }
    batch.push(channel);
    lastHeight = height;
  }
  yield reply(batch, firstBlock, end, true);
}

/** What answers the query, with each node's announcement once. */
export function* queriedItems(catalogue: Catalogue, query: QueryShortChannelIds): Generator<Item> {
  const told = new Set<NodeId>();
  for (const [position, id] of query.shortChannelIds.entries()) {
    const channel = catalogue.channels.get(id);
    if (!isPassedOn(channel)) continue;
    const flags = query.flags?.[position] ?? WANT.all;
    if (flags & WANT.announcement) yield { kind: 'channel', id };
    for (const direction of DIRECTIONS) {
      if (flags & WANT.updates[direction] && channel.timestamps[direction]) yield { kind: 'update', id, direction };
    }
    for (const direction of DIRECTIONS) {
      const node = channel.ends[direction];
      if (!(flags & WANT.nodes[direction]) || !node.mayRelay || told.has(node.id)) continue;
      told.add(node.id);
      yield { kind: 'node', id: node.id };
    }
  }
}

export const passes = (catalogue: Catalogue, item: Item, filter: GossipTimestampFilter): boolean =>
  catalogue
    .timestampsOf(item)
    .some(
      (timestamp) => timestamp >= filter.firstTimestamp && timestamp < filter.firstTimestamp + filter.timestampRange,
    );

/** All that we hold within a filter: each channel before its updates, and nodes last. */
export function* backlog(catalogue: Catalogue, filter: GossipTimestampFilter): Generator<Item> {
  const isWanted = (item: Item) => passes(catalogue, item, filter);
  for (const [id, channel] of catalogue.channels) {
    if (!isPassedOn(channel)) continue;
    const updates = DIRECTIONS.map((direction): Item => ({ kind: 'update', id, direction })).filter(isWanted);
    if (updates.length > 0) yield* [{ kind: 'channel', id }, ...updates];
  }
  for (const id of catalogue.nodes.keys()) if (isWanted({ kind: 'node', id })) yield { kind: 'node', id };
}

/** What a peer says that it holds of one channel. */
export interface Listing {
  readonly id: ShortChannelId;
  readonly timestamps?: ByDirection<number>;
  readonly checksums?: ByDirection<number>;
}

/** The query flags for what is worth fetching of a listed channel: 0 if nothing is. */
export function lacking(catalogue: Catalogue, { id, timestamps, checksums }: Listing, now: number): bigint {
  const channel = catalogue.channels.get(id);
  if (!channel) return timestamps?.every((timestamp) => isStale(timestamp, now)) ? 0n : WANT.all;
  if (channel.spentAt !== undefined) return 0n;
  let flags = 0n;
  for (const direction of DIRECTIONS) {
    const [ours, theirs] = [channel.timestamps[direction], timestamps?.[direction]];
    const isNewer = theirs === undefined ? ours === 0 : theirs > ours && !isStale(theirs, now);
    // A mere refresh matters only once ours is on its way to being pruned.
    const isRepeat = checksums?.[direction] === channel.checksums[direction] && ours > now - STALE_AFTER_SECONDS / 2;
    if (isNewer && !isRepeat) flags |= WANT.updates[direction] | WANT.nodes[direction];
  }
  return flags;
}
