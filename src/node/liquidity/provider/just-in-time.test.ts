import { expect, test } from 'vitest';
import { settle } from '../../../../test/memory-sockets.ts';
import { inParts, providerNetwork } from '../../../../test/provider-network.ts';

const ONCE = { retry: { attempts: 1 } };
const statusOf = async (payer, { id }) => (await payer.node.payment(id)).status;
const soldChannels = (provider) => provider.node.channels().filter(({ isFunder }) => isFunder);

test('a first payment opens a channel, less the fee, and every satoshi of it can be spent at once', async () => {
  const { network, provider, payer, client } = await providerNetwork();
  const { invoice, another } = await client.jitInvoice(50_000_000n);
  await provider.restart();
  await client.connect();
  expect(await payer.pay(invoice)).toMatchObject({ status: 'succeeded', fee: 0n });
  expect(client.channel()).toMatchObject({
    balance: 48_000_000n,
    sendable: 48_000_000n,
    reserve: 0n,
    confirmations: 0,
  });
  expect(client.channel().receivable).toBeGreaterThan(100_000_000n);
  expect(network.chain.transaction(client.channel().funding.txid)).toBeDefined();
  expect(provider.eventsOf('paymentForwarded')).toMatchObject([{ fee: 2_000_000n }]);

  // The id is now one more alias: no second fee, and no second channel.
  await provider.restart();
  expect(await payer.pay(another(10_000_000n))).toMatchObject({ status: 'succeeded' });
  expect(client.node.channels()).toMatchObject([{ balance: 58_000_000n }]);
  expect(await client.pay(provider.invoice(58_000_000n))).toMatchObject({ status: 'succeeded' });
  expect(client.balance).toBe(0n);
});

test('with an open amount the fee follows the payment, and one that is too small opens nothing', async () => {
  const { provider, payer, client } = await providerNetwork();
  const { invoice } = await client.jitInvoice(undefined);
  expect(await payer.pay(invoice, { amount: 2_000_000n, ...ONCE })).toMatchObject({ status: 'failed' });
  expect(soldChannels(provider)).toEqual([]);
  expect(await payer.pay(invoice, { amount: 1_000_000_001n })).toMatchObject({ status: 'succeeded' });
  expect(client.balance).toBe(1_000_000_001n - 5_000_001n);
});

test('parts wait for each other and share the fee, and go back if the rest never comes', async () => {
  const { network, provider, payer, client } = await providerNetwork();
  const { invoice } = await client.jitInvoice(50_000_000n);
  const [route] = await inParts(payer, invoice, 30_000_000n);
  const probe = payer.node.probe(route);
  await settle();
  await network.wait(89);
  expect(payer.channel().pendingHtlcs).toHaveLength(1);
  await network.wait(1);
  await probe;
  expect(payer.channel().pendingHtlcs).toEqual([]);
  expect(soldChannels(provider)).toEqual([]);

  const routes = await inParts(payer, invoice, 1_500_000n, 8_500_000n, 40_000_000n);
  expect(await payer.pay(invoice, { routes })).toMatchObject({ status: 'succeeded' });
  expect(client.node.channels()).toMatchObject([{ balance: 48_000_000n }]);
  expect(provider.eventsOf('paymentForwarded').map(({ fee }) => fee)).toEqual([1_499_999n, 500_001n, 0n]);
});

test('a channel that a probe opened is used for the real payment, which pays for it', async () => {
  const { provider, payer, client } = await providerNetwork();
  const { invoice } = await client.jitInvoice(50_000_000n);
  await payer.node.probe((await payer.node.findRoutes(invoice))[0]);
  await provider.restart();
  expect(client.node.channels()).toMatchObject([{ balance: 0n }]);
  expect(await payer.pay(invoice)).toMatchObject({ status: 'succeeded' });
  expect(client.node.channels()).toMatchObject([{ balance: 48_000_000n }]);
});

test('two payments at once buy a channel each', async () => {
  const { payer, client } = await providerNetwork();
  const bought = [await client.jitInvoice(50_000_000n), await client.jitInvoice(20_000_000n)];
  await Promise.all(bought.map(({ invoice }) => payer.pay(invoice)));
  await settle();
  expect(client.node.channels().map(({ balance }) => balance)).toEqual([48_000_000n, 18_000_000n]);
});

test('channels that nobody pays for are rationed by the day, closed or not', async () => {
  const { network, provider, payer, client, newcomer } = await providerNetwork({ maxUnpaidChannels: 1 });
  const stingy = await client.jitInvoice(50_000_000n, { minFee: 1_999_999n });
  expect(await payer.pay(stingy.invoice, ONCE)).toMatchObject({ status: 'failed' });
  await network.mine();
  await client.node.closeChannel(client.channel().channelId);
  await settle();
  await network.mine();
  await provider.restart();

  const honest = await newcomer('honest');
  expect(await payer.pay((await honest.jitInvoice(50_000_000n)).invoice, ONCE)).toMatchObject({ status: 'failed' });
  expect(honest.node.channels()).toEqual([]);
  network.clock.advance(86_400_000);
  await network.mine();
  await network.reconnect();
  await honest.connect();
  expect(await payer.pay((await honest.jitInvoice(50_000_000n)).invoice)).toMatchObject({ status: 'succeeded' });
});

test('a client that claims only the part without the fee has not paid for its channel', async () => {
  const { network, provider, payer, client, newcomer } = await providerNetwork({ maxUnpaidChannels: 1 });
  const second = await network.node('second');
  await second.openChannel(provider);
  // The provider takes these for two halves of one payment. The client fails the first, which bears the whole fee.
  const half = (await client.jitInvoice(50_000_000n, { minFee: 0n, proportional: 0 })).another(25_000_000n);
  await payer.pay(half, ONCE);
  await second.pay(half, ONCE);
  expect(provider.eventsOf('paymentForwarded')).toMatchObject([{ amount: 25_000_000n, fee: 0n }]);
  const honest = await newcomer('honest');
  expect(await payer.pay((await honest.jitInvoice(50_000_000n)).invoice, ONCE)).toMatchObject({ status: 'failed' });
});

test('the price of a small payment does not buy the channel for a large one', async () => {
  const { provider, payer, client } = await providerNetwork();
  const { another } = await client.jitInvoice(3_000_000n);
  expect(await payer.pay(another(1_000_000_000n), ONCE)).toMatchObject({ status: 'failed' });
  expect(soldChannels(provider)).toEqual([]);
});

test('a client that refuses the channel costs nothing, and the payment goes back at once', async () => {
  const { provider, payer, client, newcomer } = await providerNetwork({ maxUnpaidChannels: 1 });
  const wary = await newcomer('wary', () => false);
  expect(await payer.pay((await wary.jitInvoice(50_000_000n)).invoice, ONCE)).toMatchObject({ status: 'failed' });
  expect(provider.onchainBalance).toBe(10_000_000n);
  expect(await payer.pay((await client.jitInvoice(50_000_000n)).invoice)).toMatchObject({ status: 'succeeded' });
});

test('whichever commit the provider stops after, the client gets one channel and pays one fee', async () => {
  for (let commits = 1, isOver = false; !isOver; commits++) {
    const { network, provider, payer, client } = await providerNetwork();
    const { invoice } = await client.jitInvoice(50_000_000n);
    const { store } = provider;
    const commit = store.commit.bind(store);
    let left = commits;
    store.commit = (writes) => (left-- > 0 ? commit(writes) : Promise.reject(new Error('The power is off.')));
    const payment = await payer.pay(invoice);
    isOver = payment.status === 'succeeded';
    await provider.stop();
    store.commit = commit;
    await provider.start();
    await client.connect();
    await payer.node.connect(provider.id, provider.url);
    await network.wait(1);
    expect(await statusOf(payer, payment)).toBe('succeeded');
    expect(client.balance).toBe(48_000_000n);
    expect(soldChannels(provider)).toHaveLength(1);
    for (const node of network.nodes.splice(0)) await node.stop();
  }
}, 60_000);

test('a purchase needs a price that is ours, unchanged, current and for this client, and a size that fits', async () => {
  const { network, client, newcomer } = await providerNetwork();
  const [price] = (await client.ask('lsps2.get_info')).opening_fee_params_menu;
  const buy = (changes, size?, who = client) =>
    who.ask('lsps2.buy', { opening_fee_params: { ...price, ...changes }, payment_size_msat: size }).then(
      () => 'bought',
      (error) => error.rpcCode,
    );
  const forgeries = [
    { min_fee_msat: 1n },
    { proportional: 0 },
    { valid_until: '2099-01-01T00:00:00.000Z' },
    { min_lifetime: 999_999 },
    { max_client_to_self_delay: 9_999 },
    { min_payment_size_msat: 1n },
    { max_payment_size_msat: 2n ** 60n },
    { promise: '' },
  ];
  for (const changes of forgeries) expect(await buy(changes)).toBe(201);
  expect(await buy({}, undefined, await newcomer('other'))).toBe(201);
  for (const size of [0n, 2_000_000n]) expect(await buy({}, size)).toBe(202);
  // More than can reach the provider, more than it sells, and more than 64 bits can price.
  for (const size of [2_000_000_000n, 4_000_000_001n, 2n ** 64n - 1n]) expect(await buy({}, size)).toBe(203);
  await expect(client.ask('lsps2.get_info', { token: 'coupon' })).rejects.toMatchObject({ rpcCode: 200 });
  for (let count = 0; count < 64; count++) expect(await buy({})).toBe('bought');
  expect(await buy({})).toBe(1);

  network.clock.advance(4_500_000);
  await network.mine();
  await client.connect();
  expect(await buy({})).toBe(201);
  await client.jitInvoice(undefined);
});
