import { expect, test } from 'vitest';
import { settle } from '../../../../test/memory-sockets.ts';
import { providerNetwork } from '../../../../test/provider-network.ts';
import { notificationSigner } from '../../../lightning/liquidity/notifications.ts';

const ONCE = { retry: { attempts: 1 } };
const HOOK = 'https://push.example/wake?device=1';
const DAY_MS = 86_400_000;

const register = (client, app_name = 'Phone', webhook = HOOK) => client.ask('lsps5.set_webhook', { app_name, webhook });
const names = async (client) => (await client.ask('lsps5.list_webhooks')).app_names;
const methods = (calls) => calls.splice(0).map(({ method }) => method);

test('webhooks are set, replaced, listed and removed, within limits', async () => {
  const { provider, client, calls } = await providerNetwork();
  expect(await register(client)).toEqual({ num_webhooks: 1, max_webhooks: 4, no_change: false });
  expect(await register(client)).toMatchObject({ no_change: true });
  expect(calls).toMatchObject([{ url: HOOK, method: 'lsps5.webhook_registered', params: {} }]);
  expect(notificationSigner(calls[0])).toBe(provider.id);
  for (const name of ['a', 'b', 'c']) await register(client, name);
  const refusals = [
    ['\n'.repeat(33), HOOK, 500],
    ['a', HOOK.padEnd(1025, 'x'), 500],
    ['a', 'push.example', 501],
    ['a', 'https://push.example/a b', 501],
    ['a', 'http://push.example', 502],
    ['fifth', HOOK, 503],
  ];
  for (const [name, url, rpcCode] of refusals)
    await expect(register(client, name, url)).rejects.toMatchObject({ rpcCode });
  await client.ask('lsps5.remove_webhook', { app_name: 'b' });
  await expect(client.ask('lsps5.remove_webhook', { app_name: 'b' })).rejects.toMatchObject({ rpcCode: 1010 });
  for (let count = 0; count < 6; count++) await register(client, 'c', `${HOOK}${count}`);
  await expect(register(client, 'c')).rejects.toMatchObject({ rpcCode: 1 });
  await provider.restart();
  await client.connect();
  expect(await names(client)).toEqual(['Phone', 'a', 'c']);
});

test('a wallet that is away is woken for its first payment and for later ones, and is waited for briefly', async () => {
  const { network, provider, payer, client, calls } = await providerNetwork({ holdSeconds: 100 });
  await register(client);
  const { invoice } = await client.jitInvoice(50_000_000n);
  await client.stop();
  const first = await payer.pay(invoice);
  expect(methods(calls)).toEqual(['lsps5.webhook_registered', 'lsps5.payment_incoming']);
  await client.start();
  await client.connect();
  await settle();
  expect((await payer.node.payment(first.id)).status).toBe('succeeded');

  const [missed, caught] = [client.invoice(1_000_000n), client.invoice(2_000_000n)];
  await client.stop();
  const second = await payer.pay(missed, ONCE);
  await network.wait(99);
  expect((await payer.node.payment(second.id)).status).toBe('pending');
  await network.wait(1);
  expect((await payer.node.payment(second.id)).status).toBe('failed');
  const third = await payer.pay(caught, ONCE);
  expect(methods(calls)).toEqual(['lsps5.payment_incoming']);
  await provider.restart();
  await client.start();
  await network.wait(1);
  expect((await payer.node.payment(third.id)).status).toBe('succeeded');
  expect(client.balance).toBe(50_000_000n);
});

test('on a channel that it did not sell, a provider waits only for a peer with a webhook', async () => {
  const { provider, payer, client } = await providerNetwork();
  await client.openChannel(provider, 1_000_000n, { push: 400_000_000n });
  const payWhileAway = async (amount) => {
    const invoice = client.invoice(amount);
    await client.stop();
    const { status } = await payer.pay(invoice, ONCE);
    await client.start();
    await client.connect();
    await settle();
    return status;
  };
  expect(await payWhileAway(1_000n)).toBe('failed');
  await register(client);
  expect(await payWhileAway(2_000n)).toBe('pending');
  expect(client.balance).toBe(600_002_000n);
});

test('a wallet is warned before an HTLC would close its channel', async () => {
  const { network, provider, payer, client, calls } = await providerNetwork();
  await payer.pay((await client.jitInvoice(50_000_000n)).invoice);
  await register(client);
  const hold = { paymentHash: 'ab'.repeat(32), amount: 5_000_000n, description: '', holdBlocks: 1 };
  await payer.pay(client.node.createHoldInvoice(hold).invoice);
  const timeout = client.channel().pendingHtlcs[0].cltvExpiry + 3;
  await client.stop();
  calls.length = 0;
  await network.mine(timeout - 25 - provider.node.status().height);
  expect(calls).toEqual([]);
  await network.mine(2);
  expect(calls).toMatchObject([{ method: 'lsps5.expiry_soon', params: { timeout } }]);
});

test('webhooks last a week, or as long as there is a channel', async () => {
  const { network, payer, client, newcomer } = await providerNetwork();
  const stranger = await newcomer('stranger');
  await payer.pay((await client.jitInvoice(50_000_000n)).invoice);
  const namesAfter = async (days) => {
    for (const node of network.nodes) await node.stop();
    network.clock.advance(days * DAY_MS);
    for (const node of network.nodes) await node.start();
    await Promise.all([client.connect(), stranger.connect()]);
    return [await names(client), await names(stranger)];
  };
  await Promise.all([register(client), register(stranger)]);
  expect(await namesAfter(6)).toEqual([['Phone'], ['Phone']]);
  expect(await namesAfter(30)).toEqual([['Phone'], []]);
});
