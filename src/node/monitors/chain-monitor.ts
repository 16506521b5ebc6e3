import { formatOutpoint, txidOf } from '../../bitcoin/transaction.ts';
import { applyUpdate, createMonitor } from '../../lightning/monitor/apply-update.ts';
import type { ChannelMonitor, MonitorSetup } from '../../lightning/monitor/state.ts';
import type { MonitorUpdate } from '../../lightning/monitor/updates.ts';
import { commitmentNumberOf } from '../../lightning/transactions/commitment.ts';
import { fundingOutput } from '../../lightning/transactions/funding.ts';
import { LeydenError, present } from '../../values/errors.ts';
import type { ChannelId } from '../../values/ids.ts';
import type { ChainObserver } from '../chain-view.ts';
import type { Block, Confirmation, IndexedTransaction } from '../ports/chain.ts';
import type { Cancel } from '../ports/environment.ts';
import type { MonitorEvent, UpdateStatus, Watch } from '../ports/watch.ts';
import type { Services } from '../services.ts';
import { MonitorStore } from './monitor-store.ts';

/** Keeps every channel's monitor in the node's own commits, and reports when a funding output is spent. */
export class ChainMonitor implements Watch, ChainObserver {
  readonly #monitors = new Map<ChannelId, ChannelMonitor>();
  readonly #byFunding = new Map<string, ChannelId>();
  readonly #listeners = new Set<() => void>();
  #events: MonitorEvent[] = [];

  private constructor(
    private readonly services: Services,
    readonly store: MonitorStore,
  ) {}

  static async load(services: Services): Promise<ChainMonitor> {
    const chainMonitor = new ChainMonitor(services, new MonitorStore(services.journal));
    for (const monitor of await chainMonitor.store.load()) chainMonitor.#add(monitor);
    return chainMonitor;
  }

  get monitors(): ReadonlyMap<ChannelId, ChannelMonitor> {
    return this.#monitors;
  }

  watchChannel(setup: MonitorSetup): UpdateStatus {
    if (this.#monitors.has(setup.channelId) || this.#byFunding.has(formatOutpoint(setup.funding.outpoint))) {
      throw new LeydenError('channelRefused', 'Another channel already has this funding output.');
    }
    const monitor = createMonitor(setup);
    this.store.saveSnapshot(monitor);
    this.#add(monitor);
    return 'completed';
  }

  updateChannel(channelId: ChannelId, update: MonitorUpdate): UpdateStatus {
    const monitor = present(this.#monitors.get(channelId), `the monitor of channel ${channelId}`);
    if (update.id <= monitor.updateId) return 'completed';
    const updated = applyUpdate(monitor, update);
    this.#monitors.set(channelId, updated.monitor);
    this.store.saveUpdate(update, updated);
    return 'completed';
  }

  takeEvents(): MonitorEvent[] {
    return this.#events.splice(0);
  }

  onEvents(listener: () => void): Cancel {
    this.#listeners.add(listener);
    return () => void this.#listeners.delete(listener);
  }

  confirmationsToRecheck(): Confirmation[] {
    return [];
  }

  transactionUnconfirmed(): void {}

  transactionsConfirmed(_block: Block, transactions: readonly IndexedTransaction[]): void {
    for (const { tx } of transactions) {
      for (const { outpoint } of tx.inputs) {
        const channelId = this.#byFunding.get(formatOutpoint(outpoint));
        const monitor = channelId && this.#monitors.get(channelId);
        if (!monitor) continue;
        const cause = commitmentNumberOf(monitor.terms, tx) === undefined ? 'cooperative' : 'counterparty';
        const closure = { cause, reason: 'The channel was closed on chain.', closingTxid: txidOf(tx) } as const;
        this.#events.push({ kind: 'channelEnded', channelId, ending: 'spent', closure });
        for (const listener of this.#listeners) listener();
      }
    }
  }

  viewChanged(): void {}

  #add(monitor: ChannelMonitor): void {
    const { outpoint } = monitor.funding;
    this.#monitors.set(monitor.channelId, monitor);
    this.#byFunding.set(formatOutpoint(outpoint), monitor.channelId);
    void this.services.chain.source.registerOutput({ outpoint, script: fundingOutput(monitor.funding).script });
  }
}
