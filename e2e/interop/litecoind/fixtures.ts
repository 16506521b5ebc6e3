import { test as base, expect } from 'vitest';
import type { LeydenNode } from '../harness/leyden-node.ts';
import { CAPACITY, COINS, PUSH, SAFE_DEPTH, ServedNetwork } from '../harness/served-network.ts';
import { ANCHOR_AMOUNT, type CHANNEL_TYPES, kindsOf } from './kinds.ts';
import { LitecoindChain } from './litecoind-chain.ts';

export const CALM_FEERATE = 1_000;

/** Lost races, which say nothing against a transaction: another spend of the same output came first. */
const LOST_RACE = /^(bad-txns-inputs-missingorspent|txn-mempool-conflict)/;

/** One test's wallets on the chain that all tests share, and what has been mined since it began. */
export class Scene {
  readonly #firstHeight: number;

  constructor(readonly network: ServedNetwork<LitecoindChain>) {
    this.#firstHeight = network.chain.tip.height;
  }

  get #mined() {
    return this.network.chain.minedAfter(this.#firstHeight);
  }

  /** Waits for litecoind to take transactions of these kinds. */
  async relayed(...kinds: string[]): Promise<void> {
    const { chain, journal } = this.network;
    for (const kind of kinds) {
      await journal.until(kind, () =>
        [...this.#mined, ...chain.mempool()].some((each) => kindsOf(chain, each).includes(kind)),
      );
    }
  }

  /** Waits for transactions of these kinds, and fails the test unless the next block has them, or an earlier one. */
  async mine(...kinds: string[]): Promise<void> {
    await this.relayed(...kinds);
    await this.network.mine();
    expect(this.#mined.flatMap((each) => kindsOf(this.network.chain, each))).toEqual(expect.arrayContaining(kinds));
  }

  /** Fails the test unless all that these wallets were given is in them again, but for fees and unclaimed anchors. */
  async expectAllCoinsHome(...nodes: LeydenNode[]): Promise<void> {
    const { chain } = this.network;
    const ours = this.#mined.filter((each) => kindsOf(chain, each).length > 0);
    const anchors = ours.flatMap(({ txid, tx }) =>
      tx.outputs.filter(({ amount }, index) => amount === ANCHOR_AMOUNT && !chain.spender({ txid, index })),
    );
    const lost = ours.reduce((sum, { fee }) => sum + fee, BigInt(anchors.length) * ANCHOR_AMOUNT);
    await expect
      .poll(() => nodes.reduce((sum, node) => sum + node.onchainBalance(), 0n))
      .toBe(BigInt(nodes.length) * COINS - lost);
  }

  /** Alice has opened a channel to Bob, and both have coins on chain. */
  async channel(type: (typeof CHANNEL_TYPES)[number]) {
    const { network } = this;
    const alice = await network.leyden('alice', { anchors: type === 'anchors' });
    const bob = await network.leyden('bob');
    const door = await network.lossyDoor(bob);
    await network.fund(alice, bob);
    await alice.connect(bob.nodeId, door.url);
    const channelId = await alice.openChannel(bob.nodeId, CAPACITY, PUSH * 1000n);
    await this.mine('funding');
    await network.mine(SAFE_DEPTH);
    const settled = () =>
      network.journal.until('the channel to settle', () =>
        [alice, bob]
          .map((node) => node.channel(channelId))
          .every((each) => each.isUsable && each.pendingHtlcs.length === 0),
      );
    await settled();
    return { alice, bob, door, channelId, settled };
  }

  /** As `channel`, and Alice's payment of 100,000 sat is stuck in both commitments. Bob has its preimage. */
  async stuckPayment(type: (typeof CHANNEL_TYPES)[number]) {
    const pair = await this.channel(type);
    const { alice, bob, door } = pair;
    door.loseNextFulfil();
    const { invoice, paymentHash } = bob.createInvoice(100_000_000n);
    const payment = await alice.startPayment(invoice);
    await this.network.journal.until('the fulfil to be lost', door.hasLostIt);
    const { untilHeight: expiry } = await this.network.journal.until('the HTLC', () =>
      alice.wallet.node.claimableBalances()[0].balances.find((each) => each.paymentHash === paymentHash),
    );
    return { ...pair, payment, expiry };
  }
}

/** Vitest's `test`, with one litecoind for the file. It fails if litecoind found fault with any transaction. */
export const test = base.extend<{ chain: LitecoindChain; scene: Scene }>({
  chain: [
    // biome-ignore lint/correctness/noEmptyPattern: Vitest reads a fixture's dependencies from this pattern.
    async ({}, use) => {
      const chain = await LitecoindChain.start();
      await use(chain);
      await chain.close();
    },
    { scope: 'file' },
  ],
  scene: async ({ chain, onTestFailed }, use) => {
    chain.feerate = CALM_FEERATE;
    // Whatever an earlier test left waiting is none of this one's.
    await chain.mine(1);
    const network = await ServedNetwork.start(chain);
    onTestFailed(() => console.log(`${network.journal}`));
    await use(new Scene(network));
    await network.close();
    expect(chain.refusals.splice(0).filter((reason) => !LOST_RACE.test(reason))).toEqual([]);
  },
});
