import { advance, type FundedMessage, receiveMessage, receiveWhenClosed } from '../../lightning/channel/channel.ts';
import type { Context } from '../../lightning/channel/policy.ts';
import { differsInStorage } from '../../lightning/channel/records.ts';
import { connected, disconnected } from '../../lightning/channel/reestablish.ts';
import type { Channel, LiveChannel } from '../../lightning/channel/state.ts';
import type { Effect, HtlcOutcome, Step } from '../../lightning/channel/step.ts';
import { type ChannelSigner, SignerNotReady } from '../../lightning/keys/signer.ts';
import type { MonitorUpdate } from '../../lightning/monitor/updates.ts';
import { messageOf, present } from '../../values/errors.ts';
import type { Peer } from '../peers/peer.ts';
import type { Watch } from '../ports/watch.ts';
import type { Services } from '../services.ts';
import { CHANNELS, type ChannelRecord } from './channel-table.ts';

/** What a runner needs of the manager. */
export interface RunnerHost {
  readonly services: Services;
  readonly watch: Watch;
  /** The runner may have something to do: call its `proceed` before the next commit. */
  stirred(runner: ChannelRunner): void;
  outcome(runner: ChannelRunner, outcome: HtlcOutcome): void;
}

/** An honest peer sends at most an update for each of 966 HTLCs, and a few more messages, before it needs an answer. */
const MAX_WAITING_MESSAGES = 2_000;

const isOutcome = (effect: Effect): effect is HtlcOutcome => 'htlc' in effect;

/**
 * Runs one channel's transitions, stores each new state, and carries out the effects when it is safe to.
 *
 * A transition changes nothing until it returns. So whatever the channel has to wait for (its monitor, the signer,
 * the store, the chain), the peer's messages just stay in the inbox, and are tried again.
 */
export class ChannelRunner {
  #record: ChannelRecord;
  #visible: Channel | undefined;
  #signer: ChannelSigner | undefined;
  #peer: Peer | undefined;
  #inbox: FundedMessage[] = [];
  /** Effects in order, each with the connection that it was meant for. */
  #held: { readonly effect: Effect; readonly peer?: Peer }[];
  #isReleasing = false;
  /** The last update that will have an `updateCompleted`. Any after it wait only for their turn, and get no event. */
  #lastAwaited: number;
  /** Whether the holding cell waits for a delay to run out, or has done so and leaves at the first chance. */
  #batch: 'waiting' | 'due' | undefined;
  /** Updates of other channels' monitors that must complete before this channel moves on. */
  #dependencies: { readonly runner: ChannelRunner; readonly updateId: number }[] = [];

  /** Give `peer` for a channel that was opened just now, and is not stored yet. */
  constructor(
    private readonly host: RunnerHost,
    record: ChannelRecord,
    peer?: Peer,
  ) {
    this.#record = record;
    this.#peer = peer;
    this.#lastAwaited = record.updatesInProgress.at(-1)?.id ?? 0;
    this.#held = record.heldOutcomes.map((effect) => ({ effect }));
    if (peer) this.#store(record);
    else this.#visible = record.channel;
  }

  get channel(): Channel {
    return this.#record.channel;
  }

  get live(): LiveChannel | undefined {
    return this.channel.kind === 'live' ? this.channel : undefined;
  }

  /** The last state that is stored, which is the only one that a user may see. */
  get visible(): Channel | undefined {
    return this.#visible;
  }

  get waitingMessages(): number {
    return this.#inbox.length;
  }

  get isWatched(): boolean {
    return this.#record.isWatched;
  }

  get hasUpdatesInProgress(): boolean {
    return !this.#record.isWatched || this.#record.updatesInProgress.length > 0;
  }

  /** For the transitions of a live channel. */
  get context(): Context {
    const { signer, config, chain } = this.host.services;
    this.#signer ??= signer.channel(present(this.live, 'a live channel').options.keysId);
    return { signer: this.#signer, policy: config, height: chain.height, feerates: chain.feerates };
  }

  apply({ state, effects }: Step<Channel>): void {
    const changes = effects.filter((effect) => effect.kind === 'monitor').map(({ change }) => change);
    const { isWatched, heldOutcomes } = this.#record;
    let { updateId, updatesInProgress } = this.#record;
    if (changes.length > 0) {
      // First, so that the channel stays as it was if the monitor refuses.
      const update = { id: ++updateId, changes };
      const isDone = this.#give(update) && !this.hasUpdatesInProgress;
      updatesInProgress = isDone ? [] : [...updatesInProgress, update];
    }
    const record: ChannelRecord = { channel: state, isWatched, updateId, updatesInProgress, heldOutcomes };
    // A revocation that is still held may be for the very commitment that the monitor is about to broadcast.
    if (this.live && state.kind === 'closed') this.#held = this.#held.filter(({ effect }) => isOutcome(effect));
    if (changes.length > 0 || differsInStorage(this.channel, state)) this.#store(record);
    else this.#record = record;
    this.host.stirred(this);

    const hasBacklog = this.#held.length > 0;
    for (const effect of effects) {
      // A preimage is worth most at once, and an event is stored with the state that it reports.
      if (effect.kind === 'htlcFulfilled' || effect.kind === 'ready' || effect.kind === 'closed') this.#perform(effect);
      else if (effect.kind !== 'monitor') this.#held.push({ effect, peer: this.#peer });
    }
    // Older outcomes are left to `proceed`: our caller may be halfway through changing the payment that they concern.
    if (hasBacklog) this.#storeHeld();
    else this.#releaseHeld();
  }

  connected(peer: Peer): void {
    this.#peer = peer;
    if (this.live) this.apply(connected(this.live, peer.features));
  }

  disconnected(): void {
    this.#peer = undefined;
    this.#inbox = [];
    if (this.live) this.apply(disconnected(this.live));
  }

  receive(message: FundedMessage): void {
    if (this.#inbox.push(message) > MAX_WAITING_MESSAGES) this.#peer?.disconnect('Too many messages are waiting.');
    else this.#readInbox();
    if (this.#inbox.length > 0) this.host.stirred(this);
  }

  /** Does all that it can now, and answers whether it is still waiting for something. */
  proceed(): boolean {
    this.#releaseHeld();
    this.#readInbox();
    if (this.#isBlocked || this.#inbox.length > 0) return true;
    const isBatching = this.#batch === 'waiting';
    const isDone = !this.live || this.#attempt(() => advance(this.channel, this.context, isBatching));
    if (this.#batch === 'due' && !this.live?.holdingCell.length) this.#batch = undefined;
    return !isDone;
  }

  /** Keeps the holding cell unsigned for a while. Nothing is delayed twice, or steady traffic could hold it for ever. */
  delayFlush(milliseconds: number): void {
    if (this.#batch || milliseconds <= 0) return;
    this.#batch = 'waiting';
    this.host.services.environment.clock.after(milliseconds, () => {
      this.#batch = 'due';
      if (this.live) this.host.stirred(this);
    });
  }

  /** The present state is the one that the coming commit stores. */
  publish(): void {
    const { channel } = this;
    if (channel === this.#visible) return;
    this.host.services.journal.release(() => {
      this.#visible = channel;
    });
  }

  /** Holds this channel still until `runner`'s monitor has all that it has been given so far. */
  waitFor(runner: ChannelRunner): void {
    if (runner.hasUpdatesInProgress) this.#dependencies.push({ runner, updateId: runner.#record.updateId });
  }

  /** After a restart, gives the monitor again what it had not completed. */
  resumeUpdates(): void {
    const areCompleted = this.#record.updatesInProgress.map((update) => this.#give(update));
    if (!areCompleted.includes(false)) this.updateCompleted(this.#record.updateId);
  }

  updateCompleted(updateId: number): void {
    if (!this.hasUpdatesInProgress) return;
    const updatesInProgress =
      updateId >= this.#lastAwaited ? [] : this.#record.updatesInProgress.filter(({ id }) => id > updateId);
    this.#store({ ...this.#record, isWatched: true, updatesInProgress });
    this.host.stirred(this);
  }

  /** Its monitor is archived: nothing more can complete, and nothing depends on it. */
  retire(): void {
    this.updateCompleted(this.#record.updateId);
    this.#releaseHeld();
    this.host.services.journal.delete(CHANNELS, this.channel.channelId);
  }

  /** Answers whether the monitor has completed it already. */
  #give(update: MonitorUpdate): boolean {
    const isCompleted = this.host.watch.updateChannel(this.channel.channelId, update) === 'completed';
    if (!isCompleted) this.#lastAwaited = update.id;
    return isCompleted;
  }

  get #isBlocked(): boolean {
    const isPending = ({ runner, updateId }: { runner: ChannelRunner; updateId: number }) =>
      runner.#record.updatesInProgress.some(({ id }) => id <= updateId);
    if (this.#dependencies.length > 0) this.#dependencies = this.#dependencies.filter(isPending);
    return (
      this.hasUpdatesInProgress || this.#dependencies.length > 0 || this.host.services.journal.problem !== undefined
    );
  }

  #readInbox(): void {
    for (let [message] = this.#inbox; message; [message] = this.#inbox) {
      const { channel } = this;
      const next = message;
      const inbox = this.#inbox;
      const read = () =>
        channel.kind === 'live' ? receiveMessage(channel, next, this.context) : receiveWhenClosed(channel, next);
      if (this.#isBlocked || this.host.services.chain.isWorthAwaiting() || !this.#attempt(read)) return;
      inbox.shift();
    }
  }

  /** False if the signer is not ready. A bug of ours costs the connection, and never the channel. */
  #attempt(transition: () => Step<Channel>): boolean {
    try {
      const result = transition();
      if (result.state !== this.channel || result.effects.length > 0) this.apply(result);
    } catch (error) {
      if (error instanceof SignerNotReady) return false;
      this.#report(error);
      this.#peer?.disconnect('An internal error occurred.');
    }
    return true;
  }

  #releaseHeld(): void {
    if (this.#isReleasing) return;
    this.#isReleasing = true;
    while (!this.hasUpdatesInProgress) {
      const [next] = this.#held;
      if (!next || this.#awaitsChain(next.effect)) break;
      this.#held.shift();
      this.#perform(next.effect, next.peer);
    }
    this.#isReleasing = false;
    this.#storeHeld();
  }

  #storeHeld(): void {
    const stored = this.#record.heldOutcomes;
    if (stored.length === 0 && this.#held.length === 0) return;
    const heldOutcomes = this.#held.map(({ effect }) => effect).filter(isOutcome);
    const isStored = stored.length === heldOutcomes.length && stored.every((outcome, i) => outcome === heldOutcomes[i]);
    if (!isStored) this.#store({ ...this.#record, heldOutcomes });
  }

  /** An HTLC from before a restart may have expired since, and the stored height would not show it. */
  #awaitsChain({ kind }: Effect): boolean {
    return kind === 'htlcArrived' && this.live !== undefined && !this.host.services.chain.isSynced;
  }

  #perform(effect: Effect, peer?: Peer): void {
    const { journal, events, chain } = this.host.services;
    const { channelId, userChannelId, nodeId } = this.channel;
    try {
      if (isOutcome(effect)) this.host.outcome(this, effect);
      else if (effect.kind === 'send') journal.releaseOnceCopied(() => peer?.send(effect.message));
      else if (effect.kind === 'disconnect') journal.releaseOnceCopied(() => peer?.disconnect(effect.reason));
      else if (effect.kind === 'broadcast') chain.broadcast(effect.tx);
      else if (effect.kind === 'ready')
        events.emit(channelId, { kind: 'channelReady', channelId, userChannelId, nodeId });
      else if (effect.kind === 'closed') {
        const { closure, lastBalance } = effect;
        events.emit(channelId, { kind: 'channelClosed', channelId, userChannelId, nodeId, ...closure, lastBalance });
      }
    } catch (error) {
      this.#report(error);
      // The preimage has not gone upstream. Hanging up forgets the fulfilment unsigned, so the peer has to repeat it.
      if (effect.kind === 'htlcFulfilled') this.#peer?.disconnect('An internal error occurred.');
    }
  }

  #store(record: ChannelRecord): void {
    this.#record = record;
    this.host.services.journal.put(CHANNELS, record.channel.channelId, record);
  }

  #report(error: unknown): void {
    this.host.services.environment.log(
      'error',
      `Internal error in channel ${this.channel.channelId}: ${messageOf(error)}`,
    );
  }
}
