import {
  type Lifeline,
  lifelineOf,
  monitorFrom,
  openLifelines,
  sealLifelines,
} from '../../lightning/monitor/lifeline.ts';
import { equalBytes } from '../../values/bytes.ts';
import { messageOf } from '../../values/errors.ts';
import type { ChannelId } from '../../values/ids.ts';
import { supports } from '../../wire/features.ts';
import type { ChannelMessage } from '../../wire/messages/index.ts';
import type { AddressBook } from '../address-book.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import type { ChainMonitor } from '../monitors/chain-monitor.ts';
import type { Peer } from '../peers/peer.ts';
import type { Services } from '../services.ts';

/**
 * Peer storage, as its user. Each channel peer that offers it keeps the lifelines of all our channels. When one comes
 * back for a channel that we do not know, our storage has lost it: its peer is asked to close, and we sweep our share.
 */
export class Lifelines {
  /** Connections that have spoken of a channel. What they keep comes before that, so we never overwrite it unread. */
  readonly #keepers = new Set<Peer>();
  readonly #due = new Set<Peer>();
  /** A connection has one blob to give back, and gets no more of our time. */
  readonly #haveReturned = new WeakSet<Peer>();
  #generation = 0;
  /** The channels that were last handed out, in one string. */
  #listed = '';
  /** Unproven channels. Nothing is kept of one that is dropped, so its lifeline would bring it back for good. */
  #withheld: ChannelId[] = [];

  constructor(
    private readonly services: Services,
    private readonly monitors: ChainMonitor,
    private readonly channels: ChannelManager,
    private readonly addresses: AddressBook,
  ) {
    services.journal.beforeCommit(() => this.#handOut());
  }

  heard(peer: Peer, { type }: ChannelMessage): void {
    if (!supports(peer.features, 'provideStorage')) return;
    // Until its `channel_ready`, a peer need not count the channel as open, and may have dropped what we sent.
    const becomesReady = type === 'channelReady';
    if (this.#keepers.has(peer) && !becomesReady) return;
    this.#keepers.add(peer);
    this.#due.add(peer);
    this.services.journal.wake();
  }

  disconnected(peer: Peer): void {
    this.#keepers.delete(peer);
    this.#due.delete(peer);
  }

  returned(peer: Peer, blob: Uint8Array): void {
    if (this.#haveReturned.has(peer)) return;
    this.#haveReturned.add(peer);
    const { keys, environment } = this.services;
    const lifelines = openLifelines(keys.channelsKey, blob);
    if (!lifelines) environment.log('info', `${peer.nodeId} returned stored data that is not ours.`);
    for (const lifeline of lifelines ?? []) {
      if (this.#isKnown(lifeline) && !this.#isUsurped(lifeline)) continue;
      this.monitors.store.unlessArchived(
        lifeline,
        () => this.#recover(lifeline),
        (error) => environment.log('warn', messageOf(error)),
      );
    }
  }

  #isKnown({ channelId }: Lifeline): boolean {
    return this.monitors.monitors.has(channelId) || this.channels.get(channelId) !== undefined;
  }

  /** While a channel is lost to us, anyone who knows its funding output can open a false one under its id. */
  #isUsurped({ channelId, keysId }: Lifeline): boolean {
    const holder = this.monitors.monitors.get(channelId);
    return holder !== undefined && !equalBytes(holder.keysId, keysId) && this.channels.isUnproven(channelId);
  }

  #recover(lifeline: Lifeline): void {
    if (this.#isUsurped(lifeline)) {
      this.monitors.writeOff(lifeline.channelId);
      this.channels.evict(lifeline.channelId, 'Another channel has this funding output.');
    }
    if (this.#isKnown(lifeline)) return;
    const { nodeId, url } = lifeline;
    const monitor = monitorFrom(lifeline, this.services.funds.nextScript());
    this.monitors.add(monitor);
    this.channels.closeFromMonitor(monitor, false);
    if (url !== undefined && this.addresses.urlOf(nodeId) === undefined) this.addresses.remember(nodeId, url);
  }

  /** Lifelines do not change with payments, so this costs a payment nothing. */
  #handOut(): void {
    const { journal, keys } = this.services;
    const { monitors, generation } = this.monitors;
    const isUnproven = (channelId: ChannelId) => this.channels.isUnproven(channelId);
    if (this.#due.size === 0 && this.#generation === generation && this.#withheld.every(isUnproven)) return;
    this.#generation = generation;
    this.#withheld = [...monitors.keys()].filter(isUnproven);
    const proven = [...monitors.values()].filter(({ channelId }) => !isUnproven(channelId));
    const listed = proven.map(({ channelId }) => channelId).join();
    if (listed !== this.#listed) for (const peer of this.#keepers) this.#due.add(peer);
    this.#listed = listed;
    const all = proven.map((each) => lifelineOf(each, this.addresses.urlOf(each.nodeId)));
    for (const peer of this.#due) {
      const own = all.filter(({ nodeId }) => nodeId === peer.nodeId);
      if (own.length === 0) continue;
      const blob = sealLifelines(keys.channelsKey, [...own, ...all.filter(({ nodeId }) => nodeId !== peer.nodeId)]);
      journal.releaseOnceCopied(() => peer.send({ type: 'peerStorage', blob }));
    }
    this.#due.clear();
  }
}
