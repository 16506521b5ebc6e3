import type { Signer } from '../../../src/lightning/keys/signer.ts';
import type { Replica } from '../../../src/node/ports/replica.ts';
import type { Store } from '../../../src/node/ports/store.ts';
import { RegtestChain } from '../../../src/sandbox/chain/regtest-chain.ts';
import { ManualClock } from '../../../test/manual-clock.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { MAX_LAG } from './assumptions.ts';
import { Books } from './books.ts';
import type { Link } from './link.ts';
import { Miner } from './miner.ts';
import { Random } from './random.ts';
import type { SimulatedNode } from './simulated-node.ts';
import { Trace } from './trace.ts';

/** Breaks a port of every node, to show that the checks notice. */
export interface Sabotage {
  readonly store?: (sound: Store) => Store;
  readonly signer?: (sound: Signer) => Signer;
  readonly replica?: (sound: Replica) => Replica;
}

/** Short enough for a handshake or a ping to be answered in time. */
const TICK_MS = 5_000;
/** Several of the longest back-offs. */
const RECOVERY_MS = 300_000;

/** Nodes in a line, and all that lies between them. It sees to it that no fault outlasts the assumptions. */
export class World {
  readonly clock = new ManualClock();
  readonly chain = new RegtestChain({ clock: this.clock, signatures: 'leyden' });
  readonly tally = { steps: 0, payments: 0, crashes: 0, reorgs: 0, forceCloses: 0 };
  readonly trace = new Trace(() => `${String(this.tally.steps).padStart(4)} @${this.height}`);
  readonly books = new Books(this.trace);
  readonly miner = new Miner(this.chain, this.trace);
  readonly nodes: SimulatedNode[] = [];
  readonly links: Link[] = [];
  readonly random: Random;
  /** Those of `DEVICE_FEATS` that have come about. */
  readonly feats = new Set<string>();
  /** Called whenever the nodes have come to rest. */
  onRest: () => void = () => {};
  #recoveredAt = this.height;

  constructor(
    readonly seed: number,
    readonly sabotage: Sabotage = {},
  ) {
    this.random = new Random(`simulation/${seed}`);
  }

  get height(): number {
    return this.chain.tip.height;
  }

  get runningNodes(): SimulatedNode[] {
    return this.nodes.filter(({ running }) => running);
  }

  /** At most one node has a backup server: two restored ends of a channel would each wait for the other. */
  get backedUp(): SimulatedNode | undefined {
    return this.nodes.find(({ backupLine }) => backupLine);
  }

  linksOf(node: SimulatedNode): Link[] {
    return this.links.filter(({ ends }) => ends.includes(node));
  }

  /**
   * Whether its funder has sent the funding, and that has not lost its coins to a rival for good. If an opening is cut
   * short, the other side waits two weeks for it.
   */
  isFunded(channelId: string): boolean {
    const { books, chain } = this;
    const { txid } = books.channel(channelId).ends[0].setup.funding.outpoint;
    if (chain.transaction(txid)) return true;
    const isDiscard = (event) => event.kind === 'fundingDiscarded' && event.txid === txid;
    return books.authors.has(txid) && ![...books.events.values()].some(isDiscard);
  }

  /** Lets the nodes do all that no fault holds up. */
  async settle(): Promise<void> {
    await settle();
    this.onRest();
  }

  async wait(milliseconds: number): Promise<void> {
    for (let left = milliseconds; left > 0; left -= TICK_MS) {
      this.clock.advance(Math.min(left, TICK_MS));
      await this.settle();
    }
  }

  /** Ends every fault but the absences that are not over, and waits until peers have found each other again. */
  async recover(): Promise<void> {
    for (const node of this.nodes) {
      if (node.absence?.until <= this.height) {
        this.trace.note(`${node.name} is back`);
        node.absence = undefined;
        node.returnedAt = this.height;
      }
      await node.recover();
    }
    for (const link of this.links) link.isSlow = false;
    await this.settle();
    for (let waited = 0; waited < RECOVERY_MS && !this.#hasRecovered(); waited += TICK_MS) await this.wait(TICK_MS);
    for (const { name, hasRecovered } of this.nodes) {
      if (!hasRecovered) this.books.sawTrespass(`${name} is not backed up again, or an old device of it runs on.`);
    }
    // Blocks take no time here, so a forward could otherwise pause through any number of them.
    for (const { config } of this.nodes.slice(1, -1)) await this.wait(config.forwardingDelayMs);
    this.#recoveredAt = this.height;
  }

  /** To be called before the chain grows by `blocks`. */
  async makeRoomFor(blocks: number): Promise<void> {
    if (this.height + blocks - this.#recoveredAt <= MAX_LAG) return;
    this.trace.note('faults end');
    await this.recover();
  }

  /** The nodes hear of these blocks at once, so more than `MAX_LAG` are fair only while no deadline is near. */
  async mine(blocks = 1): Promise<void> {
    await this.makeRoomFor(blocks);
    for (let left = blocks; left > 0; left--) this.miner.mineBlock();
    await this.settle();
  }

  #hasRecovered(): boolean {
    const needsPeer = (node: SimulatedNode, peer: SimulatedNode) =>
      !node.absence && node.running.channels().some(({ nodeId }) => nodeId === peer.id);
    return (
      this.nodes.every(({ hasRecovered }) => hasRecovered) &&
      this.links.every(({ isConnected, ends: [a, b] }) => isConnected || !needsPeer(a, b) || !needsPeer(b, a))
    );
  }
}
