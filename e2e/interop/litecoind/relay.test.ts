import { describe, expect } from 'vitest';
import { GRACE_BLOCKS } from '../../../src/lightning/deadlines.ts';
import { faucetScript } from '../../../src/sandbox/chain/faucet.ts';
import { ELECTRUM_FEERATE } from '../harness/electrum-wallet.ts';
import { COINS, SAFE_DEPTH } from '../harness/served-network.ts';
import { CALM_FEERATE, test } from './fixtures.ts';
import { CHANNEL_TYPES, KINDS, kindsOf } from './kinds.ts';

/** How long the owner of a commitment waits for its outputs. */
const DELAY = 144;

test('litecoind applies its relay policy', async ({ chain }) => {
  await expect(chain.faucet(faucetScript(), 329n)).rejects.toThrow('dust');
  expect(chain.refusals.splice(0)).toEqual(['dust']);
});

test('a wallet send', async ({ scene }) => {
  const [alice, bob] = [await scene.network.leyden('alice'), await scene.network.leyden('bob')];
  await scene.network.fund(alice, bob);
  await alice.wallet.send((await alice.wallet.review(bob.address, { amount: 250_000_000n })).id);
  await scene.mine('wallet send');
  await scene.expectAllCoinsHome(alice, bob);
  expect(bob.onchainBalance()).toBe(COINS + 250_000n);
});

test('two channels from one transaction, each ended by a simple close', async ({ scene }) => {
  const { network } = scene;
  const [alice, ...peers] = await Promise.all(['alice', 'bob', 'carol'].map((name) => network.leyden(name)));
  await network.fund(alice, ...peers);
  for (const peer of peers) await alice.connect(peer.nodeId, peer.urls.tcp);
  const requests = peers.map(({ nodeId }) => ({ nodeId, amount: 500_000n, push: 100_000_000n }));
  const ids = await alice.wallet.node.openChannels(requests, { feerate: CALM_FEERATE });
  await scene.mine('batch funding');
  await network.mine(SAFE_DEPTH);
  await expect.poll(() => alice.channels().map(({ isUsable }) => isUsable)).toEqual([true, true]);

  const fundings = ids.map((id) => alice.channel(id).funding);
  for (const id of ids) await alice.closeChannel(id);
  await network.mineSpendsOf(...fundings);
  await scene.mine('simple close');
  await scene.expectAllCoinsHome(alice, ...peers);
});

// Two of our nodes always agree on the simple close, so this one needs Electrum.
test('a negotiated close', async ({ scene, chain }) => {
  chain.feerate = ELECTRUM_FEERATE;
  const { leyden, channelId, funding, change } = await scene.network.channelWithElectrum('leyden');
  await leyden.closeChannel(channelId);
  await scene.mine('negotiated close');
  await expect.poll(() => leyden.onchainBalance()).toBe(change.leyden + 600_000n - chain.spender(funding).fee);
});

describe.for(CHANNEL_TYPES)('%s', (type) => {
  const kind = (name) => `${type}: ${name}`;
  const onlyWithAnchors = (name) => (type === 'anchors' ? [kind(name)] : []);

  /** The other side is away, so that it cannot answer with a commitment of its own. */
  async function closeUnseen(scene, closer, other, channelId) {
    await other.stop();
    await closer.wallet.node.forceCloseChannel(channelId);
    await scene.relayed(kind('commitment'));
  }

  test('the payee closes after fees have risen, and claims with HTLC-success', async ({ scene, chain }) => {
    const { alice, bob, channelId, payment } = await scene.stuckPayment(type);
    await alice.stop();
    chain.feerate = 10 * CALM_FEERATE;
    await scene.network.mine();
    await closeUnseen(scene, bob, alice, channelId);
    await scene.mine(...onlyWithAnchors('anchor child'));
    await scene.mine(kind('HTLC-success'), ...onlyWithAnchors('wallet coin in second stage'));

    await alice.restart();
    expect(await alice.outcome(payment)).toMatchObject({ status: 'succeeded' });
    await scene.network.mine(DELAY);
    await scene.mine(kind('to_remote sweep'), kind('to_local sweep'), kind('second-stage sweep'));
    await scene.expectAllCoinsHome(alice, bob);
  });

  test('the payer closes, and the payee raises its fee until the preimage claim is mined', async ({ scene, chain }) => {
    const { alice, bob, channelId, payment, expiry } = await scene.stuckPayment(type);
    await closeUnseen(scene, alice, bob, channelId);
    await scene.mine();
    await bob.restart();
    await scene.relayed(kind('preimage claim'));

    const claim = () => chain.mempool().find((each) => kindsOf(chain, each).includes(kind('preimage claim')));
    const first = claim();
    while (claim().fee === first.fee && chain.tip.height < expiry - 1) {
      await chain.mineEmpty();
      await scene.network.caughtUp();
    }
    await scene.mine(kind('preimage claim'), 'replacement');
    expect(chain.spender(first.tx.inputs[0].outpoint).fee).toBeGreaterThan(first.fee);

    expect(await alice.outcome(payment)).toMatchObject({ status: 'succeeded' });
    await scene.network.mine(DELAY);
    await scene.mine(kind('to_remote sweep'), kind('to_local sweep'));
    await scene.expectAllCoinsHome(alice, bob);
  });

  test('the payee stays away, and the payer goes on chain with HTLC-timeout', async ({ scene }) => {
    const { alice, bob, payment, expiry } = await scene.stuckPayment(type);
    await bob.stop();
    await scene.network.mineTo(expiry + GRACE_BLOCKS);
    await scene.mine(kind('commitment'));
    await scene.mine(kind('HTLC-timeout'), ...onlyWithAnchors('wallet coin in second stage'));

    await bob.restart();
    await scene.network.mine(DELAY);
    expect(await alice.outcome(payment)).toMatchObject({ status: 'failed' });
    await scene.mine(kind('to_remote sweep'), kind('to_local sweep'), kind('second-stage sweep'));
    await scene.expectAllCoinsHome(alice, bob);
  });

  test('the payee closes and then stays away, and the payer makes a timeout claim', async ({ scene }) => {
    const { alice, bob, channelId, payment, expiry } = await scene.stuckPayment(type);
    await closeUnseen(scene, bob, alice, channelId);
    await bob.stop();
    await scene.mine();
    await alice.restart();
    await scene.network.mineTo(expiry);
    await scene.mine(kind('timeout claim'));

    await bob.restart();
    await scene.network.mine(DELAY);
    expect(await alice.outcome(payment)).toMatchObject({ status: 'failed' });
    await scene.mine(kind('to_remote sweep'), kind('to_local sweep'));
    await scene.expectAllCoinsHome(alice, bob);
  });

  test.for([
    { cheater: 'alice', justice: 'justice on offered HTLC' },
    { cheater: 'bob', justice: 'justice on received HTLC' },
    { cheater: 'bob', justice: 'justice on second stage' },
  ])('$cheater closes from an old backup: $justice', async ({ cheater, justice }, { scene }) => {
    const { alice, bob, door, channelId, settled } = await scene.stuckPayment(type);
    const [cheat, victim] = cheater === 'alice' ? [alice, bob] : [bob, alice];
    door.mend();
    const restore = await cheat.backUp();
    await alice.connect(bob.nodeId, door.url);
    await settled();

    await victim.stop();
    await restore();
    const coinsOfCheat = cheat.onchainBalance();
    await closeUnseen(scene, cheat, victim, channelId);
    if (justice === 'justice on second stage') {
      await scene.mine();
      await scene.relayed(kind('HTLC-success'));
    }
    await cheat.stop();
    await scene.mine();

    await victim.restart();
    await scene.mine(kind(justice), kind('justice on to_local'));
    await scene.network.mine(SAFE_DEPTH);
    await scene.mine(kind('to_remote sweep'));
    await cheat.restart();
    await scene.expectAllCoinsHome(alice, bob);
    expect(cheat.onchainBalance()).toBeLessThanOrEqual(coinsOfCheat);
  });
});

test('the tests above have had every kind of transaction mined', ({ chain }) => {
  expect(new Set(chain.minedAfter(0).flatMap((each) => kindsOf(chain, each)))).toEqual(new Set(KINDS));
});
