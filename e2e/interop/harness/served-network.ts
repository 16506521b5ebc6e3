import { addressToScript } from '../../../src/bitcoin/address.ts';
import { NETWORKS } from '../../../src/bitcoin/networks.ts';
import type { Outpoint } from '../../../src/bitcoin/transaction.ts';
import type { NodeConfig } from '../../../src/node/config.ts';
import type { KnownTransaction } from '../../../src/sandbox/chain/ledger.ts';
import { type ElectrumServer, type ServedChain, startElectrumServer } from '../../../src/sandbox/electrum/server.ts';
import { type Sat, sat } from '../../../src/values/amounts.ts';
import { ElectrumWallet } from './electrum-wallet.ts';
import { Journal } from './journal.ts';
import { LeydenNode } from './leyden-node.ts';
import { type LossyDoor, openLossyDoor } from './lossy-door.ts';

/** A chain that a test can drive: the sandbox's own, or litecoind's. */
export interface TestChain extends ServedChain {
  mine(blocks: number): unknown;
  faucet(script: Uint8Array, amount: Sat): unknown;
  spender(outpoint: Outpoint): KnownTransaction | undefined;
}

/** What a funder is given on chain, what it puts into a channel, and how much of that it gives to its peer. */
export const [COINS, CAPACITY, PUSH] = [2_000_000n, 1_000_000n, 400_000n];
/** What we ask of a funding transaction, and of a spend before we take it for final. */
export const SAFE_DEPTH = 6;

/** The wallets of one test, all synced from the sandbox's Electrum server. */
export class ServedNetwork<Chain extends TestChain = TestChain> {
  readonly journal = new Journal();
  readonly #nodes: LeydenNode[] = [];
  readonly #electrums: ElectrumWallet[] = [];
  readonly #doors: LossyDoor[] = [];

  /** The caller must `close` it. */
  static async start<Chain extends TestChain>(chain: Chain): Promise<ServedNetwork<Chain>> {
    return new ServedNetwork(chain, await startElectrumServer(chain));
  }

  private constructor(
    readonly chain: Chain,
    private readonly server: ElectrumServer,
  ) {}

  async leyden(name = 'leyden', config: Partial<NodeConfig> = {}): Promise<LeydenNode> {
    const node = await LeydenNode.start({ name, config, electrumUrl: this.server.tcp, journal: this.journal });
    this.#nodes.push(node);
    return node;
  }

  async electrum(): Promise<ElectrumWallet> {
    const wallet = await ElectrumWallet.start(this.server.tcp, this.journal);
    this.#electrums.push(wallet);
    return wallet;
  }

  async lossyDoor(node: LeydenNode): Promise<LossyDoor> {
    const door = await openLossyDoor(node);
    this.#doors.push(door);
    return door;
  }

  /** Resolves once every running wallet has the blocks. */
  async mine(blocks = 1): Promise<void> {
    await this.chain.mine(blocks);
    await this.caughtUp();
  }

  async mineTo(height: number): Promise<void> {
    await this.mine(Math.max(0, height - this.chain.tip.height));
  }

  async caughtUp(): Promise<void> {
    const { height } = this.chain.tip;
    for (const { name, wallet } of this.#nodes.filter((node) => node.isRunning)) {
      await this.journal.until(`${name} to reach block ${height}`, () => wallet.status().height === height);
    }
    for (const wallet of this.#electrums) {
      await this.journal.until(`Electrum to reach block ${height}`, () => wallet.hasReached(height));
    }
  }

  /** Gives each of these new wallets one confirmed coin of `COINS`. */
  async fund(...wallets: (LeydenNode | ElectrumWallet)[]): Promise<void> {
    for (const { address } of wallets) await this.chain.faucet(addressToScript(address, NETWORKS.regtest), sat(COINS));
    await this.mine();
    for (const wallet of wallets) {
      await this.journal.until(`the coins of ${wallet.name}`, async () => (await wallet.onchainBalance()) === COINS);
    }
  }

  /** Waits until all these outputs have a spender, mines a block, and gives the confirmed spenders in that order. */
  async mineSpendsOf(...outpoints: Outpoint[]): Promise<KnownTransaction[]> {
    const spenderOf = (outpoint: Outpoint) =>
      this.journal.until(`a spend of ${outpoint.txid}:${outpoint.index}`, () => this.chain.spender(outpoint));
    for (const outpoint of outpoints) await spenderOf(outpoint);
    await this.mine();
    return Promise.all(outpoints.map(spenderOf));
  }

  /** Leyden and Electrum with a usable channel. Its funder has dialled: Electrum does so through `door`. */
  async channelWithElectrum(funder: 'leyden' | 'electrum') {
    const [leyden, electrum] = [await this.leyden(), await this.electrum()];
    const door = await this.lossyDoor(leyden);
    await this.fund({ leyden, electrum }[funder]);
    if (funder === 'electrum') {
      await electrum.openChannel(leyden.nodeId, door.url, CAPACITY, PUSH);
    } else {
      await leyden.connect(electrum.nodeId, electrum.url);
      await leyden.openChannel(electrum.nodeId, CAPACITY, PUSH * 1000n);
    }
    const { channelId, funding } = await this.journal.until('the channel', () => leyden.channels()[0]);
    const { fee } = await this.journal.until('the funding', () => this.chain.transaction(funding.txid));
    await this.mine(SAFE_DEPTH);

    /** Waits until the channel is usable and free of HTLCs, and gives each side's own account of its share. */
    const shares = () =>
      this.journal.until('the channel to settle', async () => {
        const [ours, theirs] = [leyden.channel(channelId), await electrum.channel()];
        const isSettled = ours.isUsable && ours.pendingHtlcs.length === 0 && theirs.isUsable && theirs.inFlight === 0n;
        return isSettled && { leyden: ours.balance / 1000n, electrum: theirs.balance };
      });
    await shares();
    const change = { leyden: 0n, electrum: 0n, [funder]: COINS - CAPACITY - fee };
    return { leyden, electrum, door, channelId, funding, change, shares };
  }

  async close(): Promise<void> {
    await Promise.all([...this.#electrums, ...this.#nodes].map((each) => each.close()));
    await Promise.all([...this.#doors, this.server].map((each) => each.close()));
  }
}
