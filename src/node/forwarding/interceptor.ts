import { type Forward, storedForward } from '../../lightning/forwarding/forward.ts';
import type { Failure } from '../../lightning/onion/failures.ts';
import type { Msat } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import type { ChannelId, PaymentHash, ShortChannelId } from '../../values/ids.ts';
import { decode, u48 } from '../../wire/codec.ts';
import type { Table } from '../journal.ts';
import { failsAtHeight, HeldForwards, idOf } from './held-forwards.ts';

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

const describe = (forward: Forward): InterceptedHtlc => ({
  interceptId: idOf(forward),
  shortChannelId: forward.next.shortChannelId,
  paymentHash: forward.paymentHash,
  incomingChannelId: forward.incoming.channelId,
  incomingAmount: forward.incoming.amount,
  amount: forward.next.amount,
  failsAtHeight: failsAtHeight(forward),
});

/** Holds the HTLCs for channels that do not exist yet, such as one that a liquidity provider opens when they arrive. */
export class Interceptor extends HeldForwards {
  newChannelId(): ShortChannelId {
    const { config, environment } = this.host.services;
    if (!config.interceptHtlcs) throw new LeydenError('invalidArgument', 'Turn on the setting interceptHtlcs first.');
    return ((INTERCEPT_PREFIX << 48n) | BigInt(decode(u48, environment.entropy(6)))) as ShortChannelId;
  }

  list(): InterceptedHtlc[] {
    return [...this.stored.values()].map(describe);
  }

  /** Holds the HTLC and tells the user, or returns the failure to answer it with. */
  intercept(forward: Forward): Failure | undefined {
    const { config, events } = this.host.services;
    if (!config.interceptHtlcs || forward.next.shortChannelId >> 48n !== INTERCEPT_PREFIX)
      return { kind: 'unknownNextPeer' };
    const failure = this.hold(forward);
    if (!failure) events.emit(idOf(forward), { kind: 'htlcIntercepted', ...describe(forward) });
    return failure;
  }
}
