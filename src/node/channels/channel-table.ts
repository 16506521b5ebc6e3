import { storedChannel, storedHtlcOutcome } from '../../lightning/channel/records.ts';
import type { Channel } from '../../lightning/channel/state.ts';
import type { HtlcOutcome } from '../../lightning/channel/step.ts';
import { storedMonitorUpdate } from '../../lightning/monitor/records.ts';
import type { MonitorUpdate } from '../../lightning/monitor/updates.ts';
import { bool, u48 } from '../../wire/codec.ts';
import { record, records } from '../../wire/record.ts';
import type { Table } from '../journal.ts';

/** A channel, and where it stands with its monitor. */
export interface ChannelRecord {
  readonly channel: Channel;
  /** Whether the creation of its monitor has completed. */
  readonly isWatched: boolean;
  /** The last update that the monitor was given. */
  readonly updateId: number;
  /** Given and not completed, so given again after a restart. */
  readonly updatesInProgress: readonly MonitorUpdate[];
  /** What waits for those. Messages wait too, but need no storing: a reconnection sends them again. */
  readonly heldOutcomes: readonly HtlcOutcome[];
}

export const CHANNELS: Table<ChannelRecord> = {
  namespace: 'node/channels',
  what: 'channel',
  codec: record({
    channel: [0, storedChannel],
    isWatched: [2, bool],
    updateId: [4, u48],
    updatesInProgress: [6, records(storedMonitorUpdate)],
    heldOutcomes: [8, records(storedHtlcOutcome)],
  }),
};
