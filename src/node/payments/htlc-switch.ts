import type { NextHop } from '../../lightning/blinding/relay.ts';
import {
  failHtlc,
  fulfillHtlc,
  type HtlcOffer,
  isUnanswered,
  offerHtlc,
} from '../../lightning/channel/holding-cell.ts';
import { isUsable, type Rejection } from '../../lightning/channel/state.ts';
import type { HtlcOutcome, HtlcResolution } from '../../lightning/channel/step.ts';
import { TEMPORARY_CHANNEL_FAILURE } from '../../lightning/forwarding/checks.ts';
import type { Forward } from '../../lightning/forwarding/forward.ts';
import type { IncomingHtlc } from '../../lightning/forwarding/htlc-source.ts';
import {
  rejectionFor,
  replayRejection,
  successAttribution,
  upstreamRejection,
} from '../../lightning/forwarding/rejections.ts';
import { lastHeightOf } from '../../lightning/forwarding/seen-onions.ts';
import type { Failure } from '../../lightning/onion/failures.ts';
import type { FinalPayload } from '../../lightning/onion/payloads.ts';
import { peelPaymentOnion } from '../../lightning/onion/payment-onion.ts';
import type { Htlc } from '../../lightning/transactions/ledger.ts';
import { msat } from '../../values/amounts.ts';
import type { ChannelId, PaymentHash, ShortChannelId } from '../../values/ids.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import { FORWARDS } from '../forwarding/history.ts';
import { pauseAtRandom } from '../forwarding/random-pause.ts';
import type { Services } from '../services.ts';
import { checkForReplay } from './replay-guard.ts';

/** How many times the longest pause before a forward an introduction node may wait with a failure: a few hops' worth. */
const BLINDED_FAILURE_PAUSES = 10;

type Arrival = Extract<HtlcOutcome, { kind: 'htlcArrived' }>;

/** What `update_add_htlc` said besides the HTLC itself. */
export type Signals = Pick<Htlc, 'accountable' | 'skimmedFee'>;

/** Where the switch hands over what does not simply go back the way it came. */
export interface Endpoints {
  /** An HTLC for us. The handler must come to `claim` or `refuse` it. */
  received(incoming: IncomingHtlc, paymentHash: PaymentHash, payload: FinalPayload, signals: Signals): void;
  /** Asked first about each forward. If it names a phantom's channel, the handler answers true, and the HTLC is its own to claim or refuse. */
  phantom?(forward: Forward, signals: Signals): boolean;
  /** Any other forward. It is either taken, or refused with the failure that this returns. */
  forward(forward: Forward): Failure | undefined;
  /** The outgoing HTLC of a forward has ended, and the incoming one is answered in this turn. May be repeated. */
  forwardEnded(incoming: IncomingHtlc, outgoing: ChannelId, settled: boolean): void;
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
    // Its expiry may have passed already, and we would have to close the channel as soon as we found out.
    if (this.services.chain.isStale) return 'The node has lost touch with the chain. Check its server, and try again.';
    const result = offerHtlc(runner.live, offer, runner.context);
    if ('refusal' in result) return result.refusal;
    runner.apply(result);
    return undefined;
  }

  /** Answers whether this may be the first claim of the HTLC. */
  claim(incoming: IncomingHtlc, preimage: Uint8Array, attribution?: Uint8Array): boolean {
    const { channelId, id } = incoming;
    const runner = this.channels.get(channelId);
    if (!runner) return false;
    const isNew = !runner.live || isUnanswered(runner.live, id);
    runner.apply(fulfillHtlc(runner.channel, id, preimage, successAttribution(incoming, this.#now, attribution)));
    return isNew;
  }

  refuse(incoming: IncomingHtlc, failure: Failure): void {
    this.#reject(incoming, rejectionFor(incoming, failure, this.#now));
  }

  outcome(channelId: ChannelId, outcome: HtlcOutcome): void {
    if (outcome.kind === 'htlcArrived') return this.#arrived(channelId, outcome);
    const { source, amount } = outcome.htlc;
    if (source?.kind !== 'forward') return this.endpoints.resolved(channelId, outcome);
    const { incoming } = source;
    this.endpoints.forwardEnded(incoming, channelId, outcome.kind === 'htlcFulfilled');
    if (outcome.kind === 'htlcFailed')
      return this.#reject(incoming, upstreamRejection(incoming, outcome.failure, this.#now));
    if (!this.claim(incoming, outcome.preimage, outcome.attribution)) return;
    const key = `${incoming.channelId}/${incoming.id}`;
    const forward = {
      incomingChannelId: incoming.channelId,
      outgoingChannelId: channelId,
      amount,
      fee: msat(incoming.amount - amount),
    };
    this.services.journal.put(FORWARDS, key, { ...forward, settledAt: this.#now });
    this.services.events.emit(key, { kind: 'paymentForwarded', ...forward });
  }

  get #now(): number {
    return this.services.environment.clock.now();
  }

  /** Once a channel has closed there is nobody to tell: its HTLCs time out on chain. */
  #reject(
    { channelId, id, blinding }: Pick<IncomingHtlc, 'channelId' | 'id' | 'blinding'>,
    rejection: Rejection,
  ): void {
    const runner = this.channels.get(channelId);
    if (!runner?.live) return;
    runner.apply(failHtlc(runner.live, id, rejection));
    if (blinding?.role !== 'introduction') return;
    // BOLT 4: how soon the answer comes would tell a prober how far into the path it got.
    const longestMs = BLINDED_FAILURE_PAUSES * this.services.config.forwardingDelayMs;
    pauseAtRandom(this.services, this.channels, channelId, longestMs);
  }

  /** A blinded path may name the next node instead of a channel. Any of ours to it will then do. */
  #channelNamed(next: NextHop): ShortChannelId | undefined {
    if ('shortChannelId' in next) return next.shortChannelId;
    return this.channels.liveChannels().find((each) => each.nodeId === next.nextNodeId && isUsable(each))?.options
      .alias;
  }

  #arrived(channelId: ChannelId, { htlc, onion, pathKey, refusal: channelRefusal }: Arrival): void {
    const { id, amount, cltvExpiry, paymentHash } = htlc;
    // It waited for a monitor update, and the channel closed meanwhile.
    if (!this.channels.get(channelId)?.live) return;
    const peeled = peelPaymentOnion(onion, this.services.keys.nodeSecret, paymentHash, { amount, cltvExpiry, pathKey });
    if (peeled.kind === 'malformed') {
      const { sha256OfOnion: onionHash, failureCode } = peeled;
      return this.#reject({ channelId, id }, { kind: 'malformed', onionHash, failureCode });
    }
    const incoming = {
      channelId,
      id,
      amount,
      cltvExpiry,
      sharedSecret: peeled.sharedSecret,
      arrivedAt: this.#now,
      blinding: peeled.blinding,
    };
    if (peeled.kind === 'failure') return this.refuse(incoming, peeled.failure);
    const refusal = this.services.chain.isStale ? 'We have lost touch with the chain.' : channelRefusal;
    if (refusal) {
      this.services.environment.log('info', `Failing HTLC ${id} of channel ${channelId}. ${refusal}`);
      return this.refuse(
        incoming,
        peeled.kind === 'final' ? { kind: 'temporaryNodeFailure' } : TEMPORARY_CHANNEL_FAILURE,
      );
    }
    const signals = { accountable: htlc.accountable, skimmedFee: htlc.skimmedFee };
    if (peeled.kind === 'final') return this.endpoints.received(incoming, paymentHash, peeled, signals);
    const { kind: _kind, sharedSecret: _secret, blinding: _blinding, nextPacket, ...payload } = peeled;
    const shortChannelId = this.#channelNamed(payload);
    if (shortChannelId === undefined) return this.refuse(incoming, { kind: 'unknownNextPeer' });
    const next = { ...payload, shortChannelId, onion: nextPacket };
    const forward = { incoming, paymentHash, accountable: htlc.accountable, next };
    if (this.endpoints.phantom?.(forward, signals)) return;
    checkForReplay(this.services, {
      incoming,
      paymentHash,
      lastHeight: lastHeightOf(payload),
      fresh: () => this.#forward(forward),
      replayed: () => this.#reject(incoming, replayRejection(incoming, onion)),
    });
  }

  /** Answers whether it was taken. */
  #forward(forward: Forward): boolean {
    // The channel may have closed while the store was being read.
    if (!this.channels.get(forward.incoming.channelId)?.live) return false;
    const failure = this.endpoints.forward(forward);
    if (failure) this.refuse(forward.incoming, failure);
    return !failure;
  }
}
