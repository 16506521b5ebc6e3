import { join } from 'node:path';
import { openSqliteStore } from '../../src/adapters/storage/sqlite.ts';
import { NETWORKS } from '../../src/bitcoin/networks.ts';
import type { LightningNode, NodeOptions } from '../../src/node/api.ts';
import type { NodeEvent } from '../../src/node/events.ts';
import { openNode } from '../../src/node/open-node.ts';
import type { Store } from '../../src/node/ports/store.ts';
import type { RegtestChain } from '../../src/sandbox/chain/regtest-chain.ts';
import { LeydenError } from '../../src/values/errors.ts';
import { OnchainWallet } from '../../src/wallet/onchain/onchain-wallet.ts';
import { localChain } from '../../test/local-chain.ts';
import type { ManualClock } from '../../test/manual-clock.ts';
import { type MemorySocket, settle, socketPair } from '../../test/memory-sockets.ts';
import { seededEntropy } from '../../test/seeded-entropy.ts';

const KILLED = 'The node was killed.';

export interface Surroundings {
  readonly seed: number;
  readonly folder: string;
  readonly clock: ManualClock;
  readonly chain: RegtestChain;
  /** By the URL at which each listens. */
  readonly members: Map<string, Member>;
  readonly violations: string[];
  onEvent(member: Member, event: NodeEvent): void;
  /** Changes what a node is started with. */
  tamper(name: string, options: NodeOptions): NodeOptions;
}

/** A real node on an SQLite file. Unlike the tests' nodes it keeps no record of its past, which would look like a leak. */
export class Member {
  readonly url: string;
  /** Absent while it is down. */
  node: LightningNode | undefined;
  onchain: OnchainWallet;
  readonly #entropy;
  #sockets: MemorySocket[] = [];
  #source;
  #disk: Store;
  /** Set as it is killed: whether the commit in flight still reaches the disk. */
  #lands: boolean | undefined;

  constructor(
    readonly name: string,
    private readonly config: NodeOptions['config'],
    private readonly around: Surroundings,
  ) {
    this.url = `memory://${name}`;
    this.#entropy = seededEntropy(`${around.seed}/${name}`);
    around.members.set(this.url, this);
  }

  async start(): Promise<void> {
    const { folder, clock, chain, violations, tamper, onEvent } = this.around;
    this.#lands = undefined;
    this.#disk = await openSqliteStore(join(folder, `${this.name}.sqlite`));
    this.#source = localChain(chain);
    const log = (level, message) => {
      if (level === 'error' && !message.includes(KILLED)) violations.push(`${this.name} logged an error: ${message}`);
    };
    const shared = {
      seed: seededEntropy(`${this.name}/seed`)(64),
      store: { ...this.#disk, commit: (writes) => this.#commit(writes) },
      chain: this.#source,
      environment: { clock, entropy: this.#entropy, log },
    };
    this.onchain = await OnchainWallet.open({ ...shared, network: NETWORKS.regtest });
    const own = { network: 'regtest', funds: this.onchain, dial: (url) => this.#dial(url), config: this.config };
    this.node = await openNode(tamper(this.name, { ...shared, ...own }));
    this.node.handleEvents((event) => onEvent(this, event));
  }

  /** Loses what is on the wire. The commit in flight lands or not, and nothing that waited for it leaves. */
  kill(commitLands: boolean): Promise<void> {
    this.#lands = commitLands;
    for (const socket of this.#sockets) socket.cut();
    return this.stop();
  }

  async stop(): Promise<void> {
    const { node } = this;
    if (!node) return;
    this.node = undefined;
    await node.stop();
    await this.onchain.stop();
    this.#source.stop();
    await this.#disk.close();
  }

  /** Takes a turn of the event loop, so that there is a commit in flight to be killed in. */
  async #commit(writes): Promise<void> {
    const wasAlive = this.#lands === undefined;
    await settle();
    if (this.#lands === undefined) return this.#disk.commit(writes);
    if (wasAlive && this.#lands) await this.#disk.commit(writes);
    throw new LeydenError('storageFailed', KILLED);
  }

  async #dial(url: string): Promise<MemorySocket> {
    const other = this.around.members.get(url);
    if (!other?.node) throw new LeydenError('connectionFailed', `Nothing listens at ${url}.`);
    const [ours, theirs] = socketPair();
    this.#hold(ours);
    other.#hold(theirs);
    other.node.accept(theirs);
    return ours;
  }

  #hold(socket: MemorySocket): void {
    this.#sockets = [...this.#sockets.filter(({ isClosed }) => !isClosed), socket];
  }
}
