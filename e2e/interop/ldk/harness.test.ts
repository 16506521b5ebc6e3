/** LDK against LDK: when a test of ours on chain fails, these say whether the harness is to blame. */
import { describe, expect } from 'vitest';
import { CHANNEL_TYPES, pay, test } from './harness/fixtures.ts';
import { CAPACITY, FUNDER_COINS } from './harness/network.ts';

const FEE_COINS = 100_000n;

async function aliceAndBob(network, type) {
  const settings = { anchors: type === 'anchors' };
  const [alice, bob] = [await network.ldk(settings, 'alice'), await network.ldk(settings, 'bob')];
  await network.fund(bob, FEE_COINS);
  const id = await network.open(alice, bob, 400_000_000n);
  expect(bob.channel(id).type).toBe(type);
  return { alice, bob, id };
}

/** What the miners got from a node's confirmed transactions. */
function feesPaid({ chain }, node) {
  const txids = new Set(node.broadcasts.flatMap((broadcast) => broadcast.txids));
  return [...txids].reduce((sum, txid) => sum + (chain.transaction(txid)?.fee ?? 0n), 0n);
}

function mineOneByOne({ chain }, blocks) {
  for (let left = blocks; left > 0; left--) chain.mine();
}

describe.for(CHANNEL_TYPES)('%s', (type) => {
  const anchor = type === 'anchors' ? 330n : 0n;

  test('a force-close settles one HTLC by its preimage and another by its timeout', async ({ network }) => {
    const { alice, bob, id } = await aliceAndBob(network, type);
    const [toAlice, toBob] = [alice.createHoldInvoice(30_000_000n), bob.createHoldInvoice(20_000_000n)];
    alice.startPayment(toBob.invoice);
    await bob.event('paymentClaimable');
    bob.startPayment(toAlice.invoice);
    await alice.event('paymentClaimable');

    // Bob must not fail his HTLC off chain, nor broadcast a commitment of his own.
    const stored = bob.stop();
    alice.setFeerate(2_000);
    alice.forceClose(id);
    network.chain.mine();
    toAlice.claim();
    network.chain.mine();
    bob.restart(stored);
    mineOneByOne(network, 300);

    expect(bob.events('paymentSent')).toHaveLength(1);
    expect(alice.events('paymentFailed')).toHaveLength(1);
    expect(bob.onchainBalance()).toBe(FEE_COINS + 370_000n - feesPaid(network, bob));
    // Alice spends her own anchor, and Bob's stays behind.
    expect(alice.onchainBalance()).toBe(FUNDER_COINS - 370_000n - anchor - feesPaid(network, alice));
  });

  test('a revoked commitment forfeits the channel, across a reorganisation', async ({ network }) => {
    const { alice, bob, id } = await aliceAndBob(network, type);
    const revoked = alice.signedCommitment(id);
    await pay(alice, bob, 100_000_000n);
    await network.settled(id, alice, bob);
    alice.stop();

    const { fee } = network.chain.transaction(network.chain.submit(revoked));
    network.chain.mine();
    network.chain.reorganise(1);
    mineOneByOne(network, 10);
    expect(bob.onchainBalance()).toBe(FEE_COINS + CAPACITY - fee - 2n * anchor - feesPaid(network, bob));
  });
});
