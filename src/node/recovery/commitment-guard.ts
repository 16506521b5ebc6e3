import { cannotWait } from '../../lightning/monitor/absence.ts';
import type { ChannelMonitor } from '../../lightning/monitor/state.ts';
import type { ChannelId } from '../../values/ids.ts';
import { oneOf, record } from '../../wire/record.ts';
import type { UnconfirmedState } from '../channels/api.ts';
import type { Journal, Table } from '../journal.ts';
import { RESTORED, RESTORED_KEY } from './restored.ts';

/**
 * - `riskTaken`: the user, or a deadline, has decided for the commitment, and a restart must not take that back.
 * - `unfenced`: the replica lost its record of who the writer is, so only the peer can show that we still are.
 */
type Standing = { readonly status: 'restored' | 'riskTaken' | 'unfenced' };

const STANDINGS: Table<Standing> = {
  namespace: 'node/commitment-guard',
  what: 'standing of channel',
  codec: record({ status: [0, oneOf('restored', 'riskTaken', 'unfenced')] }),
};

/**
 * Decides whether a commitment of ours may be broadcast. That is the one act which costs the whole channel if another
 * copy of the wallet has moved on, so nothing else waits here: justice and claims are safe from any copy.
 *
 * - A restored channel waits until its peer has shown that it is current.
 * - With a replica, the end of the channel is copied first. That proves that no device has taken over, and tells any
 *   that does later never to revoke the commitment. Asking the server and then broadcasting would leave a gap.
 * - If the replica cannot be reached, or may have forgotten a takeover, only the user or an HTLC that `cannotWait` lets
 *   it out.
 * - A device that is known to be replaced never starts to broadcast.
 */
export class CommitmentGuard {
  readonly #cleared = new Set<ChannelId>();
  readonly #awaitingCopy = new Set<ChannelId>();
  readonly #awaitingFence = new Set<ChannelId>();
  #onCleared: (channelId: ChannelId) => void = () => {};

  private constructor(
    private readonly journal: Journal,
    private readonly standings: Map<string, Standing>,
    private readonly isStoreRestored: boolean,
  ) {}

  /** Only reads. */
  static async load(journal: Journal): Promise<CommitmentGuard> {
    const [standings, marker] = await Promise.all([journal.load(STANDINGS), journal.read(RESTORED, RESTORED_KEY)]);
    return new CommitmentGuard(journal, standings, marker !== undefined);
  }

  /** Takes the stored channels, and whom to tell when `allows` has changed its answer. */
  resume(channelIds: Iterable<ChannelId>, onCleared: (channelId: ChannelId) => void): void {
    this.#onCleared = onCleared;
    if (!this.isStoreRestored) return;
    for (const channelId of channelIds) this.#set(channelId, 'restored');
    this.journal.delete(RESTORED, RESTORED_KEY);
  }

  isRestored(channelId: ChannelId): boolean {
    return this.#is(channelId, 'restored');
  }

  doubtAbout(channelId: ChannelId): UnconfirmedState | undefined {
    if (this.isRestored(channelId)) return 'restored';
    const isFenced = this.journal.replica?.problem === undefined && !this.#is(channelId, 'unfenced');
    return isFenced || this.#cleared.has(channelId) ? undefined : 'maybeReplaced';
  }

  /** The replica can no longer vouch for this channel. False if that changes nothing. */
  unfence(channelId: ChannelId): boolean {
    if (this.standings.has(channelId) || this.#cleared.has(channelId)) return false;
    this.#set(channelId, 'unfenced');
    return true;
  }

  /** The peer's `channel_reestablish` agrees with our state. */
  confirm(channelId: ChannelId): void {
    if (this.isRestored(channelId) || this.#is(channelId, 'unfenced')) this.forget(channelId);
  }

  takeRisk(channelId: ChannelId): void {
    this.#set(channelId, 'riskTaken');
  }

  forget(channelId: ChannelId): void {
    for (const set of [this.#cleared, this.#awaitingCopy]) set.delete(channelId);
    if (this.standings.delete(channelId)) this.journal.delete(STANDINGS, channelId);
  }

  /** Whether an overdue HTLC should end the channel. If no commitment could follow, the peer may as well settle it. */
  mayEnforce(monitor: ChannelMonitor, height: number): boolean {
    const doubt = this.doubtAbout(monitor.channelId);
    return !doubt || (doubt === 'maybeReplaced' && cannotWait(monitor, height));
  }

  /** For a monitor that has ended, and wants its commitment out. If the answer is no, it sets about getting a yes. */
  allows(monitor: ChannelMonitor, height: number): boolean {
    const { channelId } = monitor;
    const { replica } = this.journal;
    if (this.isRestored(channelId)) return false;
    if (this.#cleared.has(channelId)) return true;
    if (!replica) return !this.#is(channelId, 'unfenced') || cannotWait(monitor, height);

    if (!this.#awaitingCopy.has(channelId)) {
      this.#awaitingCopy.add(channelId);
      this.journal.releaseOnceCopied(() => this.#is(channelId, 'unfenced') || this.#clear(channelId));
    }
    const isDecided =
      this.#is(channelId, 'riskTaken') || (this.doubtAbout(channelId) !== undefined && cannotWait(monitor, height));
    if (isDecided && !this.#awaitingFence.has(channelId)) {
      this.#awaitingFence.add(channelId);
      void replica.checkFence().then((fence) => {
        this.#awaitingFence.delete(channelId);
        if (fence !== 'replaced' && this.#clear(channelId)) this.takeRisk(channelId);
      });
    }
    return false;
  }

  /** False if the answer is no longer wanted. */
  #clear(channelId: ChannelId): boolean {
    if (this.journal.isStopped || !this.#awaitingCopy.delete(channelId)) return false;
    this.#cleared.add(channelId);
    this.#onCleared(channelId);
    return true;
  }

  #is(channelId: ChannelId, status: Standing['status']): boolean {
    return this.standings.get(channelId)?.status === status;
  }

  #set(channelId: ChannelId, status: Standing['status']): void {
    if (this.#is(channelId, status)) return;
    this.standings.set(channelId, { status });
    this.journal.put(STANDINGS, channelId, { status });
  }
}
