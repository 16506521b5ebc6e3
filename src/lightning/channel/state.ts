import type { Transaction } from '../../bitcoin/transaction.ts';
import type { FeeratePerKw, Msat, Sat } from '../../values/amounts.ts';
import type { BlockHash, ChannelId, NodeId, ShortChannelId, Txid } from '../../values/ids.ts';
import type { Features } from '../../wire/features.ts';
import type { Revocations } from '../keys/revocations.ts';
import type { Ending } from '../monitor/updates.ts';
import type { ForwardingPolicy } from '../routing/hints.ts';
import type { Funding } from '../transactions/funding.ts';
import type { Htlc, Ledger } from '../transactions/ledger.ts';
import type { BySide, Side, Terms } from '../transactions/terms.ts';

export interface AddUpdate {
  readonly kind: 'add';
  /** In the holding cell its id means nothing yet: ids must be consecutive, and it may never be sent. */
  readonly htlc: Htlc;
  readonly onion: Uint8Array;
  /** Inside a blinded path: what the next node needs to open the onion. */
  readonly pathKey?: Uint8Array;
}

/** How the receiver of an HTLC says no. */
export type Rejection =
  | { readonly kind: 'fail'; readonly reason: Uint8Array; readonly attribution?: Uint8Array }
  | { readonly kind: 'malformed'; readonly onionHash: Uint8Array; readonly failureCode: number };

/** Removes the other side's HTLC with this id. */
export type Removal = { readonly id: number } & (
  | { readonly kind: 'fulfill'; readonly preimage: Uint8Array; readonly attribution?: Uint8Array }
  | Rejection
);

export type Update = AddUpdate | Removal | { readonly kind: 'fee'; readonly feerate: FeeratePerKw };

/** Updates by the side that made them, each list in order. */
export type Updates = BySide<readonly Update[]>;

export interface ChannelIdentity {
  readonly channelId: ChannelId;
  readonly userChannelId: bigint;
  /** The counterparty. */
  readonly nodeId: NodeId;
}

/** What is settled by `open_channel` and `accept_channel`, besides the terms. */
export interface ChannelOptions {
  readonly keysId: Uint8Array;
  /** The wallet script that our money goes to, however the channel ends. */
  readonly destination: Uint8Array;
  /** The only script that the counterparty may close to, if it committed to one. */
  readonly upfrontScript?: Uint8Array;
  /** Zero for a zero-conf channel, which is used on trust that its funding will confirm. */
  readonly minimumDepth: number;
  /** Whether the funder asked for a public channel. */
  readonly announce: boolean;
  /** `option_scid_alias`: the real short channel id must not be used, so that nobody can probe for it. */
  readonly aliasOnly: boolean;
  /** The name under which we forward into this channel, and which the counterparty puts in its invoices. */
  readonly alias: ShortChannelId;
}

export interface FundingConfirmation {
  readonly blockHash: BlockHash;
  readonly height: number;
  readonly index: number;
  readonly isCoinbase: boolean;
}

/** A `commitment_signed` of ours that the counterparty has not answered. */
export interface SentCommitment {
  /** Our updates that it brought, and the counterparty's that it took over from `acked`. */
  readonly updates: Updates;
  readonly signature: Uint8Array;
  readonly htlcSignatures: readonly Uint8Array[];
  /** The number of our own commitment at the time, which tells whether our last revocation came before or after. */
  readonly holderNumber: number;
}

export interface Shutdown {
  /** `holder` as soon as our user asks, even if the counterparty asked first. */
  readonly wantedBy: Side;
  readonly counterpartyScript?: Uint8Array;
  /** The height at which the counterparty first said that it no longer has the channel. */
  readonly peerGaveUpAt?: number;
  /** The closing transactions that both sides have signed. They conflict, and any one will do. */
  readonly transactions: readonly Transaction[];
}

/** Our last `closing_signed` or `closing_complete`. */
export type ClosingOffer =
  | { readonly kind: 'negotiated'; readonly fee: Sat }
  | { readonly kind: 'simple'; readonly fee: Sat; readonly locktime: number; readonly closeeScript: Uint8Array };

/** What lasts for one connection, and is never stored. */
export interface Session {
  readonly features: Features;
  /** Whether `channel_reestablish` has shown that both sides agree. */
  readonly inStep: boolean;
  /** The counterparty's updates that it has not signed for yet. */
  readonly proposed: readonly Update[];
  readonly shutdownSent: boolean;
  readonly shutdownReceived: boolean;
  readonly closingOffer?: ClosingOffer;
}

/**
 * A channel from its first signatures until its end.
 *
 * `ledger` holds only what is irrevocable on both sides. Every other update is in exactly one list, and moves along:
 *
 *     ours:    holdingCell      → sent.updates.holder → acked.holder                → ledger
 *     theirs:  session.proposed → acked.counterparty  → sent.updates.counterparty   → ledger
 *
 * We sign our updates in the same step as we send them, and revoke in the same step as we receive a signature. That
 * leaves no other stages, and makes each commitment the ledger plus some of these lists.
 */
export interface LiveChannel extends ChannelIdentity {
  readonly kind: 'live';
  readonly terms: Terms;
  readonly funding: Funding;
  readonly options: ChannelOptions;

  /** The height at which the funding was signed. */
  readonly createdAt: number;
  readonly confirmation?: FundingConfirmation;
  /** Whether we have sent `channel_ready`. */
  readonly holderReady: boolean;
  readonly counterpartyAlias?: ShortChannelId;
  /** What the counterparty charges for forwarding to us. */
  readonly counterpartyPolicy?: ForwardingPolicy & { readonly timestamp: number };

  readonly ledger: Ledger;
  readonly holdingCell: readonly Update[];
  /** Updates that their receiver has committed to, and their sender not yet. */
  readonly acked: Updates;
  readonly sent?: SentCommitment;
  /** Not counting the holding cell, nor what is only proposed. */
  readonly nextHtlcId: BySide<number>;

  /** The number of our one valid commitment. */
  readonly holderNumber: number;
  readonly revocations: Revocations;
  /** The point of the counterparty's oldest valid commitment. */
  readonly counterpartyPoint: Uint8Array;
  /** The point of the one after; absent until the counterparty's `channel_ready`. */
  readonly counterpartyNextPoint?: Uint8Array;

  readonly shutdown?: Shutdown;
  readonly session?: Session;
}

/** A live channel whose peer is connected. */
export type ConnectedChannel = LiveChannel & { readonly session: Session };

export interface Closure {
  readonly cause: 'cooperative' | 'holder' | 'counterparty' | 'abandoned';
  readonly reason: string;
  readonly closingTxid?: Txid;
}

/** What is left of a channel while its monitor collects the money. */
export interface ClosedChannel extends ChannelIdentity {
  readonly kind: 'closed';
  readonly ending: Ending;
  readonly reason: string;
  readonly lastBalance: Msat;
  /** The peer's funding of a zero-conf channel, until we have seen whether it pays what was agreed. */
  readonly unseenFunding?: Funding;
}

export type Channel = LiveChannel | ClosedChannel;

export const NO_UPDATES: Updates = { holder: [], counterparty: [] };

export const newSession = (features: Features, inStep: boolean): Session => ({
  features,
  inStep,
  proposed: [],
  shutdownSent: false,
  shutdownReceived: false,
});

/**
 * `{ ...channel, ...changes }`, for the steps that every payment takes. Node.js 20 gives the result of each spread a
 * shape of its own, and is slow with all of them from then on; these copies have one shape.
 */
export function changed<C extends LiveChannel>(
  channel: C,
  changes: Partial<Omit<LiveChannel, 'session'> & { session: Session }>,
): C {
  const copy = {
    kind: channel.kind,
    channelId: channel.channelId,
    userChannelId: channel.userChannelId,
    nodeId: channel.nodeId,
    terms: channel.terms,
    funding: channel.funding,
    options: channel.options,
    createdAt: channel.createdAt,
    confirmation: channel.confirmation,
    holderReady: channel.holderReady,
    counterpartyAlias: channel.counterpartyAlias,
    counterpartyPolicy: channel.counterpartyPolicy,
    ledger: channel.ledger,
    holdingCell: channel.holdingCell,
    acked: channel.acked,
    sent: channel.sent,
    nextHtlcId: channel.nextHtlcId,
    holderNumber: channel.holderNumber,
    revocations: channel.revocations,
    counterpartyPoint: channel.counterpartyPoint,
    counterpartyNextPoint: channel.counterpartyNextPoint,
    shutdown: channel.shutdown,
    session: channel.session,
  } satisfies Record<keyof LiveChannel, unknown>;
  return Object.assign(copy as C, changes);
}

export const withSession = (channel: ConnectedChannel, changes: Partial<Session>): ConnectedChannel =>
  changed(channel, { session: Object.assign({}, channel.session, changes) });

export const isConnected = (channel: LiveChannel): channel is ConnectedChannel => channel.session !== undefined;

/** Both sides have said `channel_ready`. */
export const isReady = (channel: LiveChannel): boolean =>
  channel.holderReady && channel.counterpartyNextPoint !== undefined;

/** The peer opened it and we have not said `channel_ready`, or it was given up as unfunded. A stranger can have either. */
export const mayBeFalse = (channel: Channel): boolean =>
  channel.kind === 'live'
    ? channel.terms.funder === 'counterparty' && !channel.holderReady
    : channel.ending === 'abandoned';

export const isZeroConf = ({ options }: LiveChannel): boolean => options.minimumDepth === 0;

/** Whether we count on the funding output. After a reorganisation, only a zero-conf channel still does. */
export const isFunded = (channel: LiveChannel): boolean => channel.confirmation !== undefined || isZeroConf(channel);

/** BOLT 2: how long the side that put no money in waits for the funding. */
export const FUNDING_TIMEOUT = 2016;

export const isFundingOverdue = ({ terms, confirmation, createdAt }: LiveChannel, height: number): boolean =>
  terms.funder === 'counterparty' && !confirmation && height > createdAt + FUNDING_TIMEOUT;

/** Whether new HTLCs may be offered now. */
export const isUsable = (channel: LiveChannel): boolean =>
  isReady(channel) && isFunded(channel) && channel.session?.inStep === true && !channel.shutdown;

/** Both sides have signed a closing transaction, and only its confirmation is left. */
export const isCloseAgreed = (channel: LiveChannel): boolean => (channel.shutdown?.transactions.length ?? 0) > 0;
