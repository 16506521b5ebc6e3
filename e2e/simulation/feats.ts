import type { Outcome } from './checks/outcome.ts';
import type { Settlement } from './checks/settlements.ts';
import type { World } from './world/world.ts';

const wasReturned =
  (reason: RegExp) =>
  ({ payment: { path, paymentHash } }: Settlement, { books }: World) =>
    books.eventsOf(path.at(-1), 'paymentReturned', paymentHash).some((event) => reason.test(event.reason));

const wasForwardedBy =
  (isSuch) =>
  ({ payment, settled }: Settlement) =>
    settled.length > 0 && payment.path.slice(1, -1).some(({ config }) => isSuch(config));

/** What an action can only try for. A set of seeds in which one of these never happens has not tested it. */
export const FEATS: Record<string, (settlement: Settlement, world: World) => boolean> = {
  'paid in parts, through a forwarder': ({ payment, settled }) => settled.length > 1 && payment.path.length > 2,
  'paid after a retry': ({ settled }) => settled.some(({ number }) => number >= settled.length),
  'paid in parts after a retry': ({ settled }) =>
    settled.length > 1 && settled.some(({ number }) => number >= settled.length),
  'paid by keysend': ({ payment, settled }) => payment.keysendId !== undefined && settled.length > 0,
  'held and claimed': ({ payment, settled }) => payment.hold !== undefined && settled.length > 0,
  'held in parts and claimed': ({ payment, settled }) => payment.hold !== undefined && settled.length > 1,
  'held and failed': wasReturned(/declined/),
  'held until its deadline': wasReturned(/not claimed before/),
  'forwarded after a delay': wasForwardedBy(({ forwardingDelayMs }) => forwardingDelayMs > 0),
  'forwarded under observation': wasForwardedBy(({ resourceMode }) => resourceMode === 'observe'),
};

/** The same for what no payment's record shows, so the actions note these themselves. */
export const DEVICE_FEATS = {
  lostInMidPayment: 'lost a device in mid-payment',
  replacedInMidPayment: 'replaced a device in mid-payment',
  restoredOldBackup: 'restored an old backup',
};

export const featsOf = ({ settlements, world }: Outcome): string[] =>
  Object.keys(FEATS).filter((name) => settlements.some((settlement) => FEATS[name](settlement, world)));
