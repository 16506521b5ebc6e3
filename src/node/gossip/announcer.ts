import { confirmationsOf, realShortChannelId } from '../../lightning/channel/lock-in.ts';
import { isReady, type LiveChannel } from '../../lightning/channel/state.ts';
import { type Item, itemOf } from '../../lightning/gossip/catalogue.ts';
import {
  announcementOf,
  draftNodeAnnouncement,
  draftUpdate,
  endorse,
  isEndorsedByCounterparty,
  type PublicChannel,
  saysTheSame,
} from '../../lightning/gossip/own-messages.ts';
import { ANNOUNCEMENT_DEPTH, DISABLED, directionOf } from '../../lightning/gossip/rules.ts';
import { signed, signedPart } from '../../lightning/gossip/signatures.ts';
import { equalBytes } from '../../values/bytes.ts';
import type { ChannelId, NodeId, ShortChannelId } from '../../values/ids.ts';
import { featureSet } from '../../wire/features.ts';
import type { ChannelUpdate } from '../../wire/messages/channel.ts';
import type { AnnouncementSignatures, NodeAnnouncement } from '../../wire/messages/gossip.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import { nodeFeatures } from '../config.ts';
import type { Cancel } from '../ports/environment.ts';
import type { Services } from '../services.ts';
import { ANNOUNCEMENTS, type Announcement, PROFILE, PROFILE_KEY } from './announcement-tables.ts';
import type { Link } from './link.ts';
import type { SignedGraph } from './signed-graph.ts';

/** Long enough for a restart or a change of network, which would otherwise cost everyone two updates. */
export const DISABLE_AFTER_SECONDS = 20 * 60;
/** Leaves four days to spare before others prune the channel. */
export const REFRESH_AFTER_SECONDS = 10 * 24 * 3600;
const REVIEW_EVERY_MS = 60_000;

interface Parts {
  readonly services: Services;
  readonly channels: ChannelManager;
  readonly graph: SignedGraph;
  readonly links: ReadonlyMap<NodeId, Link>;
}

/** Makes our public channels known, and keeps what the network knows of them true. */
export class Announcer {
  readonly #profile: NodeAnnouncement;
  /** The channels whose `announcement_signatures` we have sent on a connection, and those that the peer has. */
  readonly #exchanged = new WeakMap<Link, { readonly sent: Set<string>; readonly received: Set<ChannelId> }>();
  readonly #awaySince = new Map<ChannelId, number>();
  #latestProfile: NodeAnnouncement | undefined;
  #isProfileCurrent = false;
  #isRunning = false;
  #cancelTimer: Cancel | undefined;

  private constructor(
    private readonly parts: Parts,
    private readonly records: Map<string, Announcement>,
    storedProfile: NodeAnnouncement | undefined,
  ) {
    const { keys, config, dnsProofs } = parts.services;
    const features = nodeFeatures(config) | featureSet({ dnsResolver: dnsProofs && 'optional' });
    this.#profile = draftNodeAnnouncement(keys.nodeId, features, config.alias, config.announcedAddresses);
    this.#latestProfile = storedProfile;
    this.#isProfileCurrent =
      storedProfile !== undefined &&
      equalBytes(signedPart({ ...storedProfile, timestamp: 0 }), signedPart(this.#profile));
  }

  /** Rejects with `invalidArgument` if the settings hold an alias or an address that cannot be announced. */
  static async load(parts: Parts): Promise<Announcer> {
    const { journal } = parts.services;
    const [records, profile] = await Promise.all([journal.load(ANNOUNCEMENTS), journal.read(PROFILE, PROFILE_KEY)]);
    return new Announcer(parts, records, profile?.latest);
  }

  /** Call it once the graph has loaded. */
  start(): void {
    this.#isRunning = true;
    this.parts.graph.keepOwn(new Set(this.parts.channels.liveChannels().map(realShortChannelId)));
    const updates = [...this.records.values()].flatMap(({ update }) => update ?? []);
    this.review();
    for (const message of [...updates, ...(this.#latestProfile ? [this.#latestProfile] : [])]) this.#publish(message);
  }

  stop(): void {
    this.#isRunning = false;
    this.#cancelTimer?.();
  }

  /** Does whatever the channels, the policies or the time now call for. Cheap if that is nothing. */
  review(): void {
    if (!this.#isRunning) return;
    const { channels, services } = this.parts;
    for (const [channelId, record] of this.records) {
      if (!channels.get(channelId as ChannelId)?.live) this.#withdraw(channelId as ChannelId, record);
    }
    for (const { live } of channels.all()) if (live?.options.announce) this.#reviewChannel(live);
    this.#reviewProfile();
    if (this.records.size === 0) return;
    this.#cancelTimer ??= services.environment.clock.after(REVIEW_EVERY_MS, () => {
      this.#cancelTimer = undefined;
      this.review();
    });
  }

  /** The peer may have missed what we said of the channels that we share, and it is best placed to pass that on. */
  greet(link: Link): void {
    const { channels, services, graph } = this.parts;
    const items = channels.liveChannels().flatMap(({ nodeId, channelId }): Item[] => {
      const update = nodeId === link.peer.nodeId && this.records.get(channelId)?.update;
      return update && graph.catalogue.timestampsOf(itemOf(update)).length > 0
        ? [{ kind: 'channel', id: update.shortChannelId }, itemOf(update)]
        : [];
    });
    if (items.length > 0) link.tell([...items, { kind: 'node', id: services.keys.nodeId }]);
  }

  /** The peer may be ahead of us on the chain, so good signatures are kept until we have caught up. */
  receive(link: Link, message: AnnouncementSignatures): void {
    const { channelId, shortChannelId, nodeSignature, bitcoinSignature } = message;
    const channel = this.parts.channels.get(channelId)?.live;
    const counterparty = { nodeSignature, bitcoinSignature };
    const stored = this.records.get(channelId);
    const settledId = stored?.holder ? stored.shortChannelId : channel && this.#settledId(channel);
    if (channel?.nodeId !== link.peer.nodeId || !channel.options.announce) {
      link.warn('We have no such public channel with you.', channelId);
    } else if (settledId !== undefined && settledId !== shortChannelId) {
      link.warn('The announcement_signatures name another short channel id than the funding has.', channelId);
    } else if (!isEndorsedByCounterparty(this.#subject(channel, shortChannelId), counterparty)) {
      link.warn('The announcement_signatures are false.', channelId);
    } else {
      const record = this.#recordFor(channelId, shortChannelId);
      if (!record.counterparty) this.#store(channelId, { ...record, counterparty });
      this.#exchangedOn(link).received.add(channelId);
      this.review();
    }
  }

  #settledId(channel: LiveChannel): ShortChannelId | undefined {
    const isDeep = confirmationsOf(channel, this.parts.services.chain.height) >= ANNOUNCEMENT_DEPTH;
    return isDeep && isReady(channel) ? realShortChannelId(channel) : undefined;
  }

  #reviewChannel(channel: LiveChannel): void {
    const { channelId } = channel;
    const stored = this.records.get(channelId);
    // Only a deep reorganisation takes away an id that we have signed.
    if (stored?.holder && stored.shortChannelId !== realShortChannelId(channel)) this.#withdraw(channelId, stored);
    const id = this.#settledId(channel);
    if (id === undefined) return;
    const subject = this.#subject(channel, id);
    this.#sendSignatures(subject);
    const { holder, counterparty } = this.#recordFor(channelId, id);
    if (!holder || !counterparty) return;
    const { graph } = this.parts;
    // At once, since the peer's update may be its very next message.
    if (!graph.catalogue.channels.has(id)) {
      graph.addChannel(announcementOf(subject, { holder, counterparty }), channel.funding.amount);
    }
    this.#reviewUpdate(subject);
  }

  /** BOLT 7: once on each connection, if we lack the peer's signatures or it has sent them. */
  #sendSignatures(subject: PublicChannel): void {
    const { channels, links, services } = this.parts;
    const { channel, shortChannelId } = subject;
    const { channelId } = channel;
    const link = links.get(channel.nodeId);
    const runner = channels.get(channelId);
    // While its monitor is behind, the channel may still be holding back its `channel_ready`.
    if (!link || !runner || runner.hasUpdatesInProgress || !channel.session?.inStep || channel.shutdown) return;
    const record = this.#recordFor(channelId, shortChannelId);
    const { sent, received } = this.#exchangedOn(link);
    const key = `${channelId}/${shortChannelId}`;
    if (sent.has(key) || (record.holder && record.counterparty && !received.has(channelId))) return;
    const holder = record.holder ?? endorse(subject, runner.context.signer, services.keys.nodeSecret);
    if (!holder) return;
    if (!record.holder) this.#store(channelId, { ...record, holder });
    sent.add(key);
    services.journal.releaseOnceCopied(() => {
      link.peer.send({ type: 'announcementSignatures', channelId, shortChannelId, ...holder });
      // Without our signatures it had no use for what we told it on connecting.
      if (record.update) this.greet(link);
    });
  }

  #reviewUpdate(subject: PublicChannel): void {
    const { services, graph, channels } = this.parts;
    const { channelId } = subject.channel;
    const record = this.#recordFor(channelId, subject.shortChannelId);
    const last = record.update;
    const draft = draftUpdate(subject, services.policies.policyOf(channelId), this.#isDisabled(subject.channel, last));
    if (last && saysTheSame(last, draft) && graph.now - last.timestamp < REFRESH_AFTER_SECONDS) return;
    const heard = graph.catalogue.channels.get(subject.shortChannelId)?.timestamps[directionOf(draft)];
    const update = this.#dated(draft, last?.timestamp, heard, channels.termsTimestamp(channelId));
    this.#store(channelId, { ...record, update });
    services.journal.release(() => this.#publish(update));
  }

  #isDisabled({ channelId, session, shutdown }: LiveChannel, last: ChannelUpdate | undefined): boolean {
    const { now } = this.parts.graph;
    if (shutdown) return true;
    if (session?.inStep) {
      this.#awaySince.delete(channelId);
      return false;
    }
    const since = this.#awaySince.get(channelId) ?? now;
    this.#awaySince.set(channelId, since);
    return now - since >= DISABLE_AFTER_SECONDS || ((last?.channelFlags ?? 0) & DISABLED) !== 0;
  }

  #reviewProfile(): void {
    const { services, graph } = this.parts;
    const node = graph.catalogue.nodes.get(services.keys.nodeId);
    const last = this.#latestProfile?.timestamp ?? 0;
    const isFresh = this.#isProfileCurrent && graph.now - last < REFRESH_AFTER_SECONDS;
    if (!node || isFresh) return;
    const latest = this.#dated(this.#profile, last, node.timestamp);
    this.#latestProfile = latest;
    this.#isProfileCurrent = true;
    services.journal.put(PROFILE, PROFILE_KEY, { latest });
    services.journal.release(() => this.#publish(latest));
  }

  /** Our own gossip goes to every peer at once, whatever its filter. */
  #publish(message: ChannelUpdate | NodeAnnouncement): void {
    const { graph, links, services } = this.parts;
    const channel = 'shortChannelId' in message ? graph.catalogue.channels.get(message.shortChannelId) : undefined;
    const isFirst = message.type === 'channelUpdate' && channel?.timestamps[directionOf(message)] === 0;
    if (!this.#isRunning) return;
    graph.add(message);
    const items: Item[] = isFirst ? [{ kind: 'channel', id: channel.id }, itemOf(message)] : [itemOf(message)];
    for (const link of links.values()) link.tell(items);
    // Others take a node's announcement only once they know a channel of it, which for some is now.
    const profile = this.#latestProfile;
    if (isFirst && profile) services.journal.release(() => this.#publish(profile));
  }

  /** The channel leaves our graph now. Others will notice only in time, so they get a last update that disables it. */
  #withdraw(channelId: ChannelId, { shortChannelId, holder, update }: Announcement): void {
    const { services, graph, links } = this.parts;
    this.records.delete(channelId);
    this.#awaySince.delete(channelId);
    services.journal.delete(ANNOUNCEMENTS, channelId);
    // An id that only the peer has signed could be anyone's.
    if (holder) graph.removeChannel(shortChannelId);
    if (!update || update.channelFlags & DISABLED) return;
    const last = this.#dated({ ...update, channelFlags: update.channelFlags | DISABLED }, update.timestamp);
    services.journal.release(() => {
      for (const { peer } of links.values()) peer.send(last);
    });
  }

  #dated<M extends ChannelUpdate | NodeAnnouncement>(draft: M, ...earlier: (number | undefined)[]): M {
    const timestamp = Math.max(this.parts.graph.now, ...earlier.map((each) => (each ?? 0) + 1));
    return signed({ ...draft, timestamp }, this.parts.services.keys.nodeSecret);
  }

  #subject(channel: LiveChannel, shortChannelId: ShortChannelId): PublicChannel {
    const { network, keys } = this.parts.services;
    return { channel, shortChannelId, chainHash: network.genesisHash, ourId: keys.nodeId };
  }

  #recordFor(channelId: ChannelId, shortChannelId: ShortChannelId): Announcement {
    const record = this.records.get(channelId);
    return record?.shortChannelId === shortChannelId ? record : { shortChannelId };
  }

  #store(channelId: ChannelId, record: Announcement): void {
    this.records.set(channelId, record);
    this.parts.services.journal.put(ANNOUNCEMENTS, channelId, record);
  }

  #exchangedOn(link: Link) {
    const exchanged = this.#exchanged.get(link) ?? { sent: new Set<string>(), received: new Set<ChannelId>() };
    this.#exchanged.set(link, exchanged);
    return exchanged;
  }
}
