import { describe, expect, onTestFinished, test, vi } from 'vitest';
import {
  balancesOf,
  commitmentOf,
  FORMATS,
  feesAfter,
  freezeWhen,
  mineExactly,
  payUntilClaimed,
  secondStagesOf,
  statusOf,
  worthOf,
} from '../../../test/closing-stories.ts';
import { batched } from '../../../test/commitments.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceAndBob } from '../../../test/node-network.ts';
import { BlockFeed } from '../../adapters/blocks/block-feed.ts';
import { ElectrumChain } from '../../adapters/electrum/electrum-chain.ts';
import { dialTextNode } from '../../adapters/sockets/node.ts';
import { systemEnvironment } from '../../adapters/system-environment.ts';
import { NETWORKS } from '../../bitcoin/networks.ts';
import { txidOf } from '../../bitcoin/transaction.ts';
import { startElectrumServer } from '../../sandbox/electrum/server.ts';

/** Bob keeps a commitment with HTLCs of 50,000 and 30,000 sat to him, revokes it, and stops. */
async function cheatingBob(options) {
  const story = await aliceAndBob(options);
  const { network, alice, bob, channelId } = story;
  const invoices = [bob.invoice(50_000_000n), bob.invoice(30_000_000n)];
  const payments = [];
  const hasBoth = ({ holderCommitment }) => holderCommitment.ledger.htlcs.length === 2;
  await freezeWhen(bob, channelId, hasBoth, async () => {
    payments.push(...(await Promise.all(invoices.map((invoice) => alice.pay(invoice)))));
  });
  const old = { name: 'bob', store: bob.store.copy() };
  await bob.start();
  await network.reconnect();
  const preimages = await Promise.all(payments.map(async ({ id }) => (await alice.node.payment(id)).preimage));
  await bob.stop();
  const stages = await secondStagesOf(old, channelId, preimages);
  return { ...story, revoked: await commitmentOf(old, channelId), stages, change: alice.onchainBalance };
}

/** All of a commitment but its anchors. */
const prizeOf = (tx) => tx.outputs.reduce((sum, { amount }) => sum + (amount === 330n ? 0n : amount), 0n);

/** Each restarts Alice on one kind of chain source, and returns how to wait until she has caught up. */
const FEEDS = {
  async 'a local source'({ alice }) {
    await alice.start();
    return settle;
  },
  async 'the Electrum adapter'({ alice, chain }) {
    const server = await startElectrumServer(chain);
    const environment = systemEnvironment(() => {});
    const source = new ElectrumChain({ url: server.tcp, network: NETWORKS.regtest, dial: dialTextNode, environment });
    onTestFinished(() => {
      source.stop();
      return server.close();
    });
    alice.options = { ...alice.options, chain: source };
    await alice.start();
    return () => vi.waitFor(() => expect(alice.node.status().height).toBe(chain.tip.height), { timeout: 20_000 });
  },
  'whole blocks': (story) => feedBlocks(story, (block) => block),
  'filtered blocks': (story) =>
    feedBlocks(story, ({ header, height, transactions }) => ({
      header,
      height,
      matching: (filter) => transactions.map((tx, index) => ({ tx, index })).filter(({ tx }) => filter.matches(tx)),
    })),
};

async function feedBlocks({ alice, chain }, shape) {
  const feed = new BlockFeed({
    broadcast: async (transactions) => void chain.submitPackage(transactions),
    estimateFeerate: async () => chain.feerate,
  });
  alice.options = { ...alice.options, chain: feed };
  await alice.start();
  const fed = [];
  const first = alice.node.status().height;
  return async () => {
    while (fed.length > 0 && !chain.block(fed.at(-1).hash)) await feed.blockDisconnected(fed.pop());
    for (let block = chain.block(first + fed.length); block; block = chain.block(first + fed.length)) {
      await feed.blockConnected(shape(block), { isTip: block === chain.tip });
      fed.push(block);
    }
  };
}

/** Alice on that source. `step` waits until she has caught up, and has sent all her claims. */
async function following(feed, story) {
  const { alice, chain, channelId } = story;
  await alice.stop();
  const catchUp = await FEEDS[feed](story);
  const step = async () => {
    await catchUp();
    await settle();
  };
  await step();
  const claimAll = async () => {
    const claimed = () => chain.mempool().flatMap(({ spent }) => spent);
    await vi.waitFor(() => expect(claimed()).toHaveLength(balancesOf(alice, channelId).length), { timeout: 20_000 });
    chain.mine();
    await step();
  };
  return { step, claimAll };
}

describe.each(FORMATS)('with $format', ({ format, options }) => {
  test('a revoked commitment forfeits the whole channel', async () => {
    const { network, chain, alice, channelId, revoked, change, stages } = await cheatingBob(options);
    const height = await mineExactly(network, revoked);
    expect(alice.eventsOf('channelClosed')).toMatchObject([
      { cause: 'counterparty', closingTxid: txidOf(revoked), reason: expect.stringContaining('revoked') },
    ]);
    const { cltvExpiry } = stages[0].htlc;
    expect(balancesOf(alice, channelId)).toMatchObject([
      { amount: format === 'anchors' ? 518_969n : 519_460n, waitsFor: 'confirmations', untilHeight: height + 1 },
      { amount: 400_000n, waitsFor: 'contested', untilHeight: height + 144 },
      { amount: 30_000n, waitsFor: 'contested', untilHeight: cltvExpiry },
      { amount: 50_000n, waitsFor: 'contested', untilHeight: cltvExpiry },
    ]);
    await network.mine();
    expect(balancesOf(alice, channelId)).toEqual([]);
    expect(alice.onchainBalance).toBe(change + prizeOf(revoked) - feesAfter(chain, revoked));
  });

  describe.each(Object.keys(FEEDS))('through %s', (feed) => {
    test('a revoked commitment and its HTLC transactions in one block are all punished', async () => {
      const story = await cheatingBob(options);
      const { chain, alice, channelId, revoked, stages, change } = story;
      const { step, claimAll } = await following(feed, story);
      // With anchors a commitment's HTLC outputs cannot be spent before the next block.
      if (format === 'anchors') chain.mineExactly([revoked]);
      const { height } = chain.mineExactly(
        format === 'anchors' ? [batched(stages)] : [revoked, ...stages.map(({ tx }) => tx)],
      );
      await step();
      await vi.waitFor(() =>
        expect(balancesOf(alice, channelId).slice(2)).toEqual(
          stages.map(({ tx }) => ({ amount: tx.outputs[0].amount, waitsFor: 'contested', untilHeight: height + 144 })),
        ),
      );
      await claimAll();
      expect(balancesOf(alice, channelId)).toEqual([]);
      expect(alice.onchainBalance).toBe(change + prizeOf(revoked) - feesAfter(chain, revoked));
    });

    test('a justice transaction for two outputs counts once, and a reorganisation undoes it', async () => {
      const story = await cheatingBob(options);
      const { chain, alice, channelId, revoked, stages, change } = story;
      const { step, claimAll } = await following(feed, story);
      chain.mineExactly([revoked]);
      await step();
      await claimAll();
      const claims = chain.tip.transactions.slice(1);
      expect(Math.max(...claims.map(({ inputs }) => inputs.length))).toBeGreaterThan(1);
      expect([balancesOf(alice, channelId), worthOf(alice)]).toEqual([
        [],
        change + prizeOf(revoked) - feesAfter(chain, revoked),
      ]);

      chain.reorganise(1);
      chain.mineExactly([stages[0].tx]);
      for (const { txid } of chain.mempool()) chain.evict(txid);
      chain.mineExactly([]);
      await step();
      expect(worthOf(alice)).toBe(change + prizeOf(revoked) - feesAfter(chain, revoked));
      await claimAll();
      expect(alice.onchainBalance).toBe(change + prizeOf(revoked) - feesAfter(chain, revoked));
    });
  });

  test('a payment that a revoked commitment lacks fails when that is 6 deep', async () => {
    const { network, alice, bob, channelId } = await aliceAndBob(options);
    const revoked = await commitmentOf(bob, channelId);
    const { id } = await payUntilClaimed(alice, bob, channelId, 50_000_000n);
    await mineExactly(network, revoked);
    await network.mine(4);
    expect(await statusOf(alice, id)).toBe('pending');
    await network.mine();
    expect(await statusOf(alice, id)).toBe('failed');
  });
});

test.each(['its HTLC transactions', 'one penalty for several outputs'])(
  'through Electrum, the report of a revoked commitment alone also brings %s from its block',
  async (dependants) => {
    const story = await cheatingBob(FORMATS[1].options);
    const { network, chain, alice, revoked, stages } = story;
    const unaware = alice.store.copy();
    await mineExactly(network, revoked);
    const penalty = chain.mempool().find(({ tx }) => tx.inputs.length > 1).tx;
    await alice.stop();
    alice.store = unaware;
    chain.reorganise(1);
    const mined = [revoked, ...(dependants.includes('HTLC') ? stages.map(({ tx }) => tx) : [penalty])];
    chain.mineExactly(mined);

    const known = [];
    const { follow } = ElectrumChain.prototype;
    const spy = vi.spyOn(ElectrumChain.prototype, 'follow').mockImplementation(function (listener) {
      const { transactionsConfirmed } = listener;
      listener.transactionsConfirmed = async (block, transactions) => {
        await transactionsConfirmed.call(listener, block, transactions);
        const inBlock = listener.confirmationsToRecheck().filter(({ height }) => height === block.height);
        if (block.hash === chain.tip.hash) known.push([transactions.length, inBlock.map(({ txid }) => txid)]);
      };
      return follow.call(this, listener);
    });
    onTestFinished(() => spy.mockRestore());
    await (await FEEDS['the Electrum adapter'](story))();
    expect(known[0]).toEqual([1, mined.map(txidOf)]);
  },
);

test('a revoked commitment that cannot be read is not half punished: the round comes again', async () => {
  const { network, alice, channelId, revoked } = await cheatingBob({});
  const { get } = alice.store;
  alice.store.get = () => Promise.reject(new Error('The disk is busy.'));
  await mineExactly(network, revoked);
  await expect(alice.source.idle()).rejects.toThrow('The disk is busy.');
  expect(network.chain.mempool()).toEqual([]);
  alice.store.get = get;
  await alice.source.idle();
  await settle();
  expect(balancesOf(alice, channelId)).toHaveLength(4);
});
