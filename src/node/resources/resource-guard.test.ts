import { expect, test } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceBobAndCarol } from '../../../test/node-network.ts';
import { paymentHashOf } from '../../lightning/forwarding/preimage.ts';
import { resolveConfig } from '../config.ts';
import { INTERCEPTED } from '../forwarding/interceptor.ts';
import { readValue } from '../journal.ts';
import { STANDINGS } from './tables.ts';

/** Two general slots of 200,000 sat, one for congestion, and two that are protected. */
const withBob = (config) => aliceBobAndCarol({}, { config: { maxAcceptedHtlcs: 5, ...config } });
const retry = { attempts: 1 };

const resourcesOf = ({ node }, id) => node.channelResources().find(({ channelId }) => channelId === id);
const slotsUsed = (node, id) => Object.values(resourcesOf(node, id).buckets).map(({ used }) => used.slots);
const writesOf = ({ store }) => store.batches.flat().filter(({ namespace }) => namespace === STANDINGS.namespace);
const logged = ({ log }, pattern) => log.filter(({ message }) => pattern.test(message)).length;

async function held(payer, payee, byte, amount = 10_000_000n) {
  const preimage = new Uint8Array(32).fill(byte);
  const { invoice } = payee.node.createHoldInvoice({ amount, description: '', paymentHash: paymentHashOf(preimage) });
  return { preimage, ...(await payer.pay(invoice, { retry })) };
}

/** Whether an HTLC that Alice sends through Bob and Carol reaches Dave accountable. He holds it, as if to pass it on. */
async function arrivesAccountable({ alice, bob, carol, downstream, network }) {
  const dave = await network.node('dave', { config: { interceptHtlcs: true } });
  const last = await carol.openChannel(dave);
  const terms = bob.node.channelPolicy(downstream);
  const hints = [
    { nodeId: bob.id, shortChannelId: bob.channel(downstream).alias, ...terms },
    { nodeId: carol.id, shortChannelId: carol.channel(last).alias, ...terms },
    { nodeId: dave.id, shortChannelId: dave.node.newInterceptChannelId(), ...terms },
  ];
  const erin = await network.node('erin');
  await alice.pay(erin.invoice(1_000_000n, { routeHints: [hints] }), { retry });
  const [forward] = (await dave.store.list(INTERCEPTED.namespace, { limit: 1 })).items;
  return readValue(INTERCEPTED, forward.key, forward.value).accountable === true;
}

test.each([
  ['observe', false],
  ['enforce', true],
])(
  'with "%s", an HTLC beyond the general bucket leaves accountable, and stays so: %s',
  async (resourceMode, isAccountable) => {
    const story = await withBob({ resourceMode });
    await held(story.alice, story.carol, 1, 300_000_000n);
    expect(await arrivesAccountable(story)).toBe(isAccountable);
    expect(slotsUsed(story.bob, story.upstream)).toEqual([2, 1, 0]);
    expect(logged(story.bob, /would make .* accountable/)).toBe(isAccountable ? 0 : 1);
    expect(logged(story.carol, /would not forward .* too little reputation/)).toBe(isAccountable ? 1 : 0);
  },
);

test('by default a node forwards what it would refuse, and says so; that HTLC later resolves quietly', async () => {
  const { network, alice, bob, carol, upstream, downstream } = await withBob({});
  const payments = [await held(alice, carol, 1), await held(alice, carol, 2), await held(alice, carol, 3)];
  expect([carol.eventsOf('paymentClaimable').length, logged(bob, /would not forward/)]).toEqual([3, 1]);

  bob.options.config.resourceMode = 'enforce';
  await bob.restart();
  expect(slotsUsed(bob, upstream)).toEqual([2, 0, 0]);
  expect((await held(alice, carol, 4)).status).toBe('failed');
  for (const { preimage } of payments) await carol.node.claimHeldPayment(preimage);
  await network.wait(1);
  expect(bob.eventsOf('paymentForwarded')).toHaveLength(3);
  expect(slotsUsed(bob, upstream)).toEqual([0, 0, 0]);
  expect([resourcesOf(bob, downstream).reputation, resourcesOf(bob, upstream).revenue]).toEqual([6_000n, 6_000n]);
});

test('a forward writes two small records, and is scored once though its outcome is repeated after a restart', async () => {
  const { network, alice, bob, carol, downstream } = await withBob({});
  const { preimage } = await held(alice, carol, 1);
  const before = writesOf(bob).length;
  // Bob learns the preimage and stores it, but Carol's signature for it is lost, so she will repeat it.
  const { server: carolsEnd } = network.connectionTo(carol);
  carolsEnd.hold();
  await carol.node.claimHeldPayment(preimage);
  await settle();
  carolsEnd.deliverNext();
  await settle();
  expect(bob.eventsOf('paymentForwarded')).toHaveLength(1);
  await carol.stop();
  await bob.stop();
  await bob.start();
  expect(bob.channel(downstream).pendingHtlcs).toMatchObject([{ state: 'committed' }]);
  await carol.start();
  await network.reconnect();
  expect([bob.channel(downstream).pendingHtlcs, resourcesOf(bob, downstream).reputation]).toEqual([[], 2_000n]);
  expect(
    writesOf(bob)
      .slice(before)
      .map(({ value }) => value.length),
  ).toEqual([70, 70]);
});

test('a forward whose outgoing channel has closed holds its slot until the chain decides, across a restart', async () => {
  const { network, alice, bob, carol, upstream, downstream } = await withBob({ resourceMode: 'enforce' });
  const { preimage } = await held(alice, carol, 1, 50_000_000n);
  await carol.fund(200_000n);
  network.connectionTo(carol).server.hold();
  await carol.node.claimHeldPayment(preimage);
  await bob.node.forceCloseChannel(downstream);
  await bob.stop();
  await bob.start();
  expect([slotsUsed(bob, upstream), resourcesOf(bob, downstream)]).toEqual([[1, 0, 0], undefined]);
  await network.mine(4);
  expect([slotsUsed(bob, upstream), resourcesOf(bob, upstream).revenue]).toEqual([[0, 0, 0], 6_000n]);
});

test('a channel that is too small for buckets forwards all the same, and a damaged score does not stop the start', async () => {
  const { alice, bob, carol, upstream, downstream } = await withBob({ resourceMode: 'enforce', maxAcceptedHtlcs: 2 });
  expect((await alice.pay(carol.invoice(10_000_000n))).status).toBe('succeeded');
  await bob.store.commit([{ namespace: STANDINGS.namespace, key: downstream, value: Uint8Array.of(0, 9) }]);
  await bob.restart();
  expect((await alice.pay(carol.invoice(10_000_000n))).status).toBe('succeeded');
  expect(resourcesOf(bob, upstream)).toMatchObject({ revenue: 4_000n, buckets: undefined });
  expect([resourcesOf(bob, downstream).reputation, logged(bob, /is damaged/)]).toEqual([2_000n, 1]);
  expect(logged(bob, /not guarded against jamming/)).toBeGreaterThan(0);
});

test('with "off" nothing is kept, nor by nodes that only pay and receive', async () => {
  const { network, alice, bob, carol } = await withBob({ resourceMode: 'off' });
  expect((await alice.pay(carol.invoice(10_000_000n))).status).toBe('succeeded');
  expect(network.nodes.flatMap((each) => [...writesOf(each), ...each.node.channelResources()])).toEqual([]);
  expect(bob.eventsOf('paymentForwarded')).toHaveLength(1);
});

test('a mode or setting that makes no sense is refused at the start', () => {
  expect(() => resolveConfig({ resourceMode: 'on' })).toThrow(/"off", "observe" or "enforce"/);
  expect(() => resolveConfig({ resourceSettings: { resolutionPeriodSeconds: 0 } })).toThrow(/resolutionPeriodSeconds/);
});
