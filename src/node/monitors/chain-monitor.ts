import { type Transaction, txidOf } from '../../bitcoin/transaction.ts';
import { applyUpdate, createMonitor, movesCommitments } from '../../lightning/monitor/apply-update.ts';
import {
  enforceDeadlines,
  tipReached,
  transactionConfirmed,
  transactionSeen,
} from '../../lightning/monitor/chain-events.ts';
import {
  awaitedSpend,
  claimsOf,
  forsakenForwards,
  fulfilledOffers,
  isResolved,
  looksEmpty,
  needsCommitment,
  returnedOffers,
} from '../../lightning/monitor/duties.ts';
import { factsOf, withHolderPoint, withoutConfirmed, withRecalled } from '../../lightning/monitor/facts.ts';
import { numberToRecall } from '../../lightning/monitor/funding-spend.ts';
import { missingHolderPoint } from '../../lightning/monitor/outputs.ts';
import type { ChannelMonitor, ConfirmedTransaction, MonitorSetup } from '../../lightning/monitor/state.ts';
import type { MonitorUpdate } from '../../lightning/monitor/updates.ts';
import { LeydenError, messageOf, present } from '../../values/errors.ts';
import type { BlockHash, ChannelId, Txid } from '../../values/ids.ts';
import type { ChainObserver } from '../chain-view.ts';
import type { UnconfirmedState } from '../channels/api.ts';
import { Claimer } from '../claims/claimer.ts';
import type { Block, Confirmation, IndexedTransaction } from '../ports/chain.ts';
import type { Cancel } from '../ports/environment.ts';
import type { MonitorEvent, UpdateStatus, Watch } from '../ports/watch.ts';
import { CommitmentGuard } from '../recovery/commitment-guard.ts';
import type { Services } from '../services.ts';
import { type ChannelBalances, channelBalances } from './channel-balances.ts';
import { discardLeftovers, resumeDiscarding } from './leftovers.ts';
import { MonitorEvents } from './monitor-events.ts';
import { ARCHIVE, MonitorStore } from './monitor-store.ts';
import { Sightings } from './sightings.ts';
import { WatchedOutputs } from './watched-outputs.ts';

/**
 * A node that was away catches up with the chain before it talks to peers, and may find an HTLC overdue that its peer
 * would settle at once, or hold data that the peer can show to be old. So deadlines wait this long, or for a block.
 */
const RECONNECTION_GRACE_MS = 30_000;

/**
 * Keeps every channel's monitor in the node's own commits, feeds it the chain, and does what it asks.
 * During a round the monitors only gather facts. Claims, failures and deadlines follow once the round has ended.
 */
export class ChainMonitor implements Watch, ChainObserver {
  readonly #monitors = new Map<ChannelId, ChannelMonitor>();
  /** As they were last committed. */
  readonly #stored = new Map<ChannelId, ChannelMonitor>();
  readonly #archived = new Map<ChannelId, ChannelMonitor['ending']>();
  /** Channels with an update that must not complete before they have heard that they are closed. */
  readonly #stalled = new Set<ChannelId>();
  /** Several rounds can end at one tip, and one rebroadcast is enough for them. */
  readonly #rebroadcastAt = new WeakMap<Transaction, BlockHash | undefined>();
  readonly #events = new MonitorEvents();
  readonly #sightings = new Sightings();
  readonly #outputs: WatchedOutputs;
  /** The tip of the last round that ended. */
  #tip: Block | undefined;
  /** False until the first round has ended, and from a round's first news until its end. */
  #isConsistent = false;
  #isReconnecting = true;
  #generation = 0;
  #cancelGrace: Cancel | undefined;

  private constructor(
    private readonly services: Services,
    private readonly claimer: Claimer,
    readonly store: MonitorStore,
    readonly guard: CommitmentGuard,
    loaded: readonly ChannelMonitor[],
  ) {
    this.#outputs = new WatchedOutputs(services.chain.source);
    for (const monitor of loaded) {
      this.#monitors.set(monitor.channelId, monitor);
      this.#stored.set(monitor.channelId, monitor);
    }
  }

  /** Only reads. Nothing is registered, written or reported before `resume`. */
  static async load(services: Services): Promise<ChainMonitor> {
    const store = new MonitorStore(services.journal);
    const [claimer, guard, monitors] = await Promise.all([
      Claimer.load(services),
      CommitmentGuard.load(services.journal),
      store.load(),
    ]);
    return new ChainMonitor(services, claimer, store, guard, monitors);
  }

  resume(): void {
    resumeDiscarding(this.services);
    this.guard.resume(this.#monitors.keys(), (channelId) => this.#act(channelId));
    for (const monitor of this.#monitors.values()) {
      this.#outputs.registerAll(monitor);
      this.#report(monitor);
    }
  }

  signerReady(): void {
    for (const monitor of [...this.#monitors.values()]) {
      if (missingHolderPoint(monitor) !== undefined) this.#act(monitor.channelId);
    }
    this.claimer.signerReady();
  }

  stop(): void {
    this.#cancelGrace?.();
    this.#isConsistent = false;
    this.claimer.stop();
  }

  get monitors(): ReadonlyMap<ChannelId, ChannelMonitor> {
    return this.#monitors;
  }

  claimableBalances(): ChannelBalances[] {
    return [...this.#stored.values()].map((monitor) =>
      channelBalances(monitor, this.services.chain.height, this.guard.doubtAbout(monitor.channelId)),
    );
  }

  /** Why a channel's commitment is held back, or would be if it were wanted. */
  doubtAbout(channelId: ChannelId): UnconfirmedState | undefined {
    const monitor = this.#monitors.get(channelId);
    return monitor && (!monitor.ending || needsCommitment(monitor)) ? this.guard.doubtAbout(channelId) : undefined;
  }

  /** The user wants an ended channel's commitment out, in spite of that doubt. */
  takeRisk(channelId: ChannelId): void {
    if (!this.#monitors.get(channelId)?.ending) return;
    this.guard.takeRisk(channelId);
    this.#act(channelId);
  }

  /** Grows whenever a monitor is added or archived. */
  get generation(): number {
    return this.#generation;
  }

  watchChannel(setup: MonitorSetup): UpdateStatus {
    if (this.#monitors.has(setup.channelId) || this.#outputs.has(setup.funding.outpoint)) {
      throw new LeydenError('channelRefused', 'Another channel already has this funding output.');
    }
    this.add(createMonitor(setup));
    return 'completed';
  }

  add(monitor: ChannelMonitor): void {
    this.#archived.delete(monitor.channelId);
    this.store.saveSnapshot(monitor);
    this.#set(monitor);
    this.#outputs.registerAll(monitor);
    this.#generation++;
  }

  /** Archives the monitor of a channel that is known to be false. Merely abandoned, a restored one would be kept. */
  writeOff(channelId: ChannelId): void {
    this.guard.forget(channelId);
    this.#change(channelId, (monitor) => ({ ...monitor, ending: 'abandoned' }));
  }

  /** Keeps nothing of an archived channel that never held a coin. */
  forgetIfAbandoned(channelId: ChannelId): void {
    if (this.#archived.get(channelId) !== 'abandoned') return;
    this.#archived.delete(channelId);
    this.services.journal.delete(ARCHIVE, channelId);
  }

  updateChannel(channelId: ChannelId, update: MonitorUpdate): UpdateStatus {
    if (this.#archived.has(channelId)) return 'completed';
    const before = this.#get(channelId);
    if (update.id > before.updateId) {
      const updated = applyUpdate(before, update);
      this.store.saveUpdate(update, updated);
      this.#set(updated.monitor);
      if (updated.monitor.ending) {
        if (!updated.monitor.unheardClosure && this.#stalled.delete(channelId)) {
          this.#events.emit({ kind: 'updateCompleted', channelId, updateId: update.id });
        }
        this.#report(updated.monitor, before);
        this.#act(channelId);
      }
    }
    // Completing it would release a revocation of the commitment that the monitor may have broadcast.
    if (this.#monitors.get(channelId)?.unheardClosure && update.changes.some(movesCommitments)) {
      this.#stalled.add(channelId);
    }
    return this.#stalled.has(channelId) ? 'inProgress' : 'completed';
  }

  takeEvents(): MonitorEvent[] {
    return this.#events.take();
  }

  onEvents(listener: () => void): Cancel {
    return this.#events.subscribe(listener);
  }

  confirmationsToRecheck(): Confirmation[] {
    return [...this.#monitors.values()]
      .flatMap((monitor) => factsOf(monitor).confirmed)
      .map(({ tx, blockHash, height }) => ({ txid: txidOf(tx), blockHash, height }));
  }

  transactionUnconfirmed(txid: Txid): void {
    this.#isConsistent = false;
    for (const channelId of this.#monitors.keys()) this.#change(channelId, (each) => withoutConfirmed(each, txid));
  }

  /** A transaction can create an output that a later one in the same block spends, and that one again. */
  async transactionsConfirmed(block: Block, transactions: readonly IndexedTransaction[]): Promise<void> {
    this.#isConsistent = false;
    for (let wave = transactions; wave.length > 0; ) {
      const touched = new Set<ChannelId>();
      for (const { tx, index } of wave) {
        for (const channelId of this.#outputs.channelsOf(tx)) {
          await this.#record(channelId, { tx, blockHash: block.hash, height: block.height, index });
          touched.add(channelId);
        }
      }
      const monitors = [...touched].flatMap((channelId) => this.#monitors.get(channelId) ?? []);
      wave = await this.#outputs.dependantsIn(block, monitors);
    }
  }

  transactionSeen(tx: Transaction): void {
    for (const channelId of this.#outputs.channelsOf(tx)) this.#change(channelId, (each) => transactionSeen(each, tx));
  }

  roundEnded(tip: Block): void {
    if (this.services.chain.hasBeenAway) {
      this.#isReconnecting = true;
      this.#cancelGrace?.();
      this.#cancelGrace = this.services.environment.clock.after(RECONNECTION_GRACE_MS, () => {
        this.#isReconnecting = false;
        this.#actOnAll();
      });
    } else if (tip.hash !== this.#tip?.hash) {
      this.#isReconnecting = false;
    }
    if (tip.hash !== this.#tip?.hash) this.#sightings.tipChanged(tip.height, this.#monitors);
    this.#tip = tip;
    this.#isConsistent = true;
    this.#outputs.roundEnded(tip);
    this.#actOnAll();
  }

  /** A failed read rejects, so that the round comes again: without the HTLCs we would leave their outputs to the cheat. */
  async #record(channelId: ChannelId, confirmed: ConfirmedTransaction): Promise<void> {
    const monitor = this.#monitors.get(channelId);
    const number = monitor && numberToRecall(monitor, confirmed.tx);
    const revoked = number === undefined ? undefined : await this.store.revokedCommitment(channelId, number);
    this.#change(channelId, (latest) =>
      this.#withHolderPoint(transactionConfirmed(revoked ? withRecalled(latest, revoked) : latest, confirmed)),
    );
  }

  /** A signer that is not ready is asked again later, and holds up nothing else. */
  #withHolderPoint(monitor: ChannelMonitor): ChannelMonitor {
    const number = missingHolderPoint(monitor);
    if (number === undefined) return monitor;
    const point = this.services.signer.channel(monitor.keysId).commitmentPoint(number);
    return point ? withHolderPoint(monitor, number, point) : monitor;
  }

  #change(channelId: ChannelId, transition: (monitor: ChannelMonitor) => ChannelMonitor): void {
    const before = this.#monitors.get(channelId);
    const monitor = before && transition(before);
    if (!monitor || monitor === before) return;
    this.store.saveSnapshot(monitor);
    this.#set(monitor);
    this.#report(monitor, before);
  }

  #set(monitor: ChannelMonitor): void {
    this.#monitors.set(monitor.channelId, monitor);
    this.services.journal.release(() => this.#stored.set(monitor.channelId, monitor));
  }

  /** What no later news can make untrue, and so need not wait for the end of a round. */
  #report(monitor: ChannelMonitor, before?: ChannelMonitor): void {
    const { channelId, ending, unheardClosure: closure } = monitor;
    if (ending && closure && !before?.unheardClosure) {
      this.#events.emit({ kind: 'channelEnded', channelId, ending, closure });
    }
    this.#events.resolved(channelId, fulfilledOffers(monitor));
    if (ending === 'abandoned' && this.guard.isRestored(channelId) && looksEmpty(monitor)) {
      // The copy may be from before its first payment, and the peer's commitment would then pay us.
      this.#change(channelId, (each) => ({ ...each, ending: 'behind' }));
    } else if (ending === 'abandoned') {
      // A zero-conf channel can have HTLCs, and without a funding output nobody can claim them.
      this.#events.resolved(channelId, returnedOffers(monitor, this.services.chain.height));
      this.#archive(monitor);
    } else if (ending === 'behind' && before && before.ending !== 'behind') {
      // Our commitment must not go out again on the claimer's timer.
      this.claimer.pursue(monitor, []);
    }
  }

  #actOnAll(): void {
    for (const channelId of [...this.#monitors.keys()]) {
      try {
        this.#act(channelId);
      } catch (error) {
        this.services.environment.log('error', `Internal error in the monitor of ${channelId}: ${messageOf(error)}`);
      }
    }
  }

  #act(channelId: ChannelId): void {
    if (!this.#isConsistent || !this.#monitors.has(channelId)) return;
    const { chain } = this.services;
    const { height } = chain;
    if (!this.#isReconnecting && this.guard.mayEnforce(this.#get(channelId), height)) {
      this.#change(channelId, (monitor) => enforceDeadlines(monitor, height, this.#sightings.earlier(channelId)));
    }
    this.#change(channelId, (monitor) => tipReached(this.#withHolderPoint(monitor), height));
    const monitor = this.#get(channelId);

    if (monitor.ending) {
      this.#outputs.registerAll(monitor);
      const claims = claimsOf(monitor, height).filter(
        ({ kind }) => kind !== 'commitment' || this.guard.allows(monitor, height),
      );
      this.claimer.pursue(monitor, claims);
      const awaited = awaitedSpend(monitor, height);
      if (awaited && this.#rebroadcastAt.get(awaited) !== this.#tip?.hash) chain.broadcast(awaited);
      if (awaited) this.#rebroadcastAt.set(awaited, this.#tip?.hash);
    }
    // What follows cannot be taken back, and a spend that we have yet to hear of may hold a preimage.
    if (!this.#outputs.isCaughtUp(channelId)) return;
    this.#events.resolved(channelId, returnedOffers(monitor, height));
    if (!this.#isReconnecting) this.#events.resolved(channelId, forsakenForwards(monitor, height));
    if (isResolved(monitor, height)) this.#archive(monitor);
  }

  #archive(monitor: ChannelMonitor): void {
    const { channelId } = monitor;
    this.claimer.pursue(monitor, []);
    this.#outputs.withdraw(channelId);
    this.#monitors.delete(channelId);
    this.#stalled.delete(channelId);
    this.#archived.set(channelId, monitor.ending);
    this.store.archive(monitor);
    this.guard.forget(channelId);
    this.services.policies.forget(channelId);
    discardLeftovers(this.services, monitor);
    this.#generation++;
    this.services.journal.release(() => this.#stored.delete(channelId));
    this.#events.emit({ kind: 'archived', channelId });
  }

  #get(channelId: ChannelId): ChannelMonitor {
    return present(this.#monitors.get(channelId), `the monitor of channel ${channelId}`);
  }
}
