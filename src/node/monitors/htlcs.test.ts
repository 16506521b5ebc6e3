import { describe, expect, test } from 'vitest';
import {
  balancesOf,
  commitmentOf,
  FORMATS,
  feesAfter,
  freezeWhen,
  mineExactly,
  mineTo,
  monitorOf,
  payUntilClaimed,
  secondStagesOf,
  skip,
  startAlone,
  statusOf,
  worthOf,
} from '../../../test/closing-stories.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceAndBob, aliceBobAndCarol } from '../../../test/node-network.ts';
import { txidOf, withWitness } from '../../bitcoin/transaction.ts';

const closedOf = (node) => node.eventsOf('channelClosed').map(({ channelId }) => channelId);

/** Alice pays Carol 50,000 sat through Bob. Carol has the preimage, and has stopped without a word. */
async function stuckForward(options, amount = 50_000_000n) {
  const story = await aliceBobAndCarol(options);
  await story.carol.fund(100_000n);
  return { ...story, ...(await payUntilClaimed(story.alice, story.carol, story.downstream, amount)) };
}

describe.each(FORMATS)('with $format', ({ options }) => {
  test('an expired forward closes one channel, and fails upstream when its timeout is 6 deep', async () => {
    const { network, chain, alice, bob, downstream, id, cltvExpiry, paymentHash } = await stuckForward(options);
    const commitment = await commitmentOf(bob, downstream);
    await mineTo(network, cltvExpiry + 2);
    expect(closedOf(bob)).toEqual([]);
    const worth = worthOf(bob);
    await network.mine();
    expect(bob.eventsOf('channelClosed')).toMatchObject([
      { channelId: downstream, cause: 'holder', reason: expect.stringContaining(`expired at block ${cltvExpiry}`) },
    ]);

    await network.mine();
    expect(balancesOf(bob, downstream)[1]).toEqual({
      amount: 50_000n,
      waitsFor: 'contested',
      untilHeight: cltvExpiry,
      paymentHash,
    });
    for (let depth = 1; depth <= 6; depth++) {
      expect(await statusOf(alice, id)).toBe('pending');
      await network.mine();
      expect(worthOf(bob)).toBe(worth - feesAfter(chain, commitment));
      if (depth === 3) await bob.restart();
    }
    expect([await statusOf(alice, id), alice.balance, closedOf(alice)]).toEqual(['failed', 600_000_000n, []]);

    await skip(network, 139);
    expect([balancesOf(bob, downstream), worthOf(bob)]).toEqual([[], worth - feesAfter(chain, commitment)]);
  });

  test('a recipient goes on chain 36 blocks before expiry, and its preimage settles upstream', async () => {
    const { network, alice, bob, carol, downstream, id, cltvExpiry, preimage } = await stuckForward(options);
    await startAlone(carol);
    await mineTo(network, cltvExpiry - 37);
    expect(closedOf(carol)).toEqual([]);
    await network.mine();
    expect(closedOf(carol)).toEqual([downstream]);
    await network.mine();
    // From the mempool: the success transaction is in no block yet.
    expect(await alice.node.payment(id)).toMatchObject({ status: 'succeeded', preimage });
    expect([bob.balance, bob.eventsOf('paymentForwarded').length]).toEqual([450_006_000n, 1]);
    await network.mine(3);
    expect(balancesOf(carol, downstream).map(({ waitsFor }) => waitsFor)).toEqual(['timelock', 'timelock']);
    expect(bob.eventsOf('paymentForwarded')).toHaveLength(1);
  });

  test('a preimage learnt after the incoming channel closed still claims', async () => {
    const { network, chain, alice, bob, carol, upstream, id } = await stuckForward(options);
    const commitment = await commitmentOf(alice, upstream);
    await alice.stop();
    await mineExactly(network, commitment);
    await network.mine(10);
    const [wallet, fees] = [bob.onchainBalance, feesAfter(chain, commitment)];
    expect(balancesOf(bob, upstream)).toEqual([]);

    await carol.start();
    await network.reconnect();
    expect(balancesOf(bob, upstream)).toMatchObject([{ amount: 50_006n, waitsFor: 'contested' }]);
    await network.mine();
    expect(bob.onchainBalance).toBe(wallet + 50_006n - (feesAfter(chain, commitment) - fees));
    await alice.start();
    expect(await statusOf(alice, id)).toBe('succeeded');
  });

  test('a timeout that is reorganised away fails nothing, and the success that replaces it settles', async () => {
    const { network, chain, alice, carol, downstream, id, cltvExpiry } = await stuckForward(options);
    const [success] = await secondStagesOf(carol, downstream);
    await mineExactly(network, await commitmentOf(carol, downstream));
    await mineTo(network, cltvExpiry + 5);
    expect(chain.spender(success.tx.inputs[0].outpoint).confirmed.block.height).toBe(cltvExpiry + 1);
    chain.reorganise(5);
    chain.mineExactly([]);
    chain.mineExactly([success.tx]);
    await network.mine(5);
    expect(await statusOf(alice, id)).toBe('succeeded');
  });

  test('a success whose witness the server has changed is not taken for a timeout', async () => {
    const { network, chain, alice, bob, carol, downstream, id } = await stuckForward(options);
    const [{ tx }] = await secondStagesOf(carol, downstream);
    await mineExactly(network, await commitmentOf(carol, downstream));
    const forged = withWitness(tx, 0, tx.inputs[0].witness.with(3, new Uint8Array(32)));
    const { history } = chain;
    chain.history = (script) =>
      history.call(chain, script).map((known) => (known.tx === tx ? { ...known, tx: forged } : known));
    await mineExactly(network, tx);
    await network.mine(10);
    expect(await statusOf(alice, id)).toBe('pending');
    chain.history = history;
    await bob.restart();
    expect(await statusOf(alice, id)).toBe('succeeded');
  });

  test.each(['current', 'next'])("the peer's %s commitment confirms, and only the next has our HTLC", async (which) => {
    const { network, alice, bob, channelId } = await aliceAndBob(options);
    const current = await commitmentOf(bob, channelId);
    const hasHtlc = ({ holderCommitment }) => holderCommitment.number === 1;
    const { id } = await freezeWhen(bob, channelId, hasHtlc, () => alice.pay(bob.invoice(50_000_000n)));
    const { counterpartyCommitments } = await monitorOf(alice, channelId);
    const { cltvExpiry } = counterpartyCommitments[1].ledger.htlcs[0];
    const height = await mineExactly(network, which === 'next' ? await commitmentOf(bob, channelId) : current);
    await mineTo(network, which === 'current' ? height + 4 : cltvExpiry + 5);
    expect(await statusOf(alice, id)).toBe('pending');
    await network.mine();
    expect([await statusOf(alice, id), balancesOf(alice, channelId)]).toEqual(['failed', []]);
  });
});

test("a forward that only the peer's commitment holds hurries ours through a fee spike", async () => {
  const { network, chain, alice, bob, carol, downstream } = await aliceBobAndCarol();
  const commitment = await commitmentOf(bob, downstream);
  const hasHtlc = ({ holderCommitment }) => holderCommitment.ledger.htlcs.length > 0;
  const { id } = await freezeWhen(carol, downstream, hasHtlc, () => alice.pay(carol.invoice(50_000_000n)));
  const [{ cltvExpiry, source }] = (await monitorOf(bob, downstream)).counterpartyCommitments[1].ledger.htlcs;
  await skip(network, cltvExpiry - chain.tip.height - 1);
  // No estimate tells of the spike. Carol can take the HTLC for as long as her commitment can still confirm.
  await network.mine(source.incoming.cltvExpiry - 9 - cltvExpiry, { minimumFeerate: 10_000 });
  expect(chain.transaction(txidOf(commitment)).confirmed).toBeDefined();
  expect([await statusOf(alice, id), closedOf(alice)]).toEqual(['failed', []]);
});

describe('a peer that cycles our timeout out of the mempool with a success that then vanishes', () => {
  /** Carol has done so before each of so many `blocks`, too quickly for Bob's server to see. */
  async function cycled(blocks) {
    const story = await stuckForward({ config: { anchors: false } });
    const { network, chain, alice, carol, downstream, id, cltvExpiry } = story;
    const [{ tx: success }] = await secondStagesOf(carol, downstream);
    const spender = () => chain.spender(success.inputs[0].outpoint);
    const replace = () => {
      chain.evict(spender().txid);
      chain.submit(success);
    };
    await mineExactly(network, await commitmentOf(carol, downstream));
    await skip(network, cltvExpiry - network.chain.tip.height - 1);
    const fees = [];
    for (let block = 0; block < blocks; block++) {
      fees.push(spender().fee);
      replace();
      chain.evict(txidOf(success));
      await network.mine();
    }
    expect(await statusOf(alice, id)).toBe('pending');
    return { ...story, success, spender, replace, fees };
  }

  test('has to outbid a rising fee, and loses the HTLC in the first block that it misses', async () => {
    const { network, chain, alice, id, spender, fees } = await cycled(31);
    // Far from the deadline, a bump is due every 15 blocks and adds at least a quarter.
    for (const block of [15, 30]) expect(4n * fees[block]).toBeGreaterThanOrEqual(5n * fees[block - 15]);
    chain.evict(spender().txid);
    await network.wait(30);
    await network.mine();
    expect(spender().confirmed).toBeDefined();
    await network.mine(5);
    expect([await statusOf(alice, id), closedOf(alice)]).toEqual(['failed', []]);
  });

  test('gives the preimage away if it is seen once, though it is gone by our next start', async () => {
    const { network, chain, alice, bob, id, success, replace } = await cycled(2);
    await alice.stop();
    replace();
    await settle();
    chain.evict(txidOf(success));
    await bob.stop();
    await bob.start();
    await alice.start();
    await network.wait(5);
    expect([await statusOf(alice, id), bob.balance]).toEqual(['succeeded', 450_006_000n]);
  });
});

test('dust closes no channel: the forward is failed as its incoming HTLC is about to expire', async () => {
  const { network, alice, bob, id, cltvExpiry } = await stuckForward({}, 100_000n);
  await mineTo(network, cltvExpiry + 72 - 4);
  expect(await statusOf(alice, id)).toBe('pending');
  await network.mine();
  expect([await statusOf(alice, id), closedOf(bob)]).toEqual(['failed', []]);
});

test('dust fails when the commitment without it is 6 deep', async () => {
  const { network, alice, bob, downstream, id } = await stuckForward({}, 100_000n);
  await bob.node.forceCloseChannel(downstream);
  await settle();
  await network.mine(5);
  expect(await statusOf(alice, id)).toBe('pending');
  await network.mine();
  expect(await statusOf(alice, id)).toBe('failed');
});

test('a forward that the chain leaves undecided is failed in time to save the incoming channel', async () => {
  const { network, alice, bob, downstream, id, cltvExpiry } = await stuckForward({});
  while (network.chain.tip.height < cltvExpiry + 72 - 4) await mineExactly(network);
  expect(await statusOf(alice, id)).toBe('pending');
  for (let blocks = 0; blocks < 10; blocks++) await mineExactly(network);
  expect([await statusOf(alice, id), closedOf(alice), closedOf(bob)]).toEqual(['failed', [], [downstream]]);
});

test('a preimage is found before a forward is given up, when both lie in blocks that we missed', async () => {
  const { network, chain, alice, bob, carol, downstream, id, cltvExpiry } = await stuckForward({});
  bob.source.setReachable(false);
  const [success] = await secondStagesOf(carol, downstream);
  chain.mineExactly([await commitmentOf(carol, downstream)]);
  chain.mineExactly([success.tx]);
  await mineTo(network, cltvExpiry + 72 - 2);
  bob.source.setReachable(true);
  await settle();
  expect([await statusOf(alice, id), alice.eventsOf('paymentFailed')]).toEqual(['succeeded', []]);
});

describe('a wallet that starts after days away, with an expired payment', () => {
  async function away() {
    const story = await aliceAndBob();
    const { id } = await payUntilClaimed(story.alice, story.bob, story.channelId, 50_000_000n);
    await story.alice.stop();
    story.chain.mine(500);
    return { ...story, id };
  }

  test('lets the peer settle it', async () => {
    const { network, alice, bob, id } = await away();
    await bob.start();
    await alice.start();
    await network.reconnect();
    await network.mine();
    expect([await statusOf(alice, id), closedOf(alice), closedOf(bob)]).toEqual(['succeeded', [], []]);
  });

  test('goes on chain after half a minute without the peer', async () => {
    const { network, alice, channelId } = await away();
    await alice.start();
    await network.wait(29);
    expect(closedOf(alice)).toEqual([]);
    await network.wait(1);
    expect(closedOf(alice)).toEqual([channelId]);
  });
});

test('a monitor stays while a preimage could still claim one of its outputs', async () => {
  const { network, alice, bob, channelId } = await aliceAndBob();
  const hasHtlc = ({ holderCommitment }) => holderCommitment.number === 1;
  await freezeWhen(bob, channelId, hasHtlc, () => alice.pay(bob.invoice(50_000_000n)));
  await alice.stop();
  const { cltvExpiry } = (await monitorOf(bob, channelId)).holderCommitment.ledger.htlcs[0];
  network.chain.mineExactly([await commitmentOf(bob, channelId)]);
  await bob.start();
  await skip(network, 143);
  await skip(network, cltvExpiry + 2014 - network.chain.tip.height);
  expect(balancesOf(bob, channelId)).toEqual([]);
  await network.mine();
  expect(balancesOf(bob, channelId)).toBeUndefined();
});
