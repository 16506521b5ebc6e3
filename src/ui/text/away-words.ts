import type { OpenBy, WalletView } from '../../wallet/app-api.ts';

const dayAndHour = new Intl.DateTimeFormat(undefined, { month: 'short', day: 'numeric', hour: 'numeric' });

/** Blocks are ten minutes apart on average, but a run of them can be faster, and a deadline must err on the early side. */
const HASTY_BLOCK_MS = 9 * 60_000;
/** With less than about an hour left, the luck of the blocks matters more than their average. */
const STAY_BLOCKS = 6;

export const OPEN_BY_REASONS: Readonly<Record<OpenBy['reason'], string>> = {
  channelDelay: 'If a peer closed your channel with an old balance, the wallet would have until then to answer.',
  incomingPayment: 'A payment to you is in flight, and has to be collected by then.',
  outgoingPayment: 'A payment of yours is in flight, and has to be settled or taken back by then.',
  penalty: 'A peer has cheated, and the claim on its money has to be mined by then.',
};

/** When the wallet must next be opened: a time, `now` to stay open, or nothing if no money depends on it. */
export function openByTimeOf(
  { openBy, status }: Pick<WalletView, 'openBy' | 'status'>,
  now = Date.now(),
): number | 'now' | undefined {
  if (!openBy) return undefined;
  const blocks = openBy.height - status.height;
  // A height from storage may be weeks old, and a date counted from it would be too late.
  if (!status.synced || !status.connected || blocks <= STAY_BLOCKS) return 'now';
  return now + blocks * HASTY_BLOCK_MS;
}

export function openByNoteOf(wallet: Pick<WalletView, 'openBy' | 'status'>): string {
  const time = openByTimeOf(wallet);
  if (time === undefined) return 'Stay away as long as you like';
  return time === 'now' ? 'Keep the wallet open for now' : `Open again by ${dayAndHour.format(time)}`;
}
