import type { HtlcOffer } from '../../lightning/channel/holding-cell.ts';
import type { Forward } from '../../lightning/forwarding/forward.ts';
import type { IncomingHtlc } from '../../lightning/forwarding/htlc-source.ts';
import type { ChannelMonitor } from '../../lightning/monitor/state.ts';
import { divide, type Room } from '../../lightning/resources/buckets.ts';
import {
  type ChannelResources,
  type Decision,
  type Misuse,
  type Moment,
  ResourceManager,
} from '../../lightning/resources/resource-manager.ts';
import { newStanding, type Standing } from '../../lightning/resources/standing.ts';
import { forwardingFee } from '../../lightning/routing/route.ts';
import { greatest, least, type Msat, msat, toMsat } from '../../values/amounts.ts';
import type { ChannelId } from '../../values/ids.ts';
import type { ChainObserver } from '../chain-view.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import type { Services } from '../services.ts';
import { pendingForwards } from './replay.ts';
import { loadUndamaged, MISUSES, misuseKey, STANDINGS } from './tables.ts';

/** Runs the resource manager in a node: feeds it forwards and their outcomes, and stores what has to last. */
export class ResourceGuard implements ChainObserver {
  readonly #manager: ResourceManager;

  private constructor(
    private readonly services: Services,
    private readonly channels: ChannelManager,
    /** Emptied by `resume`. */
    private readonly storedStandings: Map<string, Standing>,
    private readonly misuses: Map<string, Misuse>,
  ) {
    this.#manager = new ResourceManager(services.config.resourceSettings);
  }

  /** Only reads. */
  static async load(services: Services, channels: ChannelManager): Promise<ResourceGuard> {
    const standings = await loadUndamaged(services, STANDINGS);
    return new ResourceGuard(services, channels, standings, await loadUndamaged(services, MISUSES));
  }

  /** Call it once the channels are running. Pending HTLCs are not stored twice: they are replayed from the channels. */
  resume(monitors: ReadonlyMap<ChannelId, ChannelMonitor>): void {
    for (const [key, standing] of this.storedStandings) {
      const channelId = key as ChannelId;
      this.#manager.addChannel(channelId, this.#limitsOf(channelId), standing);
    }
    this.storedStandings.clear();
    this.viewChanged();

    const moment = this.#moment;
    for (const { incoming, cameAccountable, outgoing, offer } of pendingForwards(this.channels, monitors)) {
      const sentAccountable = offer.accountable === true;
      const htlc = {
        ...this.#termsOf(incoming, outgoing, offer.amount),
        accountable: cameAccountable,
        upgradable: sentAccountable,
        addedAt: incoming.arrivedAt ?? moment.now,
      };
      this.#meet(htlc.incoming, outgoing);
      this.#manager.trackHtlc(htlc, sentAccountable, moment);
    }
  }

  /**
   * Has `send` queue the outgoing HTLC of a forward, with the signal that it is to carry, unless the forward must be
   * turned away. Returns our refusal, or that of `send`.
   */
  admit(
    { incoming, next, accountable }: Forward,
    outgoing: ChannelId,
    offer: HtlcOffer,
    send: (offer: HtlcOffer) => string | undefined,
  ): string | undefined {
    const moment = this.#moment;
    const htlc = {
      ...this.#termsOf(incoming, outgoing, offer.amount),
      accountable: accountable === true,
      upgradable: next.upgradeAccountability === true,
      addedAt: moment.now,
    };
    this.#meet(htlc.incoming, outgoing);
    const isEnforced = this.services.config.resourceMode === 'enforce';
    const decision = isEnforced
      ? this.#manager.addHtlc(htlc, moment)
      : this.#manager.trackHtlc(htlc, htlc.accountable, moment);
    const subject = `HTLC ${htlc.id} of channel ${htlc.incoming} to channel ${outgoing}`;
    if (isEnforced && decision.kind === 'fail') {
      this.services.environment.log('info', `Not forwarding ${subject}. ${decision.reason}`);
      return decision.reason;
    }

    let isSent = false;
    try {
      const isRaised = isEnforced && decision.kind === 'forward' && decision.accountable;
      const refusal = send(isRaised ? { ...offer, accountable: true } : offer);
      isSent = refusal === undefined;
      if (isSent && !isEnforced) this.#observed(subject, decision, htlc.accountable);
      return refusal;
    } finally {
      // A failure that takes no time frees the place, and counts for nothing.
      if (!isSent) this.#manager.resolveHtlc(htlc, false, moment.now);
    }
  }

  /** The outgoing HTLC of a forward has ended, in its channel or on chain. A repeat does nothing. */
  resolved({ channelId: incoming, id }: IncomingHtlc, outgoing: ChannelId, settled: boolean): void {
    const { journal } = this.services;
    const { standings, misuse } = this.#manager.resolveHtlc({ incoming, id, outgoing }, settled, this.#moment.now);
    for (const [channelId, standing] of standings) journal.put(STANDINGS, channelId, standing);
    if (!misuse) return;
    this.misuses.set(misuseKey(misuse), misuse);
    journal.put(MISUSES, misuseKey(misuse), misuse);
  }

  /** Forgets the bans that have run out, and the channels that are archived, whose HTLCs have all ended. */
  viewChanged(): void {
    const { journal } = this.services;
    for (const channelId of this.#manager.channelIds()) {
      if (this.channels.get(channelId)) continue;
      this.#manager.removeChannel(channelId);
      journal.delete(STANDINGS, channelId);
    }
    for (const [key, misuse] of this.misuses) {
      if (this.#manager.reviewMisuse(misuse, this.#moment.now)) continue;
      this.misuses.delete(key);
      journal.delete(MISUSES, key);
    }
  }

  describe(): ChannelResources[] {
    const { now } = this.#moment;
    const open = this.#manager.channelIds().filter((channelId) => this.channels.get(channelId)?.live);
    return open.map((channelId) => this.#manager.describe(channelId, now));
  }

  get #moment(): Moment {
    const { environment, chain } = this.services;
    return { now: Math.floor(environment.clock.now()), height: chain.height };
  }

  #termsOf({ channelId, id, amount, cltvExpiry }: IncomingHtlc, outgoing: ChannelId, sent: Msat) {
    const charged = forwardingFee(this.services.policies.policyOf(outgoing), sent);
    const fee = greatest(msat(0), least(charged, msat(amount - sent)));
    return { incoming: channelId, id, amount, cltvExpiry, outgoing, fee };
  }

  /** A channel gets its salt, and its history begins, with the first forward that concerns it. */
  #meet(...channelIds: ChannelId[]): void {
    const { environment, journal } = this.services;
    for (const channelId of channelIds) {
      if (this.#manager.has(channelId)) continue;
      const standing = newStanding(environment.entropy(32), this.#moment.now);
      this.#manager.addChannel(channelId, this.#limitsOf(channelId), standing);
      journal.put(STANDINGS, channelId, standing);
    }
  }

  /** None for a channel that has closed, or is too small to divide. Its terms are agreed, so it must work as it is. */
  #limitsOf(channelId: ChannelId): Room | undefined {
    const channel = this.channels.get(channelId)?.live;
    if (!channel) return undefined;
    const { maxAcceptedHtlcs, maxHtlcValueInFlight } = channel.terms.holder;
    const limits = { slots: maxAcceptedHtlcs, liquidity: least(maxHtlcValueInFlight, toMsat(channel.funding.amount)) };
    const buckets = divide(limits, this.#manager.settings);
    if (!('problem' in buckets)) return limits;
    const level = this.services.config.resourceMode === 'enforce' ? 'warn' : 'info';
    this.services.environment.log(level, `Channel ${channelId} is not guarded against jamming. ${buckets.problem}`);
    return undefined;
  }

  #observed(subject: string, decision: Decision, cameAccountable: boolean): void {
    const { log } = this.services.environment;
    if (decision.kind === 'fail') log('info', `Enforcing would not forward ${subject}. ${decision.reason}`);
    else if (decision.accountable && !cameAccountable) log('info', `Enforcing would make ${subject} accountable.`);
  }
}
