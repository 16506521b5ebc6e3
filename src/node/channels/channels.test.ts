import { describe, expect, test } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceAndBob, NodeNetwork } from '../../../test/node-network.ts';

describe.each(['anchors', 'staticRemoteKey'])('a channel of type %s', (type) => {
  const bobs = { config: { anchors: type === 'anchors' } };

  test('opens, carries payments both ways, and closes with the coins back on chain', async () => {
    const { network, chain, alice, bob, channelId } = await aliceAndBob({}, bobs);
    expect(alice.channel()).toMatchObject({ channelId, type, state: 'open', isUsable: true, isFunder: true });
    const change = alice.onchainBalance;

    expect(await alice.pay(bob.invoice(100_000_000n))).toMatchObject({ status: 'succeeded', fee: 0n });
    expect(await bob.pay(alice.invoice(30_000_000n))).toMatchObject({ status: 'succeeded' });
    expect([alice.balance, bob.balance]).toEqual([530_000_000n, 470_000_000n]);

    await bob.node.closeChannel(channelId);
    await settle();
    const { closingTxid } = bob.channel();
    await network.mine();
    const { fee } = chain.transaction(closingTxid);
    expect([alice.onchainBalance, bob.onchainBalance]).toEqual([change + 530_000n, 470_000n - fee]);
    expect([...alice.node.channels(), ...bob.node.channels()]).toEqual([]);
    expect(alice.events.map(({ kind }) => kind)).toEqual([
      'channelPending',
      'channelReady',
      'paymentSent',
      'paymentReceived',
      'channelClosed',
    ]);
    expect(alice.events.at(-1)).toMatchObject({ cause: 'cooperative', lastBalance: 530_000_000n, closingTxid });
  });

  test('follows the feerate, and goes on working', async () => {
    const { network, chain, alice, bob } = await aliceAndBob({}, bobs);
    chain.setFeerate(2_000);
    await network.mine();
    const feerate = type === 'anchors' ? 2_000 : 4_000;
    expect([alice.channel().feerate, bob.channel().feerate]).toEqual([feerate, feerate]);
    expect((await bob.pay(alice.invoice(5_000_000n))).status).toBe('succeeded');
  });

  test('carries exactly what it reports as sendable', async () => {
    const { alice, bob } = await aliceAndBob({}, bobs);
    for (const [payer, payee] of [
      [alice, bob],
      [bob, alice],
    ]) {
      const { sendable } = payer.channel();
      expect(payee.channel().receivable).toBe(sendable);
      await expect(payer.pay(payee.invoice(sendable + 1n))).rejects.toMatchObject({ code: 'insufficientFunds' });
      expect((await payer.pay(payee.invoice(sendable))).status).toBe('succeeded');
    }
  });
});

async function connectedPair(bobsOptions?) {
  const network = new NodeNetwork();
  const [alice, bob] = [await network.node('alice'), await network.node('bob', bobsOptions)];
  await alice.fund(2_000_000n);
  await alice.node.connect(bob.id, bob.url);
  return { network, chain: network.chain, alice, bob };
}

test('the funding transaction is broadcast only after the monitor is stored', async () => {
  const { chain, alice, bob } = await connectedPair();
  alice.store.hold();
  const opening = alice.node.openChannel({ nodeId: bob.id, amount: 500_000n, userChannelId: 2n ** 127n + 5n });
  await settle();
  expect(bob.channel().state).toBe('opening');
  expect([chain.mempool(), alice.node.channels()]).toEqual([[], []]);

  alice.store.release();
  const channelId = await opening;
  await settle();
  expect(await alice.store.get('node/monitors', channelId)).toBeDefined();
  expect(chain.mempool().map(({ txid }) => txid)).toEqual([alice.channel().funding.txid]);
  expect(alice.channel().userChannelId).toBe(2n ** 127n + 5n);
});

test('a funding transaction that was dropped is sent again, even after a restart', async () => {
  const { network, chain, alice, bob } = await connectedPair();
  await alice.node.openChannel({ nodeId: bob.id, amount: 500_000n });
  await settle();
  await alice.stop();
  chain.evict(bob.channel().funding.txid);
  await alice.restart();
  await network.mine(6);
  expect([alice.channel().isUsable, bob.channel().isUsable]).toEqual([true, true]);
});

test('a refused channel names the reason, and costs nothing', async () => {
  const { alice, bob } = await connectedPair({ config: { minChannelAmount: 600_000n } });
  await expect(alice.node.openChannel({ nodeId: bob.id, amount: 500_000n })).rejects.toThrow(/from 600000 to/);
  await expect(alice.node.openChannel({ nodeId: bob.id, amount: 3_000_000n })).rejects.toMatchObject({
    code: 'insufficientFunds',
  });
  expect([alice.onchainBalance, alice.node.channels(), bob.node.channels()]).toEqual([2_000_000n, [], []]);
});

test('a peer that leaves before it signs frees the coins', async () => {
  const { network, alice, bob } = await connectedPair();
  bob.store.hold();
  const opening = alice.node.openChannel({ nodeId: bob.id, amount: 500_000n });
  await settle();
  expect(alice.onchainBalance).toBe(0n);
  network.connectionTo(bob).client.cut();
  await expect(opening).rejects.toMatchObject({ code: 'peerUnreachable' });
  expect(alice.onchainBalance).toBe(2_000_000n);
});

test('a channel whose funding is reorganised away pauses, and comes back', async () => {
  const { network, chain, alice, bob } = await aliceAndBob();
  const before = alice.channel().shortChannelId;
  chain.reorganise(6);
  for (let i = 0; i < 7; i++) chain.mineExactly([]);
  await settle();
  expect(bob.channel()).toMatchObject({ state: 'open', isUsable: false, confirmations: 0 });

  await network.mine();
  expect(alice.channel().shortChannelId).not.toBe(before);
  expect((await alice.pay(bob.invoice(1_000n))).status).toBe('succeeded');
});

test('a close that was asked for while the peer was away happens when it returns', async () => {
  const { network, alice, bob, channelId } = await aliceAndBob();
  await bob.stop();
  await alice.node.closeChannel(channelId);
  await alice.restart();
  expect(alice.channel()).toMatchObject({ state: 'closing', closingTxid: undefined });
  await bob.restart();
  await network.mine();
  expect(bob.onchainBalance).toBe(400_000n);
});
