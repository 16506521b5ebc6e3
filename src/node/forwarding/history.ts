import type { Msat } from '../../values/amounts.ts';
import type { ChannelId } from '../../values/ids.ts';
import { u48 } from '../../wire/codec.ts';
import { amountMsat, channelId } from '../../wire/fields.ts';
import { record } from '../../wire/record.ts';
import type { Table } from '../journal.ts';

/** Someone else's HTLC that we passed on, and were paid for. */
export interface SettledForward {
  readonly incomingChannelId: ChannelId;
  readonly outgoingChannelId: ChannelId;
  /** What left by the outgoing channel. */
  readonly amount: Msat;
  readonly fee: Msat;
  /** Milliseconds since the epoch. */
  readonly settledAt: number;
}

/** By the incoming HTLC, so that one which is settled again after a restart is listed once. It is never loaded whole. */
export const FORWARDS: Table<SettledForward> = {
  namespace: 'node/forwards',
  what: 'forward',
  codec: record({
    incomingChannelId: [0, channelId],
    outgoingChannelId: [2, channelId],
    amount: [4, amountMsat],
    fee: [6, amountMsat],
    settledAt: [8, u48],
  }),
};
