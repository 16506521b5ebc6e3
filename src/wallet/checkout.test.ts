import { expect, test, vi } from 'vitest';
import { onchainRig } from '../../test/onchain-rig.ts';
import { openScript } from '../../test/play-coins.ts';
import { scriptToAddress } from '../bitcoin/address.ts';
import { NETWORKS } from '../bitcoin/networks.ts';
import { encodeInvoice } from '../lightning/invoices/encode.ts';
import { LeydenError } from '../values/errors.ts';
import { Checkout } from './checkout.ts';

const address = scriptToAddress(openScript(), NETWORKS.regtest);

/** A real on-chain wallet with 100,000 sat, beside a node that only records what it is asked. */
async function setUp() {
  const rig = onchainRig();
  const { wallet: onchain } = await rig.open();
  await rig.fund(onchain, 100_000n);
  const node = {
    quotePayment: vi.fn(async (_, { amount = 20_000_000n, maxFee = 250_000n }) => ({ amount, fee: 1_000n, maxFee })),
    payInvoice: vi.fn(async () => 'the payment id'),
    checkUnpaid: vi.fn(async () => {}),
  };
  const estimateFeerate = vi.fn(async () => 500);
  const checkout = new Checkout({ network: 'regtest', node, onchain, estimateFeerate, environment: rig.environment });
  const secret = new Uint8Array(32).fill(1);
  const common = {
    network: 'regtest',
    timestamp: rig.clock.now() / 1000,
    paymentHash: '11'.repeat(32),
    paymentSecret: secret,
  };
  const invoice = (fields = {}) =>
    encodeInvoice({ ...common, description: 'Tea', amount: 20_000_000n, ...fields }, secret);
  return { ...rig, node, estimateFeerate, checkout, invoice };
}

test('pays an invoice once, within the fee that was shown', async () => {
  const { checkout, node, invoice } = await setUp();
  const review = await checkout.review(` LIGHTNING:${invoice().toUpperCase()}\n`);
  expect(review).toMatchObject({
    kind: 'lightning',
    amount: 20_000_000n,
    fee: 1_000n,
    maxFee: 250_000n,
    description: 'Tea',
  });
  expect(node.payInvoice).not.toHaveBeenCalled();
  expect(await Promise.all([checkout.send(review.id), checkout.send(review.id)])).toEqual(
    Array(2).fill('the payment id'),
  );
  expect(node.payInvoice.mock.calls).toEqual([[invoice(), { maxFee: 250_000n }]]);
});

test('pays an address at the fee that was shown, whatever the estimate does afterwards', async () => {
  const { checkout, chain, estimateFeerate } = await setUp();
  const review = await checkout.review(`bitcoin:${address}?amount=0.0001&label=Shop&message=Tea`);
  expect(review).toMatchObject({
    kind: 'onchain',
    address,
    amount: 10_000_000n,
    fee: 306_000n,
    description: 'Shop: Tea',
  });
  estimateFeerate.mockResolvedValue(50_000);
  review.amount = 90_000_000n;
  const txid = await checkout.send(review.id);
  expect(await checkout.send(review.id)).toBe(txid);
  expect([chain.mempool(), chain.unspent(openScript())]).toMatchObject([[{ txid, fee: 306n }], [{ amount: 10_000n }]]);
});

test('asks for an amount where the request has none, and takes none that differs where it has', async () => {
  const { checkout, node, invoice } = await setUp();
  const open = invoice({ amount: undefined });
  expect(await checkout.review(open)).toEqual({ kind: 'amountNeeded', method: 'lightning', description: 'Tea' });
  expect(await checkout.review(address)).toEqual({ kind: 'amountNeeded', method: 'onchain' });
  expect(await checkout.review(address, { amount: 'all', feerate: 1000 })).toMatchObject({ amount: 99_512_000n });
  await checkout.send((await checkout.review(open, { amount: 1_500n, maxFee: 7_000n })).id);
  expect(node.payInvoice.mock.calls).toEqual([[open, { amount: 1_500n, maxFee: 7_000n }]]);

  const refused = [
    [invoice(), 1_000n],
    [open, 'all'],
    [open, 0n],
    [address, -1_000n],
    [address, 5_000_500n],
    [address, 5_000_000],
  ];
  for (const [text, amount] of refused) {
    await expect(checkout.review(text, { amount })).rejects.toMatchObject({ code: 'invalidAmount' });
  }
});

test('takes Lightning first, and the address only if our channels cannot pay', async () => {
  const { checkout, node, invoice } = await setUp();
  const uri = (amount) => `bitcoin:${address}?lightning=${invoice({ amount })}`;
  const both = uri(20_000_001n);
  expect(await checkout.review(both)).toMatchObject({ kind: 'lightning' });
  expect(await checkout.review(both, { method: 'onchain' })).toMatchObject({ kind: 'onchain', amount: 20_001_000n });

  node.quotePayment.mockRejectedValue(new LeydenError('noRoute', 'There is no route.'));
  expect(await checkout.review(both)).toMatchObject({ kind: 'onchain', lightningProblem: 'There is no route.' });
  await expect(checkout.review(both, { method: 'lightning' })).rejects.toMatchObject({ code: 'noRoute' });
  await expect(checkout.review(uri(200_000_000n))).rejects.toThrow(/no route.*on chain either.*100,244 sat short/);

  for (const code of ['alreadyPaid', 'duplicatePayment']) {
    node.quotePayment.mockRejectedValue(new LeydenError(code, 'Not twice.'));
    await expect(checkout.review(both)).rejects.toMatchObject({ code });
  }
});

test('pays no address of a link whose invoice has been paid, before the review or since', async () => {
  const { checkout, chain, node, invoice } = await setUp();
  const both = `bitcoin:${address}?lightning=${invoice()}`;
  const review = await checkout.review(both, { method: 'onchain' });
  node.checkUnpaid.mockRejectedValue(new LeydenError('alreadyPaid', 'Not twice.'));
  await expect(checkout.send(review.id)).rejects.toMatchObject({ code: 'alreadyPaid' });
  await expect(checkout.review(both, { method: 'onchain' })).rejects.toMatchObject({ code: 'alreadyPaid' });
  expect([node.checkUnpaid.mock.lastCall, chain.mempool()]).toEqual([['11'.repeat(32)], []]);
});

test("refuses another network's request, an expired one, and what cannot be paid", async () => {
  const { checkout, clock, invoice } = await setUp();
  const brief = invoice({ expirySeconds: 60 });
  const early = await checkout.review(`bitcoin:${address}?lightning=${brief}`, { method: 'onchain' });
  const { payee } = await checkout.review(brief);
  clock.advance(61_000);
  const refusals = [
    [invoice({ network: 'mainnet' }), 'wrongNetwork'],
    [scriptToAddress(openScript(), NETWORKS.mainnet), 'wrongNetwork'],
    [brief, 'expired'],
    [`${payee}@localhost:9735`, 'unrecognisedRequest'],
  ];
  for (const [text, code] of refusals) await expect(checkout.review(text)).rejects.toMatchObject({ code });
  await expect(checkout.send(early.id)).rejects.toMatchObject({ code: 'expired' });
});

test('a review can be tried again after a refusal, but not after ten minutes', async () => {
  const { checkout, clock, node, invoice } = await setUp();
  const [first, second] = [await checkout.review(invoice()), await checkout.review(invoice())];
  node.payInvoice.mockRejectedValueOnce(new LeydenError('noRoute', 'There is no route.'));
  await expect(checkout.send(first.id)).rejects.toMatchObject({ code: 'noRoute' });
  await checkout.send(first.id);
  clock.advance(600_001);
  expect(await checkout.send(first.id)).toBe('the payment id');
  for (const id of [second.id, 'unknown']) await expect(checkout.send(id)).rejects.toMatchObject({ code: 'expired' });
  expect(node.payInvoice).toHaveBeenCalledTimes(2);
});
