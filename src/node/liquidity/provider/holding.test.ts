import { expect, test } from 'vitest';
import { settle } from '../../../../test/memory-sockets.ts';
import { inParts, providerNetwork } from '../../../../test/provider-network.ts';

const ONCE = { retry: { attempts: 1 } };
const FREE = { feeBase: 0n, feeProportionalMillionths: 0, cltvExpiryDelta: 144 };
const statusOf = async (payer, { id }) => (await payer.node.payment(id)).status;

test('a provider that is turned off sends back what it held', async () => {
  const { provider, payer, client } = await providerNetwork();
  const { invoice } = await client.jitInvoice(50_000_000n);
  await client.stop();
  const payment = await payer.pay(invoice, ONCE);
  expect(payment.status).toBe('pending');
  provider.options = {};
  await provider.restart();
  expect(await statusOf(payer, payment)).toBe('failed');
  expect(payer.channel()).toMatchObject({ state: 'open', pendingHtlcs: [] });
});

test('a held payment goes back when its blocks run out before its seconds do', async () => {
  const { network, payer, client } = await providerNetwork();
  const { invoice } = await client.jitInvoice(50_000_000n);
  await client.stop();
  const [route] = await payer.node.findRoutes(invoice);
  const payment = await payer.pay(invoice, { routes: [route], ...ONCE });
  expect(payment.status).toBe('pending');
  await network.mine(payer.channel().pendingHtlcs[0].cltvExpiry - payer.node.status().height - 100);
  expect(await statusOf(payer, payment)).toBe('failed');
  expect(payer.channel().state).toBe('open');
});

test('a wallet whose connection died just as a payment went into its channel is woken', async () => {
  const { network, provider, payer, client, calls } = await providerNetwork();
  await payer.pay((await client.jitInvoice(50_000_000n)).invoice);
  await client.ask('lsps5.set_webhook', { app_name: 'Phone', webhook: 'https://push.example/wake' });
  const { server } = network.connectionTo(provider);
  server.hold();
  const payment = await payer.pay(client.invoice(1_000_000n));
  server.cut();
  await settle();
  expect(calls.map(({ method }) => method)).toEqual(['lsps5.webhook_registered', 'lsps5.payment_incoming']);
  await network.reconnect();
  expect(await statusOf(payer, payment)).toBe('succeeded');
});

test('32 HTLCs are held for one channel id, 150 for purchases, and 200 in all', async () => {
  const { network, provider, payer, client, newcomer } = await providerNetwork();
  const invoices = [];
  for (let purchase = 0; purchase < 5; purchase++) invoices.push((await client.jitInvoice(50_000_000n)).invoice);
  for (const name of ['ann', 'ben']) {
    const away = await newcomer(name);
    await payer.pay((await away.jitInvoice(50_000_000n)).invoice);
    await provider.node.setChannelPolicy(away.channel().channelId, FREE);
    await settle();
    invoices.push(away.invoice(1_000_000n));
    await away.stop();
  }
  const held = [];
  for (const invoice of invoices) {
    const routes = await inParts(payer, invoice, ...Array(33).fill(1_000n));
    for (const route of routes) void payer.node.probe(route).catch(() => {});
    await settle();
    held.push(payer.channel().pendingHtlcs.length);
  }
  expect(held).toEqual([32, 64, 96, 128, 150, 182, 200]);
  await network.wait(90);
  expect(payer.channel().pendingHtlcs).toEqual([]);
});
