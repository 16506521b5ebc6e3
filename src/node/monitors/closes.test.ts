import { describe, expect, test } from 'vitest';
import {
  balancesOf,
  commitmentOf,
  FORMATS,
  feesAfter,
  mineExactly,
  mineTo,
  monitorOf,
  skip,
  startAlone,
  worthOf,
} from '../../../test/closing-stories.ts';
import { holderSide, seedOf } from '../../../test/commitments.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceAndBob, NodeNetwork } from '../../../test/node-network.ts';
import { slowSigner, slowWatch } from '../../../test/slow-ports.ts';
import { SEQUENCE_FINAL, txidOf, withWitness } from '../../bitcoin/transaction.ts';
import { revokedCount } from '../../lightning/keys/revocations.ts';
import { buildClosing } from '../../lightning/transactions/closing.ts';
import { signFundingSpend, withFundingWitness } from '../../lightning/transactions/funding.ts';

const spendOf = async (chain, node, channelId) => chain.spender((await monitorOf(node, channelId)).funding.outpoint);

describe.each(FORMATS)('with $format', ({ options, cost }) => {
  test.each([false, true])('a force-close returns both balances (restarting at each stage: %s)', async (restarts) => {
    const { network, chain, alice, bob, channelId } = await aliceAndBob(options);
    const change = alice.onchainBalance;
    const stage = async () => {
      for (const node of restarts ? [alice, bob] : []) {
        await node.stop();
        await node.start();
      }
      return [balancesOf(alice, channelId), balancesOf(bob, channelId)];
    };
    expect(await stage()).toEqual([
      [{ amount: 600_000n - cost, waitsFor: 'channelClose' }],
      [{ amount: 400_000n, waitsFor: 'channelClose' }],
    ]);

    await alice.stop();
    await bob.node.forceCloseChannel(channelId);
    await settle();
    await alice.start();
    expect((await stage())[1]).toEqual([{ amount: 400_000n, waitsFor: 'confirmations' }]);

    await network.mine();
    const { tx, txid, confirmed } = await spendOf(chain, bob, channelId);
    const { height } = confirmed.block;
    expect(await stage()).toEqual([
      [{ amount: 600_000n - cost, waitsFor: 'confirmations', untilHeight: height + 1 }],
      [{ amount: 400_000n, waitsFor: 'timelock', untilHeight: height + 144 }],
    ]);
    expect(alice.node.claimableBalances()).toMatchObject([{ isOpen: false, closingTxid: txid }]);

    await network.mine();
    const alicesFee = feesAfter(chain, tx);
    expect([(await stage())[0], alice.onchainBalance]).toEqual([[], change + 600_000n - cost - alicesFee]);

    await skip(network, 141);
    expect((await stage())[1]).toEqual([{ amount: 400_000n, waitsFor: 'confirmations', untilHeight: height + 144 }]);
    await network.mine();
    expect([await stage(), bob.onchainBalance]).toEqual([[undefined, []], 400_000n - feesAfter(chain, tx) + alicesFee]);
    expect([alice, bob].map((node) => node.eventsOf('channelClosed').length)).toEqual([1, 1]);
  });

  test('a different commitment confirms after a reorganisation', async () => {
    const { network, chain, alice, bob, channelId } = await aliceAndBob(options);
    const [alices, bobs] = [await commitmentOf(alice, channelId), await commitmentOf(bob, channelId)];
    await alice.stop();
    await mineExactly(network, alices);
    await network.mine();
    expect([balancesOf(bob, channelId), bob.onchainBalance]).toEqual([[], 400_000n - feesAfter(chain, alices)]);

    chain.reorganise(2);
    const { height } = chain.mineExactly([bobs]);
    await network.mine(2);
    expect([balancesOf(bob, channelId), bob.onchainBalance]).toEqual([
      [{ amount: 400_000n, waitsFor: 'timelock', untilHeight: height + 144 }],
      0n,
    ]);
    await skip(network, 141);
    expect(bob.onchainBalance).toBe(400_000n - feesAfter(chain, bobs));
  });

  test('a commitment newer than our data gives up our balance, and ours is never broadcast', async () => {
    const { network, chain, alice, bob, channelId } = await aliceAndBob(options);
    const backup = bob.store.copy();
    await alice.pay(bob.invoice(100_000_000n));
    const newer = await commitmentOf(alice, channelId);
    await alice.stop();
    await bob.stop();
    chain.mineExactly([newer]);
    bob.store = backup;
    await bob.start();
    expect(bob.eventsOf('channelClosed')[0].reason).toMatch(/newer state/);
    expect(worthOf(bob)).toBe(500_000n);

    chain.reorganise(1);
    for (let blocks = 0; blocks < 20; blocks++) {
      chain.evict(txidOf(newer));
      await mineExactly(network);
      expect(chain.mempool().map(({ txid }) => txid)).toEqual([txidOf(newer)]);
    }
    await network.mine(2);
    expect(bob.onchainBalance).toBe(500_000n - feesAfter(chain, newer));
  });

  test('an old commitment of our own is swept if nobody punishes it, once the signer answers', async () => {
    const slow = slowSigner();
    const { network, chain, alice, bob, channelId } = await aliceAndBob(options, { ...options, signer: slow.signer });
    const old = await commitmentOf(bob, channelId);
    await alice.pay(bob.invoice(100_000_000n));
    await alice.stop();
    slow.isSlow = true;
    const height = await mineExactly(network, old);
    expect(bob.eventsOf('channelClosed')[0].reason).toMatch(/old commitment of ours/);
    await skip(network, 109);
    slow.resume();
    await settle();
    expect(balancesOf(bob, channelId)).toEqual([{ amount: 400_000n, waitsFor: 'timelock', untilHeight: height + 144 }]);
    await skip(network, 33);
    expect(bob.onchainBalance).toBe(400_000n - feesAfter(chain, old));
  });
});

test('a mutual close is archived at 100 blocks, with its registrations withdrawn', async () => {
  const { network, alice, bob, channelId } = await aliceAndBob();
  const { funding } = await monitorOf(bob, channelId);
  const withdrawn = [];
  bob.source.unregister = (txid) => withdrawn.push(txid);
  await alice.node.closeChannel(channelId);
  await settle();
  await network.mine();
  expect([balancesOf(bob, channelId), bob.onchainBalance]).toEqual([[], 400_000n]);
  await skip(network, 97);
  expect([balancesOf(bob, channelId), withdrawn]).toEqual([[], []]);
  await network.mine();
  expect([bob.node.claimableBalances(), withdrawn]).toEqual([[], [funding.outpoint.txid]]);
  await bob.restart();
  expect(await monitorOf(bob, channelId)).toBeUndefined();
  expect(await bob.store.get('node/monitor-archive', channelId)).toBeDefined();
});

test('a close that someone else has signed with our key is reported as a possible theft', async () => {
  const { network, alice, bob, channelId } = await aliceAndBob();
  const signatureOf = async (node, tx) => {
    const { monitor, signer } = await holderSide(node.store, seedOf(node.name), channelId);
    return signFundingSpend(signer, monitor.funding, tx);
  };
  const { funding, destination } = await monitorOf(alice, channelId);
  const tx = buildClosing(funding, [{ amount: 999_000n, script: destination }], SEQUENCE_FINAL, 0);
  const signatures = { holder: await signatureOf(alice, tx), counterparty: await signatureOf(bob, tx) };
  await mineExactly(network, withFundingWitness(funding, tx, signatures));
  expect(bob.eventsOf('channelClosed')).toMatchObject([
    { closingTxid: txidOf(tx), reason: expect.stringContaining('keys have leaked') },
  ]);
});

test('archiving one channel of a batch leaves the other watched', async () => {
  const network = new NodeNetwork();
  const [alice, bob, carol] = [await network.node('alice'), await network.node('bob'), await network.node('carol')];
  await alice.fund(3_000_000n);
  for (const peer of [bob, carol]) await alice.node.connect(peer.id, peer.url);
  const ids = await alice.node.openChannels([bob, carol].map(({ id }) => ({ nodeId: id, amount: 1_000_000n })));
  await settle();
  await network.mine(6);
  await alice.node.closeChannel(ids[0]);
  await settle();
  await skip(network, 100);
  expect(alice.node.claimableBalances()).toMatchObject([{ channelId: ids[1], isOpen: true }]);
  await carol.stop();
  await mineExactly(network, await commitmentOf(carol, ids[1]));
  expect(alice.node.claimableBalances()).toMatchObject([{ channelId: ids[1], isOpen: false }]);
});

describe('a spend that is in no block', () => {
  test('is rebroadcast after a reorganisation, and then gives way to our commitment', async () => {
    const { network, chain, alice, bob, channelId } = await aliceAndBob();
    const [alices, bobs] = [await commitmentOf(alice, channelId), await commitmentOf(bob, channelId)];
    await alice.stop();
    await mineExactly(network, alices);
    chain.reorganise(1);
    const offered = [];
    for (let blocks = 0; blocks < 13; blocks++) {
      chain.evict(txidOf(alices));
      await mineExactly(network);
      offered.push((await spendOf(chain, bob, channelId)).txid);
    }
    expect(offered).toEqual([...Array(12).fill(txidOf(alices)), txidOf(bobs)]);
  });

  test.each([
    ['valid', false],
    ['revoked', true],
    ['forged', true],
  ])("is a %s commitment of the peer's: we broadcast ours (%s)", async (kind, broadcasts) => {
    const { chain, alice, bob, channelId } = await aliceAndBob();
    const theirs = await commitmentOf(alice, channelId);
    if (kind === 'revoked') await alice.pay(bob.invoice(1_000_000n));
    await alice.stop();
    const sent = [];
    bob.source.broadcast = async (transactions) => void sent.push(...transactions.map(txidOf));
    const [empty, first, , script] = theirs.inputs[0].witness;
    const served = kind === 'forged' ? withWitness(theirs, 0, [empty, first, first, script]) : theirs;
    const { history } = chain;
    chain.history = (of) =>
      history.call(chain, of).map((known) => (known.tx === theirs ? { ...known, tx: served } : known));
    chain.submit(theirs);
    await settle();
    expect(bob.eventsOf('channelClosed')).toEqual([]);
    await bob.node.forceCloseChannel(channelId);
    await settle();
    expect(sent).toEqual([txidOf(broadcasts ? await commitmentOf(bob, channelId) : theirs)]);
  });

  test('ends the channel at once if it is our own commitment, which must never be revoked now', async () => {
    const { chain, bob, channelId } = await aliceAndBob();
    chain.submit(await commitmentOf(bob, channelId));
    await settle();
    expect(bob.eventsOf('channelClosed')).toMatchObject([{ cause: 'holder' }]);
  });
});

test('a force-close outlasts a funding transaction that is unconfirmed for a while', async () => {
  const { network, chain, alice, bob, channelId } = await aliceAndBob();
  const funding = chain.transaction((await monitorOf(bob, channelId)).funding.outpoint.txid);
  await alice.stop();
  chain.reorganise(6);
  chain.evict(funding.txid);
  await network.mine(7);
  await bob.node.forceCloseChannel(channelId);
  await network.mine(3);
  expect(balancesOf(bob, channelId)).toEqual([{ amount: 400_000n, waitsFor: 'confirmations' }]);
  await mineExactly(network, funding.tx);
  await network.mine();
  expect(balancesOf(bob, channelId)).toEqual([
    { amount: 400_000n, waitsFor: 'timelock', untilHeight: chain.tip.height + 144 },
  ]);
});

test('a monitor alone, with no other record, brings the money home', async () => {
  const { network, chain, alice, bob, channelId } = await aliceAndBob();
  await alice.pay(bob.invoice(100_000_000n));
  await alice.stop();
  await bob.stop();
  bob.store = bob.store.copy(({ namespace }) => /^node\/(monitor|revoked)/.test(namespace));
  await startAlone(bob);
  await network.mine();
  const { tx, confirmed } = await spendOf(chain, bob, channelId);
  await mineTo(network, confirmed.block.height + 144);
  expect(bob.onchainBalance).toBe(500_000n - feesAfter(chain, tx));
});

test('balances show only what is stored', async () => {
  const { network, alice, bob, channelId } = await aliceAndBob();
  await alice.stop();
  bob.store.hold();
  await mineExactly(network, await commitmentOf(alice, channelId));
  expect(bob.node.claimableBalances()).toMatchObject([{ isOpen: true }]);
  bob.store.release();
  await settle();
  expect(bob.node.claimableBalances()).toMatchObject([{ isOpen: false }]);
});

test('an update that crosses the close keeps the commitment, and releases no revocation', async () => {
  const slow = slowWatch();
  const statuses = [];
  const watch = (own) => {
    const { updateChannel } = own;
    own.updateChannel = (...args) => statuses[statuses.push(updateChannel.apply(own, args)) - 1];
    const outside = slow.watch(own);
    return { ...outside, takeEvents: () => (slow.isSlow ? [] : outside.takeEvents()) };
  };
  const { network, alice, bob, channelId } = await aliceAndBob({}, { watch });
  const commitment = await commitmentOf(bob, channelId);
  Object.assign(slow, { isSlow: true, withholds: true });
  alice.source.setReachable(false);
  await alice.pay(bob.invoice(5_000_000n));
  const height = await mineExactly(network, commitment);
  slow.complete();
  await settle();

  expect(statuses).toEqual(['inProgress', 'completed']);
  expect(await monitorOf(bob, channelId)).toMatchObject({ updateId: 2, holderCommitment: { number: 0 } });
  expect(revokedCount((await monitorOf(alice, channelId)).revocations)).toBe(0);
  expect(balancesOf(bob, channelId)).toEqual([{ amount: 400_000n, waitsFor: 'timelock', untilHeight: height + 144 }]);
});
