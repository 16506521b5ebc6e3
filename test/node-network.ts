import { expect, onTestFinished } from 'vitest';
import { NETWORKS } from '../src/bitcoin/networks.ts';
import { openNode } from '../src/node/open-node.ts';
import { RegtestChain } from '../src/sandbox/chain/regtest-chain.ts';
import { OnchainWallet } from '../src/wallet/onchain/onchain-wallet.ts';
import { faultyStore } from './faulty-store.ts';
import { localChain } from './local-chain.ts';
import { ManualClock } from './manual-clock.ts';
import { MemoryNetwork, settle } from './memory-sockets.ts';
import { seededEntropy } from './seeded-entropy.ts';

/** A real node and its on-chain wallet, on memory sockets, a memory store and the network's chain. */
export class TestNode {
  store = faultyStore();
  /** Every event that was accepted, across restarts. */
  readonly events = [];
  readonly log = [];
  readonly url: string;
  node;
  onchain;
  source;
  #entropy;
  #stopListening;

  /** `options` go to `openNode`. */
  constructor(
    readonly network: NodeNetwork,
    readonly name: string,
    public options = {},
  ) {
    this.url = `memory://${name}`;
    this.#entropy = seededEntropy(name);
  }

  get id() {
    return this.node.nodeId;
  }

  async start() {
    const { chain, clock, sockets } = this.network;
    const log = (level, message) => this.log.push({ level, message });
    const environment = { clock, entropy: this.#entropy, log };
    const seed = seededEntropy(`${this.name}/seed`)(64);
    this.source = localChain(chain);
    const shared = { seed, store: this.store, chain: this.source, environment };
    this.onchain = await OnchainWallet.open({ ...shared, network: NETWORKS.regtest });
    try {
      this.node = await openNode({
        ...shared,
        network: 'regtest',
        funds: this.onchain,
        dial: sockets.dial,
        ...this.options,
        config: { forwardingDelayMs: 0, ...this.options.config },
      });
    } catch (error) {
      await this.stop();
      throw error;
    }
    this.node.handleEvents((event) => void this.events.push(event));
    this.#stopListening = sockets.listen(this.url, (socket) => this.node.accept(socket));
    await settle();
  }

  async stop() {
    this.#stopListening?.();
    this.store.release();
    await this.node?.stop();
    await this.onchain.stop();
    this.source.stop();
    await settle();
  }

  /** Stops, starts again (from another store, if given one), and lets the peers reconnect. */
  async restart(store = this.store) {
    await this.stop();
    this.store = store;
    await this.start();
    await this.network.reconnect();
  }

  /** Gives the wallet confirmed coins. */
  async fund(...amounts) {
    for (const amount of amounts) this.network.chain.faucet(this.onchain.nextScript(), amount);
    await this.network.mine();
  }

  /** Funds and opens a channel, and mines until it can be used. */
  async openChannel(peer, amount = 1_000_000n, request = {}) {
    await this.fund(amount + 100_000n);
    await this.node.connect(peer.id, peer.url);
    const channelId = await this.node.openChannel({ nodeId: peer.id, amount, ...request });
    await settle();
    await this.network.mine(6);
    return channelId;
  }

  channel(channelId?) {
    return this.node.channels().find((each) => channelId === undefined || each.channelId === channelId);
  }

  /** In msat, over all channels. */
  get balance() {
    return this.node.channels().reduce((sum, { balance }) => sum + balance, 0n);
  }

  /** In sat, confirmed. */
  get onchainBalance() {
    return this.onchain.balance().confirmed;
  }

  invoice(amount, request = {}) {
    return this.node.createInvoice({ amount, description: `for ${this.name}`, ...request }).invoice;
  }

  /** Pays an invoice, lets everything settle that can, and returns the payment as it then stands. */
  async pay(invoice, options?) {
    const id = await this.node.payInvoice(invoice, options);
    await settle();
    return this.node.payment(id);
  }

  eventsOf(kind) {
    return this.events.filter((event) => event.kind === kind);
  }
}

/** Named nodes on one chain and one clock. The test fails if any of them logs an internal error. */
export class NodeNetwork {
  readonly clock: ManualClock;
  readonly chain: RegtestChain;
  readonly sockets = new MemoryNetwork();
  readonly nodes: TestNode[] = [];

  /** With a `journal` the chain is stored, or goes on from what was. */
  constructor({ now, journal } = {}) {
    this.clock = new ManualClock(now);
    this.chain = new RegtestChain({ clock: this.clock, signatures: 'leyden', journal });
    onTestFinished(async () => {
      for (const node of this.nodes) await node.stop();
      expect(this.nodes.flatMap(({ log }) => log.filter(({ level }) => level === 'error'))).toEqual([]);
    });
  }

  async node(name, options?) {
    const node = new TestNode(this, name, options);
    this.nodes.push(node);
    await node.start();
    return node;
  }

  /** One block at a time, so that every node can react to each. */
  async mine(blocks = 1, options?) {
    for (let left = blocks; left > 0; left--) {
      this.chain.mine(1, options);
      await settle();
    }
  }

  /** Lets time pass in steps short enough for pings to be answered. */
  async wait(seconds) {
    for (let left = seconds; left > 0; left--) {
      this.clock.advance(1000);
      await settle();
    }
  }

  /** Waits out the longest back-off. */
  reconnect() {
    return this.wait(61);
  }

  /** The newest connection that was dialled to `node`: `client` is the caller's end. */
  connectionTo(node) {
    return this.sockets.connections.findLast(({ url }) => url === node.url);
  }
}

/** Alice has opened a channel of 1,000,000 sat to Bob, and given him 400,000 of it. */
export async function aliceAndBob(options = {}, bobsOptions = options) {
  const network = new NodeNetwork();
  const alice = await network.node('alice', options);
  const bob = await network.node('bob', bobsOptions);
  const channelId = await alice.openChannel(bob, 1_000_000n, { push: 400_000_000n });
  return { network, chain: network.chain, alice, bob, channelId };
}

/** As `aliceAndBob`, and Bob has opened the same to Carol. */
export async function aliceBobAndCarol(options = {}, bobsOptions = options) {
  const { channelId: upstream, ...pair } = await aliceAndBob(options, bobsOptions);
  const carol = await pair.network.node('carol', options);
  const downstream = await pair.bob.openChannel(carol, 1_000_000n, { push: 400_000_000n });
  return { ...pair, carol, upstream, downstream };
}
