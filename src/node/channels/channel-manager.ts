import { txidOf } from '../../bitcoin/transaction.ts';
import { type FundedMessage, tipChanged } from '../../lightning/channel/channel.ts';
import { abandon, closeFromMonitor, endedByMonitor } from '../../lightning/channel/ending.ts';
import { withChannelUpdate } from '../../lightning/channel/forwarding-terms.ts';
import { fundingConfirmed, fundingConfirmedAfterClose, fundingUnconfirmed } from '../../lightning/channel/lock-in.ts';
import type { Funded } from '../../lightning/channel/opening.ts';
import { askToClose } from '../../lightning/channel/reestablish.ts';
import { type Channel, type LiveChannel, mayBeFalse } from '../../lightning/channel/state.ts';
import { complaint, type Effect, type HtlcOutcome, type Step, step } from '../../lightning/channel/step.ts';
import type { ChannelMonitor } from '../../lightning/monitor/state.ts';
import { fundingOutput } from '../../lightning/transactions/funding.ts';
import { msat } from '../../values/amounts.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import type { ChannelId, NodeId, Txid } from '../../values/ids.ts';
import type { ChannelUpdate } from '../../wire/messages/channel.ts';
import { ALL_CHANNELS } from '../../wire/messages/control.ts';
import type { ChainObserver } from '../chain-view.ts';
import type { Peer, Standing } from '../peers/peer.ts';
import type { Block, Confirmation, IndexedTransaction } from '../ports/chain.ts';
import type { MonitorEvent, Watch } from '../ports/watch.ts';
import type { Services } from '../services.ts';
import { ChannelRunner, type RunnerHost } from './channel-runner.ts';
import { CHANNELS } from './channel-table.ts';
import { InboxBudget } from './inbox-budget.ts';
import type { Reconciled } from './reconcile.ts';
import { TermsSender } from './terms-sender.ts';

/** Hears what becomes of HTLCs. It may call back into any channel. */
export type OutcomeHandler = (channelId: ChannelId, outcome: HtlcOutcome) => void;

const NEW_RECORD = { updateId: 0, updatesInProgress: [], heldOutcomes: [] };

/** Routes messages, blocks and monitor events to the funded channels. It holds no protocol logic. */
export class ChannelManager implements ChainObserver {
  readonly #runners = new Map<ChannelId, ChannelRunner>();
  readonly #peers = new Map<NodeId, Peer>();
  /** Runners that may have something to do before the next commit. */
  readonly #stirred = new Set<ChannelRunner>();
  /** Runners that wait for a monitor, the signer or the store, and are tried again before every commit. */
  readonly #waiting = new Set<ChannelRunner>();
  /** Monitor events that could not be acted on. A monitor does not repeat them before a restart. */
  readonly #unhandled: MonitorEvent[] = [];
  readonly #unproven = new WeakSet<ChannelRunner>();
  readonly #inboxes = new InboxBudget<ChannelRunner>();
  readonly #terms: TermsSender;
  readonly #host: RunnerHost;

  constructor(
    private readonly services: Services,
    private readonly watch: Watch,
    private readonly onOutcome: OutcomeHandler,
    /** Hears, perhaps repeatedly, of each channel whose peer agrees with its state. */
    private readonly onInStep: (channelId: ChannelId) => void,
    /** Hears of each channel that ended unproven, in the turn that deletes its record. */
    private readonly onDropped: (channelId: ChannelId) => void,
  ) {
    this.#terms = new TermsSender(services, this.#peers);
    this.#host = {
      services,
      watch,
      stirred: (runner) => this.#stir(runner),
      outcome: (runner, outcome) => this.#outcome(runner, outcome),
    };
    services.journal.beforeCommit(() => this.#proceed());
    watch.onEvents(() => services.journal.wake());
  }

  get(channelId: ChannelId): ChannelRunner | undefined {
    return this.#runners.get(channelId);
  }

  all(): ChannelRunner[] {
    return [...this.#runners.values()];
  }

  liveChannels(): LiveChannel[] {
    return this.all()
      .map(({ live }) => live)
      .filter((live) => live !== undefined);
  }

  peer(nodeId: NodeId): Peer | undefined {
    return this.#peers.get(nodeId);
  }

  /** Whether the peer opened it and we have never said `channel_ready`. Anyone can have such a channel for nothing. */
  isUnproven(channelId: ChannelId): boolean {
    const runner = this.get(channelId);
    return runner !== undefined && this.#unproven.has(runner);
  }

  /** The nodes that we have a channel with, open or being settled. `proven` if any of them is not unproven. */
  standings(): Map<NodeId, Standing> {
    const standings = new Map<NodeId, Standing>();
    for (const runner of this.#runners.values()) {
      const { nodeId } = runner.channel;
      if (standings.get(nodeId) !== 'proven') standings.set(nodeId, this.#unproven.has(runner) ? 'unproven' : 'proven');
    }
    return standings;
  }

  /** Picks up where the last run left off, and closes the channels that cannot go on. */
  resume({ sound, overtaken, dropped }: Reconciled): void {
    const { journal, events } = this.services;
    for (const { channel } of dropped) {
      const { channelId, userChannelId, nodeId } = channel;
      journal.delete(CHANNELS, channelId);
      if (channel.kind === 'closed') continue;
      const closure = { cause: 'abandoned', reason: 'The node stopped before the channel was funded.' } as const;
      events.emit(channelId, {
        kind: 'channelClosed',
        channelId,
        userChannelId,
        nodeId,
        ...closure,
        lastBalance: msat(0),
      });
    }
    const running = sound.map((record) => this.#register(new ChannelRunner(this.#host, record)));
    for (const runner of running) runner.resumeUpdates();
    for (const { monitor, wasClosed } of overtaken) this.closeFromMonitor(monitor, wasClosed);
    // Successes first: one attempt of a payment may have failed, and the next have succeeded.
    for (const kind of ['htlcFulfilled', 'htlcFailed']) {
      for (const { monitor, missed } of overtaken) {
        for (const outcome of missed.filter((each) => each.kind === kind)) this.onOutcome(monitor.channelId, outcome);
      }
    }
    for (const runner of running) {
      runner.disconnected();
      this.#stir(runner);
    }
  }

  /** Takes on, as closed, a channel of which only the monitor is sound. */
  closeFromMonitor(monitor: ChannelMonitor, wasClosed: boolean): void {
    const closed = closeFromMonitor(monitor, wasClosed);
    const record = { ...NEW_RECORD, channel: closed.state, isWatched: true, updateId: monitor.updateId };
    // Peer storage brings a channel back in the middle of a connection, on which its peer must be asked to close.
    this.#register(new ChannelRunner(this.#host, record, this.peer(monitor.nodeId))).apply(closed);
  }

  /** Gives up a channel whose funding transaction can never confirm. */
  abandon(channelId: ChannelId, reason: string): void {
    const runner = this.get(channelId);
    if (runner) runner.apply(abandon(runner.channel, reason));
  }

  /** Gives up an unproven channel, and frees its id within this turn. */
  evict(channelId: ChannelId, reason: string): void {
    this.abandon(channelId, reason);
    this.#takeMonitorEvents();
  }

  /** What is in the channel's holding cell, and what joins it meanwhile, goes out together after this delay. */
  delayFlush(channelId: ChannelId, milliseconds: number): void {
    this.get(channelId)?.delayFlush(milliseconds);
  }

  /** Tells the peer our forwarding terms again, as soon as the channel is usable. */
  termsChanged(channelId: ChannelId): void {
    const runner = this.get(channelId);
    if (!runner) return;
    this.#terms.outdate(runner);
    this.#stir(runner);
  }

  /** Of the terms that the peer was last told in private, which a public update has to outdate. */
  termsTimestamp(channelId: ChannelId): number | undefined {
    const runner = this.get(channelId);
    return runner && this.#terms.timestampOf(runner);
  }

  /** Takes over a channel that was just signed. `effects` wait for its monitor. Throws if its id or output is taken. */
  adopt({ channel, monitor }: Funded, peer: Peer, ...effects: Effect[]): void {
    // The funder chooses the id, by naming any outpoint. An error with the id of no channel would fail them all.
    if (channel.channelId === ALL_CHANNELS || this.#runners.has(channel.channelId)) {
      throw new LeydenError('channelRefused', 'Another channel already has this funding output.');
    }
    const isWatched = this.watch.watchChannel(monitor) === 'completed';
    const record = { ...NEW_RECORD, channel, isWatched };
    const runner = this.#register(new ChannelRunner(this.#host, record, peer));
    const { channelId, userChannelId, nodeId, funding } = channel;
    this.services.events.emit(channelId, {
      kind: 'channelPending',
      channelId,
      userChannelId,
      nodeId,
      funding: funding.outpoint,
    });
    runner.apply(step(channel, ...effects));
  }

  connected(peer: Peer): void {
    this.#peers.set(peer.nodeId, peer);
    for (const runner of this.#runnersOf(peer)) runner.connected(peer);
  }

  disconnected(peer: Peer): void {
    this.#peers.delete(peer.nodeId);
    for (const runner of this.#runnersOf(peer)) runner.disconnected();
  }

  message(peer: Peer, message: FundedMessage): void {
    this.#takeMonitorEvents();
    const runner = this.#runners.get(message.channelId);
    if (runner?.channel.nodeId === peer.nodeId) {
      this.#deliver(runner, message);
    } else if (message.type === 'error') {
      if (message.channelId === ALL_CHANNELS) for (const each of this.#runnersOf(peer)) this.#deliver(each, message);
    } else {
      const reason = 'We have no such channel with you.';
      const replies =
        message.type === 'channelReestablish'
          ? askToClose(message, reason)
          : [complaint('warning', message.channelId, reason)];
      for (const reply of replies) peer.send(reply);
    }
  }

  channelUpdate(peer: Peer, update: ChannelUpdate): void {
    if (update.chainHash !== this.services.network.genesisHash) return;
    for (const runner of this.#runnersOf(peer)) {
      const updated = runner.live && withChannelUpdate(runner.live, update, this.services.keys.nodeId);
      if (updated && updated !== runner.live) runner.apply(step(updated));
    }
  }

  confirmationsToRecheck(): Confirmation[] {
    return this.liveChannels().flatMap(({ confirmation, funding }) =>
      confirmation
        ? [{ txid: funding.outpoint.txid, blockHash: confirmation.blockHash, height: confirmation.height }]
        : [],
    );
  }

  transactionUnconfirmed(txid: Txid): void {
    this.#eachLive((channel) => (channel.funding.outpoint.txid === txid ? fundingUnconfirmed(channel) : undefined));
  }

  transactionsConfirmed({ hash, height }: Block, transactions: readonly IndexedTransaction[]): void {
    const byTxid = new Map(transactions.map((each) => [txidOf(each.tx), each]));
    this.#eachLive((channel) => {
      const found = byTxid.get(channel.funding.outpoint.txid);
      return found && fundingConfirmed(channel, found.tx, { blockHash: hash, height, index: found.index });
    });
    for (const runner of this.all()) {
      const { channel } = runner;
      if (channel.kind !== 'closed' || !channel.unseenFunding) continue;
      const found = byTxid.get(channel.unseenFunding.outpoint.txid);
      if (found) runner.apply(fundingConfirmedAfterClose(channel, found.tx));
    }
  }

  viewChanged(): void {
    this.#eachLive((channel) => tipChanged(channel, this.services.chain.height));
  }

  #deliver(runner: ChannelRunner, message: FundedMessage): void {
    runner.receive(message);
    const fullest = this.#inboxes.charge(runner, message);
    if (fullest) this.peer(fullest.channel.nodeId)?.disconnect('Too many messages are waiting.');
  }

  #eachLive(transition: (channel: LiveChannel) => Step<Channel> | undefined): void {
    this.#takeMonitorEvents();
    for (const runner of this.all()) {
      const result = runner.live && transition(runner.live);
      if (result) runner.apply(result);
    }
  }

  #runnersOf({ nodeId }: Peer): ChannelRunner[] {
    return this.all().filter(({ channel }) => channel.nodeId === nodeId);
  }

  #register(runner: ChannelRunner): ChannelRunner {
    const { channel } = runner;
    this.#runners.set(channel.channelId, runner);
    // An abandoned channel is still here if it was restored, and a restart proves nothing about it.
    if (mayBeFalse(channel)) this.#unproven.add(runner);
    const funding = channel.kind === 'live' ? channel.funding : channel.unseenFunding;
    if (funding)
      this.services.chain.source.registerTx({ txid: funding.outpoint.txid, script: fundingOutput(funding).script });
    return runner;
  }

  #stir(runner: ChannelRunner): void {
    const { channel } = runner;
    if (channel.kind === 'live' ? channel.holderReady : channel.ending !== 'abandoned') this.#unproven.delete(runner);
    if (runner.live?.session?.inStep) this.onInStep(runner.live.channelId);
    this.#stirred.add(runner);
    this.services.journal.wake();
  }

  #outcome(runner: ChannelRunner, outcome: HtlcOutcome): void {
    this.onOutcome(runner.channel.channelId, outcome);
    // The outgoing channel may forget a preimage only once the incoming channel's monitor holds it.
    const { source } = outcome.htlc;
    const upstream =
      outcome.kind === 'htlcFulfilled' && source?.kind === 'forward' && this.get(source.incoming.channelId);
    if (upstream) runner.waitFor(upstream);
  }

  /** The last turn before a commit: every channel with news signs once for all of it. */
  #proceed(): void {
    const touched = new Set<ChannelRunner>();
    for (const runner of this.#waiting) this.#stirred.add(runner);
    do {
      this.#takeMonitorEvents();
      // One channel's step can stir another, or itself again; a set that is being walked takes those in.
      for (const runner of this.#stirred) {
        this.#stirred.delete(runner);
        if (runner.proceed()) this.#waiting.add(runner);
        else this.#waiting.delete(runner);
        this.#terms.sendIfDue(runner);
        touched.add(runner);
      }
    } while (this.#takeMonitorEvents());
    for (const runner of touched) runner.publish();
  }

  /** Answers whether there were new ones. */
  #takeMonitorEvents(): boolean {
    const events = this.watch.takeEvents();
    for (const event of [...this.#unhandled.splice(0), ...events]) {
      const runner = this.#runners.get(event.channelId);
      try {
        if (runner) this.#monitorEvent(runner, event);
      } catch (error) {
        this.#unhandled.push(event);
        this.services.environment.log('error', `Internal error in channel ${event.channelId}: ${messageOf(error)}`);
      }
    }
    return events.length > 0;
  }

  #monitorEvent(runner: ChannelRunner, event: MonitorEvent): void {
    switch (event.kind) {
      case 'updateCompleted':
        runner.updateCompleted(event.updateId);
        for (const waiting of this.#waiting) this.#stir(waiting);
        break;
      case 'channelEnded':
        if (runner.live) runner.apply(endedByMonitor(runner.live, event.ending, event.closure));
        break;
      case 'htlcResolved':
        this.#outcome(runner, event.outcome);
        break;
      case 'archived':
        runner.retire();
        for (const runners of [this.#stirred, this.#waiting]) runners.delete(runner);
        this.#runners.delete(event.channelId);
        if (this.#unproven.has(runner)) this.onDropped(event.channelId);
    }
  }
}
