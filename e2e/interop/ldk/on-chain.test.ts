import { describe, expect } from 'vitest';
import { CHANNEL_TYPES, IMPLEMENTATIONS, test } from './harness/fixtures.ts';
import { CAPACITY, FUNDER_COINS, SAFE_DEPTH } from './harness/network.ts';

/** What the side that funds nothing has on chain, for the fees of anchor channels. */
const FEE_COINS = 100_000n;
/** What each side makes the other wait for its own outputs. */
const DELAY = 144;
const ANCHOR = 330n;

/** In sat, by recipient. All differ, so an amount names its output. */
const CLAIMED = { ldk: 50_000n, leyden: 70_000n };
const EXPIRING = { ldk: 20_000n, leyden: 30_000n };
const OPENER = 1_000n;

const other = (side) => (side === 'ldk' ? 'leyden' : 'ldk');

/**
 * A channel with 400,000 sat pushed, and the four HTLCs above in both commitments. The two nodes are left apart:
 * LDK is the one that dials, and it never does so by itself.
 */
async function fourHtlcs(network, type, funder) {
  const anchors = type === 'anchors';
  const nodes = { ldk: await network.ldk({ anchors }), leyden: await network.leyden({ anchors }) };
  const { ldk, leyden } = nodes;
  await network.fund(nodes[other(funder)], FEE_COINS);
  await network.connect(ldk, leyden);
  const id = await network.open(nodes[funder], nodes[other(funder)], 400_000_000n);

  const holds = [CLAIMED.ldk, EXPIRING.ldk].map((sats) => ldk.createHoldInvoice(sats * 1000n));
  const sent = [];
  for (const { invoice, paymentHash } of holds) {
    sent.push(await leyden.startPayment(invoice));
    await ldk.event('paymentClaimable', { paymentHash });
  }

  // We answer an HTLC at once, so the answers have to be lost. Two HTLCs share a signature by queueing behind a small
  // payment, and the 14th message is the last before we fulfil the one and fail the other, which pays too little.
  const cut = ldk.traffic.cutAfter(14);
  ldk.startPayment(leyden.createInvoice(OPENER * 1000n).invoice);
  const received = [ldk.startPayment(leyden.createInvoice(CLAIMED.leyden * 1000n).invoice)];
  // LDK 0.1.2 merges timeouts of one expiry, and does not part them if one output is taken before that.
  network.chain.mine();
  received.push(ldk.startPayment(leyden.createInvoice(2n * EXPIRING.leyden * 1000n).invoice, EXPIRING.leyden * 1000n));
  await network.journal.until('the cut', () => cut.happened && leyden.events('paymentReceived').length === 2);
  await network.journal.until('leyden to notice', () => !leyden.isConnected(ldk.nodeId));
  const { funding, pendingHtlcs: htlcs, type: agreed } = ldk.channel(id);
  expect([agreed, htlcs.length, ldk.events('paymentSent').length]).toEqual([type, 4, 1]);
  return { ...nodes, nodes, id, funding, htlcs, holds, sent, received };
}

/** Has `node` force-close, and mines its commitment. */
async function forceClose(network, { id, funding, leyden }, node) {
  await (node === leyden ? leyden.wallet.node.forceCloseChannel(id) : node.forceClose(id));
  const commitment = await network.journal.until('the commitment', () => network.chain.spender(funding));
  await network.mine();
  return commitment;
}

function spenderOf({ chain }, { txid, tx }, sats) {
  const index = tx.outputs.findIndex(({ amount }) => amount === sats);
  expect(index, `the output of ${sats} sat`).not.toBe(-1);
  return chain.spender({ txid, index });
}

/** Mines a block once the outputs with these amounts are all being spent. */
async function mineSpends(network, commitment, ...amounts) {
  await network.journal.until(`spends of ${amounts}`, () =>
    amounts.every((sats) => spenderOf(network, commitment, sats)),
  );
  await network.mine();
}

/** Mines whatever is broadcast, until our node has nothing more to claim and its wallet knows it. */
async function mineTheRest(network, leyden) {
  await network.journal.until('the last claims', async () => {
    if (network.chain.mempool().length > 0) await network.mine();
    const isClaimed = leyden.wallet.node.claimableBalances().every(({ balances }) => balances.length === 0);
    return isClaimed && network.chain.mempool().length === 0;
  });
}

/** By side, for all that descends from the commitment: the fees that it paid, less the anchor that it took back. */
function costsAfter({ chain }, ldk, commitment) {
  const byLdk = new Set(ldk.broadcasts.flatMap(({ txids }) => txids));
  const costs = { ldk: 0n, leyden: 0n };
  const family = new Map([[commitment.txid, commitment]]);
  for (const parent of family.values()) {
    for (const [index, { amount }] of parent.tx.outputs.entries()) {
      const child = chain.spender({ txid: parent.txid, index });
      if (!child) continue;
      const side = byLdk.has(child.txid) ? 'ldk' : 'leyden';
      if (parent === commitment && amount === ANCHOR) costs[side] -= ANCHOR;
      if (!family.has(child.txid)) costs[side] += child.fee;
      family.set(child.txid, child);
    }
  }
  // A claim that went to the miners would balance the books too.
  expect(costs.leyden).toBeLessThan(6_000n);
  return costs;
}

describe.for(CHANNEL_TYPES)('%s', (type) => {
  const anchors = type === 'anchors' ? 2n * ANCHOR : 0n;

  test.for(IMPLEMENTATIONS)(
    '%s force-closes, and each way one HTLC is claimed and one expires',
    async (closer, { network }) => {
      const story = await fourHtlcs(network, type, closer);
      const { ldk, leyden, nodes, funding, htlcs, holds, sent, received } = story;
      const commitment = await forceClose(network, story, nodes[closer]);

      holds[0].claim();
      await mineSpends(network, commitment, CLAIMED.ldk, CLAIMED.leyden);
      expect(await leyden.outcome(sent[0])).toMatchObject({ status: 'succeeded' });

      const expiring = htlcs.filter(({ amount }) => Object.values(EXPIRING).includes(amount / 1000n));
      for (const { amount, cltvExpiry } of expiring.sort((a, b) => a.cltvExpiry - b.cltvExpiry)) {
        if (cltvExpiry > network.chain.tip.height) await network.mine(cltvExpiry - network.chain.tip.height);
        await mineSpends(network, commitment, amount / 1000n);
      }
      await network.mine(DELAY);
      await mineTheRest(network, leyden);

      expect(await leyden.outcome(sent[1])).toMatchObject({ status: 'failed' });
      expect(ldk.events('paymentSent', { paymentHash: received[0] })).toHaveLength(1);
      expect(ldk.events('paymentFailed')).toMatchObject([{ paymentHash: received[1] }]);

      const costs = costsAfter(network, ldk, commitment);
      const opening = network.chain.transaction(funding.txid).fee + commitment.fee + anchors;
      const start = { [closer]: FUNDER_COINS - 400_000n - opening, [other(closer)]: FEE_COINS + 400_000n };
      expect(ldk.onchainBalance()).toBe(start.ldk - 21_000n - costs.ldk);
      await expect.poll(() => leyden.onchainBalance()).toBe(start.leyden + 21_000n - costs.leyden);
    },
  );

  test.for(IMPLEMENTATIONS)(
    '%s cheats, claims an HTLC unseen, and loses it and the channel',
    async (cheat, { network }) => {
      const victim = other(cheat);
      const story = await fourHtlcs(network, type, cheat);
      const { ldk, leyden, nodes, id, holds } = story;
      const oldLdk = ldk.stop();
      ldk.restart(oldLdk);
      const rollBack = cheat === 'ldk' ? () => ldk.restart(oldLdk) : await leyden.backUp();

      await network.connect(ldk, leyden);
      holds[0].claim();
      holds[1].fail();
      await network.settled(id, ldk, leyden);
      const stored = await nodes[victim].stop();
      await rollBack();

      const commitment = await forceClose(network, story, nodes[cheat]);
      if (cheat === 'ldk') holds[0].claim();
      await mineSpends(network, commitment, CLAIMED[cheat]);
      const secondStage = spenderOf(network, commitment, CLAIMED[cheat]);
      await nodes[cheat].stop();

      await nodes[victim].restart(stored);
      await mineSpends(network, commitment, CLAIMED[victim], EXPIRING.ldk, EXPIRING.leyden);
      if (victim === 'leyden') await mineTheRest(network, leyden);
      // LDK sweeps to its wallet what is this deep.
      else for (let blocks = 0; blocks <= SAFE_DEPTH + 1; blocks++) await network.mine();

      // Without anchors, the fee of a second stage comes out of its HTLC.
      const burnt = commitment.fee + anchors + (type === 'anchors' ? 0n : secondStage.fee);
      const costs = costsAfter(network, ldk, commitment);
      await expect.poll(() => nodes[victim].onchainBalance()).toBe(FEE_COINS + CAPACITY - burnt - costs[victim]);
    },
  );
});
