import { describe, expect, test } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceAndBob, NodeNetwork } from '../../../test/node-network.ts';
import { paymentHashOf } from '../../lightning/forwarding/preimage.ts';
import { decodeInvoice } from '../../lightning/invoices/decode.ts';
import { supports } from '../../wire/features.ts';
import { HTLC_SETS } from './receiving.ts';

const preimage = new Uint8Array(32).fill(5);
const paymentHash = paymentHashOf(preimage);
const ONCE = { retry: { attempts: 1 } };

const storedSets = async ({ store }) => (await store.list(HTLC_SETS.namespace, { limit: 10 })).items.length;

describe('a hold invoice', () => {
  async function held() {
    const { network, alice, bob, channelId } = await aliceAndBob();
    const request = { paymentHash, amount: 5_000_000n, description: 'deposit', holdBlocks: 2 };
    const { invoice, paymentId } = bob.node.createHoldInvoice(request);
    const { id } = await alice.pay(invoice, ONCE);
    return { network, alice, bob, channelId, invoice, paymentId, sent: () => alice.node.payment(id) };
  }

  test('waits as pending, across a restart, until it is claimed', async () => {
    const { alice, bob, invoice, paymentId, sent } = await held();
    expect(decodeInvoice(invoice).accountable).toBeUndefined();
    expect(bob.eventsOf('paymentClaimable')).toMatchObject([{ paymentId, paymentHash, amount: 5_000_000n }]);
    await bob.restart();
    expect([(await bob.node.payment(paymentId)).status, (await sent()).status]).toEqual(['pending', 'pending']);

    await expect(bob.node.claimHeldPayment(new Uint8Array(32))).rejects.toMatchObject({ code: 'unknownPayment' });
    expect(await bob.node.claimHeldPayment(preimage)).toMatchObject({ id: paymentId, status: 'succeeded' });
    expect(await bob.node.claimHeldPayment(preimage)).toMatchObject({ status: 'succeeded' });
    expect(await bob.node.failHeldPayment(paymentHash)).toMatchObject({ status: 'succeeded' });
    await settle();
    expect(await sent()).toMatchObject({ status: 'succeeded', preimage });
    expect([alice.balance, bob.eventsOf('paymentReceived').length, await storedSets(bob)]).toEqual([
      595_000_000n,
      1,
      0,
    ]);
  });

  test('is failed with the chosen code, and can then be paid again', async () => {
    const { alice, bob, invoice, sent } = await held();
    await expect(bob.node.failHeldPayment(paymentHash, 'feeInsufficient')).rejects.toThrow(/temporaryNodeFailure/);
    expect(await bob.node.failHeldPayment(paymentHash, 'temporaryNodeFailure')).toMatchObject({ status: 'failed' });
    await settle();
    expect(await sent()).toMatchObject({ status: 'failed', failure: expect.stringMatching(/temporary problem/) });

    await alice.pay(invoice);
    const [first, second] = bob.eventsOf('paymentClaimable');
    expect([second.id === first.id, second.paymentId]).toEqual([false, first.paymentId]);
    expect(await bob.node.claimHeldPayment(preimage)).toMatchObject({ status: 'succeeded' });
  });

  test('goes back by itself at the stated height, and the channel stays open', async () => {
    const { network, bob, sent } = await held();
    const [{ claimDeadline }] = bob.eventsOf('paymentClaimable');
    network.chain.mine(claimDeadline - 1 - bob.node.status().height);
    await settle();
    expect((await sent()).status).toBe('pending');
    await network.mine();
    expect((await sent()).status).toBe('failed');
    expect(bob.eventsOf('paymentReturned')).toMatchObject([{ reason: expect.stringContaining(`${claimDeadline}`) }]);
    expect(await bob.node.claimHeldPayment(preimage)).toMatchObject({ status: 'failed' });
    expect([bob.channel().isUsable, await storedSets(bob)]).toEqual([true, 0]);
  });

  test('is not claimed by a node that has yet to see the blocks that it missed', async () => {
    const { bob } = await held();
    await bob.stop();
    const chain = { ...bob.source, follow: () => () => {} };
    bob.options = { chain };
    await bob.start();
    await expect(bob.node.claimHeldPayment(preimage)).rejects.toMatchObject({ code: 'notReady' });
    expect(await storedSets(bob)).toBe(1);
  });

  test('needs a hash, and a sensible number of blocks', async () => {
    const { node } = await new NodeNetwork().node('bob');
    for (const request of [{ paymentHash: 'abc' }, { paymentHash, holdBlocks: 0 }, { paymentHash, holdBlocks: 1009 }]) {
      expect(() => node.createHoldInvoice({ description: '', ...request })).toThrow(
        expect.objectContaining({ code: 'invalidArgument' }),
      );
    }
  });
});

test('a payment that is whole in one HTLC stores no set', async () => {
  const { alice, bob } = await aliceAndBob();
  expect((await alice.pay(bob.invoice(5_000_000n))).status).toBe('succeeded');
  expect(bob.store.batches.flat().filter(({ namespace }) => namespace === HTLC_SETS.namespace)).toEqual([]);
});

describe('a payment in two parts, of which one is slow', () => {
  /** Alice reaches Dave directly and through Bob, whose link to Dave is held up. */
  async function halfArrived() {
    const { network, alice, bob } = await aliceAndBob();
    const dave = await network.node('dave');
    const direct = await alice.openChannel(dave, 500_000n);
    await bob.openChannel(dave, 500_000n);
    const slow = network.connectionTo(dave).client;
    slow.hold();
    const { id } = await alice.pay(dave.invoice(700_000_000n), ONCE);
    expect([await storedSets(dave), dave.balance]).toEqual([1, 0n]);
    return { network, alice, dave, direct, slow, sent: () => alice.node.payment(id) };
  }

  test('is claimed on both channels once the second arrives, even after a restart', async () => {
    const { dave, sent } = await halfArrived();
    await dave.stop();
    await dave.start();
    await dave.network.wait(10);
    expect((await sent()).status).toBe('succeeded');
    expect(dave.eventsOf('paymentReceived')).toMatchObject([{ amount: 700_000_000n }]);
    expect([await storedSets(dave), dave.balance]).toEqual([0, 700_000_000n]);
  });

  test('times out a minute after the first, counting the time that the node was down', async () => {
    const { network, alice, dave, sent } = await halfArrived();
    await dave.stop();
    await network.nodes[1].stop();
    await network.wait(50);
    await dave.start();
    await network.wait(9);
    expect(await storedSets(dave)).toBe(1);
    await network.wait(1);
    expect(await storedSets(dave)).toBe(0);
    await network.nodes[1].restart();
    await network.wait(61);
    expect(await sent()).toMatchObject({ status: 'failed', failure: expect.stringMatching(/every part/) });
    expect([alice.balance, dave.balance]).toEqual([1_100_000_000n, 0n]);
  });

  test("is not claimed if the first one's channel has closed", async () => {
    const { alice, dave, direct, slow } = await halfArrived();
    await dave.node.forceCloseChannel(direct);
    slow.release();
    await settle();
    expect([dave.eventsOf('paymentReceived'), alice.eventsOf('paymentSent')]).toEqual([[], []]);
    expect([await storedSets(dave), alice.channel().pendingHtlcs.length]).toEqual([0, 0]);
  });
});

describe('a phantom invoice', () => {
  const phantomSeed = new Uint8Array(32).fill(9);

  /** Alice pays through Bob, who has a channel to each of a shop's two nodes. Neither of them forwards. */
  async function shop() {
    const { network, alice, bob } = await aliceAndBob();
    const options = { phantomSeed, config: { acceptForwards: false } };
    const [east, west] = [await network.node('east', options), await network.node('west', options)];
    for (const node of [east, west]) await bob.openChannel(node);
    return { alice, east, west, phantomHints: [...east.node.phantomHints(), ...west.node.phantomHints()] };
  }

  test('is received by whichever node is up, though another made it', async () => {
    const { alice, east, west, phantomHints } = await shop();
    const [first, second] = [west, east].map((maker) => maker.invoice(5_000_000n, { phantomHints }));
    const { payee, features } = decodeInvoice(first);
    expect([decodeInvoice(second).payee, supports(features, 'basicMpp')]).toEqual([payee, false]);
    expect([east.id, west.id]).not.toContain(payee);

    await west.stop();
    expect(await alice.pay(first)).toMatchObject({ status: 'succeeded', fee: 1_500n });
    await west.restart();
    await east.stop();
    expect(await alice.pay(second)).toMatchObject({ status: 'succeeded', fee: 1_500n });
    for (const node of [east, west]) expect(node.eventsOf('paymentReceived')).toMatchObject([{ amount: 5_000_000n }]);
  });

  test('fails as the payee would, also when it was held across a restart', async () => {
    const { alice, east } = await shop();
    const request = { paymentHash, amount: 5_000_000n, description: '', phantomHints: east.node.phantomHints() };
    const { id } = await alice.pay(east.node.createHoldInvoice(request).invoice);
    await east.restart();
    await east.node.failHeldPayment(paymentHash);
    await settle();
    expect((await alice.node.payment(id)).failure).toMatch(/The recipient refused/);
  });

  test('needs a seed of 32 bytes, and hints', async () => {
    const network = new NodeNetwork();
    const [plain, east] = [await network.node('plain'), await network.node('east', { phantomSeed })];
    expect(() => plain.invoice(1n, { phantomHints: east.node.phantomHints() })).toThrow(/phantomSeed/);
    expect(() => east.invoice(1n, { phantomHints: [] })).toThrow(/at least one node/);
    await expect(network.node('short', { phantomSeed: new Uint8Array(16) })).rejects.toThrow(/32 bytes/);
  });
});
