import { type Msat, msat } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import type { ChannelId } from '../../values/ids.ts';
import { type BucketName, divide, type Room } from './buckets.ts';
import {
  type Account,
  congestionPlace,
  generalPlace,
  hasReputation,
  inFlightRisk,
  isBanInForce,
  type Place,
  type ProposedHtlc,
  protectedPlace,
  usedIn,
} from './placement.ts';
import { type ResourceSettings, resolveResourceSettings } from './settings.ts';
import {
  effectiveFee,
  elapsed,
  isSlow,
  opportunityCost,
  revenueOf,
  type Standing,
  standingAt,
  wholeScore,
} from './standing.ts';

/** The present: milliseconds since the epoch, and the chain's height. */
export interface Moment {
  readonly now: number;
  readonly height: number;
}

export type Decision =
  /** Without a place if the incoming channel has no buckets. */
  | { readonly kind: 'forward'; readonly accountable: boolean; readonly place?: Place }
  | { readonly kind: 'fail'; readonly reason: string };

/** An outgoing channel was slow with an HTLC in the congestion bucket of an incoming one. */
export interface Misuse {
  readonly incoming: ChannelId;
  readonly outgoing: ChannelId;
  readonly at: number;
}

/** What a resolution changed of all that lasts across restarts: at most two standings and a misuse. */
export interface Lasting {
  readonly standings: ReadonlyMap<ChannelId, Standing>;
  readonly misuse?: Misuse;
}

/** How a channel stands with the defence against jamming. */
export interface ChannelResources {
  readonly channelId: ChannelId;
  /** What it has earned us as the outgoing channel, less the cost of its slow HTLCs. It fades, and can be negative. */
  readonly reputation: Msat;
  /** What its pending accountable HTLCs would cost it if it held them until they expire. */
  readonly inFlightRisk: Msat;
  /** What it earns us in a revenue window as the incoming channel: the reputation needed for its protected bucket. */
  readonly revenue: Msat;
  /** For the HTLCs that come by it. Absent if it is too small to divide, and then they are not rationed. */
  readonly buckets?: Readonly<Record<BucketName, { readonly total: Room; readonly used: Room }>>;
}

const BLOCK_MS = 600_000;

const NO_REPUTATION = 'The HTLC is accountable, and the outgoing channel has too little reputation.';
const NO_ROOM = 'The incoming channel has no room left that the outgoing channel may use.';
const NO_CONSENT = 'The general bucket has no room for the HTLC, and its recipient has not agreed to be accountable.';

/**
 * Keeps slow jamming from using up a channel, as in "Local Resource Conservation" (BOLTs, pull request 1280): each
 * incoming channel is divided into buckets, and an outgoing channel needs reputation for the protected one.
 * A call that throws, or that decides to fail an HTLC, changes nothing.
 */
export class ResourceManager {
  readonly settings: ResourceSettings;
  readonly #accounts = new Map<ChannelId, Account>();

  constructor(settings: Partial<ResourceSettings> = {}) {
    this.settings = resolveResourceSettings(settings);
  }

  has(channelId: ChannelId): boolean {
    return this.#accounts.has(channelId);
  }

  channelIds(): ChannelId[] {
    return [...this.#accounts.keys()];
  }

  /**
   * `limits` are what we accept on the channel; without them it has reputation and revenue, but no buckets.
   * Throws `invalidArgument` for a channel that is already there, or limits that cannot be divided.
   */
  addChannel(channelId: ChannelId, limits: Room | undefined, standing: Standing): void {
    if (this.has(channelId)) throw invalid(`Channel ${channelId} has already been added.`);
    if (standing.salt.length !== 32) throw invalid('A salt has 32 bytes.');
    const buckets = limits && divide(limits, this.settings);
    if (buckets && 'problem' in buckets) throw invalid(buckets.problem);
    this.#accounts.set(channelId, { standing, buckets, received: new Map(), offered: new Set(), misuses: new Map() });
  }

  /** HTLCs that left by the channel keep their places until they are resolved; those that came by it are forgotten. */
  removeChannel(channelId: ChannelId): void {
    for (const pending of this.#account(channelId).received.values()) {
      this.#accounts.get(pending.htlc.outgoing)?.offered.delete(pending);
    }
    this.#accounts.delete(channelId);
    for (const { misuses } of this.#accounts.values()) misuses.delete(channelId);
  }

  /** Keeps the ban for a stored misuse, or lifts it if it is over. Answers whether it is still in force. */
  reviewMisuse({ incoming, outgoing, at }: Misuse, now: number): boolean {
    const misuses = this.#accounts.get(incoming)?.misuses;
    const isInForce = misuses !== undefined && this.has(outgoing) && isBanInForce(at, now);
    if (isInForce) misuses.set(outgoing, at);
    else misuses?.delete(outgoing);
    return isInForce;
  }

  /** Decides on an HTLC. One that is to be forwarded holds its place until `resolveHtlc`. */
  addHtlc(htlc: ProposedHtlc, moment: Moment): Decision {
    const decision = this.#decide(htlc, moment, false);
    if (decision.kind === 'forward') this.#hold(htlc, moment, decision.accountable, decision.place);
    return decision;
  }

  /**
   * Counts an HTLC that is forwarded whatever we think of it, with the signal that it really carries: one from before
   * a restart, or any while we only observe. If it does not fit, it takes no place but still counts for reputation.
   */
  trackHtlc(htlc: ProposedHtlc, sentAccountable: boolean, moment: Moment): Decision {
    const decision = this.#decide(htlc, moment, sentAccountable && !htlc.accountable);
    this.#hold(htlc, moment, sentAccountable, decision.kind === 'forward' ? decision.place : undefined);
    return decision;
  }

  /** Frees an HTLC's place, and scores it. One that is not pending, as when an outcome is repeated, changes nothing. */
  resolveHtlc(
    { incoming, id, outgoing }: Pick<ProposedHtlc, 'incoming' | 'id' | 'outgoing'>,
    settled: boolean,
    now: number,
  ): Lasting {
    const standings = new Map<ChannelId, Standing>();
    const from = this.#accounts.get(incoming);
    const to = this.#accounts.get(outgoing);
    const pending = from?.received.get(id);
    if (!from || pending?.htlc.outgoing !== outgoing) return { standings };
    from.received.delete(id);
    to?.offered.delete(pending);

    const credit = (channelId: ChannelId, account: Account, sum: 'reputation' | 'earnings', amount: number) => {
      if (amount === 0) return;
      const standing = standingAt(account.standing, now, this.settings);
      account.standing = { ...standing, [sum]: standing[sum] + amount };
      standings.set(channelId, account.standing);
    };
    const { accountable, htlc, place } = pending;
    const fee = Number(htlc.fee);
    const heldMs = elapsed(htlc.addedAt, now);
    if (settled) credit(incoming, from, 'earnings', fee);
    if (!to) return { standings };
    credit(outgoing, to, 'reputation', effectiveFee({ fee, accountable, settled, heldMs }, this.settings));
    if (!accountable || place?.bucket !== 'congestion' || !isSlow(heldMs, this.settings)) return { standings };
    from.misuses.set(outgoing, now);
    return { standings, misuse: { incoming, outgoing, at: now } };
  }

  describe(channelId: ChannelId, now: number): ChannelResources {
    const account = this.#account(channelId);
    const standing = standingAt(account.standing, now, this.settings);
    const { buckets } = account;
    const use = (name: BucketName, total: Room) => ({ total: { ...total }, used: usedIn(account, name) });
    return {
      channelId,
      reputation: msat(wholeScore(standing.reputation)),
      inFlightRisk: msat(wholeScore(inFlightRisk(account))),
      revenue: msat(wholeScore(revenueOf(standing, this.settings))),
      buckets: buckets && {
        general: use('general', buckets.general),
        congestion: use('congestion', buckets.congestion),
        protected: use('protected', buckets.protected),
      },
    };
  }

  /** `wasUpgraded` is for an HTLC that we once made accountable, which tells that it was not in the general bucket. */
  #decide(htlc: ProposedHtlc, moment: Moment, wasUpgraded: boolean): Decision {
    const from = this.#account(htlc.incoming);
    const to = this.#account(htlc.outgoing);
    if (from.received.has(htlc.id)) throw invalid(`HTLC ${htlc.id} of channel ${htlc.incoming} is already pending.`);
    if (htlc.amount <= 0n || htlc.fee < 0n || htlc.fee > htlc.amount) {
      throw invalid(`An HTLC of ${htlc.amount} msat cannot pay a fee of ${htlc.fee}.`);
    }
    const { buckets } = from;
    const isReputable = () => hasReputation(from, to, this.#riskOf(htlc, moment), moment.now, this.settings);
    const accountableIn = (place: Place | undefined): Decision =>
      place ? { kind: 'forward', accountable: true, place } : { kind: 'fail', reason: NO_ROOM };

    if (htlc.accountable && !isReputable()) return { kind: 'fail', reason: NO_REPUTATION };
    if (!buckets) return { kind: 'forward', accountable: htlc.accountable };
    if (htlc.accountable)
      return accountableIn(protectedPlace(from, buckets, htlc) ?? generalPlace(from, buckets, htlc));

    const general = wasUpgraded ? undefined : generalPlace(from, buckets, htlc);
    if (general) return { kind: 'forward', accountable: false, place: general };
    // Without the signal a slow HTLC costs no reputation, so a peer that had some could hold these buckets for free.
    if (!htlc.upgradable) return { kind: 'fail', reason: NO_CONSENT };
    const earned = isReputable() ? protectedPlace(from, buckets, htlc) : undefined;
    return accountableIn(earned ?? congestionPlace(from, buckets, htlc, moment.now));
  }

  #hold(htlc: ProposedHtlc, moment: Moment, accountable: boolean, place: Place | undefined): void {
    const pending = { htlc, accountable, place, risk: this.#riskOf(htlc, moment) };
    this.#account(htlc.incoming).received.set(htlc.id, pending);
    this.#account(htlc.outgoing).offered.add(pending);
  }

  #riskOf({ fee, cltvExpiry, addedAt }: ProposedHtlc, { now, height }: Moment): number {
    const longestHoldMs = elapsed(addedAt, now) + Math.max(0, cltvExpiry - height) * BLOCK_MS;
    return opportunityCost(Number(fee), longestHoldMs, this.settings);
  }

  #account(channelId: ChannelId): Account {
    const account = this.#accounts.get(channelId);
    if (!account) throw new LeydenError('unknownChannel', `Channel ${channelId} has not been added.`);
    return account;
  }
}

const invalid = (message: string): LeydenError => new LeydenError('invalidArgument', message);
