import { afterAll, beforeAll, beforeEach, describe, expect, test, vi } from 'vitest';
import { decodeInvoice } from '../../../src/lightning/invoices/decode.ts';
import { decodeBolt12Invoice } from '../../../src/lightning/offers/invoice.ts';
import { decodeOffer } from '../../../src/lightning/offers/offer.ts';
import { decodeRefund } from '../../../src/lightning/offers/refund.ts';
import { Neighbours } from '../../../src/node/messages/neighbours.ts';
import type { LeydenNode } from '../harness/leyden-node.ts';
import { IMPLEMENTATIONS, test as testAlone } from './harness/fixtures.ts';
import type { LdkNode } from './harness/ldk-node.ts';
import { Network, type Party } from './harness/network.ts';

const PUSH = 500_000_000n;
const AMOUNT = 10_000_000n;
/** Either middle node charges 1 sat and 100 millionths. */
const TERMS = { feeBase: 1_000n, feeProportionalMillionths: 100, cltvExpiryDelta: 72 };
const FEE = 2_000n;
const HOUR = 3600;
const WEEK = 7 * 24 * HOUR;

const shapesOf = (paths) => paths.map(({ introduction, hops }) => ({ introduction, hops: hops.length }));

/** Pays an offer of LDK's, and checks that LDK has the money and the note. Resolves to the fee. */
async function payOffer(payer, payee, offer) {
  const sent = await payer.outcome(await payer.wallet.node.payOffer(offer, { amount: AMOUNT, payerNote: 'Merci' }));
  expect(sent).toMatchObject({ status: 'succeeded', amount: AMOUNT });
  const claimed = await payee.event('paymentClaimed', { paymentHash: sent.paymentHash });
  expect(claimed).toMatchObject({ amount: AMOUNT, purpose: 'Bolt12OfferPayment', payerNote: 'Merci' });
  return sent.fee;
}

// The two ends are never connected, and all channels are private. So every message and every payment crosses the
// middle node, as the introduction node of a blinded path that the other implementation made or follows.
describe.for(IMPLEMENTATIONS)('LDK and Leyden, with %s between them', (implementation) => {
  let network: Network;
  let ldk: LdkNode;
  let middle: Party;
  let leyden: LeydenNode;
  let theirs: string;
  let ours: string;
  let throughMiddle: object[];

  beforeAll(async () => {
    network = await Network.start();
    ldk = await network.ldk({ onionMessages: true });
    leyden = await network.leyden();
    middle = await (implementation === 'ldk'
      ? network.ldk({ onionMessages: true }, 'middle')
      : network.leyden({ forwarding: TERMS }, 'middle'));
    theirs = await network.open(ldk, middle, PUSH);
    ours = await network.open(leyden, middle, PUSH);
    throughMiddle = [{ introduction: middle.nodeId, hops: 2 }];
    // A path, like a route hint, needs the peer's `channel_update`.
    const hasTerms = (end) => decodeInvoice(end.createInvoice(1_000n).invoice).routeHints.length > 0;
    await network.journal.until('the terms of the middle node', () => [ldk, leyden].every(hasTerms));
  }, 120_000);

  beforeEach(({ onTestFailed }) => onTestFailed(() => console.log(`${network.journal}`)));
  afterAll(() => network.close());

  const outcomeAtLdk = (paymentId) =>
    network.journal.until(
      'the payment by LDK to end',
      () => ldk.events('paymentSent', { paymentId })[0] ?? ldk.events('paymentFailed', { paymentId })[0],
    );

  const arrivalAtLeyden = ({ paymentHash }) =>
    network.journal.until('Leyden to be paid', () =>
      leyden.events('paymentReceived').find((event) => event.paymentHash === paymentHash),
    );

  /** Gives a function that tells how each end's balance has changed since. */
  async function watchBalances() {
    const read = async () => {
      await network.settled(theirs, ldk, middle);
      await network.settled(ours, leyden, middle);
      expect(leyden.isConnected(ldk.nodeId)).toBe(false);
      return { ldk: ldk.channel(theirs).balance, leyden: leyden.channel(ours).balance };
    };
    const before = await read();
    return async () => {
      const now = await read();
      return { ldk: now.ldk - before.ldk, leyden: now.leyden - before.leyden };
    };
  }

  test('Leyden pays an offer of LDK’s', async () => {
    const changes = await watchBalances();
    const offer = ldk.offers.createOffer();
    expect(shapesOf(decodeOffer(offer).paths)).toEqual(throughMiddle);
    expect(await payOffer(leyden, ldk, offer)).toBe(FEE);
    expect(await changes()).toEqual({ ldk: AMOUNT, leyden: -AMOUNT - FEE });
  });

  test('LDK pays an offer of Leyden’s', async () => {
    const changes = await watchBalances();
    const terms = { amount: AMOUNT / 2n, description: 'Tea', issuer: 'The shop', maxQuantity: 3 };
    const { offer, offerId } = leyden.wallet.node.createOffer(terms);
    expect(shapesOf(decodeOffer(offer).paths)).toEqual(throughMiddle);

    const sent = await outcomeAtLdk(ldk.offers.payOffer(offer, { quantity: 2n, payerNote: 'No milk' }));
    expect(sent).toMatchObject({ kind: 'paymentSent', fee: FEE });
    expect(await arrivalAtLeyden(sent)).toMatchObject({
      amount: AMOUNT,
      context: { kind: 'offer', offerId, quantity: 2, payerNote: 'No milk' },
    });
    expect(await changes()).toEqual({ ldk: -AMOUNT - FEE, leyden: AMOUNT });
  });

  test('Leyden pays its refund to LDK', async () => {
    const changes = await watchBalances();
    const { refund, paymentId } = await leyden.wallet.node.createRefund({ amount: AMOUNT, description: 'Cold tea' });
    expect(shapesOf(decodeRefund(refund).paths)).toEqual(throughMiddle);

    const { paymentHash, paths } = decodeBolt12Invoice(ldk.offers.claimRefund(refund));
    expect(shapesOf(paths.map(({ path }) => path))).toEqual(throughMiddle);
    expect(await leyden.outcome(paymentId)).toMatchObject({ status: 'succeeded', paymentHash, fee: FEE });
    expect(await ldk.event('paymentClaimed', { paymentHash })).toMatchObject({ purpose: 'Bolt12RefundPayment' });
    expect(await changes()).toEqual({ ldk: AMOUNT, leyden: -AMOUNT - FEE });
  });

  test('LDK pays its refund to Leyden', async () => {
    const changes = await watchBalances();
    const { refund, paymentId } = ldk.offers.createRefund(AMOUNT, WEEK);
    expect(shapesOf(decodeRefund(refund).paths)).toEqual(throughMiddle);

    const claim = await leyden.wallet.node.claimRefund(refund);
    const sent = await outcomeAtLdk(paymentId);
    expect(sent).toMatchObject({ kind: 'paymentSent', fee: FEE });
    expect(await arrivalAtLeyden(sent)).toMatchObject({
      ...claim,
      amount: AMOUNT,
      context: { kind: 'refund' },
    });
    expect(await changes()).toEqual({ ldk: -AMOUNT - FEE, leyden: AMOUNT });
  });

  test('Leyden reads LDK’s invoice error', async () => {
    // More than its channel can bring it, so LDK can make no payment path.
    const id = await leyden.wallet.node.payOffer(ldk.offers.createOffer(), { amount: 2n * PUSH });
    expect(await leyden.outcome(id)).toMatchObject({
      status: 'failed',
      failure: expect.stringContaining('MissingPaths'),
    });
  });

  if (implementation === 'ldk') {
    test('Leyden pays a compact offer of LDK’s', async () => {
      expect(await payOffer(leyden, ldk, ldk.offers.createOffer(HOUR))).toBe(FEE);
    });

    // Last, since LDK does not come back.
    test('Leyden reads a failure from inside LDK’s path', async () => {
      const { refund, paymentId } = await leyden.wallet.node.createRefund({ amount: AMOUNT, description: 'Too late' });
      const before = leyden.channel(ours).balance;
      ldk.offers.claimRefund(refund);
      ldk.stop();
      expect(await leyden.outcome(paymentId)).toMatchObject({
        status: 'failed',
        failure: expect.stringContaining('hidden part'),
      });
      await network.settled(ours, leyden, middle);
      expect(leyden.channel(ours).balance).toBe(before);
    });
  } else {
    test('Leyden pays over a path that LDK begins at it', async () => {
      const changes = await watchBalances();
      await payOffer(middle, ldk, ldk.offers.createOffer());
      expect(await changes()).toEqual({ ldk: AMOUNT, leyden: 0n });
    });

    // BOLT 4 allows only an announced id or an alias here. LDK 0.1.2 writes the real id of its private channel.
    test('Leyden drops a message that names a private channel by its real id', async ({ onTestFinished }) => {
      const lookUp = vi.spyOn(Neighbours.prototype, 'nodeAt');
      onTestFinished(() => lookUp.mockRestore());
      await leyden.wallet.node.payOffer(ldk.offers.createOffer(HOUR), { amount: AMOUNT });
      await network.journal.until('the request to reach the middle node', () => lookUp.mock.calls[0]);
      expect(lookUp).toHaveBeenNthCalledWith(1, ldk.channel(theirs).shortChannelId);
      expect(lookUp).toHaveNthReturnedWith(1, undefined);
    });
  }
});

testAlone('each finds in its graph an introduction node that the other named by a channel', async ({ network }) => {
  const ldk = await network.ldk({ onionMessages: true, gossips: true });
  const middle = await network.leyden({ forwarding: TERMS, gossipIntervalMs: 0 }, 'middle');
  const leyden = await network.leyden({ gossipIntervalMs: 0 });
  const { shortChannelId } = ldk.channel(await network.open(ldk, middle, PUSH));
  await network.open(leyden, middle, PUSH);
  ldk.announce('LDK');
  const { node } = leyden.wallet;
  await network.journal.until('the gossip to spread', () => {
    const hasTerms = node.graph.channel(shortChannelId)?.ends.every(({ policy }) => policy);
    return hasTerms && [ldk, middle].every(({ nodeId }) => node.announcedNode(nodeId));
  });
  const endAt = (end, other) => ({ shortChannelId, direction: end.nodeId < other.nodeId ? 0 : 1 });

  const { refund, paymentId } = await node.createRefund({ amount: AMOUNT, description: 'Cold tea' });
  expect(shapesOf(decodeRefund(refund).paths)).toEqual([{ introduction: endAt(middle, ldk), hops: 2 }]);
  ldk.offers.claimRefund(refund);
  expect(await leyden.outcome(paymentId)).toMatchObject({ status: 'succeeded', fee: FEE });

  // A public LDK node begins its paths at itself, so here the middle node is a hop of our own choosing.
  const offer = ldk.offers.createOffer(HOUR);
  expect(shapesOf(decodeOffer(offer).paths)).toEqual([{ introduction: endAt(ldk, middle), hops: 1 }]);
  expect(await payOffer(leyden, ldk, offer)).toBe(FEE);
});
