import { applyUpdate, type Updated } from '../../lightning/monitor/apply-update.ts';
import { storedMonitor, storedMonitorUpdate, storedRevokedCommitment } from '../../lightning/monitor/records.ts';
import type { ChannelMonitor, RevokedCommitment } from '../../lightning/monitor/state.ts';
import type { MonitorUpdate } from '../../lightning/monitor/updates.ts';
import { equalBytes } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import type { ChannelId } from '../../values/ids.ts';
import type { Journal, Table } from '../journal.ts';

export const SNAPSHOTS: Table<ChannelMonitor> = {
  namespace: 'node/monitors',
  what: 'channel monitor',
  codec: storedMonitor,
};

/** By `channelId/updateId`: those since the monitor's snapshot. */
export const UPDATES: Table<MonitorUpdate> = {
  namespace: 'node/monitor-updates',
  what: 'monitor update',
  codec: storedMonitorUpdate,
};

/** The last state of each monitor that has nothing left to do. Never loaded at start. */
export const ARCHIVE: Table<ChannelMonitor> = { ...SNAPSHOTS, namespace: 'node/monitor-archive' };

/** By commitment number. These alone grow with a channel's history, and they are never loaded at start. */
export const revokedOf = (channelId: ChannelId): Table<RevokedCommitment> => ({
  namespace: `node/revoked/${channelId}`,
  what: 'revoked commitment',
  codec: storedRevokedCommitment,
});

/** Bounds the replay at start. A snapshot costs about as much to write as a few updates. */
const UPDATES_PER_SNAPSHOT = 32;

const updateKey = (channelId: ChannelId, id: number): string => `${channelId}/${id}`;

/** Stores each monitor as a snapshot and the updates since, and folds those into a new snapshot now and then. */
export class MonitorStore {
  /** The last update that each snapshot includes. */
  readonly #snapshotIds = new Map<ChannelId, number>();

  constructor(private readonly journal: Journal) {}

  /** Throws `storageDamaged` if an update is missing, since a monitor that is behind could broadcast a revoked state. */
  async load(): Promise<ChannelMonitor[]> {
    const [snapshots, updates] = await Promise.all([this.journal.load(SNAPSHOTS), this.journal.load(UPDATES)]);
    const monitors = new Map<string, ChannelMonitor>();
    for (let monitor of snapshots.values()) {
      const next = () => updates.get(updateKey(monitor.channelId, monitor.updateId + 1));
      this.#snapshotIds.set(monitor.channelId, monitor.updateId);
      for (let update = next(); update; update = next()) monitor = replayed(monitor, update);
      monitors.set(monitor.channelId, monitor);
    }
    for (const [key, { id }] of updates) {
      const channelId = key.slice(0, key.indexOf('/'));
      if (id <= (monitors.get(channelId)?.updateId ?? -1)) continue;
      throw new LeydenError(
        'storageDamaged',
        `Part of the monitor of channel ${channelId} is missing. Restore the wallet's newest data; nothing was changed.`,
      );
    }
    return [...monitors.values()];
  }

  saveSnapshot(monitor: ChannelMonitor): void {
    this.#deleteUpdates(monitor);
    this.journal.put(SNAPSHOTS, monitor.channelId, monitor);
    this.#snapshotIds.set(monitor.channelId, monitor.updateId);
  }

  archive(monitor: ChannelMonitor): void {
    this.#deleteUpdates(monitor);
    this.journal.delete(SNAPSHOTS, monitor.channelId);
    this.journal.put(ARCHIVE, monitor.channelId, monitor);
    this.#snapshotIds.delete(monitor.channelId);
  }

  async isArchived(channelId: ChannelId): Promise<boolean> {
    return (await this.journal.read(ARCHIVE, channelId)) !== undefined;
  }

  /** Runs `action` in the present turn, if the channel has never been seen to its end here. Its keys tell it from a namesake. */
  unlessArchived(
    { channelId, keysId }: Pick<ChannelMonitor, 'channelId' | 'keysId'>,
    action: () => void,
    onDamaged: (error: unknown) => void,
  ): void {
    const then = (archived?: ChannelMonitor) => (archived && equalBytes(archived.keysId, keysId)) || action();
    this.journal.consult(ARCHIVE, channelId, then, onDamaged);
  }

  saveUpdate(update: MonitorUpdate, { monitor, revoked }: Updated): void {
    const { channelId } = monitor;
    for (const commitment of revoked) this.journal.put(revokedOf(channelId), String(commitment.number), commitment);
    const isDue = update.id - (this.#snapshotIds.get(channelId) ?? 0) >= UPDATES_PER_SNAPSHOT;
    if (isDue) this.saveSnapshot(monitor);
    else this.journal.put(UPDATES, updateKey(channelId, update.id), update);
  }

  /** `undefined` if that commitment had no HTLCs. */
  revokedCommitment(channelId: ChannelId, number: number): Promise<RevokedCommitment | undefined> {
    return this.journal.read(revokedOf(channelId), String(number));
  }

  #deleteUpdates({ channelId, updateId }: ChannelMonitor): void {
    const first = (this.#snapshotIds.get(channelId) ?? updateId) + 1;
    for (let id = first; id <= updateId; id++) this.journal.delete(UPDATES, updateKey(channelId, id));
  }
}

/** A stored update was applied once before, so if it does not fit now, it or the snapshot is damaged. */
function replayed(monitor: ChannelMonitor, update: MonitorUpdate): ChannelMonitor {
  try {
    return applyUpdate(monitor, update).monitor;
  } catch (cause) {
    throw new LeydenError(
      'storageDamaged',
      `The monitor of channel ${monitor.channelId} is damaged. Restore the wallet's newest data; nothing was changed.`,
      { cause },
    );
  }
}
