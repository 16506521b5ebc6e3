/** Alice's HTLCs are made by hand here, so that she can send what no payer of ours would. */
import { expect, onTestFinished, test, vi } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceBobAndCarol } from '../../../test/node-network.ts';
import { seededEntropy } from '../../../test/seeded-entropy.ts';
import { blindPath, unblindHop } from '../../lightning/blinding/blinding.ts';
import { readFailurePacket } from '../../lightning/onion/failure-packet.ts';
import { buildPaymentOnion } from '../../lightning/onion/payment-onion.ts';
import { forwardingFee } from '../../lightning/routing/route.ts';
import { HtlcSwitch } from '../payments/htlc-switch.ts';
import { Invoicing } from '../payments/invoicing.ts';

const context = { kind: 'offer', offerId: 'cd'.repeat(32), payerNote: 'No milk', quantity: 2 };

async function blindedNetwork(bobsOptions = {}) {
  const nodes = await aliceBobAndCarol({}, bobsOptions);
  const { alice, bob, carol, upstream } = nodes;
  const spies = [vi.spyOn(Invoicing.prototype, 'create'), vi.spyOn(HtlcSwitch.prototype, 'offer')];
  onTestFinished(() => void vi.restoreAllMocks());
  carol.invoice(1n);
  await alice.pay(bob.invoice(1_000n));
  const [[carols, bobs], [htlcs]] = spies.map(({ mock }) => mock.contexts);
  const endings = [];
  htlcs.endpoints.resolved = (_, ending) => endings.push(ending);
  const entropy = seededEntropy('blinded');
  let part = 0;

  /** Returns a function that tells how the HTLC has ended, if it has. */
  async function send({ paymentHash }, { path, payInfo }, amount, { sessionKey = entropy(32), ...tail } = {}) {
    const { height } = htlcs.services.chain;
    const blinded = { path, amount, totalAmount: amount, cltvExpiry: height, ...tail };
    const route = { forwards: [], payee: { nodeId: bob.id }, blinded };
    const { packet, sharedSecrets } = buildPaymentOnion(route, paymentHash, {}, sessionKey);
    const source = { kind: 'payment', paymentId: paymentHash, part: part++, delivered: amount, path: [] };
    const refusal = htlcs.offer(upstream, {
      amount: amount + forwardingFee(payInfo, amount),
      cltvExpiry: height + payInfo.cltvExpiryDelta,
      paymentHash,
      onion: packet,
      pathKey: tail.pathKeyInHtlc && path.pathKey,
      source,
    });
    expect(refusal).toBeUndefined();
    await settle();
    return () => {
      const ending = endings.find(({ htlc }) => htlc.source.part === source.part);
      const reason = ending?.failure?.reason;
      return reason ? readFailurePacket(sharedSecrets, reason) : ending;
    };
  }

  /** A path to Carol on which Bob is in the middle, and is told her node id. */
  function throughBob(invoice, changes = {}) {
    const [{ path, payInfo }] = invoice.paths;
    const bobsHop = unblindHop(bobs.services.keys.nodeSecret, path.pathKey, path.hops[0].encryptedData);
    const carolsHop = unblindHop(carols.services.keys.nodeSecret, bobsHop.nextPathKey, path.hops[1].encryptedData);
    const data = { nextNodeId: carol.id, paymentRelay: bobsHop.data.paymentRelay, ...changes };
    return {
      payInfo,
      path: blindPath(entropy(32), [
        { nodeId: bob.id, data },
        { nodeId: carol.id, data: carolsHop.data },
      ]),
    };
  }

  const invoice = (amount) => carols.blindedInvoice({ amount, expirySeconds: 600, context });
  return { ...nodes, bobs, invoice, send, throughBob };
}

const FROM_INTRODUCTION = { hop: 0, failure: { kind: 'invalidOnionBlinding' } };
const MALFORMED = { failure: { kind: 'malformed', failureCode: 0xc018 } };

test('parts over two paths make one payment, whose context outlasts a restart', async () => {
  const { bob, carol, invoice, send, throughBob } = await blindedNetwork();
  const stored = carol.store.batches.length;
  const made = invoice(9_000_000n);
  await settle();
  expect(carol.store.batches.length).toBe(stored);
  const payInfo = { feeBase: 1_000n, feeProportionalMillionths: 100, cltvExpiryDelta: 114, htlcMaximum: 18_000_000n };
  expect(made.paths).toMatchObject([{ path: { introduction: bob.id }, payInfo }]);

  const middle = throughBob(made);
  const first = await send(made, made.paths[0], 4_000_000n, { totalAmount: 9_000_000n });
  expect(first()).toBeUndefined();
  const second = await send(made, middle, 5_000_000n, { totalAmount: 9_000_000n, pathKeyInHtlc: true });
  expect([first().attribution.length, second().kind, second().attribution]).toEqual([920, 'htlcFulfilled', undefined]);
  expect(bob.eventsOf('paymentForwarded').map(({ fee }) => fee)).toEqual([1_400n, 1_500n]);
  expect(carol.eventsOf('paymentReceived')).toMatchObject([{ paymentId: made.paymentId, amount: 9_000_000n, context }]);
  await carol.restart();
  expect(await carol.node.payment(made.paymentId)).toMatchObject({ status: 'succeeded', context });
  expect((await send(made, made.paths[0], 9_000_000n))()).toMatchObject(FROM_INTRODUCTION);
});

test('whatever fails inside a path looks the same, also after a restart', async () => {
  const { network, alice, bob, carol, invoice, send, throughBob } = await blindedNetwork();
  const made = invoice(9_000_000n);
  const inside = { pathKeyInHtlc: true };
  const cheap = { paymentRelay: { feeBase: 999n, feeProportionalMillionths: 100, cltvExpiryDelta: 72 } };
  const faults = [
    [throughBob(made), 8_000_000n],
    [throughBob(made, cheap), 9_000_000n],
    [throughBob(made, { nextNodeId: bob.id }), 9_000_000n],
    [throughBob(made, { nextNodeId: alice.id }), 9_000_000n],
  ];
  for (const [path, amount] of faults) {
    expect((await send(made, path, amount))()).toMatchObject(FROM_INTRODUCTION);
    expect((await send(made, path, amount, inside))()).toMatchObject(MALFORMED);
  }

  const partial = { totalAmount: 9_000_000n, sessionKey: new Uint8Array(32).fill(1) };
  const middle = throughBob(made);
  const sendParts = async () => [
    await send(made, made.paths[0], 1_000_000n, partial),
    await send(made, middle, 1_000_000n, { ...partial, ...inside }),
  ];
  const [first, second] = await sendParts();
  const replays = await sendParts();
  expect(replays.map((ending) => ending())).toMatchObject([FROM_INTRODUCTION, MALFORMED]);
  expect([first(), second()]).toEqual([undefined, undefined]);
  await bob.restart();
  await network.wait(1);
  expect([first(), second()]).toMatchObject([FROM_INTRODUCTION, MALFORMED]);
  expect(carol.eventsOf('paymentReceived')).toEqual([]);
});

test('the introduction node pauses before it tells of a failure', async () => {
  const { network, bob, invoice, send, throughBob } = await blindedNetwork({ config: { forwardingDelayMs: 50 } });
  const made = invoice(9_000_000n);
  const ending = await send(made, throughBob(made, { nextNodeId: bob.id }), 9_000_000n);
  expect(ending()).toBeUndefined();
  await network.wait(1);
  expect(ending()).toMatchObject(FROM_INTRODUCTION);
});

test('a node whose announced channels have room is its own introduction node', async () => {
  const { network, alice, bob, bobs, send } = await blindedNetwork();
  await alice.openChannel(bob, 500_000n, { announce: true });
  await network.mine(6);
  const made = bobs.blindedInvoice({ amount: 2_000_000n, expirySeconds: 600 });
  expect(made.paths).toMatchObject([
    { path: { introduction: bob.id, hops: [{}] }, payInfo: { feeBase: 0n, cltvExpiryDelta: 42 } },
  ]);
  expect((await send(made, made.paths[0], 2_000_000n))().kind).toBe('htlcFulfilled');
});
