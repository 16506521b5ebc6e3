import { expect, test } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceAndBob, aliceBobAndCarol, NodeNetwork } from '../../../test/node-network.ts';
import { slowSigner, slowWatch } from '../../../test/slow-ports.ts';
import { paymentHashOf } from '../../lightning/forwarding/preimage.ts';

const statusOf = async (payer, id) => (await payer.node.payment(id)).status;

test('a channel sends nothing while its monitor update is in progress, and other channels go on', async () => {
  const slow = slowWatch();
  const { network, alice, bob, carol } = await aliceBobAndCarol({}, { watch: slow.watch });
  const { server } = network.connectionTo(bob);
  slow.isSlow = true;
  server.hold();
  const { id } = await alice.pay(bob.invoice(5_000_000n));
  slow.isSlow = false;
  expect((await carol.pay(bob.invoice(1_000_000n))).status).toBe('succeeded');
  expect(server.bufferedBytes).toBe(0);

  server.release();
  slow.complete();
  await settle();
  expect(await statusOf(alice, id)).toBe('succeeded');
});

test('an update that completes at once, before the node has heard of the one before it, holds nothing up', async () => {
  const slow = slowWatch();
  const { alice, bob } = await aliceAndBob({}, { watch: slow.watch });
  const preimages = [1, 2].map((byte) => new Uint8Array(32).fill(byte));
  const payments = [];
  for (const paymentHash of preimages.map(paymentHashOf)) {
    const { invoice } = bob.node.createHoldInvoice({ paymentHash, amount: 5_000_000n, description: 'Deposit' });
    payments.push(await alice.pay(invoice));
  }
  slow.isSlow = true;
  await bob.node.claimHeldPayment(preimages[0]);
  slow.complete();
  await bob.node.claimHeldPayment(preimages[1]);
  await settle();
  for (const { id } of payments) expect(await statusOf(alice, id)).toBe('succeeded');
});

test.each([false, true])('a payment survives a restart at any update in progress (withheld: %s)', async (withholds) => {
  for (let completions = 0, pending = true; pending; completions++) {
    const slow = Object.assign(slowWatch(), { withholds });
    const { alice, bob, carol } = await aliceBobAndCarol({}, { watch: slow.watch });
    slow.isSlow = true;
    const { id } = await alice.pay(carol.invoice(50_000_000n));
    for (let i = 0; i < completions; i++) {
      slow.complete();
      slow.isSlow = true;
      await settle();
    }
    pending = (await statusOf(alice, id)) === 'pending';
    slow.isSlow = false;
    await bob.restart();
    const paid = { succeeded: [549_994_000n, 450_000_000n], failed: [600_000_000n, 400_000_000n] };
    expect([alice.balance, carol.balance]).toEqual(paid[await statusOf(alice, id)]);
    expect(bob.node.channels().map(({ isUsable, pendingHtlcs }) => isUsable && pendingHtlcs.length)).toEqual([0, 0]);
  }
});

test('the outgoing channel keeps a fulfilled HTLC until the incoming monitor holds the preimage', async () => {
  const slow = slowWatch();
  let slowChannel = '';
  const watch = (own) => {
    const delayed = slow.watch(own);
    const updateChannel = (channelId, update) => {
      slow.isSlow = channelId === slowChannel && update.changes.some(({ kind }) => kind === 'preimage');
      return delayed.updateChannel(channelId, update);
    };
    return { ...delayed, updateChannel };
  };
  const { alice, bob, carol, upstream, downstream } = await aliceBobAndCarol({}, { watch });
  slowChannel = upstream;
  const { id } = await alice.pay(carol.invoice(50_000_000n));
  expect([await statusOf(alice, id), bob.channel(downstream).pendingHtlcs.length]).toEqual(['pending', 1]);

  // Carol repeats her fulfilment after a reconnection: the second claim must not freeze either channel.
  await carol.restart();
  slowChannel = '';
  slow.complete();
  await settle();
  expect([await statusOf(alice, id), bob.channel(downstream).pendingHtlcs.length]).toEqual(['succeeded', 0]);
  expect(bob.eventsOf('paymentForwarded')).toHaveLength(1);
  expect((await carol.pay(alice.invoice(1_000_000n))).status).toBe('succeeded');
});

test('a channel opens, pays and closes with a signer that is never ready at first', async () => {
  const signers = [slowSigner(), slowSigner()];
  const network = new NodeNetwork();
  const alice = await network.node('alice', { signer: signers[0].signer });
  const bob = await network.node('bob', { signer: signers[1].signer });
  await alice.fund(2_000_000n);
  await alice.node.connect(bob.id, bob.url);
  /** Lets one side sign at a time, and answers how many turns it took. */
  const limp = async (isDone) => {
    let turns = 0;
    for (; !(await isDone()); turns++) {
      expect(turns).toBeLessThan(20);
      signers[turns % 2].resume();
      await settle();
      signers[turns % 2].isSlow = true;
    }
    return turns;
  };
  for (const signer of signers) signer.isSlow = true;

  const opening = alice.node.openChannel({ nodeId: bob.id, amount: 1_000_000n });
  expect(await limp(() => alice.channel())).toBeGreaterThan(3);
  await network.mine(6);
  await limp(() => alice.channel().isUsable && bob.channel().isUsable);
  const { id } = await alice.pay(bob.invoice(50_000_000n));
  expect(await limp(async () => (await statusOf(alice, id)) === 'succeeded')).toBeGreaterThan(3);
  await alice.node.closeChannel(await opening);
  await limp(() => alice.channel().shutdown === 'agreed');
  await network.mine();
  expect(bob.onchainBalance).toBe(50_000n);
  expect(network.sockets.connections).toHaveLength(1);
});

test('the stages of a cooperative close can be seen', async () => {
  const { network, alice, bob, channelId } = await aliceAndBob();
  const { client, server } = network.connectionTo(bob);
  server.hold();
  await alice.pay(bob.invoice(5_000_000n));
  client.hold();
  await alice.node.closeChannel(channelId);
  const stages = [alice.channel().shutdown];
  while (client.deliverNext() || server.deliverNext()) {
    await settle();
    stages.push(alice.channel().shutdown);
  }
  expect([...new Set(stages)]).toEqual(['requested', 'draining', 'negotiating', 'agreed']);
});
