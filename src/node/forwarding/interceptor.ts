import { isUnanswered } from '../../lightning/channel/holding-cell.ts';
import { FAIL_BACK_BUFFER } from '../../lightning/deadlines.ts';
import { forwardFailure, TEMPORARY_CHANNEL_FAILURE } from '../../lightning/forwarding/checks.ts';
import { type Forward, storedForward } from '../../lightning/forwarding/forward.ts';
import { sourceKey } from '../../lightning/forwarding/htlc-source.ts';
import type { Failure } from '../../lightning/onion/failures.ts';
import type { Htlc } from '../../lightning/transactions/ledger.ts';
import { type Msat, msat } from '../../values/amounts.ts';
import { EMPTY } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import type { ChannelId, PaymentHash, ShortChannelId } from '../../values/ids.ts';
import { decode, u48 } from '../../wire/codec.ts';
import type { ChainObserver } from '../chain-view.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import type { Table } from '../journal.ts';
import type { HtlcSwitch } from '../payments/htlc-switch.ts';
import type { Services } from '../services.ts';
import type { Forwarder } from './forwarder.ts';

/** An HTLC that waits for the node's user to say where it goes. */
export interface InterceptedHtlc {
  /** What `forwardIntercepted` and `failIntercepted` take. */
  readonly interceptId: string;
  /** The one from `newInterceptChannelId` that the onion names. */
  readonly shortChannelId: ShortChannelId;
  readonly paymentHash: PaymentHash;
  readonly incomingChannelId: ChannelId;
  readonly incomingAmount: Msat;
  /** What the next node expects. */
  readonly amount: Msat;
  /** At this height the node fails it, because the next node would no longer have the time to claim it. */
  readonly failsAtHeight: number;
}

export const INTERCEPTED: Table<Forward> = {
  namespace: 'node/intercepted',
  what: 'intercepted HTLC',
  codec: storedForward,
};

/** Like aliases, these name blocks that are centuries away; the top two bytes tell the two apart. */
const INTERCEPT_PREFIX = 0xfe00n;

const idOf = ({ incoming }: Forward): string => sourceKey({ kind: 'forward', incoming });

const describe = (forward: Forward): InterceptedHtlc => ({
  interceptId: idOf(forward),
  shortChannelId: forward.next.shortChannelId,
  paymentHash: forward.paymentHash,
  incomingChannelId: forward.incoming.channelId,
  incomingAmount: forward.incoming.amount,
  amount: forward.next.amount,
  failsAtHeight: forward.next.cltvExpiry - FAIL_BACK_BUFFER,
});

/** Holds the HTLCs for channels that do not exist yet, such as one that a liquidity provider opens when they arrive. */
export class Interceptor implements ChainObserver {
  /** As they were last committed. */
  readonly #stored: Map<string, Forward>;

  constructor(
    private readonly services: Services,
    private readonly channels: ChannelManager,
    private readonly forwarder: Forwarder,
    private readonly htlcs: Pick<HtlcSwitch, 'refuse'>,
    private readonly held: Map<string, Forward>,
  ) {
    this.#stored = new Map(held);
  }

  /** Our records may be older than a monitor that knows these `offers` to have been made. None may be made again. */
  resume(offers: readonly Htlc[]): void {
    for (const id of offers.flatMap(({ source }) => (source ? sourceKey(source) : []))) {
      if (this.held.has(id)) this.#forget(id);
    }
  }

  newChannelId(): ShortChannelId {
    const { config, environment } = this.services;
    if (!config.interceptHtlcs) throw new LeydenError('invalidArgument', 'Turn on the setting interceptHtlcs first.');
    return ((INTERCEPT_PREFIX << 48n) | BigInt(decode(u48, environment.entropy(6)))) as ShortChannelId;
  }

  list(): InterceptedHtlc[] {
    return [...this.#stored.values()].map(describe);
  }

  /** Holds the HTLC, or returns the failure to answer it with. Its fee is for the user to judge; its time is not. */
  intercept(forward: Forward): Failure | undefined {
    const { config, chain, journal, events } = this.services;
    if (!config.interceptHtlcs || forward.next.shortChannelId >> 48n !== INTERCEPT_PREFIX)
      return { kind: 'unknownNextPeer' };
    const free = { ...config.forwarding, feeBase: msat(0), feeProportionalMillionths: 0 };
    const failure = forwardFailure(forward, free, chain.height);
    if (failure) return failure;
    const htlc = describe(forward);
    if (chain.height >= htlc.failsAtHeight) return { kind: 'expiryTooSoon', channelUpdate: EMPTY };

    const id = htlc.interceptId;
    this.held.set(id, forward);
    journal.put(INTERCEPTED, id, forward);
    journal.release(() => this.#stored.set(id, forward));
    events.emit(id, { kind: 'htlcIntercepted', ...htlc });
    return undefined;
  }

  /** Throws with the HTLC still held if the channel cannot take it. */
  forward(id: string, channelId: ChannelId, skimmedFee: Msat = msat(0)): void {
    const forward = this.#get(id);
    if (skimmedFee < 0n || skimmedFee >= forward.next.amount) {
      throw new LeydenError('invalidAmount', `The fee must leave some of the ${forward.next.amount} msat to forward.`);
    }
    if (!this.#isWaiting(forward)) {
      throw new LeydenError(
        'channelUnavailable',
        'The channel that this HTLC came by has closed, so it cannot be forwarded.',
      );
    }
    if (this.services.chain.isStale) throw new LeydenError('notReady', 'The node has lost touch with the chain.');
    const refusal = this.forwarder.offer(forward, channelId, skimmedFee > 0n ? skimmedFee : undefined);
    if (refusal) throw new LeydenError('channelUnavailable', refusal);
    this.#forget(id);
  }

  fail(id: string, failure: Failure): void {
    this.htlcs.refuse(this.#get(id).incoming, failure);
    this.#forget(id);
  }

  viewChanged(): void {
    for (const [id, forward] of this.held) {
      const isOver = this.services.chain.height >= describe(forward).failsAtHeight || !this.#isWaiting(forward);
      if (isOver) this.fail(id, TEMPORARY_CHANNEL_FAILURE);
    }
  }

  #isWaiting({ incoming }: Forward): boolean {
    const channel = this.channels.get(incoming.channelId)?.live;
    return channel !== undefined && isUnanswered(channel, incoming.id);
  }

  #get(id: string): Forward {
    const forward = this.held.get(id);
    if (!forward)
      throw new LeydenError('unknownHtlc', 'No HTLC is held under that id. It may have been decided, or timed out.');
    return forward;
  }

  #forget(id: string): void {
    this.held.delete(id);
    this.services.journal.delete(INTERCEPTED, id);
    this.services.journal.release(() => this.#stored.delete(id));
  }
}
