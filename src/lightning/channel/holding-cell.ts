/** Our own updates, which wait here until they can go out together under one signature. */
import { GRACE_BLOCKS } from '../deadlines.ts';
import type { Htlc } from '../transactions/ledger.ts';
import { findHtlc, isAdd, isRemoval, pendingUpdates } from './ledgers.ts';
import { offerRefusal } from './limits.ts';
import type { Context } from './policy.ts';
import {
  type AddUpdate,
  type Channel,
  changed,
  isUsable,
  type LiveChannel,
  type Rejection,
  type Update,
} from './state.ts';
import { type Effect, type Step, step, tellMonitor } from './step.ts';

export type HtlcOffer = Omit<Htlc, 'offerer' | 'id'> &
  Required<Pick<Htlc, 'source'>> &
  Pick<AddUpdate, 'onion' | 'pathKey'>;

const withQueued = (channel: LiveChannel, update: Update): LiveChannel =>
  changed(channel, { holdingCell: [...channel.holdingCell, update] });

const unsent = ({ htlc }: AddUpdate, reason: string): Effect => ({
  kind: 'htlcFailed',
  htlc,
  failure: { kind: 'unsent', reason },
});

function drop(channel: LiveChannel, dropped: readonly AddUpdate[], reason: string): Step<LiveChannel> {
  if (dropped.length === 0) return step(channel);
  const holdingCell = channel.holdingCell.filter((update) => !(isAdd(update) && dropped.includes(update)));
  return step({ ...channel, holdingCell }, ...dropped.map((add) => unsent(add, reason)));
}

/** We would have to go on chain before the peer had a fair chance to fail it. */
const expiresTooSoon = ({ cltvExpiry }: Htlc, height: number): boolean => cltvExpiry <= height + GRACE_BLOCKS;

function refusalOf(channel: LiveChannel, htlc: Htlc, { policy, height }: Context): string | undefined {
  if (!isUsable(channel)) return channel.shutdown ? 'The channel is closing.' : 'The channel is not connected.';
  if (expiresTooSoon(htlc, height)) return 'The payment would expire too soon.';
  return offerRefusal(channel, policy, htlc);
}

/** Queues an HTLC, or says in a sentence why the channel cannot take it. */
export function offerHtlc(
  channel: LiveChannel,
  { onion, pathKey, ...offer }: HtlcOffer,
  context: Context,
): Step<LiveChannel> | { readonly refusal: string } {
  const htlc: Htlc = { offerer: 'holder', id: channel.nextHtlcId.holder, ...offer };
  const refusal = refusalOf(channel, htlc, context);
  return refusal ? { refusal } : step(withQueued(channel, { kind: 'add', htlc, onion, pathKey }));
}

/** Whether the counterparty's HTLC is irrevocable, and we have not answered it. */
export const isUnanswered = (channel: LiveChannel, id: number): boolean =>
  findHtlc(channel.ledger, 'counterparty', id) !== undefined &&
  !pendingUpdates(channel, 'holder').some((update) => isRemoval(update) && update.id === id);

/**
 * Claims the counterparty's HTLC. The monitor gets the preimage whatever state the channel is in, because it may be
 * able to claim on chain what the channel no longer can. A repeat does no harm.
 */
export function fulfillHtlc(
  channel: Channel,
  id: number,
  preimage: Uint8Array,
  attribution?: Uint8Array,
): Step<Channel> {
  const remember = tellMonitor({ kind: 'preimage', preimage });
  if (channel.kind === 'closed') return step(channel, remember);
  if (!findHtlc(channel.ledger, 'counterparty', id)) return step(channel);
  // A failure that has not left yet can still be taken back.
  const holdingCell = channel.holdingCell.filter((update) => !(isRemoval(update) && update.id === id));
  const unqueued = changed(channel, { holdingCell });
  if (!isUnanswered(unqueued, id)) return step(channel, remember);
  return step(withQueued(unqueued, { kind: 'fulfill', id, preimage, attribution }), remember);
}

/** Fails the counterparty's HTLC, unless it is already answered. */
export const failHtlc = (channel: LiveChannel, id: number, rejection: Rejection): Step<LiveChannel> =>
  step(isUnanswered(channel, id) ? withQueued(channel, { ...rejection, id }) : channel);

/** Gives up the HTLCs that were never sent. Our answers to the counterparty's HTLCs stay. */
export const dropQueuedHtlcs = (channel: LiveChannel, reason: string): Step<LiveChannel> =>
  drop(channel, channel.holdingCell.filter(isAdd), reason);

/** No monitor knows of a queued HTLC, and a peer can leave it here for ever by not answering our last signature. */
export function dropExpiringHtlcs(channel: LiveChannel, height: number): Step<LiveChannel> {
  const expiring = channel.holdingCell.filter(isAdd).filter(({ htlc }) => expiresTooSoon(htlc, height));
  return drop(channel, expiring, 'The peer did not answer in time.');
}

/** Numbers the queued HTLCs, and gives up any that the channel has lost the room for while they waited. */
export function prepareHoldingCell(channel: LiveChannel, context: Context): Step<LiveChannel> {
  const effects: Effect[] = [];
  let prepared = changed(channel, { holdingCell: [] });
  let id = channel.nextHtlcId.holder;
  for (const update of channel.holdingCell) {
    if (!isAdd(update)) {
      prepared = withQueued(prepared, update);
      continue;
    }
    const refusal = refusalOf(prepared, update.htlc, context);
    if (refusal) effects.push(unsent(update, refusal));
    else prepared = withQueued(prepared, { ...update, htlc: { ...update.htlc, id: id++ } });
  }
  return { state: prepared, effects };
}
