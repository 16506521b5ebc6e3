import { expect, test } from 'vitest';
import { settle } from '../../../../test/memory-sockets.ts';
import { providerNetwork } from '../../../../test/provider-network.ts';
import { decode, encode } from '../../../wire/codec.ts';
import { listAll } from '../../ports/store.ts';
import { ORDERS } from './orders.ts';
import { PURCHASES } from './purchases.ts';

const WANTED = {
  lsp_balance_sat: 1_000_000n,
  client_balance_sat: 0n,
  required_channel_confirmations: 0,
  funding_confirms_within_blocks: 12,
  channel_expiry_blocks: 144,
  announce_channel: false,
};

const order = (client, changes = {}) => client.ask('lsps1.create_order', { ...WANTED, ...changes });

async function stateOf(client, { order_id }) {
  const { order_state, payment } = await client.ask('lsps1.get_order', { order_id });
  return `${order_state} ${payment.bolt11.state}`;
}

test('an order is held until its client is there, across a restart, and is claimed once it is funded', async () => {
  const { provider, payer, client, newcomer } = await providerNetwork();
  const placed = await order(client);
  expect(placed).toMatchObject({ ...WANTED, channel: null, payment: { bolt11: { order_total_sat: 5_000n } } });
  expect(await stateOf(client, placed)).toBe('CREATED EXPECT_PAYMENT');
  await expect(stateOf(await newcomer('nosy'), placed)).rejects.toMatchObject({ rpcCode: 101 });

  await client.stop();
  const { id, status } = await payer.pay(placed.payment.bolt11.invoice);
  expect(status).toBe('pending');
  await provider.restart();
  await client.start();
  await client.connect();
  await settle();
  expect(await payer.node.payment(id)).toMatchObject({ status: 'succeeded', amount: 5_000_000n });
  expect(client.node.channels()).toMatchObject([{ capacity: 1_000_000n, reserve: 0n, isUsable: true }]);
  expect(await stateOf(client, placed)).toBe('COMPLETED PAID');
  const { txid, index } = client.channel().funding;
  const { channel } = await client.ask('lsps1.get_order', { order_id: placed.order_id });
  expect(channel.funding_outpoint).toBe(`${txid}:${index}`);
});

test('a channel can be ordered public, and with confirmations', async () => {
  const { network, payer, client } = await providerNetwork();
  const placed = await order(client, { required_channel_confirmations: 6, announce_channel: true });
  expect(await payer.pay(placed.payment.bolt11.invoice)).toMatchObject({ status: 'succeeded' });
  expect(client.channel()).toMatchObject({ state: 'opening', isPublic: true });
  await network.mine(6);
  expect(client.channel().isUsable).toBe(true);
});

test('the payment goes back if the channel is refused, every time, or if the client stays away', async () => {
  const { network, payer, client, newcomer } = await providerNetwork({ priceValiditySeconds: 600 });
  const before = payer.balance;
  const wary = await newcomer('wary', () => false);
  const refused = await order(wary);
  for (const _attempt of [1, 2]) expect((await payer.pay(refused.payment.bolt11.invoice)).status).toBe('failed');
  expect(await stateOf(wary, refused)).toBe('FAILED REFUNDED');

  const forgotten = await order(client);
  await client.stop();
  const { id } = await payer.pay(forgotten.payment.bolt11.invoice);
  await network.wait(600);
  expect((await payer.node.payment(id)).status).toBe('failed');
  expect(payer.balance).toBe(before);
});

test('orders outside the options are refused, and unpaid ones are limited until they are forgotten', async () => {
  const { network, client } = await providerNetwork();
  const refusals = [
    [{ lsp_balance_sat: 19_999n }, 100],
    [{ lsp_balance_sat: 4_000_001n }, 100],
    [{ client_balance_sat: 1n }, 100],
    [{ funding_confirms_within_blocks: 1 }, 100],
    [{ channel_expiry_blocks: 12_961 }, 100],
    [{ channel_expiry_blocks: 0 }, -32602],
    [{ token: 'coupon' }, 102],
  ];
  for (const [changes, rpcCode] of refusals) await expect(order(client, changes)).rejects.toMatchObject({ rpcCode });
  const [first] = await Promise.all(Array.from({ length: 8 }, () => order(client)));
  await expect(order(client)).rejects.toMatchObject({ rpcCode: 1 });
  network.clock.advance(7_200_000);
  await network.mine();
  await client.connect();
  await expect(stateOf(client, first)).rejects.toMatchObject({ rpcCode: 101 });
  expect(await stateOf(client, await order(client))).toBe('CREATED EXPECT_PAYMENT');
});

test('a client that signs only once its payment has gone back gets no channel', async () => {
  const { network, provider, payer, client } = await providerNetwork();
  const placed = await order(client);
  const stalled = network.connectionTo(provider).client;
  stalled.hold();
  expect((await payer.pay(placed.payment.bolt11.invoice)).status).toBe('pending');
  await payer.node.forceCloseChannel(payer.channel().channelId);
  await settle();
  const before = provider.onchainBalance;
  stalled.release();
  await settle();
  await network.mine();
  expect([client.node.channels(), provider.node.channels(), provider.onchainBalance]).toEqual([[], [], before]);
  expect(await stateOf(client, placed)).toBe('FAILED REFUNDED');
});

test('nor does one that signs while the provider cannot store a claim of its payment', async () => {
  const { network, provider, payer, client } = await providerNetwork();
  const placed = await order(client);
  const stalled = network.connectionTo(provider).client;
  stalled.hold();
  await payer.pay(placed.payment.bolt11.invoice);
  // accept_channel goes through, and funding_signed waits.
  while (stalled.deliverNext());
  await settle();
  provider.store.failure = 'The disk is full.';
  await network.mine();
  stalled.release();
  await settle();
  expect(provider.log.splice(0).at(-1).message).toMatch('can no longer be claimed');
  provider.store.failure = undefined;
  network.clock.advance(10_000);
  await settle();
  await network.mine();
  expect(provider.node.channels().filter(({ nodeId }) => nodeId === client.node.nodeId)).toEqual([]);
  expect(await stateOf(client, placed)).toBe('FAILED REFUNDED');
});

test('strangers who fill the order book and the purchases keep out no client that has a channel', async () => {
  const { provider, payer, client } = await providerNetwork();
  await order(client);
  await client.jitInvoice(50_000_000n);
  await provider.stop();
  for (const [table, count] of [
    [ORDERS, 1000],
    [PURCHASES, 10_000],
  ]) {
    const { namespace, codec } = table;
    const [{ value: real }] = await listAll(provider.store, namespace);
    const value = encode(codec, { ...decode(codec, real), client: provider.id });
    await provider.store.commit(Array.from({ length: count }, (_, key) => ({ namespace, key: `${key}`, value })));
  }
  await provider.start();
  await Promise.all([client.connect(), payer.node.connect(provider.id, provider.url)]);
  await expect(order(client)).rejects.toMatchObject({ rpcCode: 1 });
  await expect(client.jitInvoice(50_000_000n)).rejects.toMatchObject({ rpcCode: 1 });

  const ask = (method, params) => payer.node.askProvider(provider.id, method, params);
  const [price] = (await ask('lsps2.get_info', {})).opening_fee_params_menu;
  expect(await ask('lsps2.buy', { opening_fee_params: price })).toHaveProperty('jit_channel_scid');
  expect(await order({ ask })).toMatchObject({ order_state: 'CREATED' });
});
