import type { ChannelDetails } from '../../wallet/app-api.ts';
import { t } from '../languages/words.ts';
import { formatBlocks } from './channel-words.ts';
import { formatBlockTime } from './format.ts';

export type PendingHtlc = ChannelDetails['pendingHtlcs'][number];

export const htlcWaitOf = ({ direction, state }: PendingHtlc): string => t.channels.htlcs[direction][state];

/** When its sender can take it back. A payment that we sent and know to be paid has nothing left to wait for. */
export function deadlineOf({ direction, state, cltvExpiry }: PendingHtlc, height: number): string | undefined {
  if (direction === 'outbound' && state === 'fulfilling') return undefined;
  const blocks = cltvExpiry - height;
  return blocks > 0
    ? t.channels.htlcs.expiresIn(formatBlocks(blocks), formatBlockTime(blocks))
    : t.channels.htlcs.expired;
}
