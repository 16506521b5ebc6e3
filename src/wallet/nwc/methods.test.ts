import { expect, test } from 'vitest';
import { ALL_METHODS, walletWithApps } from '../../../test/connected-apps.ts';
import { paymentHashOf } from '../../lightning/forwarding/preimage.ts';
import { decodeInvoice } from '../../lightning/invoices/decode.ts';
import { fromHex, toHex } from '../../values/bytes.ts';

test('an app is paid, pays, and finds both in the history and its notifications', async () => {
  const { wallet, hub, shop, network, connect } = await walletWithApps();
  const app = await connect();
  expect(await app.call('get_info')).toMatchObject({
    pubkey: wallet.node.nodeId,
    network: 'regtest',
    methods: ['get_info', 'get_budget', ...ALL_METHODS],
  });
  expect(await app.call('get_budget')).toEqual({});

  const made = await app.call('make_invoice', { amount: 21_000, description: 'Prize', expiry: null });
  expect(made).toMatchObject({
    type: 'incoming',
    state: 'pending',
    amount: 21_000,
    expires_at: made.created_at + 3600,
  });
  expect(await app.call('lookup_invoice', { payment_hash: made.payment_hash })).toEqual(made);
  expect(await app.call('list_transactions')).toEqual({ transactions: [] });
  expect(await app.call('list_transactions', { unpaid: true })).toEqual({ transactions: [made] });
  const preimage = toHex((await shop.pay(made.invoice)).preimage);
  const received = { ...made, state: 'settled', preimage, settled_at: made.created_at };
  expect(await app.call('lookup_invoice', { invoice: made.invoice })).toEqual(received);
  expect((await wallet.activity({ limit: 1 })).items).toMatchObject([{ description: 'Prize', amount: 21_000n }]);

  await network.wait(1);
  const invoice = shop.invoice(5_000_000n);
  const receipt = await app.call('pay_invoice', { invoice });
  expect(paymentHashOf(fromHex(receipt.preimage))).toBe(decodeInvoice(invoice).paymentHash);
  expect(BigInt(receipt.fees_paid)).toBe(hub.eventsOf('paymentForwarded').at(-1).fee);
  expect(await app.call('get_balance')).toEqual({ balance: 600_000_000 + 21_000 - 5_000_000 - receipt.fees_paid });
  expect(await app.call('pay_invoice', { invoice })).toBe('OTHER');
  const sent = await app.call('lookup_invoice', { invoice });
  expect(sent).toMatchObject({ type: 'outgoing', state: 'settled', invoice, ...receipt });

  const list = async (query) => (await app.call('list_transactions', query)).transactions;
  expect(await list({ unpaid: true })).toEqual([sent, received]);
  expect(await list({ limit: 1 })).toEqual([sent]);
  expect(await list({ from: sent.created_at })).toEqual([sent]);
  for (const query of [{ offset: 1 }, { type: 'incoming' }, { until: received.created_at }]) {
    expect(await list(query)).toEqual([received]);
  }
  expect(app.notifications()).toEqual([
    { notification_type: 'payment_received', notification: received },
    { notification_type: 'payment_sent', notification: sent },
  ]);
});

test('a keysend carries the chosen preimage and records, and an invoice the chosen hash', async () => {
  const { hub, connect } = await walletWithApps();
  const app = await connect();
  const preimage = '07'.repeat(32);
  const keysend = { pubkey: hub.id, amount: 9000, preimage, tlv_records: [{ type: 7629169, value: 'c0ffee' }] };
  expect(await app.call('pay_keysend', keysend)).toEqual({ preimage, fees_paid: 0 });
  expect(hub.eventsOf('paymentReceived')).toMatchObject([
    { amount: 9000n, isKeysend: true, customRecords: [{ type: 7629169n, value: fromHex('c0ffee') }] },
  ]);

  const { invoice } = await app.call('make_invoice', { amount: 1000, description: 'Zap', description_hash: preimage });
  expect(decodeInvoice(invoice).descriptionHash).toEqual(fromHex(preimage));
});

test('an app can do and see only what it was granted', async () => {
  const { wallet, shop, connect } = await walletWithApps();
  const till = await connect({ methods: ['make_invoice', 'lookup_invoice'] });
  const other = await connect();
  for (const method of ['get_balance', 'list_transactions', 'pay_invoice', 'pay_keysend']) {
    expect(await till.call(method, { invoice: shop.invoice(1000n) })).toBe('RESTRICTED');
  }
  const own = await till.call('make_invoice', { amount: 1000 });
  const foreign = [
    (await other.call('make_invoice', { amount: 2000 })).invoice,
    (await wallet.requestPayment({ amount: 3000n })).invoice,
  ];
  for (const invoice of [own.invoice, ...foreign]) await shop.pay(invoice);
  for (const invoice of foreign) expect(await till.call('lookup_invoice', { invoice })).toBe('NOT_FOUND');
  const amounts = (app) => app.notifications().map(({ notification }) => notification.amount);
  expect([amounts(till), amounts(other)]).toEqual([[1000], [1000, 2000, 3000]]);
});

test('a bad request gets an error, and moves no money', async () => {
  const { wallet, hub, shop, connect } = await walletWithApps();
  const app = await connect();
  const invoice = shop.invoice(5000n);
  for (const [code, ...request] of [
    ['NOT_IMPLEMENTED', 'sign_message'],
    ['NOT_IMPLEMENTED', 'constructor'],
    ['UNSUPPORTED_ENCRYPTION', 'pay_invoice', { invoice }, { tags: [] }],
    ['OTHER', 'pay_invoice', { invoice }, { content: 'not encrypted' }],
    ['UNSUPPORTED_ENCRYPTION', 'pay_invoice', { invoice }, { tags: [['encryption', 'nip04']] }],
    ['OTHER', 'pay_invoice', { invoice }, { content: `#${'A'.repeat(131)}` }],
    ['OTHER', 'pay_invoice', 'text'],
    ['OTHER', 'pay_invoice', { invoice: 'lnbcrt1nonsense' }],
    ['OTHER', 'pay_invoice', { invoice: shop.invoice(undefined) }],
    ...[-1, 0, 4999, 5000.5, '5000', 1e300].map((amount) => ['OTHER', 'pay_invoice', { invoice, amount }]),
    ['OTHER', 'pay_keysend', { pubkey: hub.id, amount: 1000, tlv_records: [{ type: 2, value: '01' }] }],
    ['OTHER', 'make_invoice', { amount: 1000, description: 'x'.repeat(700) }],
    ['OTHER', 'lookup_invoice', {}],
    ['INSUFFICIENT_BALANCE', 'pay_invoice', { invoice: shop.invoice(700_000_000n) }],
  ]) {
    expect(await app.call(...request), JSON.stringify(request)).toBe(code);
  }
  expect(wallet.balances().lightning).toBe(600_000_000n);
  expect(await wallet.apps.list()).toMatchObject([{ spent: 0n, inFlight: 0n }]);
});
