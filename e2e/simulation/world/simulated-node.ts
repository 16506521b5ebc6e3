import type { LightningNode, Payment } from '../../../src/node/api.ts';
import type { NodeConfig } from '../../../src/node/config.ts';
import type { Entropy } from '../../../src/node/ports/environment.ts';
import type { NodeId } from '../../../src/values/ids.ts';
import { seededEntropy } from '../../../test/seeded-entropy.ts';
import type { BackupLine } from './backup-line.ts';
import { Device } from './device.ts';
import type { Disk } from './disk.ts';
import type { World } from './world.ts';

/** A real node and its on-chain wallet, through all their crashes and on all their devices. */
export class SimulatedNode {
  readonly seed: Uint8Array;
  readonly entropy: Entropy;
  id: NodeId;
  /** The one that its user means to use. */
  device: Device;
  /** Those that were replaced and not lost. They may still run, or start again. */
  readonly oldDevices: Device[] = [];
  /** False while the device is still to be filled from the backup. */
  isRestored = true;
  /** While set, it reaches no peer. Unless `cause` is its peers, it is not even running, or has no backup server. */
  absence: { readonly until: number; readonly cause: 'peers' | 'sleep' | 'backup' } | undefined;
  /** The height at which its last absence ended. */
  returnedAt = Number.NEGATIVE_INFINITY;
  /** It has broadcast a revoked commitment, and is promised nothing any more. */
  hasCheated = false;
  /** Set if it was restored from an old backup: the history that it had until then. */
  lostHistory: readonly Payment[] | undefined;

  constructor(
    private readonly world: World,
    readonly name: string,
    readonly config: Pick<NodeConfig, 'anchors' | 'forwarding' | 'forwardingDelayMs' | 'resourceMode'>,
    readonly backupLine?: BackupLine,
  ) {
    this.seed = seededEntropy(`${name}/seed`)(64);
    this.entropy = seededEntropy(`${world.seed}/${name}`);
    this.device = new Device(world, this);
  }

  get disk(): Disk {
    return this.device.disk;
  }

  get process(): Device['process'] {
    return this.device.process;
  }

  get running(): LightningNode | undefined {
    return this.process?.node;
  }

  get url(): string {
    return `memory://${this.name}`;
  }

  get canStart(): boolean {
    return !this.process && this.absence?.cause !== 'sleep' && (this.isRestored || !this.backupLine.isDown);
  }

  async start(): Promise<void> {
    const { books, trace } = this.world;
    if (!this.isRestored) {
      trace.note(`${this.name} is restored from the server`);
      await this.device.restore();
      this.isRestored = true;
      books.sawRestore(this);
    }
    await books.sawRestart(this);
    await this.device.start();
    this.id = this.running.nodeId;
  }

  /** The next start restores the backup to that device. */
  moveTo(device = new Device(this.world, this)): void {
    this.device = device;
    this.isRestored = false;
  }

  crash(commitsLand: boolean): void {
    this.device.crash(commitsLand);
    for (const link of this.world.linksOf(this)) link.cut();
  }

  call(use: (node: LightningNode) => Promise<unknown>): void {
    this.device.call(use);
  }

  /** Ends every fault but an absence. */
  async recover(): Promise<void> {
    if (this.backupLine) this.backupLine.isDown = this.absence?.cause === 'backup';
    this.backupLine?.speedUp();
    this.device.recover();
    if (this.canStart) await this.start();
  }

  /** Whether its store and its backup work again, and its old devices have heard that they are. */
  get hasRecovered(): boolean {
    if (this.running?.status().storageProblem) return false;
    if (!this.backupLine || this.backupLine.isDown) return true;
    const isCopied = !this.process || this.process.backup.status().state === 'current';
    return isCopied && !this.oldDevices.some(({ process }) => process);
  }
}
