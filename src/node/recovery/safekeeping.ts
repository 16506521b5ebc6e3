import { equalBytes } from '../../values/bytes.ts';
import type { NodeId } from '../../values/ids.ts';
import { bool, rest, u32 } from '../../wire/codec.ts';
import { record } from '../../wire/record.ts';
import type { ChainObserver } from '../chain-view.ts';
import type { ChannelManager } from '../channels/channel-manager.ts';
import type { Table } from '../journal.ts';
import type { Peer } from '../peers/peer.ts';
import type { Cancel } from '../ports/environment.ts';
import type { Services } from '../services.ts';

interface Deposit {
  readonly blob: Uint8Array;
  /** Whether the peer has had a channel that we knew to be funded. Anyone can have a pending one for nothing. */
  readonly isEarned: boolean;
  /** The height since which the peer has had no channel. */
  readonly aloneSince?: number;
}

/** By node id. */
export const DEPOSITS: Table<Deposit> = {
  namespace: 'node/peer-storage',
  what: 'data of peer',
  codec: record({ blob: [0, rest], isEarned: [2, bool], aloneSince: [4, u32, 'optional'] }),
};

/** BOLT 1: how long a blob outlasts its owner's last channel. */
export const KEEPING_BLOCKS = 2016;

/** A peer's blobs are written at once up to this often. After that, its latest is written as the period ends. */
const ALLOWANCE = { writes: 3, periodMs: 60_000 };

/** Peer storage, as its provider: one blob of up to 64 kB for each peer that has a channel with us. */
export class Safekeeping implements ChainObserver {
  readonly #periods = new Map<NodeId, { writes: number; readonly cancel: Cancel }>();

  constructor(
    private readonly services: Services,
    private readonly channels: ChannelManager,
    private readonly deposits: Map<string, Deposit>,
  ) {}

  /** Ahead of `channel_reestablish`, which waits for a commit. */
  connected(peer: Peer): void {
    const deposit = this.deposits.get(peer.nodeId);
    if (deposit) peer.send({ type: 'peerStorageRetrieval', blob: deposit.blob });
  }

  keep({ nodeId }: Peer, blob: Uint8Array): void {
    const standing = this.services.config.provideStorage ? this.#standings().get(nodeId) : undefined;
    if (!standing) return;
    const before = this.deposits.get(nodeId);
    const isEarned = standing === 'funded' || before?.isEarned === true;
    if (before?.isEarned === isEarned && equalBytes(before.blob, blob)) return;
    // Otherwise a stranger could leave a blob with each of any number of openings between two blocks.
    if (!before) this.viewChanged();
    this.deposits.set(nodeId, { blob: blob.slice(), isEarned });
    const period = this.#periods.get(nodeId) ?? this.#startPeriod(nodeId);
    if (++period.writes <= ALLOWANCE.writes) this.#write(nodeId);
  }

  viewChanged(): void {
    if (this.deposits.size === 0) return;
    const { height } = this.services.chain;
    const standings = this.#standings();
    for (const [nodeId, deposit] of this.deposits) {
      const standing = standings.get(nodeId);
      const isEarned = deposit.isEarned || standing === 'funded';
      const aloneSince = standing ? undefined : (deposit.aloneSince ?? height);
      if (aloneSince !== undefined && (!isEarned || height >= aloneSince + KEEPING_BLOCKS))
        this.deposits.delete(nodeId);
      else if (isEarned === deposit.isEarned && aloneSince === deposit.aloneSince) continue;
      else this.deposits.set(nodeId, { ...deposit, isEarned, aloneSince });
      this.#write(nodeId);
    }
  }

  stop(): void {
    for (const { cancel } of this.#periods.values()) cancel();
  }

  /** Who has a channel, counting those that are still being settled on chain. */
  #standings(): Map<string, 'funded' | 'other'> {
    const standings = new Map<string, 'funded' | 'other'>();
    for (const { channel, live } of this.channels.all()) {
      const isFunded = live && (live.holderReady || live.terms.funder === 'holder');
      if (isFunded || !standings.has(channel.nodeId)) standings.set(channel.nodeId, isFunded ? 'funded' : 'other');
    }
    return standings;
  }

  #startPeriod(nodeId: NodeId) {
    const cancel = this.services.environment.clock.after(ALLOWANCE.periodMs, () => {
      this.#periods.delete(nodeId);
      if (period.writes > ALLOWANCE.writes) this.#write(nodeId);
    });
    const period = { writes: 0, cancel };
    this.#periods.set(nodeId, period);
    return period;
  }

  #write(nodeId: string): void {
    this.services.journal.put(DEPOSITS, nodeId, this.deposits.get(nodeId));
  }
}
