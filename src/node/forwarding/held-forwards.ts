import { isUnanswered } from '../../lightning/channel/holding-cell.ts';
import { FAIL_BACK_BUFFER } from '../../lightning/deadlines.ts';
import { forwardFailure, TEMPORARY_CHANNEL_FAILURE } from '../../lightning/forwarding/checks.ts';
import type { Forward } from '../../lightning/forwarding/forward.ts';
import { sourceKey } from '../../lightning/forwarding/htlc-source.ts';
import type { Failure } from '../../lightning/onion/failures.ts';
import type { Htlc } from '../../lightning/transactions/ledger.ts';
import { type Msat, msat } from '../../values/amounts.ts';
import { EMPTY } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import type { ChannelId } from '../../values/ids.ts';
import type { ChainObserver } from '../chain-view.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import type { Table } from '../journal.ts';
import type { HtlcSwitch } from '../payments/htlc-switch.ts';
import type { Services } from '../services.ts';
import type { Forwarder } from './forwarder.ts';

export const idOf = ({ incoming }: Pick<Forward, 'incoming'>): string => sourceKey({ kind: 'forward', incoming });

/** From here on the next node would no longer have the time to claim it. */
export const failsAtHeight = ({ next }: Forward): number => next.cltvExpiry - FAIL_BACK_BUFFER;

export interface HoldingHost {
  readonly services: Services;
  readonly channels: ChannelManager;
  readonly forwarder: Forwarder;
  readonly htlcs: Pick<HtlcSwitch, 'refuse'>;
}

/** Other people's HTLCs that wait for a way on. They outlive a restart, and fail before they could close a channel. */
export class HeldForwards implements ChainObserver {
  /** As they were last committed. */
  protected readonly stored: Map<string, Forward>;

  constructor(
    protected readonly host: HoldingHost,
    private readonly table: Table<Forward>,
    private readonly held: Map<string, Forward>,
  ) {
    this.stored = new Map(held);
  }

  /** Our records may be older than a monitor that knows these `offers` to have been made. None may be made again. */
  resume(offers: readonly Htlc[]): void {
    for (const id of offers.flatMap(({ source }) => (source ? sourceKey(source) : []))) {
      if (this.held.has(id)) this.#forget(id);
    }
  }

  /** Oldest first. */
  all(): Forward[] {
    return [...this.held.values()];
  }

  /** Holds the HTLC, or returns the failure to answer it with. Its fee is for the caller to judge; its time is not. */
  hold(forward: Forward): Failure | undefined {
    const { config, chain, journal } = this.host.services;
    const free = { ...config.forwarding, feeBase: msat(0), feeProportionalMillionths: 0 };
    const failure = forwardFailure(forward, free, chain.height);
    if (failure) return failure;
    if (chain.height >= failsAtHeight(forward)) return { kind: 'expiryTooSoon', channelUpdate: EMPTY };

    const id = idOf(forward);
    this.held.set(id, forward);
    journal.put(this.table, id, forward);
    journal.release(() => this.stored.set(id, forward));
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
    if (this.host.services.chain.isStale) throw new LeydenError('notReady', 'The node has lost touch with the chain.');
    const refusal = this.host.forwarder.offer(forward, channelId, skimmedFee > 0n ? skimmedFee : undefined);
    if (refusal) throw new LeydenError('channelUnavailable', refusal);
    this.#forget(id);
  }

  /** As `forward`, but an HTLC that cannot go is failed. Answers whether it went. */
  forwardOrFail(id: string, channelId: ChannelId, skimmedFee?: Msat): boolean {
    try {
      this.forward(id, channelId, skimmedFee);
      return true;
    } catch (error) {
      if (!(error instanceof LeydenError)) throw error;
      this.fail(id, TEMPORARY_CHANNEL_FAILURE);
      return false;
    }
  }

  fail(id: string, failure: Failure): void {
    this.host.htlcs.refuse(this.#get(id).incoming, failure);
    this.#forget(id);
  }

  failAll(): void {
    for (const id of [...this.held.keys()]) this.fail(id, TEMPORARY_CHANNEL_FAILURE);
  }

  viewChanged(): void {
    for (const [id, forward] of this.held) {
      const isOver = this.host.services.chain.height >= failsAtHeight(forward) || !this.#isWaiting(forward);
      if (isOver) this.fail(id, TEMPORARY_CHANNEL_FAILURE);
    }
  }

  #isWaiting({ incoming }: Forward): boolean {
    const channel = this.host.channels.get(incoming.channelId)?.live;
    return channel !== undefined && isUnanswered(channel, incoming.id);
  }

  #get(id: string): Forward {
    const forward = this.held.get(id);
    if (!forward)
      throw new LeydenError('unknownHtlc', 'No HTLC is held under that id. It may have been decided, or timed out.');
    return forward;
  }

  #forget(id: string): void {
    const { journal } = this.host.services;
    this.held.delete(id);
    journal.delete(this.table, id);
    journal.release(() => this.stored.delete(id));
  }
}
