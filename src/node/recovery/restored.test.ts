import { describe, expect, test } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceAndBob, NodeNetwork } from '../../../test/node-network.ts';
import { restoredMarker } from './restored.ts';

/** Starts from `copy`, marked as a restorer would mark it. */
async function restore(node, copy = node.store.copy()) {
  await node.stop();
  await copy.commit(restoredMarker());
  node.store = copy;
  await node.start();
}

/** Alice has offered Bob 50,000 sat, and he has gone away without reading it. */
async function withStuckPayment(options?) {
  const story = await aliceAndBob(options, {});
  const { network, alice, bob } = story;
  const { funding } = alice.channel();
  const invoice = bob.invoice(50_000_000n);
  network.connectionTo(bob).client.hold();
  await alice.pay(invoice);
  await bob.stop();
  return { ...story, funding, expiry: alice.channel().pendingHtlcs[0].cltvExpiry };
}

describe('a restored channel', () => {
  test('is in doubt across restarts until its peer agrees, and then pays and closes as any other', async () => {
    const { network, chain, alice, bob, channelId } = await aliceAndBob();
    await bob.stop();
    await restore(alice);
    await alice.restart();
    expect(alice.channel().unconfirmedState).toBe('restored');
    await expect(alice.node.forceCloseChannel(channelId)).rejects.toMatchObject({ code: 'notReady' });

    await bob.start();
    await network.reconnect();
    expect((await alice.pay(bob.invoice(1_000_000n))).status).toBe('succeeded');
    const { funding } = alice.channel();
    await bob.stop();
    await alice.restart();
    expect(alice.channel().unconfirmedState).toBeUndefined();
    await alice.node.forceCloseChannel(channelId);
    await settle();
    expect(chain.spender(funding)).toBeDefined();
  });

  test('that is old costs no penalty when the peer sends an error first', async () => {
    const { network, chain, alice, bob, channelId } = await aliceAndBob();
    const [old, { funding }, before] = [alice.store.copy(), alice.channel(), alice.onchainBalance];
    await bob.pay(alice.invoice(100_000_000n));
    await alice.stop();
    // Bob keeps his commitment to himself, and waits for hers.
    const { broadcast } = bob.source;
    bob.source.broadcast = async () => {};
    await bob.node.forceCloseChannel(channelId);
    await restore(alice, old);
    await network.reconnect();
    await network.mine(2);
    expect([alice.node.channels(), chain.spender(funding)]).toEqual([[], undefined]);
    expect(alice.node.claimableBalances()).toMatchObject([
      { unconfirmedState: 'restored', comingCommitment: undefined },
    ]);

    bob.source.broadcast = broadcast;
    await network.mine(4);
    expect(alice.onchainBalance - before).toBeGreaterThan(697_000n);
  });

  test('stays open past the deadline of an HTLC, and closes once the user accepts the risk', async () => {
    const { network, chain, alice, channelId, funding, expiry } = await withStuckPayment();
    await restore(alice);
    await network.mine(expiry + 5 - chain.tip.height);
    expect([alice.channel().state, chain.spender(funding)]).toEqual(['open', undefined]);
    await alice.node.forceCloseChannel(channelId, { acceptRisk: true });
    await settle();
    expect(chain.spender(funding)).toBeDefined();
  });

  test.each(['peer', 'user'])('repeats no stored force-close by itself, and is closed by the %s', async (closer) => {
    const { network, chain, alice, bob, channelId } = await aliceAndBob();
    const { funding } = alice.channel();
    await bob.stop();
    alice.source.broadcast = async () => {};
    await alice.node.forceCloseChannel(channelId);
    await settle();
    expect((await alice.store.list('node/claims', { limit: 1 })).items).toHaveLength(1);
    await restore(alice);
    await network.mine();
    await network.wait(31);
    expect(chain.spender(funding)).toBeUndefined();
    await expect(alice.node.forceCloseChannel(channelId)).rejects.toMatchObject({ code: 'notReady' });

    if (closer === 'peer') await bob.start();
    else await alice.node.forceCloseChannel(channelId, { acceptRisk: true });
    await network.reconnect();
    await network.mine();
    const [{ balances }] = alice.node.claimableBalances();
    expect(balances.map(({ waitsFor }) => waitsFor)).toEqual([closer === 'peer' ? 'confirmations' : 'timelock']);
    expect(chain.spender(funding)).toBeDefined();
  });

  test('that was copied before its funding and its first payment is not written off', async () => {
    const network = new NodeNetwork();
    const alice = await network.node('alice');
    const bob = await network.node('bob', { approveChannel: () => 'zeroConf' });
    await alice.fund(300_000n);
    await alice.node.connect(bob.id, bob.url);
    const channelId = await alice.node.openChannel({ nodeId: bob.id, amount: 200_000n, zeroConf: true });
    await settle();
    const old = bob.store.copy();
    expect((await alice.pay(bob.invoice(50_000_000n))).status).toBe('succeeded');
    await bob.stop();
    const { broadcast } = alice.source;
    alice.source.broadcast = async () => {};
    await alice.node.forceCloseChannel(channelId);
    await restore(bob, old);
    await bob.node.connect(alice.id, alice.url);
    await settle();
    expect(bob.eventsOf('channelClosed')).toMatchObject([{ cause: 'abandoned' }]);
    alice.source.broadcast = broadcast;
    await network.mine(5);
    expect(bob.onchainBalance).toBeGreaterThan(49_000n);
  });

  test('whose peer forgot it before it confirmed shows its money as held, and gives it back to the user', async () => {
    const network = new NodeNetwork();
    const [alice, bob] = [await network.node('alice'), await network.node('bob')];
    await alice.fund(300_000n);
    await alice.node.connect(bob.id, bob.url);
    const channelId = await alice.node.openChannel({ nodeId: bob.id, amount: 200_000n });
    await settle();
    const { funding } = alice.channel();
    await alice.stop();
    await bob.node.forceCloseChannel(channelId);
    await restore(alice);
    await network.reconnect();
    await network.mine(10);
    expect([bob.node.claimableBalances(), network.chain.spender(funding)]).toEqual([[], undefined]);
    expect(alice.node.claimableBalances()).toMatchObject([{ channelId, unconfirmedState: 'restored' }]);

    await alice.node.forceCloseChannel(channelId, { acceptRisk: true });
    await settle();
    await network.mine();
    expect(alice.node.claimableBalances()).toMatchObject([{ balances: [{ waitsFor: 'timelock' }] }]);
    network.chain.mine(2016);
    await network.mine(2);
    expect(alice.onchainBalance).toBeGreaterThan(297_000n);
  });

  test('still punishes a cheat', async () => {
    const { network, alice, bob, channelId } = await aliceAndBob();
    const [revoked, before] = [bob.store.copy(), alice.onchainBalance];
    await bob.pay(alice.invoice(100_000_000n));
    await alice.stop();
    await bob.restart(revoked);
    await bob.node.forceCloseChannel(channelId);
    await settle();
    await bob.stop();
    await restore(alice);
    await network.mine(4);
    expect(alice.onchainBalance - before).toBeGreaterThan(990_000n);
  });
});

/** A replica whose server answers `fence`, and copies only while that is `sole`. */
function scriptedReplica() {
  const waiting = [];
  const listeners = new Set<() => void>();
  return {
    fence: 'sole',
    problem: undefined,
    afterCopy(action) {
      if (this.fence === 'sole') action();
      else waiting.push(action);
    },
    async checkFence() {
      return this.fence;
    },
    onLapse() {},
    onChange(listener) {
      listeners.add(listener);
      return () => listeners.delete(listener);
    },
    become(fence) {
      this.fence = fence;
      this.problem = fence === 'sole' ? undefined : 'Nothing can be copied.';
      if (fence === 'sole') for (const action of waiting.splice(0)) action();
      for (const listener of listeners) listener();
    },
  };
}

/** Alice has taken a payment and given Bob its preimage, and he has not signed for that. */
async function withUnsettledReceipt(amount) {
  const replica = scriptedReplica();
  const story = await aliceAndBob({ replica }, {});
  const { alice, bob } = story;
  const { afterCopy } = replica;
  // From the commit that holds the preimage, the server is away.
  replica.afterCopy = (action) => {
    if (alice.node.claimableBalances()[0]?.balances.some(({ waitsFor }) => waitsFor === 'contested')) {
      replica.afterCopy = afterCopy;
      replica.become('unknown');
    }
    afterCopy.call(replica, action);
  };
  await bob.pay(alice.invoice(amount));
  await bob.stop();
  const { funding, pendingHtlcs } = alice.channel();
  return { ...story, replica, funding, expiry: pendingHtlcs[0].cltvExpiry };
}

describe('a device with a replica', () => {
  test('broadcasts its commitment only once the end of the channel is copied', async () => {
    const replica = scriptedReplica();
    const { network, chain, alice, channelId } = await aliceAndBob({ replica }, {});
    const { funding } = alice.channel();
    // It has yet to notice.
    replica.fence = 'unknown';
    await alice.node.forceCloseChannel(channelId);
    await network.mine();
    expect(chain.spender(funding)).toBeUndefined();
    replica.become('sole');
    await settle();
    expect(chain.spender(funding)).toBeDefined();
  });

  test('without its server, closes for the user only at their risk, and never once it is replaced', async () => {
    const replica = scriptedReplica();
    const { network, chain, alice, channelId, funding, expiry } = await withStuckPayment({ replica });
    replica.become('unknown');
    await network.mine(expiry + 5 - chain.tip.height);
    expect([alice.channel().unconfirmedState, chain.spender(funding)]).toEqual(['maybeReplaced', undefined]);
    await expect(alice.node.forceCloseChannel(channelId)).rejects.toMatchObject({ code: 'notReady' });
    replica.become('replaced');
    await expect(alice.node.forceCloseChannel(channelId, { acceptRisk: true })).rejects.toMatchObject({
      code: 'backupConflict',
    });
    replica.become('unknown');
    await alice.node.forceCloseChannel(channelId, { acceptRisk: true });
    await settle();
    expect(chain.spender(funding)).toBeDefined();
  });

  test.each([
    ['does', 50_000_000n, 'unknown'],
    ['does not', 5_000_000n, 'unknown'],
    ['does not', 50_000_000n, 'replaced'],
  ])('%s go on chain for %d msat that it would lose, with the fence %s', async (does, amount, fence) => {
    const { network, chain, replica, funding, expiry } = await withUnsettledReceipt(amount);
    replica.become(fence);
    await network.mine(expiry - 37 - chain.tip.height);
    expect(chain.spender(funding)).toBeUndefined();
    await network.mine();
    expect(chain.spender(funding) !== undefined).toBe(does === 'does');
  });

  test('that wakes without its server after the HTLC has expired stakes nothing on it', async () => {
    const { network, chain, alice, funding, expiry } = await withUnsettledReceipt(50_000_000n);
    await alice.stop();
    chain.mine(expiry - chain.tip.height);
    await alice.start();
    await network.mine(2);
    expect([alice.channel().state, chain.spender(funding)]).toEqual(['open', undefined]);
  });
});

describe('the block by which a node must run again', () => {
  test("follows the peer's delay, and ends with the channel", async () => {
    const { network, chain, alice, channelId } = await aliceAndBob({ config: { counterpartyDelay: 1008 } }, {});
    expect(alice.node.openBy()).toEqual({ height: chain.tip.height + 1008 - 36, reason: 'channelDelay', channelId });
    await alice.node.forceCloseChannel(channelId);
    await settle();
    expect(alice.node.openBy().reason).toBe('channelDelay');
    await network.mine();
    expect(alice.node.openBy()).toBeUndefined();
  });

  test("counts from a cheat's confirmation, until justice has confirmed", async () => {
    const { network, chain, alice, bob, channelId } = await aliceAndBob({ config: { counterpartyDelay: 1008 } }, {});
    const revoked = bob.store.copy();
    await bob.pay(alice.invoice(100_000_000n));
    await alice.stop();
    await bob.restart(revoked);
    await bob.node.forceCloseChannel(channelId);
    await settle();
    await bob.stop();
    chain.mine();
    const cheatedAt = chain.tip.height;
    chain.mine(10);
    await alice.start();
    expect(alice.node.openBy()).toEqual({ height: cheatedAt + 1008 - 36, reason: 'penalty', channelId });
    await network.mine();
    expect(alice.node.openBy()).toBeUndefined();
  });

  test('comes forward for a payment of ours', async () => {
    const { alice, channelId, expiry } = await withStuckPayment({ config: { counterpartyDelay: 1008 } });
    expect(alice.node.openBy()).toEqual({ height: expiry, reason: 'outgoingPayment', channelId });
  });

  test('comes forward for a payment to us, but never into the past', async () => {
    const { network, chain, alice, channelId, expiry } = await withUnsettledReceipt(5_000_000n);
    expect(alice.node.openBy()).toEqual({ height: expiry - 39, reason: 'incomingPayment', channelId });
    await network.mine(expiry - 30 - chain.tip.height);
    expect(alice.node.openBy().height).toBe(chain.tip.height);
  });
});
