/** The delivering half of LSPS2 (bLIP 52): gathers a payment, opens its channel, and forwards it less the fee. */
import { offerLimit } from '../../../lightning/channel/limits.ts';
import { MAX_CHANNEL_AMOUNT } from '../../../lightning/channel/opening-terms.ts';
import { isUsable, type LiveChannel } from '../../../lightning/channel/state.ts';
import { TEMPORARY_CHANNEL_FAILURE } from '../../../lightning/forwarding/checks.ts';
import type { Forward } from '../../../lightning/forwarding/forward.ts';
import type { IncomingHtlc } from '../../../lightning/forwarding/htlc-source.ts';
import { LspsError } from '../../../lightning/liquidity/errors.ts';
import { spreadFee } from '../../../lightning/liquidity/fees.ts';
import type { Failure } from '../../../lightning/onion/failures.ts';
import { feeFor, greatest, least, type Msat, msat, type Sat, sat, toSat, total } from '../../../values/amounts.ts';
import { hasCode, messageOf, present } from '../../../values/errors.ts';
import type { NodeId, ShortChannelId } from '../../../values/ids.ts';
import { type Infer, text, u48 } from '../../../wire/codec.ts';
import { nodeId, shortChannelId } from '../../../wire/fields.ts';
import { record, records } from '../../../wire/record.ts';
import { type HeldForwards, idOf } from '../../forwarding/held-forwards.ts';
import type { Table } from '../../journal.ts';
import type { Book } from './book.ts';
import { DAY_MS, type ProviderHost } from './host.ts';
import { feeForSize, type Purchase, type Purchases } from './purchases.ts';

/** The payment that is in a channel now and would pay for it. Its parts go by the ids of their incoming HTLCs. */
const storedAttempt = record({
  purchase: [0, shortChannelId],
  parts: [2, records(text)],
  /** Those with a share of the fee that the client has not claimed, whether or not they are still under way. */
  owing: [4, records(text)],
});

const storedUnpaid = record({
  /** Of the purchase that it was opened for. It is also the channel's `userChannelId`, by which a restart finds it. */
  id: [0, shortChannelId],
  client: [2, nodeId],
  openedAt: [4, u48],
  attempt: [6, storedAttempt, 'optional'],
});

/** A channel that we fund on trust. It counts against the limits until its fee is paid, or for a day. */
type UnpaidChannel = Infer<typeof storedUnpaid>;

export const UNPAID_CHANNELS: Table<UnpaidChannel> = {
  namespace: 'node/provider/unpaid',
  what: 'unpaid channel',
  codec: storedUnpaid,
};

/** bLIP 52: the minute that a recipient would wait for the other parts, and half a minute for the channel. */
const PARTS_TIMEOUT_MS = 90_000;
/** A payer's probe may have opened one that is too small for the next payment. */
const MAX_UNPAID_PER_CLIENT = 2;
/** A commitment with anchors and a few HTLCs, twice over for a rise in fees. */
const COMMITMENT_ALLOWANCE_WEIGHT = 4_000;
/** The least reserve that a client asks of us, and the two anchors. */
const FIXED_ALLOWANCE = sat(2_000);

const UNKNOWN_NEXT_PEER: Failure = { kind: 'unknownNextPeer' };

const sumOf = (parts: readonly Forward[]): Msat => total(parts.map(({ next }) => next));

/** With an open amount each HTLC is a payment; otherwise those with one hash are. */
function paymentsAmong(parts: readonly Forward[], { paymentSize }: Purchase): Forward[][] {
  if (paymentSize === undefined) return parts.map((part) => [part]);
  const hashes = new Set(parts.map(({ paymentHash }) => paymentHash));
  return [...hashes].map((hash) => parts.filter(({ paymentHash }) => paymentHash === hash));
}

/** Decides from what is stored alone, so after a restart it simply looks again. */
export class JustInTime {
  readonly #opening = new Set<NodeId>();

  constructor(
    private readonly host: ProviderHost,
    private readonly purchases: Purchases,
    private readonly unpaid: Book<UnpaidChannel>,
    private readonly held: HeldForwards,
  ) {}

  /** An opening that the restart cut short has cost nothing. */
  resume(): void {
    const funded = new Set(this.host.channels.all().map(({ channel }) => channel.userChannelId));
    this.unpaid.deleteWhere(({ id }) => !funded.has(id));
  }

  /** Holds an HTLC that names a purchase, or returns the failure to answer it with. */
  admit(forward: Forward, purchase: Purchase): Failure | undefined {
    return this.#now >= purchase.validUntil ? UNKNOWN_NEXT_PEER : this.held.hold(forward);
  }

  /** Takes the HTLCs that are held for a purchase as far as they can go now. */
  review(purchase: Purchase, parts: readonly Forward[]): void {
    const { settings, channels } = this.host;
    for (const payment of paymentsAmong(parts, purchase)) {
      const isComplete = purchase.isPaid || sumOf(payment) >= (purchase.paymentSize ?? 0n);
      const isAway = isComplete && !channels.peer(purchase.client);
      const holdMs = settings.holdSeconds * 1000;
      const deadline = (payment[0]?.incoming.arrivedAt ?? 0) + (isAway ? holdMs : Math.max(holdMs, PARTS_TIMEOUT_MS));
      if (isAway) this.host.wake(purchase.client);
      if (!isComplete && this.#now >= purchase.validUntil) this.#fail(payment, UNKNOWN_NEXT_PEER);
      else if (this.#now >= deadline) this.#fail(payment, TEMPORARY_CHANNEL_FAILURE);
      else {
        this.host.reviewBy(isComplete ? deadline : Math.min(deadline, purchase.validUntil));
        if (isComplete && !isAway) this.#deliver(purchase, payment);
      }
    }
  }

  /** Call it in the turn in which a forward ends. A client can claim some parts and fail others, so every share must come in. */
  forwardEnded(incoming: IncomingHtlc, settled: boolean): void {
    const part = idOf({ incoming });
    const channel = this.unpaid.all().find(({ attempt }) => attempt?.parts.includes(part));
    if (!channel?.attempt) return;
    const { purchase } = channel.attempt;
    const parts = channel.attempt.parts.filter((each) => each !== part);
    const owing = channel.attempt.owing.filter((each) => !settled || each !== part);
    if (owing.length === 0) {
      this.purchases.markPaid(purchase);
      this.unpaid.delete(`${channel.id}`);
    } else {
      this.unpaid.set(`${channel.id}`, {
        ...channel,
        attempt: parts.length > 0 ? { purchase, parts, owing } : undefined,
      });
    }
  }

  forgetOld(): void {
    this.unpaid.deleteWhere(({ openedAt }) => openedAt + DAY_MS <= this.#now);
  }

  get #now(): number {
    return this.host.services.environment.clock.now();
  }

  #deliver(purchase: Purchase, payment: readonly Forward[]): void {
    const { client } = purchase;
    const channels = this.host.channels.liveChannels().filter((each) => each.nodeId === client && !each.shutdown);
    if (purchase.isPaid) return this.#forwardInFull(payment, channels.filter(isUsable));

    const fee = feeForSize(purchase, purchase.paymentSize ?? sumOf(payment));
    // BOLT 4 lets a payer overpay by as much again. Any more would buy a large channel at the price of a small one.
    const isTooLarge = sumOf(payment) > 2n * (purchase.paymentSize ?? purchase.maxSize);
    if (fee instanceof LspsError || isTooLarge) return this.#fail(payment, UNKNOWN_NEXT_PEER);
    const debts = this.unpaid.all().filter((each) => each.client === client);
    // One at a time, or two payments would each pay for the same channel.
    if (this.#opening.has(client) || debts.some(({ attempt }) => attempt)) return;
    const delivered = msat(sumOf(payment) - fee);
    for (const debt of debts) {
      const channel = channels.find(({ userChannelId }) => userChannelId === debt.id);
      if (!channel || offerLimit(channel, 'holder') < delivered) continue;
      if (isUsable(channel)) this.#forwardLessFee(payment, fee, purchase.id, debt, channel);
      return;
    }

    const mayOpen =
      debts.length < MAX_UNPAID_PER_CLIENT &&
      debts.every(({ id }) => id !== purchase.id) &&
      this.unpaid.all().length < this.host.settings.maxUnpaidChannels;
    if (!mayOpen) {
      this.host.services.environment.log('warn', `Opening no channel to ${client}: too many were not paid for.`);
      this.#fail(payment, TEMPORARY_CHANNEL_FAILURE);
    } else if (this.#now >= purchase.validUntil) this.#fail(payment, UNKNOWN_NEXT_PEER);
    else void this.#open(purchase, this.#capacityFor(least(delivered, purchase.maxSize)));
  }

  /** Once it is paid for, a purchase's id is one more alias of the client's until it expires. */
  #forwardInFull(payment: readonly Forward[], usable: readonly LiveChannel[]): void {
    const channel = usable.find((each) => offerLimit(each, 'holder') >= sumOf(payment)) ?? usable[0];
    if (channel) for (const part of payment) this.held.forwardOrFail(idOf(part), channel.channelId);
  }

  #forwardLessFee(
    payment: readonly Forward[],
    fee: Msat,
    purchase: ShortChannelId,
    debt: UnpaidChannel,
    channel: LiveChannel,
  ): void {
    const amounts = payment.map(({ next }) => next.amount);
    const shares = spreadFee(amounts, fee, greatest(channel.terms.counterparty.htlcMinimum, msat(1)));
    if (!shares) return this.#fail(payment, UNKNOWN_NEXT_PEER);
    const parts: string[] = [];
    for (const [index, part] of payment.entries()) {
      // After one part is refused the rest stay back: the payment can no longer be whole.
      if (parts.length < index) this.#fail([part], TEMPORARY_CHANNEL_FAILURE);
      else if (this.held.forwardOrFail(idOf(part), channel.channelId, present(shares[index], 'a share of the fee')))
        parts.push(idOf(part));
    }
    const owing = payment.filter((_, index) => shares[index] !== 0n).map(idOf);
    if (parts.length > 0) this.unpaid.set(`${debt.id}`, { ...debt, attempt: { purchase, parts, owing } });
  }

  /** Besides the payment and the spare room, our side has to hold a reserve, usually 1%, and the commitment's fee. */
  #capacityFor(delivered: Msat): Sat {
    const { settings, services } = this.host;
    const usable = toSat(delivered) + settings.spareRoom;
    const fees = feeFor(COMMITMENT_ALLOWANCE_WEIGHT, services.chain.feerates.urgent) + FIXED_ALLOWANCE;
    return least(greatest(sat(usable + usable / 50n + fees), services.config.minChannelAmount), MAX_CHANNEL_AMOUNT);
  }

  async #open({ id, client }: Purchase, amount: Sat): Promise<void> {
    const { desk, services } = this.host;
    this.#opening.add(client);
    this.unpaid.set(`${id}`, { id, client, openedAt: this.#now });
    try {
      await desk.open([
        { nodeId: client, amount, userChannelId: id, zeroConf: true, aliasOnly: true, waiveReserve: true },
      ]);
    } catch (error) {
      if (services.journal.isStopped) return;
      services.environment.log('warn', `Could not open a just-in-time channel to ${client}. ${messageOf(error)}`);
      this.unpaid.delete(`${id}`);
      const parts = this.held.all().filter(({ next }) => next.shortChannelId === id);
      this.#fail(parts, hasCode(error, 'channelRefused') ? UNKNOWN_NEXT_PEER : TEMPORARY_CHANNEL_FAILURE);
    } finally {
      this.#opening.delete(client);
      this.host.reviewBy();
    }
  }

  #fail(parts: readonly Forward[], failure: Failure): void {
    for (const part of parts) this.held.fail(idOf(part), failure);
  }
}
