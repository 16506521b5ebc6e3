import { answersTo } from '../../lightning/channel/forwarding-terms.ts';
import type { HtlcOffer } from '../../lightning/channel/holding-cell.ts';
import { forwardFailure, TEMPORARY_CHANNEL_FAILURE } from '../../lightning/forwarding/checks.ts';
import type { Forward } from '../../lightning/forwarding/forward.ts';
import type { Failure } from '../../lightning/onion/failures.ts';
import { type Msat, msat } from '../../values/amounts.ts';
import type { ChannelId } from '../../values/ids.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import type { HtlcSwitch } from '../payments/htlc-switch.ts';
import type { ResourceGuard } from '../resources/resource-guard.ts';
import type { Services } from '../services.ts';
import { pauseAtRandom } from './random-pause.ts';

/** Passes other people's HTLCs on to our channels. */
export class Forwarder {
  constructor(
    private readonly services: Services,
    private readonly channels: ChannelManager,
    private readonly htlcs: Pick<HtlcSwitch, 'offer'>,
    private readonly guard: ResourceGuard | undefined,
  ) {}

  /** The channel that an onion means, if it is one that we forward into. */
  channelFor({ next }: Forward): ChannelId | undefined {
    if (!this.services.config.acceptForwards) return undefined;
    return this.channels.liveChannels().find((each) => answersTo(each, next.shortChannelId))?.channelId;
  }

  /**
   * Forwards on the terms of the channel that the onion names, or returns the failure to answer with.
   * If that channel is full, any other to the same peer will do: the payer cannot tell (BOLT 4, "Non-strict Forwarding").
   */
  forward(forward: Forward, named: ChannelId): Failure | undefined {
    const { policies, chain } = this.services;
    const failures = policies.honoured(named).map((policy) => forwardFailure(forward, policy, chain.height));
    if (!failures.includes(undefined)) return failures[0];

    const peer = this.channels.get(named)?.channel.nodeId;
    const siblings = this.channels
      .liveChannels()
      .filter(({ channelId, nodeId }) => nodeId === peer && channelId !== named);
    const candidates = [named, ...siblings.map(({ channelId }) => channelId)];
    return candidates.some((channelId) => this.offer(forward, channelId) === undefined)
      ? undefined
      : TEMPORARY_CHANNEL_FAILURE;
  }

  /** Queues the outgoing HTLC on just this channel, or returns why it cannot. `skimmedFee` is taken off its amount. */
  offer(forward: Forward, channelId: ChannelId, skimmedFee?: Msat): string | undefined {
    const { incoming, paymentHash, accountable, next } = forward;
    const offer: HtlcOffer = {
      amount: msat(next.amount - (skimmedFee ?? 0n)),
      paymentHash,
      cltvExpiry: next.cltvExpiry,
      onion: next.onion,
      pathKey: next.pathKey,
      source: { kind: 'forward', incoming },
      accountable,
      skimmedFee,
    };
    const send = (admitted: HtlcOffer) => this.htlcs.offer(channelId, admitted);
    const refusal = this.guard ? this.guard.admit(forward, channelId, offer, send) : send(offer);
    if (refusal === undefined) this.#batch(channelId);
    return refusal;
  }

  /** A random pause lets forwards share a signature, and hides from an observer which came in with which. */
  #batch(channelId: ChannelId): void {
    pauseAtRandom(this.services, this.channels, channelId, this.services.config.forwardingDelayMs);
  }
}
