import type { ForwardingPolicy } from '../../lightning/routing/hints.ts';
import type { ChannelId } from '../../values/ids.ts';
import { u16, u32 } from '../../wire/codec.ts';
import { amountMsat } from '../../wire/fields.ts';
import { record } from '../../wire/record.ts';
import { checkForwardingPolicy } from '../config.ts';
import type { Journal, Table } from '../journal.ts';
import type { Cancel, Clock } from '../ports/environment.ts';

/** By channel id: only those that differ from the node's default. */
const POLICIES: Table<ForwardingPolicy> = {
  namespace: 'node/policies',
  what: 'forwarding policy',
  codec: record({ feeBase: [0, amountMsat], feeProportionalMillionths: [2, u32], cltvExpiryDelta: [4, u16] }),
};

/** BOLT 7: how long we honour a policy after replacing it, while the news spreads. */
const SPREADING_MS = 600_000;

/** What we charge for forwarding into each channel. */
export class Policies {
  readonly #replaced = new Map<ChannelId, { readonly policy: ForwardingPolicy; readonly until: number }[]>();
  readonly #listeners = new Set<(channelId: ChannelId) => void>();

  private constructor(
    private readonly journal: Journal,
    private readonly clock: Clock,
    private readonly fallback: ForwardingPolicy,
    private readonly own: Map<string, ForwardingPolicy>,
  ) {}

  static async load(journal: Journal, clock: Clock, fallback: ForwardingPolicy): Promise<Policies> {
    return new Policies(journal, clock, fallback, await journal.load(POLICIES));
  }

  policyOf(channelId: ChannelId): ForwardingPolicy {
    return this.own.get(channelId) ?? this.fallback;
  }

  /** The present policy, and then those that payers may still be going by. */
  honoured(channelId: ChannelId): ForwardingPolicy[] {
    return [this.policyOf(channelId), ...this.#recent(channelId).map(({ policy }) => policy)];
  }

  /** Without a `policy` the channel goes back to the default. Throws `invalidArgument` for one that is not safe. */
  set(channelId: ChannelId, policy: ForwardingPolicy | undefined): void {
    if (policy) checkForwardingPolicy(policy);
    const outgoing = { policy: this.policyOf(channelId), until: this.clock.now() + SPREADING_MS };
    this.#replaced.set(channelId, [...this.#recent(channelId), outgoing]);
    const copy = policy && { ...policy };
    if (copy) this.own.set(channelId, copy);
    else this.own.delete(channelId);
    this.journal.put(POLICIES, channelId, copy);
    for (const listener of this.#listeners) listener(channelId);
  }

  /** For a channel that is gone for good. */
  forget(channelId: ChannelId): void {
    this.#replaced.delete(channelId);
    if (this.own.delete(channelId)) this.journal.delete(POLICIES, channelId);
  }

  /** `listener` is called in the turn that changes a policy. */
  onChange(listener: (channelId: ChannelId) => void): Cancel {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  #recent(channelId: ChannelId) {
    return this.#replaced.get(channelId)?.filter(({ until }) => until > this.clock.now()) ?? [];
  }
}
