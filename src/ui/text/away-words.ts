import type { WalletView } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { formatDayAndHour } from './format.ts';

/** Blocks are ten minutes apart on average, but a run of them can be faster, and a deadline must err on the early side. */
const HASTY_BLOCK_MS = 9 * 60_000;
/** With less than about an hour left, the luck of the blocks matters more than their average. */
const STAY_BLOCKS = 6;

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
  if (time === undefined) return t.backup.away.free;
  return time === 'now' ? t.backup.away.stay : t.backup.away.openBy(formatDayAndHour(time));
}
