import { NETWORKS } from '../../../src/bitcoin/networks.ts';
import type { LightningNode } from '../../../src/node/api.ts';
import type { NodeConfig } from '../../../src/node/config.ts';
import { openNode } from '../../../src/node/open-node.ts';
import type { Environment } from '../../../src/node/ports/environment.ts';
import { LeydenError } from '../../../src/values/errors.ts';
import type { NodeId } from '../../../src/values/ids.ts';
import { OnchainWallet } from '../../../src/wallet/onchain/onchain-wallet.ts';
import { type LocalChain, localChain } from '../../../test/local-chain.ts';
import { seededEntropy } from '../../../test/seeded-entropy.ts';
import { slowSigner, slowWatch } from '../../../test/slow-ports.ts';
import { Disk } from './disk.ts';
import type { World } from './world.ts';

/** All that a crash destroys. */
interface Process {
  isAlive: boolean;
  readonly source: LocalChain;
  readonly signer: ReturnType<typeof slowSigner>;
  readonly watch: ReturnType<typeof slowWatch>;
  wallet?: OnchainWallet;
  node?: LightningNode;
}

/** A real node and its on-chain wallet, through all their crashes. */
export class SimulatedNode {
  readonly seed: Uint8Array;
  readonly disk: Disk;
  id: NodeId;
  process: Process | undefined;
  /** While set, no peer reaches it. A node that `sleeps` is not even running. */
  absence: { readonly until: number; readonly sleeps: boolean } | undefined;
  /** The height at which its last absence ended. */
  returnedAt = Number.NEGATIVE_INFINITY;
  /** It has broadcast a revoked commitment, and is promised nothing any more. */
  hasCheated = false;
  readonly #entropy;

  constructor(
    private readonly world: World,
    readonly name: string,
    readonly config: Pick<NodeConfig, 'anchors' | 'forwarding' | 'forwardingDelayMs' | 'resourceMode'>,
  ) {
    this.seed = seededEntropy(`${name}/seed`)(64);
    this.disk = new Disk(world.trace);
    this.#entropy = seededEntropy(`${world.seed}/${name}`);
  }

  get running(): LightningNode | undefined {
    return this.process?.node;
  }

  async start(): Promise<void> {
    const { chain, books, sabotage } = this.world;
    await books.sawRestart(this);
    const process: Process = { isAlive: true, source: localChain(chain), signer: slowSigner(), watch: slowWatch() };
    this.process = process;
    const mounted = this.disk.mount(() => process.isAlive);
    const broadcast = (transactions) => {
      if (process.isAlive) books.sawBroadcast(this, transactions);
      return process.source.broadcast(transactions);
    };
    const shared = {
      seed: this.seed,
      store: sabotage.store?.(mounted) ?? mounted,
      chain: { ...process.source, broadcast },
      environment: this.#environmentOf(process),
    };
    process.wallet = await OnchainWallet.open({ ...shared, network: NETWORKS.regtest });
    process.node = await openNode({
      ...shared,
      network: 'regtest',
      config: this.config,
      funds: process.wallet,
      dial: async (url) => this.#dial(process, url),
      signer: (own) => process.signer.signer(sabotage.signer?.(own) ?? own),
      watch: (own) => books.eavesdrop(this, process.watch.watch(own)),
    });
    this.id = process.node.nodeId;
    process.node.handleEvents((event) => {
      if (process.isAlive) books.sawEvent(this, event);
    });
  }

  /** Nothing is told to stop: the process just never hears from a port again, nor any port from it. */
  crash(commitsLand: boolean): void {
    this.process.isAlive = false;
    this.process.source.stop();
    this.process = undefined;
    this.disk.losePower(commitsLand);
    for (const link of this.world.linksOf(this)) link.cut();
  }

  /** Makes a call as a user would, without waiting for it. It may be refused, but only with a `LeydenError`. */
  call(use: (node: LightningNode) => Promise<unknown>): void {
    use(this.running).catch((error) => {
      if (error instanceof LeydenError) this.world.trace.note(`${this.name} refuses: ${error.message}`);
      else this.world.books.sawError(this, error.stack);
    });
  }

  /** Ends every fault but an absence. */
  async recover(): Promise<void> {
    this.disk.speedUp();
    if (!this.process) return this.absence?.sleeps ? undefined : this.start();
    const { source, signer, watch } = this.process;
    if (!source.status().connected) source.setReachable(true);
    if (signer.isSlow) signer.resume();
    if (watch.isSlow) watch.complete();
  }

  #dial(process: Process, url: string) {
    if (!process.isAlive) return new Promise<never>(() => {});
    const link = this.world.linksOf(this).find(({ ends }) => ends.some((end) => end !== this && end.url === url));
    return link.dial(this);
  }

  get url(): string {
    return `memory://${this.name}`;
  }

  #environmentOf(process: Process): Environment {
    const { clock, trace, books } = this.world;
    return {
      entropy: this.#entropy,
      clock: {
        now: () => clock.now(),
        after: (milliseconds, action) => clock.after(milliseconds, () => process.isAlive && action()),
      },
      log: (level, message) => {
        if (!process.isAlive || level === 'debug') return;
        if (level === 'error') books.sawError(this, message);
        else trace.note(`${this.name} logs: ${message}`);
      },
    };
  }
}
