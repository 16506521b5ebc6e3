/** The views of a channel that follow from its ledger and its lists of updates. */
import { type FeeratePerKw, type Msat, msat } from '../../values/amounts.ts';
import { present } from '../../values/errors.ts';
import { remembered } from '../../values/remembered.ts';
import type { Htlc, Ledger } from '../transactions/ledger.ts';
import { otherSide, SIDES, type Side } from '../transactions/terms.ts';
import { type AddUpdate, type LiveChannel, NO_UPDATES, type Removal, type Update, type Updates } from './state.ts';

export const isAdd = (update: Update): update is AddUpdate => update.kind === 'add';

export const isRemoval = (update: Update): update is Removal => update.kind !== 'add' && update.kind !== 'fee';

export const findHtlc = (ledger: Ledger, offerer: Side, id: number): Htlc | undefined =>
  ledger.htlcs.find((htlc) => htlc.id === id && htlc.offerer === offerer);

/** Only an irrevocable HTLC can be removed, so every removal finds its HTLC in the channel's own ledger. */
export function applyUpdates(ledger: Ledger, updates: Partial<Updates>): Ledger {
  const balances: Record<Side, bigint> = { ...ledger.balances };
  const removed = new Set<Htlc>();
  const added: Htlc[] = [];
  let { feerate } = ledger;
  for (const side of SIDES) {
    for (const update of updates[side] ?? []) {
      if (update.kind === 'fee') {
        feerate = update.feerate;
      } else if (update.kind === 'add') {
        balances[side] -= update.htlc.amount;
        added.push(update.htlc);
      } else {
        const htlc = present(findHtlc(ledger, otherSide(side), update.id), 'the HTLC to remove');
        balances[update.kind === 'fulfill' ? side : htlc.offerer] += htlc.amount;
        removed.add(htlc);
      }
    }
  }
  return {
    balances: { holder: msat(balances.holder), counterparty: msat(balances.counterparty) },
    htlcs: (removed.size > 0 ? ledger.htlcs.filter((htlc) => !removed.has(htlc)) : ledger.htlcs).concat(added),
    feerate,
  };
}

/** Every update of one side that is not irrevocable yet, oldest first. */
export function pendingUpdates(channel: LiveChannel, side: Side): Update[] {
  const signed = (channel.sent?.updates ?? NO_UPDATES)[side];
  return side === 'holder'
    ? [...channel.acked.holder, ...signed, ...channel.holdingCell]
    : [...signed, ...channel.acked.counterparty, ...(channel.session?.proposed ?? [])];
}

/** What the counterparty's next `commitment_signed` will cover. */
export const nextHolderLedger = (channel: LiveChannel): Ledger =>
  applyUpdates(channel.ledger, { holder: channel.acked.holder, counterparty: pendingUpdates(channel, 'counterparty') });

/** The present feerate, and those that are on their way. */
export function possibleFeerates(channel: LiveChannel): FeeratePerKw[] {
  const changes = pendingUpdates(channel, channel.terms.funder).filter((update) => update.kind === 'fee');
  return [channel.ledger, ...changes].map(({ feerate }) => feerate);
}

/**
 * The dearest that any commitment can get from what is under way: every HTLC added, none removed, the highest feerate.
 * What we offer must fit here, since we cannot know in which order the counterparty sees things.
 */
export const fullestLedger = remembered((channel: LiveChannel): Ledger => {
  const holder = pendingUpdates(channel, 'holder');
  const counterparty = pendingUpdates(channel, 'counterparty');
  return {
    ...applyUpdates(channel.ledger, { holder: holder.filter(isAdd), counterparty: counterparty.filter(isAdd) }),
    feerate: Math.max(...possibleFeerates(channel)),
  };
});

/** Our share as a person would count it: less what we are sending, plus what we have claimed. */
export const holderBalance = (channel: LiveChannel): Msat =>
  applyUpdates(channel.ledger, { holder: pendingUpdates(channel, 'holder') }).balances.holder;

/** Both commitments are the same, and hold no HTLC. */
export const isCleared = (channel: LiveChannel): boolean =>
  channel.ledger.htlcs.length === 0 &&
  !channel.sent &&
  SIDES.every((side) => pendingUpdates(channel, side).length === 0);
