/** A channel's HTLCs as its user sees them. */
import type { Msat } from '../../values/amounts.ts';
import type { PaymentHash } from '../../values/ids.ts';
import type { Htlc } from '../transactions/ledger.ts';
import { otherSide, type Side } from '../transactions/terms.ts';
import { isAdd, isRemoval, pendingUpdates } from './ledgers.ts';
import { isDust } from './limits.ts';
import type { LiveChannel } from './state.ts';

/** A payment, or a part of one, that is under way in a channel. */
export interface PendingHtlc {
  readonly direction: 'outbound' | 'inbound';
  /** Each direction has its own numbers. An HTLC that is `queued` has none yet. */
  readonly id?: number;
  readonly amount: Msat;
  readonly paymentHash: PaymentHash;
  /** The height from which its sender can take it back. */
  readonly cltvExpiry: number;
  /** Too small for an output in one side's commitment, or both: a force-close may give it to the miners. */
  readonly isDust: boolean;
  /** What its sender kept back out of the amount that the payer meant its receiver to get. */
  readonly skimmedFee?: Msat;
  /**
   * What it waits for:
   * - `queued`: our next signature. The peer has not heard of it, and it fails if the peer disconnects.
   * - `adding`: both sides to sign it into the channel.
   * - `committed`: its receiver's answer, which may depend on nodes further along.
   * - `fulfilling`, `failing`: both sides to sign it out, as a success or a failure.
   */
  readonly state: 'queued' | 'adding' | 'committed' | 'fulfilling' | 'failing';
}

function offeredBy(channel: LiveChannel, offerer: Side): PendingHtlc[] {
  const { terms, ledger, holdingCell } = channel;
  const describe = (htlc: Htlc, state: PendingHtlc['state']): PendingHtlc => ({
    direction: offerer === 'holder' ? 'outbound' : 'inbound',
    id: state === 'queued' ? undefined : htlc.id,
    amount: htlc.amount,
    paymentHash: htlc.paymentHash,
    cltvExpiry: htlc.cltvExpiry,
    isDust: isDust(terms, htlc, ledger.feerate),
    skimmedFee: htlc.skimmedFee,
    state,
  });
  const removals = pendingUpdates(channel, otherSide(offerer)).filter(isRemoval);
  const leaving = new Map(removals.map(({ id, kind }) => [id, kind === 'fulfill' ? 'fulfilling' : 'failing'] as const));
  const irrevocable = ledger.htlcs.filter((htlc) => htlc.offerer === offerer);
  const adds = pendingUpdates(channel, offerer).filter(isAdd);
  return [
    ...irrevocable.map((htlc) => describe(htlc, leaving.get(htlc.id) ?? 'committed')),
    ...adds.map((add) => describe(add.htlc, holdingCell.includes(add) ? 'queued' : 'adding')),
  ];
}

/** Ours and then the counterparty's, each oldest first. */
export const listHtlcs = (channel: LiveChannel): PendingHtlc[] => [
  ...offeredBy(channel, 'holder'),
  ...offeredBy(channel, 'counterparty'),
];
