import { NETWORKS } from '../../../src/bitcoin/networks.ts';
import type { LightningNode } from '../../../src/node/api.ts';
import { openNode } from '../../../src/node/open-node.ts';
import type { Environment } from '../../../src/node/ports/environment.ts';
import { hasCode, LeydenError } from '../../../src/values/errors.ts';
import { Backup } from '../../../src/wallet/backup/backup.ts';
import { restoreSeed } from '../../../src/wallet/backup/restore.ts';
import { OnchainWallet } from '../../../src/wallet/onchain/onchain-wallet.ts';
import { type LocalChain, localChain } from '../../../test/local-chain.ts';
import { slowSigner, slowWatch } from '../../../test/slow-ports.ts';
import { Disk } from './disk.ts';
import type { SimulatedNode } from './simulated-node.ts';
import type { World } from './world.ts';

/** All that a crash destroys. */
interface Process {
  isAlive: boolean;
  readonly source: LocalChain;
  readonly signer: ReturnType<typeof slowSigner>;
  readonly watch: ReturnType<typeof slowWatch>;
  backup?: Backup;
  wallet?: OnchainWallet;
  node?: LightningNode;
}

/** One disk, and whatever runs on it. The books follow only the device that its owner uses. */
export class Device {
  readonly disk: Disk;
  process: Process | undefined;
  /** Whether it held an incoming HTLC when it was replaced. Without the server, it would go on chain for that. */
  hadDeadline = false;

  constructor(
    private readonly world: World,
    private readonly owner: SimulatedNode,
  ) {
    this.disk = new Disk(world.trace);
  }

  get isInUse(): boolean {
    return this.owner.device === this;
  }

  get name(): string {
    return this.isInUse ? this.owner.name : `${this.owner.name}'s old device`;
  }

  async start(): Promise<void> {
    const { owner } = this;
    const { chain, books, sabotage } = this.world;
    const process: Process = { isAlive: true, source: localChain(chain), signer: slowSigner(), watch: slowWatch() };
    this.process = process;
    const isBooked = () => process.isAlive && this.isInUse;
    const mounted = this.disk.mount(() => process.isAlive);
    const store = sabotage.store?.(mounted) ?? mounted;
    const broadcast = (transactions) => {
      if (process.isAlive) books.sawBroadcast(owner, transactions);
      return process.source.broadcast(transactions);
    };
    const shared = { seed: owner.seed, network: 'regtest', environment: this.#environmentOf(process) };
    const backup = owner.backupLine && (await Backup.load({ ...shared, store, server: () => this.#connect(process) }));
    const ports = { ...shared, store: backup?.store ?? store, chain: { ...process.source, broadcast } };
    process.backup = backup;
    process.wallet = await OnchainWallet.open({ ...ports, network: NETWORKS.regtest });
    process.node = await openNode({
      ...ports,
      config: owner.config,
      replica: backup && (sabotage.replica?.(backup) ?? backup),
      funds: process.wallet,
      dial: async (url) => this.#dial(process, url),
      signer: (own) => process.signer.signer(sabotage.signer?.(own) ?? own),
      watch: (own) => books.eavesdrop(owner, process.watch.watch(own), isBooked),
    });
    process.node.handleEvents((event) => {
      if (isBooked()) books.sawEvent(owner, event);
    });
    backup?.onChange(() => this.#followBackup(process));
    backup?.start();
  }

  /** Nothing is told to stop: the process just never hears from a port again, nor any port from it. */
  crash(commitsLand: boolean): void {
    this.process.isAlive = false;
    this.process.source.stop();
    this.process = undefined;
    this.disk.losePower(commitsLand);
  }

  /** Fills the disk from the server. The reply to the takeover may be lost, and then the user tries again. */
  async restore(): Promise<void> {
    const { random, trace } = this.world;
    const { seed, backupLine } = this.owner;
    this.disk.speedUp();
    const options = {
      network: 'regtest',
      store: this.disk.mount(() => true),
      server: () => backupLine.server,
      environment: this.#environmentOf({ isAlive: true }),
    };
    if (random.chance(0.25)) backupLine.server.loseNextReply();
    const result = await restoreSeed(seed, options).catch((error) => {
      if (!hasCode(error, 'backupUnreachable')) throw error;
      trace.note('the reply to the takeover is lost');
      return restoreSeed(seed, options);
    });
    if (result !== 'restored') throw new Error(`The restore of ${this.owner.name} ends with ${result}.`);
  }

  /** Makes a call as a user would, without waiting for it. It may be refused, but only with a `LeydenError`. */
  call(use: (node: LightningNode) => Promise<unknown>): void {
    use(this.process.node).catch((error) => {
      if (error instanceof LeydenError) this.world.trace.note(`${this.name} refuses: ${error.message}`);
      else this.world.books.sawError(this.owner, error.stack);
    });
  }

  /** Ends the faults of its disk and its ports. */
  recover(): void {
    this.disk.speedUp();
    if (!this.process) return;
    const { source, signer, watch } = this.process;
    if (!source.status().connected) source.setReachable(true);
    if (signer.isSlow) signer.resume();
    if (watch.isSlow) watch.complete();
  }

  #connect(process: Process) {
    return this.owner.backupLine.connect({
      isAlive: () => process.isAlive,
      mustGetThrough: () => process.isAlive && !this.isInUse && this.hadDeadline,
      onWritten: () => process.isAlive && this.#mustBeInUse('writes to the backup'),
    });
  }

  /** As `openWallet` does. */
  async #followBackup(process: Process): Promise<void> {
    const { state } = process.backup.status();
    if (!process.isAlive || (state !== 'replaced' && state !== 'conflict')) return;
    if (this.isInUse) return this.world.books.sawTrespass(`${this.name} is in use, yet its backup is in "${state}".`);
    await process.node.stop();
    await process.wallet.stop();
    await process.backup.stop();
    if (this.process === process) this.crash(true);
  }

  #dial(process: Process, url: string) {
    if (!process.isAlive) return new Promise<never>(() => {});
    const { owner, world } = this;
    this.#mustBeInUse('dials a peer');
    const link = world.linksOf(owner).find(({ ends }) => ends.some((end) => end !== owner && end.url === url));
    return link.dial(owner);
  }

  #mustBeInUse(deed: string): void {
    if (!this.isInUse && this.owner.isRestored) this.world.books.sawTrespass(`${this.name} ${deed}.`);
  }

  #environmentOf(process: Pick<Process, 'isAlive'>): Environment {
    const { clock, trace, books } = this.world;
    return {
      entropy: this.owner.entropy,
      clock: {
        now: () => clock.now(),
        after: (milliseconds, action) => clock.after(milliseconds, () => process.isAlive && action()),
      },
      log: (level, message) => {
        if (!process.isAlive || level === 'debug') return;
        if (level === 'error') books.sawError(this.owner, message);
        else trace.note(`${this.name} logs: ${message}`);
      },
    };
  }
}
