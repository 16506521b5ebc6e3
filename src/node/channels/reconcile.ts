/**
 * Compares the channels with their monitors at start. One commit writes both, so a crash cannot part them; an import,
 * a restored backup or an outside `Watch` can.
 */
import { fullestLedger } from '../../lightning/channel/ledgers.ts';
import type { Channel } from '../../lightning/channel/state.ts';
import type { HtlcResolution } from '../../lightning/channel/step.ts';
import { sourceKey } from '../../lightning/forwarding/htlc-source.ts';
import { revokedCount } from '../../lightning/keys/revocations.ts';
import type { ChannelMonitor, KnownPreimage } from '../../lightning/monitor/state.ts';
import type { Htlc } from '../../lightning/transactions/ledger.ts';
import { LeydenError } from '../../values/errors.ts';
import type { ChannelId } from '../../values/ids.ts';
import type { MonitorStore } from '../monitors/monitor-store.ts';
import type { ChannelRecord } from './channel-table.ts';

/** A monitor that has seen more than its channel, or that has no channel. It has to close what the channel cannot run. */
export interface Overtaken {
  readonly monitor: ChannelMonitor;
  /** Whether the user has already been told of a close. */
  readonly wasClosed: boolean;
  /** Our offers that the monitor still holds, and will resolve. */
  readonly inFlight: readonly Htlc[];
  /** What became of our other offers while the channel's record was not looking. */
  readonly missed: readonly HtlcResolution[];
  /** Every preimage that the monitor holds, or has held since then. */
  readonly preimages: readonly KnownPreimage[];
}

export interface Reconciled {
  /** In step with their monitors. */
  readonly sound: readonly ChannelRecord[];
  readonly overtaken: readonly Overtaken[];
  /** Their monitors were never stored, so no money ever depended on them; or are archived, so none does any more. */
  readonly dropped: readonly ChannelRecord[];
}

const outOfStep = (channelId: ChannelId, problem: string): LeydenError =>
  new LeydenError(
    'storageOutOfStep',
    `Channel ${channelId} ${problem}, and running it could forfeit its money. Restore the newest data; nothing was changed.`,
  );

const isOurs = (htlc: Htlc): boolean => htlc.source !== undefined;
const keyOf = ({ source }: Htlc): string | undefined => source && sourceKey(source);

/** Every offer of ours reaches the counterparty's commitments first, and leaves them last, so they tell the whole story. */
async function replay(monitor: ChannelMonitor, channel: Channel | undefined, store: MonitorStore): Promise<Overtaken> {
  const stale = channel?.kind === 'live' ? channel : undefined;
  const resolutions = (htlcs: readonly Htlc[], preimages: readonly KnownPreimage[]): HtlcResolution[] =>
    htlcs.filter(isOurs).map((htlc) => {
      const preimage = preimages.find(({ paymentHash }) => paymentHash === htlc.paymentHash)?.preimage;
      return preimage
        ? { kind: 'htlcFulfilled', htlc, preimage }
        : { kind: 'htlcFailed', htlc, failure: { kind: 'onChain' } };
    });

  const held = resolutions(
    monitor.counterpartyCommitments.flatMap(({ ledger }) => ledger.htlcs),
    monitor.preimages,
  );
  const inFlight = held.filter(({ kind }) => kind === 'htlcFailed').map(({ htlc }) => htlc);
  const missed = held.filter(({ kind }) => kind === 'htlcFulfilled');
  const preimages = [...monitor.preimages];
  const end = revokedCount(monitor.revocations);
  const first = channel?.kind === 'closed' ? end : revokedCount(stale?.revocations ?? []);
  for (let number = first; number < end; number++) {
    const revoked = await store.revokedCommitment(monitor.channelId, number);
    if (!revoked) continue;
    missed.push(...resolutions(revoked.htlcs, revoked.preimages));
    preimages.push(...revoked.preimages);
  }
  // What is left never got beyond the holding cell.
  const accountedFor = new Set([...held, ...missed].map(({ htlc }) => keyOf(htlc)));
  const unsent = stale ? fullestLedger(stale).htlcs.filter((htlc) => !accountedFor.has(keyOf(htlc))) : [];
  missed.push(...resolutions(unsent, []));
  return { monitor, wasClosed: channel?.kind === 'closed', inFlight, missed, preimages };
}

/** Only reads. Rejects with `storageOutOfStep` if a monitor is behind its channel or missing. */
export async function reconcile(
  records: ReadonlyMap<string, ChannelRecord>,
  monitors: ReadonlyMap<ChannelId, ChannelMonitor>,
  store: MonitorStore,
): Promise<Reconciled> {
  const sound: ChannelRecord[] = [];
  const dropped: ChannelRecord[] = [];
  for (const record of records.values()) {
    const { channelId } = record.channel;
    const monitor = monitors.get(channelId);
    if (!monitor) {
      if (record.isWatched && !(await store.isArchived(channelId))) throw outOfStep(channelId, 'has no monitor');
      dropped.push(record);
    } else if (monitor.updateId < record.updateId - record.updatesInProgress.length) {
      throw outOfStep(channelId, 'is newer than its monitor');
    } else if (monitor.updateId <= record.updateId) {
      sound.push(record);
    }
  }
  const overtaken: Overtaken[] = [];
  for (const monitor of monitors.values()) {
    const record = records.get(monitor.channelId);
    if (record && monitor.updateId <= record.updateId) continue;
    overtaken.push(await replay(monitor, record?.channel, store));
  }
  return { sound, overtaken, dropped };
}
