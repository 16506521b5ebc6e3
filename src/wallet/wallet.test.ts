import { expect, onTestFinished, test, vi } from 'vitest';
import { signedCommitment } from '../../test/commitments.ts';
import { localChain } from '../../test/local-chain.ts';
import { ManualClock } from '../../test/manual-clock.ts';
import { MemoryNetwork, settle } from '../../test/memory-sockets.ts';
import { repeatableEntropy } from '../../test/onchain-rig.ts';
import { memoryStore } from '../adapters/storage/memory.ts';
import { addressToScript } from '../bitcoin/address.ts';
import { NETWORKS } from '../bitcoin/networks.ts';
import { RegtestChain } from '../sandbox/chain/regtest-chain.ts';
import { generatePhrase, seedOf } from './phrase.ts';
import { openWallet } from './wallet.ts';

/** All of a wallet's money, in millisatoshis. */
function worth(wallet) {
  const { lightning, opening, closing, onchainConfirmed, onchainUnconfirmed } = wallet.balances();
  return lightning + opening + closing + 1000n * (onchainConfirmed + onchainUnconfirmed);
}

const activity = async (wallet) => (await wallet.activity({ limit: 20 })).items;

/** Wallets on a private chain, each listening at `memory://name`. Opening a name again restarts that wallet. */
function world() {
  const clock = new ManualClock();
  const chain = new RegtestChain({ clock, signatures: 'leyden' });
  const network = new MemoryNetwork();
  const stores = new Map();
  let starts = 0;

  async function open(name, { reachable = true, ...options } = {}) {
    stores.set(name, stores.get(name) ?? memoryStore());
    const source = localChain(chain);
    source.setReachable(reachable);
    const wallet = await openWallet({
      phrase: generatePhrase(repeatableEntropy(name)),
      network: 'regtest',
      store: stores.get(name),
      chain: source,
      dial: network.dial,
      environment: { clock, entropy: repeatableEntropy(`start ${starts++}`), log: () => {} },
      ...options,
    });
    network.listen(`memory://${name}`, (socket) => wallet.node.accept(socket));
    onTestFinished(() => wallet.stop());
    await settle();
    return wallet;
  }

  /** Lets a second pass, so that what follows is newer. */
  async function tick() {
    await settle();
    clock.advance(1000);
    await settle();
  }

  async function mine(blocks = 1) {
    await tick();
    chain.mine(blocks);
    await tick();
  }

  /** Alice gets 1,000,000 sat, and offers Bob a channel of 400,000, whose funding costs 306. */
  async function openChannel(alice, bob) {
    chain.faucet(addressToScript(alice.receiveAddress(), NETWORKS.regtest), 1_000_000n);
    await mine();
    return alice.openChannel({ nodeId: bob.node.nodeId, url: 'memory://bob', amount: 400_000n, feerate: 500 });
  }

  async function pay(payer, text, options = {}) {
    const { id } = await payer.send((await payer.review(text, options)).id);
    await tick();
    return payer.activityItem(id);
  }

  return { clock, chain, stores, open, tick, mine, openChannel, pay };
}

test.each([false, true])("a peer's gift counts only once its funding is deep enough (closing: %s)", async (closes) => {
  const { chain, open, tick, mine } = world();
  const [alice, bob] = [await open('alice'), await open('bob')];
  chain.faucet(addressToScript(alice.receiveAddress(), NETWORKS.regtest), 1_000_000n);
  await mine(1);
  const request = { nodeId: bob.node.nodeId, url: 'memory://bob', amount: 400_000n, push: 300_000_000n };
  const channelId = await alice.openChannel(request);
  await tick();
  if (closes) {
    await alice.stop();
    await bob.node.closeChannel(channelId);
  }
  await mine(5);
  expect([bob.node.channels().length, worth(bob)]).toEqual([1, 0n]);
  await mine(1);
  expect(worth(bob)).toBe(300_000_000n);
});

test('coins become a channel, payments go both ways, and a close brings the money back', async () => {
  const { chain, open, tick, mine, openChannel, pay } = world();
  const [alice, bob] = [await open('alice'), await open('bob')];
  const channelId = await openChannel(alice, bob);
  await tick();
  expect(alice.balances()).toMatchObject({ lightning: 0n, opening: 400_000_000n, onchainUnconfirmed: 599_694n });
  await mine(6);
  expect(alice.balances()).toMatchObject({ lightning: 400_000_000n, opening: 0n, onchainConfirmed: 599_694n });

  const tea = await bob.requestPayment({ amount: 100_000_000n, description: 'Tea' });
  expect(await pay(alice, tea.invoice)).toMatchObject({ status: 'succeeded', description: 'Tea', fee: 0n });
  expect(await bob.activityItem(tea.paymentId)).toMatchObject({ direction: 'received', description: 'Tea' });
  await expect(alice.review(tea.invoice)).rejects.toMatchObject({ code: 'alreadyPaid' });
  await pay(bob, (await alice.requestPayment()).invoice, { amount: 30_000_000n });
  expect([alice.balances().lightning, bob.balances().lightning]).toEqual([330_000_000n, 70_000_000n]);

  const seenByBob = new Set();
  bob.onChange(() => seenByBob.add(worth(bob)));
  await alice.closeChannel(channelId);
  await tick();
  const [{ fee }] = chain.mempool();
  expect(alice.balances()).toMatchObject({ lightning: 0n, closing: 0n, onchainUnconfirmed: 330_000n - fee });
  await mine(6);
  expect([worth(alice), bob.balances().onchainConfirmed]).toEqual([1000n * (929_694n - fee), 70_000n]);
  expect(seenByBob).toEqual(new Set([70_000_000n]));
  expect(await activity(alice)).toMatchObject([
    { kind: 'channelClose', channelId, status: 'succeeded', amount: 1000n * (330_000n - fee) },
    { kind: 'lightning', direction: 'received', amount: 30_000_000n },
    { kind: 'lightning', direction: 'sent', amount: 100_000_000n },
    { kind: 'channelOpen', channelId, amount: 400_000_000n, fee: 306_000n },
    { kind: 'onchain', direction: 'received', amount: 1_000_000_000n },
  ]);
  expect((await activity(bob)).map(({ kind }) => kind)).toEqual(['channelClose', 'lightning', 'lightning']);

  await pay(bob, alice.receiveAddress(), { amount: 'all', feerate: 500 });
  expect((await activity(bob))[0].kind).toBe('onchain');
  await mine();
  expect([worth(alice), worth(bob)]).toEqual([1000n * (999_474n - fee), 0n]);
});

test('a funding gets a child, a payment is revised and replaced, and a Lightning payment keeps its route', async () => {
  const { chain, open, tick, mine, openChannel, pay } = world();
  const [alice, bob] = [await open('alice'), await open('bob')];
  await openChannel(alice, bob);
  await tick();
  const [{ id: funding }] = await activity(alice);
  await expect(alice.onchain.reviewBump(funding, { method: 'replace' })).rejects.toThrow('never the funding');
  const child = await alice.send((await alice.onchain.reviewBump(funding, { feerate: 2_500 })).id);
  expect(child).toMatchObject({ speedsUp: funding, amount: 0n, fee: 2_324_000n });
  await mine(6);
  const { routes } = await pay(alice, (await bob.requestPayment({ amount: 5_000n })).invoice);
  expect(routes).toEqual([{ delivered: 5_000n, fee: 0n, hops: [] }]);

  const first = await alice.review(bob.receiveAddress(), { amount: 10_000_000n, feerate: 253 });
  expect(() => alice.onchain.reviseReview(first.id, { feerate: 1 })).toThrow('A fee rate is from');
  const coins = alice.onchain.coins().map(({ outpoint }) => outpoint);
  const revised = alice.onchain.reviseReview(first.id, { feerate: 500, coins });
  await expect(alice.send(first.id)).rejects.toMatchObject({ code: 'expired' });
  const sent = await alice.send(revised.id);
  expect(() => alice.onchain.reviseReview(revised.id, { feerate: 750 })).toThrow('out of date');
  await tick();

  const bump = await alice.onchain.reviewBump(sent.id, { feerate: 2_500 });
  expect(bump).toMatchObject({ method: 'replace', extraFee: 1_128_000n });
  const [once, twice] = await Promise.all([alice.send(bump.id), alice.send(bump.id)]);
  expect([twice.id, chain.mempool()]).toMatchObject([once.id, [{ txid: once.id }]]);
  await mine();
  expect(await alice.activityItem(sent.id)).toMatchObject({ id: once.id, otherIds: [sent.id], status: 'succeeded' });
  expect((await activity(alice)).filter(({ amount }) => amount === 10_000_000n)).toHaveLength(1);
  expect(bob.balances().onchainConfirmed).toBe(10_000n);
});

test('one offer is paid before and after a restart, and a refund goes the other way', async () => {
  const { open, tick, mine, openChannel, pay } = world();
  const names = () => async () => ({ uri: `bitcoin:?lno=${offer}` });
  const [alice, firstBob] = [await open('alice', { names }), await open('bob')];
  await expect(firstBob.reusableOffer()).rejects.toMatchObject({ code: 'channelUnavailable' });
  await openChannel(alice, firstBob);
  await mine(6);
  const [offer, same] = await Promise.all([firstBob.reusableOffer(), firstBob.reusableOffer()]);
  expect(await alice.review(offer)).toMatchObject({ kind: 'amountNeeded', method: 'lightning' });
  await expect(alice.review(offer, { amount: 500_000_000n })).rejects.toMatchObject({ code: 'insufficientFunds' });
  expect(await pay(alice, offer, { amount: 50_000_000n, note: 'Hi\u202e' })).toMatchObject({ status: 'succeeded' });
  expect((await activity(firstBob))[0].context.payerNote).toBe('Hi\ufffd');

  await firstBob.stop();
  const bob = await open('bob');
  expect([same, await bob.reusableOffer()]).toEqual([offer, offer]);
  await alice.node.connect(bob.node.nodeId, 'memory://bob');
  await tick();
  const byName = await pay(alice, 'bob@example.com', { amount: 20_000_000n });
  expect(byName).toMatchObject({ status: 'succeeded', recipient: '₿bob@example.com' });

  const { node } = bob;
  const { offer: tea } = await node.createOffer({ amount: 1_000_000n, description: 'Tea', maxQuantity: 3 });
  const three = { kind: 'offer', amount: 3_000_000n, maxFee: 80_000n, description: 'Tea', maxQuantity: 3 };
  expect(await alice.review(tea, { quantity: 3 })).toMatchObject(three);
  await expect(alice.review(tea, { quantity: 4 })).rejects.toThrow(/at most 3/);
  expect(await pay(alice, tea, { quantity: 3 })).toMatchObject({ status: 'succeeded', amount: 3_000_000n });

  const { refund, paymentId } = await bob.createRefund({ amount: 5_000_000n, description: 'Cold tea' });
  expect(await alice.review(refund)).toMatchObject({ kind: 'claim', amount: 5_000_000n, description: 'Cold tea' });
  expect(await pay(alice, refund)).toMatchObject({ direction: 'received', amount: 5_000_000n });
  expect(await bob.activityItem(paymentId)).toMatchObject({ status: 'succeeded' });
  expect(bob.balances().lightning).toBe(68_000_000n);
});

test('a restart shows everything before any server answers, as plain data', async () => {
  const { open, mine, openChannel, pay } = world();
  const [alice, bob] = [await open('alice'), await open('bob')];
  await openChannel(alice, bob);
  await mine(6);
  await pay(alice, (await bob.requestPayment({ amount: 5_000n })).invoice);
  const view = async (wallet) => [worth(wallet), wallet.receiveAddress(), await activity(wallet)];
  const before = await view(alice);
  expect(alice.status()).toMatchObject({ connected: true, synced: true });
  await alice.stop();
  await expect(alice.requestPayment()).rejects.toMatchObject({ code: 'stopped' });

  const offline = await open('alice', { reachable: false });
  expect(offline.status()).toMatchObject({ connected: false, synced: false, chainProblem: expect.any(String) });
  expect(structuredClone(await view(offline))).toEqual(before);
  await offline.stop();
  const online = await open('alice');
  expect(await pay(online, (await bob.requestPayment({ amount: 7_000n })).invoice)).toMatchObject({
    status: 'succeeded',
  });
});

test('with no channel, a request for both is paid on chain, and the review says why', async () => {
  const { chain, open, mine } = world();
  const [alice, bob] = [await open('alice'), await open('bob')];
  chain.faucet(addressToScript(alice.receiveAddress(), NETWORKS.regtest), 50_000n);
  await mine();
  const { invoice } = await bob.requestPayment({ amount: 20_000_000n });
  const review = await alice.review(`bitcoin:${bob.receiveAddress()}?amount=0.0002&lightning=${invoice}`);
  expect(review).toMatchObject({ kind: 'onchain', lightningProblem: expect.any(String) });
  expect(await alice.send(review.id)).toMatchObject({ status: 'pending', amount: 20_000_000n, fee: review.fee });
  await mine();
  expect([worth(alice), worth(bob)]).toEqual([30_000_000n - review.fee, 20_000_000n]);
});

test('an event that the caller did not accept comes again after a restart', async () => {
  const { open, mine, openChannel } = world();
  const refusing = vi.fn().mockRejectedValue(new Error('Not now.'));
  const [alice, bob] = [await open('alice', { onEvent: refusing }), await open('bob')];
  await openChannel(alice, bob);
  await mine(6);
  await alice.stop();
  const heard = [];
  await open('alice', { onEvent: (event) => void heard.push(event) });
  expect(heard).toMatchObject([refusing.mock.calls[0][0], { kind: 'channelReady' }]);
});

test('a wrong phrase or network is refused, and leaves nothing running', async () => {
  const { clock, open } = world();
  await (await open('alice')).stop();
  const phrase = generatePhrase(repeatableEntropy('mallory'));
  await expect(open('alice', { phrase })).rejects.toMatchObject({ code: 'invalidPhrase' });
  await expect(open('alice', { network: 'signet' })).rejects.toMatchObject({ code: 'wrongNetwork' });
  await expect(open('alice', { network: 'bitcoin' })).rejects.toMatchObject({ code: 'invalidArgument' });
  expect(clock.pending).toBe(0);
});

/** Alice has 300,000 sat in a channel, and Bob 100,000. `old` is Bob's commitment from when he had 150,000. */
async function paidChannel() {
  const scene = world();
  const [alice, bob] = [await scene.open('alice'), await scene.open('bob')];
  const channelId = await scene.openChannel(alice, bob);
  await scene.mine(6);
  await scene.pay(alice, (await bob.requestPayment({ amount: 150_000_000n })).invoice);
  const seed = seedOf(generatePhrase(repeatableEntropy('bob')));
  const old = await signedCommitment(scene.stores.get('bob'), seed, channelId);
  await scene.pay(bob, (await alice.requestPayment({ amount: 50_000_000n })).invoice);
  return { ...scene, alice, bob, channelId, old };
}

test('after a force close the money is counted once at every moment, until it is back', async () => {
  const { chain, open, tick, mine, alice, bob, channelId } = await paidChannel();
  expect(alice.balances()).toMatchObject({ onchainReserve: 20_000n, onchainSpendable: 579_694n });
  await bob.stop();
  await alice.closeChannel(channelId);
  expect(alice.closingFunds()).toMatchObject([{ channelId, amount: 300_000_000n, waitsFor: 'peer' }]);

  const seen = new Set();
  alice.onChange(() => seen.add(worth(alice)));
  chain.setFeerate(5000);
  await mine();
  await alice.forceCloseChannel(channelId);
  await tick();
  const [commitment, bump] = chain.mempool();
  const share = 1000n * (300_000n - commitment.fee - 660n);
  const earliestHeight = chain.tip.height + 1 + 144;
  expect(alice.closingFunds()).toMatchObject([{ amount: share, waitsFor: 'closingTransaction', earliestHeight }]);
  expect((await activity(alice))[0]).toMatchObject({ kind: 'channelFee', amount: 1000n * (bump.fee - 330n) });
  await mine();
  expect(alice.closingFunds()).toMatchObject([{ amount: share, waitsFor: 'delay', earliestHeight }]);

  await mine(143);
  const [sweep] = chain.mempool();
  const swept = share - 1000n * sweep.fee;
  expect(alice.balances()).toMatchObject({ closing: 0n, onchainUnconfirmed: swept / 1000n });
  await mine();
  const coins = 1000n * (599_694n - bump.fee + 330n);
  // Only fees ever change the total: those of the commitment and its bump, and then the sweep's.
  expect([...seen]).toEqual([899_694_000n, coins + share, coins + swept]);

  await mine(200);
  await alice.stop();
  const again = await open('alice');
  expect((await activity(again)).slice(0, 2)).toMatchObject([
    { kind: 'channelSweep', channelId, amount: swept },
    { kind: 'channelFee', channelId },
  ]);
  expect(again.closedChannels()).toMatchObject([
    { channelId, reason: 'The channel was force-closed by its user.', peerCheated: false },
  ]);
});

test('a cheat is remembered, and what is taken from it is labelled', async () => {
  const { chain, open, mine, alice, bob, channelId, old } = await paidChannel();
  await Promise.all([alice.stop(), bob.stop()]);
  const { fee } = chain.transaction(chain.submit(old));
  await mine(10);
  const back = await open('alice');
  const won = 1000n * chain.mempool().reduce((left, claim) => left - claim.fee, 400_000n - fee - 660n);
  expect([back.balances().closing, worth(back)]).toEqual([0n, 599_694_000n + won]);
  await mine();
  await mine(200);
  await back.stop();

  const later = await open('alice');
  expect(later.closedChannels()).toMatchObject([{ channelId, peerCheated: true }]);
  const penalties = (await activity(later)).filter(({ kind }) => kind === 'channelPenalty');
  expect(penalties.reduce((sum, { amount }) => sum + amount, 0n)).toBe(won);
});
