import { addressToScript } from '../../../../src/bitcoin/address.ts';
import { NETWORKS } from '../../../../src/bitcoin/networks.ts';
import type { NodeConfig } from '../../../../src/node/config.ts';
import { RegtestChain } from '../../../../src/sandbox/chain/regtest-chain.ts';
import { type ElectrumServer, startElectrumServer } from '../../../../src/sandbox/electrum/server.ts';
import { sat } from '../../../../src/values/amounts.ts';
import { Journal } from '../../harness/journal.ts';
import { LeydenNode } from '../../harness/leyden-node.ts';
import { LdkNode } from './ldk-node.ts';
import { DEFAULT_SETTINGS, type LdkSettings } from './settings.ts';

export type Party = LdkNode | LeydenNode;

/** What `open` gives a funder on chain. */
export const FUNDER_COINS = 2_000_000n;
export const CAPACITY = 1_000_000n;
/** What LDK asks of a channel that it did not fund, and before it sweeps an output. We ask no more. */
export const SAFE_DEPTH = 6;

/** A chain, its Electrum server, and the nodes of one test. */
export class Network {
  readonly journal = new Journal();
  readonly chain: RegtestChain;
  readonly #electrum: ElectrumServer;
  readonly #parties: Party[] = [];

  /** The caller must `close` it. */
  static async start(): Promise<Network> {
    const chain = new RegtestChain();
    chain.setFeerate(DEFAULT_SETTINGS.feerate);
    return new Network(chain, await startElectrumServer(chain));
  }

  private constructor(chain: RegtestChain, electrum: ElectrumServer) {
    this.chain = chain;
    this.#electrum = electrum;
  }

  async ldk(settings: Partial<LdkSettings> = {}, name = 'ldk'): Promise<LdkNode> {
    return this.#join(await LdkNode.start({ ...settings, name, chain: this.chain, journal: this.journal }));
  }

  async leyden(config: Partial<NodeConfig> = {}, name = 'leyden'): Promise<LeydenNode> {
    return this.#join(await LeydenNode.start({ name, config, electrumUrl: this.#electrum.tcp, journal: this.journal }));
  }

  /** Resolves once every running node has processed the blocks. */
  async mine(blocks = 1): Promise<void> {
    const { height } = this.chain.mine(blocks);
    const ours = this.#parties.filter((party) => party instanceof LeydenNode).filter((party) => party.isRunning);
    await this.journal.until(`block ${height}`, () => ours.every(({ wallet }) => wallet.status().height === height));
  }

  /** Gives a node one confirmed coin. */
  async fund(party: Party, sats: bigint): Promise<void> {
    const wanted = party.onchainBalance() + sats;
    this.chain.faucet(addressToScript(party.address, NETWORKS.regtest), sat(sats));
    await this.mine();
    await this.journal.until(`the coins of ${party.name}`, () => party.onchainBalance() >= wanted);
  }

  /** Has `caller` dial `peer`, and resolves once both know of it. */
  async connect(caller: Party, peer: Party): Promise<void> {
    await caller.connect(peer.nodeId, peer.urls.tcp);
    await this.journal.until(`${peer.name} to answer`, () => peer.isConnected(caller.nodeId));
  }

  /** Gives `funder` coins, and resolves to the id of a usable channel of `CAPACITY`. `push` is in millisatoshis. */
  async open(funder: Party, peer: Party, push = 0n, announce = false): Promise<string> {
    await this.fund(funder, FUNDER_COINS);
    if (!funder.isConnected(peer.nodeId)) await this.connect(funder, peer);
    const id = await funder.openChannel(peer.nodeId, CAPACITY, push, announce);
    const { txid } = funder.channel(id).funding;
    await this.journal.until('the funding to be broadcast', () => this.chain.transaction(txid));
    await this.mine(SAFE_DEPTH);
    await this.settled(id, funder, peer);
    return id;
  }

  /** Resolves once the channel is usable and free of HTLCs at these ends. */
  async settled(channelId: string, ...ends: Party[]): Promise<void> {
    await this.journal.until(`channel ${channelId} to settle`, () =>
      ends
        .map((end) => end.channel(channelId))
        .every(({ isUsable, pendingHtlcs }) => isUsable && pendingHtlcs.length === 0),
    );
  }

  /** Also throws whatever went wrong in the background and nobody has heard of. */
  async close(): Promise<void> {
    for (const party of this.#parties) await party.close();
    await this.#electrum.close();
    this.journal.check();
  }

  #join<P extends Party>(party: P): P {
    this.#parties.push(party);
    return party;
  }
}
