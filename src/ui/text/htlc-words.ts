import type { ChannelDetails } from '../../wallet/app-api.ts';
import { counted, formatBlockTime } from './format.ts';

export type PendingHtlc = ChannelDetails['pendingHtlcs'][number];

const WAITS: Readonly<Record<PendingHtlc['direction'], Record<PendingHtlc['state'], string>>> = {
  outbound: {
    queued: 'About to be offered to the peer.',
    adding: 'Offered. Waiting for the peer to sign for it.',
    committed: 'On its way. Waiting for the recipient to take it or send it back.',
    fulfilling: 'Paid. Waiting for the peer to sign it off.',
    failing: 'It did not go through. It is yours again once the peer has signed.',
  },
  inbound: {
    queued: 'About to be offered by the peer.',
    adding: 'Arriving. Waiting for the peer to sign for it.',
    committed: 'Here, but not yours yet. Waiting to be accepted or sent back.',
    fulfilling: 'Accepted. Waiting for the peer to sign it off.',
    failing: 'Being sent back. Waiting for the peer to sign it off.',
  },
};

export const htlcWaitOf = ({ direction, state }: PendingHtlc): string => WAITS[direction][state];

/** When its sender can take it back. A payment that we sent and know to be paid has nothing left to wait for. */
export function deadlineOf({ direction, state, cltvExpiry }: PendingHtlc, height: number): string | undefined {
  if (direction === 'outbound' && state === 'fulfilling') return undefined;
  const blocks = cltvExpiry - height;
  return blocks > 0 ? `Expires in ${counted(blocks, 'block')}: about ${formatBlockTime(blocks)}` : 'Expired';
}
