import { describe, expect, test } from 'vitest';
import {
  commitmentOf,
  mineExactly,
  mineTo,
  payUntilClaimed,
  secondStagesOf,
  statusOf,
} from '../../../test/closing-stories.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceAndBob, aliceBobAndCarol, NodeNetwork } from '../../../test/node-network.ts';
import { slowWatch } from '../../../test/slow-ports.ts';

const closesOf = (...nodes) => nodes.flatMap((node) => node.eventsOf('channelClosed'));

test('a forward that waits behind an unanswered signature is failed before it costs the incoming channel', async () => {
  const { network, alice, bob, carol } = await aliceBobAndCarol();
  network.connectionTo(carol).server.hold();
  // Dust, so that its expiry closes nothing.
  await bob.pay(carol.invoice(100_000n));
  const { id } = await alice.pay(carol.invoice(50_000_000n));
  await network.mine(30);
  expect(await statusOf(alice, id)).toBe('pending');
  await network.mine(100);
  expect([await statusOf(alice, id), closesOf(alice, bob)]).toEqual(['failed', []]);
});

describe('a preimage that the incoming monitor refuses is not forgotten', () => {
  async function refusingBob() {
    const refusal = { channelId: '' };
    const watch = (own) => ({
      ...slowWatch().watch(own),
      updateChannel(channelId, update) {
        const isRefused = channelId === refusal.channelId && update.changes.some(({ kind }) => kind === 'preimage');
        if (isRefused) throw new Error('The watchtower is down.');
        return own.updateChannel(channelId, update);
      },
    });
    const story = await aliceBobAndCarol({}, { watch });
    refusal.channelId = story.upstream;
    const mend = () => {
      refusal.channelId = '';
      expect(story.bob.log.splice(0)).toContainEqual({ level: 'error', message: expect.stringContaining('is down') });
    };
    return { ...story, mend };
  }

  test('when it came in a message', async () => {
    const { network, alice, bob, carol, mend } = await refusingBob();
    const { id } = await alice.pay(carol.invoice(50_000_000n));
    mend();
    await network.reconnect();
    expect([await statusOf(alice, id), bob.balance]).toEqual(['succeeded', 1_000_006_000n]);
  });

  test('when it was seen on chain', async () => {
    const { network, alice, carol, downstream, mend } = await refusingBob();
    const { id } = await payUntilClaimed(alice, carol, downstream, 50_000_000n);
    const [success] = await secondStagesOf(carol, downstream);
    await mineExactly(network, await commitmentOf(carol, downstream));
    await mineExactly(network, success.tx);
    mend();
    await network.mine();
    expect(await statusOf(alice, id)).toBe('succeeded');
  });
});

test('an HTLC that was waiting at a stop is judged by the height of today', async () => {
  const slow = slowWatch();
  const watch = (own) => {
    const delayed = slow.watch(own);
    const updateChannel = (channelId, update) => {
      slow.isSlow = isStalling && update.changes.some(({ kind }) => kind === 'revocation');
      return delayed.updateChannel(channelId, update);
    };
    return { ...delayed, updateChannel };
  };
  let isStalling = true;
  const { network, chain, alice, bob } = await aliceAndBob({}, { watch });
  const { id } = await alice.pay(bob.invoice(50_000_000n));
  await bob.stop();
  isStalling = false;
  await mineTo(network, chain.tip.height + 20);
  await bob.start();
  await network.reconnect();
  expect([await statusOf(alice, id), bob.eventsOf('paymentReceived')]).toEqual(['failed', []]);
});

test('a wallet that wakes from sleep with an expired payment lets the peer settle it', async () => {
  const { network, chain, alice, bob, channelId } = await aliceAndBob();
  const { id } = await payUntilClaimed(alice, bob, channelId, 50_000_000n);
  alice.source.setReachable(false);
  chain.mine(60);
  network.clock.advance(10 * 3_600_000);
  alice.source.setReachable(true);
  await settle();
  await bob.start();
  await alice.node.connect(bob.id, bob.url);
  await network.reconnect();
  expect([await statusOf(alice, id), closesOf(alice, bob)]).toEqual(['succeeded', []]);
});

test.each([0n, 400_000_000n])(
  'a channel given up before it is funded leaves nothing behind (push %s)',
  async (push) => {
    const network = new NodeNetwork();
    const [alice, bob] = [await network.node('alice'), await network.node('bob')];
    await alice.fund(2_000_000n);
    await alice.node.connect(bob.id, bob.url);
    alice.source.broadcast = async () => {};
    const channelId = await alice.node.openChannel({ nodeId: bob.id, amount: 1_000_000n, push });
    await settle();
    await alice.node.forceCloseChannel(channelId);
    await settle();
    await alice.stop();
    // A gift is still ours if the funding confirms, so that channel is kept for as long as any other that is pending.
    expect(bob.node.channels()).toHaveLength(push > 0n ? 1 : 0);
    if (push > 0n) network.chain.mine(2017);
    await settle();
    expect([bob.node.channels(), bob.node.claimableBalances()]).toEqual([[], []]);
  },
);

test('a node that has long been without its chain server takes no HTLC, whose expiry it could not judge', async () => {
  const { network, alice, bob } = await aliceAndBob();
  bob.source.setReachable(false);
  expect((await alice.pay(bob.invoice(1_000_000n))).status).toBe('succeeded');
  network.clock.advance(10 * 3_600_000);
  await network.reconnect();
  expect((await alice.pay(bob.invoice(2_000_000n))).status).toBe('failed');

  // Hours without a block are no fault, as long as the server is there to say so.
  bob.source.setReachable(true);
  await settle();
  network.clock.advance(10 * 3_600_000);
  await network.reconnect();
  expect((await alice.pay(bob.invoice(2_000_000n))).status).toBe('succeeded');
});
