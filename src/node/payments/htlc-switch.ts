import { answersTo } from '../../lightning/channel/forwarding-terms.ts';
import {
  failHtlc,
  fulfillHtlc,
  type HtlcOffer,
  isUnanswered,
  offerHtlc,
} from '../../lightning/channel/holding-cell.ts';
import type { Rejection } from '../../lightning/channel/state.ts';
import type { HtlcOutcome, HtlcResolution } from '../../lightning/channel/step.ts';
import { forwardFailure, TEMPORARY_CHANNEL_FAILURE } from '../../lightning/forwarding/checks.ts';
import type { IncomingHtlc } from '../../lightning/forwarding/htlc-source.ts';
import { rejectionFor, upstreamRejection } from '../../lightning/forwarding/rejections.ts';
import type { Failure } from '../../lightning/onion/failures.ts';
import type { FinalPayload } from '../../lightning/onion/payloads.ts';
import { type PeeledPayment, peelPaymentOnion } from '../../lightning/onion/payment-onion.ts';
import { msat } from '../../values/amounts.ts';
import type { ChannelId, PaymentHash } from '../../values/ids.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import type { Services } from '../services.ts';

type Arrival = Extract<HtlcOutcome, { kind: 'htlcArrived' }>;

/** The two ends of the switch that are this node's own. */
export interface Endpoints {
  /** An HTLC for us. The handler must come to `claim` or `refuse` it. */
  received(incoming: IncomingHtlc, paymentHash: PaymentHash, payload: FinalPayload): void;
  /** An HTLC of one of our own payments has ended. */
  resolved(channelId: ChannelId, resolution: HtlcResolution): void;
}

/** Moves HTLCs and their outcomes between channels, and to and from our own payments. */
export class HtlcSwitch {
  constructor(
    private readonly services: Services,
    private readonly channels: ChannelManager,
    private readonly endpoints: Endpoints,
  ) {}

  /** Queues an HTLC on a channel, or returns why that cannot take it. */
  offer(channelId: ChannelId, offer: HtlcOffer): string | undefined {
    const runner = this.channels.get(channelId);
    if (!runner?.live) return 'The channel is closed.';
    const result = offerHtlc(runner.live, offer, runner.context);
    if ('refusal' in result) return result.refusal;
    runner.apply(result);
    return undefined;
  }

  /** Answers whether this may be the first claim of the HTLC. */
  claim({ channelId, id }: IncomingHtlc, preimage: Uint8Array): boolean {
    const runner = this.channels.get(channelId);
    if (!runner) return false;
    const isNew = !runner.live || isUnanswered(runner.live, id);
    runner.apply(fulfillHtlc(runner.channel, id, preimage));
    return isNew;
  }

  refuse(incoming: IncomingHtlc, failure: Failure): void {
    this.#reject(incoming, rejectionFor(incoming, failure));
  }

  outcome(channelId: ChannelId, outcome: HtlcOutcome): void {
    if (outcome.kind === 'htlcArrived') return this.#arrived(channelId, outcome);
    const { source, amount } = outcome.htlc;
    if (source?.kind !== 'forward') return this.endpoints.resolved(channelId, outcome);
    const { incoming } = source;
    if (outcome.kind === 'htlcFailed') return this.#reject(incoming, upstreamRejection(incoming, outcome.failure));
    if (!this.claim(incoming, outcome.preimage)) return;
    this.services.events.emit(`${incoming.channelId}/${incoming.id}`, {
      kind: 'paymentForwarded',
      incomingChannelId: incoming.channelId,
      outgoingChannelId: channelId,
      amount,
      fee: msat(incoming.amount - amount),
    });
  }

  /** Once a channel has closed there is nobody to tell: its HTLCs time out on chain. */
  #reject({ channelId, id }: Pick<IncomingHtlc, 'channelId' | 'id'>, rejection: Rejection): void {
    const runner = this.channels.get(channelId);
    if (runner?.live) runner.apply(failHtlc(runner.live, id, rejection));
  }

  #arrived(channelId: ChannelId, { htlc, onion, refusal: channelRefusal }: Arrival): void {
    const { id, amount, cltvExpiry, paymentHash } = htlc;
    // It waited for a monitor update, and the channel closed meanwhile.
    if (!this.channels.get(channelId)?.live) return;
    const peeled = peelPaymentOnion(onion, this.services.keys.nodeSecret, paymentHash);
    if (peeled.kind === 'malformed') {
      const { sha256OfOnion: onionHash, failureCode } = peeled;
      return this.#reject({ channelId, id }, { kind: 'malformed', onionHash, failureCode });
    }
    const incoming = { channelId, id, amount, cltvExpiry, sharedSecret: peeled.sharedSecret };
    if (peeled.kind === 'failure') return this.refuse(incoming, peeled.failure);
    const refusal = this.services.chain.isStale ? 'We have lost touch with the chain.' : channelRefusal;
    if (refusal) {
      this.services.environment.log('info', `Failing HTLC ${id} of channel ${channelId}. ${refusal}`);
      return this.refuse(
        incoming,
        peeled.kind === 'final' ? { kind: 'temporaryNodeFailure' } : TEMPORARY_CHANNEL_FAILURE,
      );
    }
    if (peeled.kind === 'final') return this.endpoints.received(incoming, paymentHash, peeled);
    const failure = this.#forward(incoming, paymentHash, peeled);
    if (failure) this.refuse(incoming, failure);
  }

  #forward(
    incoming: IncomingHtlc,
    paymentHash: PaymentHash,
    next: Extract<PeeledPayment, { kind: 'forward' }>,
  ): Failure | undefined {
    const { config, chain } = this.services;
    const channel =
      config.acceptForwards && this.channels.liveChannels().find((each) => answersTo(each, next.shortChannelId));
    if (!channel) return { kind: 'unknownNextPeer' };
    const failure = forwardFailure(incoming, next, config.forwarding, chain.height);
    if (failure) return failure;
    const { amount, cltvExpiry, nextPacket: onion } = next;
    const refusal = this.offer(channel.channelId, {
      amount,
      paymentHash,
      cltvExpiry,
      onion,
      source: { kind: 'forward', incoming },
    });
    return refusal === undefined ? undefined : TEMPORARY_CHANNEL_FAILURE;
  }
}
