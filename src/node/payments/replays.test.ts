import { expect, onTestFinished, test, vi } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceBobAndCarol } from '../../../test/node-network.ts';
import { paymentHashOf } from '../../lightning/forwarding/preimage.ts';
import { HtlcSwitch } from './htlc-switch.ts';
import { SEEN_ONIONS } from './replay-guard.ts';

/** `repeat(node)` has a node offer its first HTLC once more, onion and all, and resolves to how that ended. */
async function story() {
  const nodes = await aliceBobAndCarol();
  const { mock } = vi.spyOn(HtlcSwitch.prototype, 'offer');
  onTestFinished(() => void vi.restoreAllMocks());
  async function repeat(node, changes = (_offer) => ({})) {
    const index = mock.contexts.findIndex(({ services }) => services.keys.nodeId === node.id);
    const [htlcs, [channelId, offer]] = [mock.contexts[index], mock.calls[index]];
    const source = { kind: 'payment', paymentId: 'ee'.repeat(32), part: 0, delivered: offer.amount, path: [] };
    const resolved = vi.spyOn(htlcs.endpoints, 'resolved').mockClear();
    expect(htlcs.offer(channelId, { ...offer, source, ...changes(offer) })).toBeUndefined();
    await settle();
    return resolved.mock.lastCall?.[1].failure;
  }
  return { ...nodes, repeat };
}

const notesOf = ({ store }) => store.batches.flat().filter(({ namespace }) => namespace === SEEN_ONIONS.namespace);

test('an onion is forwarded once: not again with more money or time, nor after a restart', async () => {
  const { alice, bob, carol, repeat } = await story();
  expect((await alice.pay(carol.invoice(5_000_000n))).status).toBe('succeeded');
  expect([alice, bob, carol].map((node) => notesOf(node).length)).toEqual([0, 1, 0]);
  const commits = carol.store.batches.length;
  const refusal = { kind: 'malformed', failureCode: 0xc005 };
  expect(await repeat(alice)).toMatchObject(refusal);
  expect(carol.store.batches.length).toBe(commits);

  await bob.restart();
  const dearer = ({ amount, cltvExpiry }) => ({ amount: amount + 1n, cltvExpiry: cltvExpiry + 100 });
  expect(await repeat(alice, dearer)).toMatchObject(refusal);
  expect([bob.balance, notesOf(bob).length]).toEqual([1_000_001_500n, 1]);
});

test('the onion of a held payment that went back is not held again', async () => {
  const { alice, bob, carol, repeat } = await story();
  const paymentHash = paymentHashOf(new Uint8Array(32));
  const { invoice } = carol.node.createHoldInvoice({ amount: 5_000_000n, description: '', paymentHash });
  await alice.pay(invoice);
  await carol.node.failHeldPayment(paymentHash);
  await settle();
  expect(await repeat(bob)).toMatchObject({ kind: 'fail' });
  expect(carol.eventsOf('paymentClaimable')).toHaveLength(1);
});

test('notes that cannot be read stop no forward and are not overwritten, and a refused forward leaves none', async () => {
  const { alice, bob, carol } = await aliceBobAndCarol();
  const { get } = bob.store;
  bob.store.get = async (namespace, key) =>
    namespace === SEEN_ONIONS.namespace ? Uint8Array.of(0xff) : get.call(bob.store, namespace, key);
  expect((await alice.pay(carol.invoice(5_000_000n))).status).toBe('succeeded');
  expect(bob.log).toContainEqual({ level: 'warn', message: expect.stringContaining('not checked') });

  bob.store.get = get;
  const invoice = carol.invoice(5_000_000n);
  await carol.stop();
  expect([(await alice.pay(invoice)).status, notesOf(bob)]).toEqual(['failed', []]);
});
