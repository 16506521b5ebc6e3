import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { vssClient } from '../adapters/backup/vss-client.ts';
import { ElectrumChain } from '../adapters/electrum/electrum-chain.ts';
import { snapshotServer } from '../adapters/gossip/snapshot-server.ts';
import { dialNode, dialTextNode } from '../adapters/sockets/node.ts';
import { memoryStore } from '../adapters/storage/memory.ts';
import { systemEnvironment } from '../adapters/system-environment.ts';
import { NETWORKS } from '../bitcoin/networks.ts';
import { decodeInvoice } from '../lightning/invoices/decode.ts';
import { generatePhrase } from '../wallet/phrase.ts';
import { openWallet } from '../wallet/wallet.ts';
import { type Sandbox, startSandbox } from './sandbox.ts';

const folder = mkdtempSync(join(tmpdir(), 'leyden-sandbox-'));
const options = { port: 0, dataDir: join(folder, 'data'), appDir: folder };
let sandbox: Sandbox;

beforeAll(async () => {
  writeFileSync(join(folder, 'index.html'), 'the app');
  sandbox = await startSandbox(options);
});

afterAll(async () => {
  await sandbox?.close();
  rmSync(folder, { recursive: true });
});

async function call(route, body?) {
  const response = await fetch(
    `${sandbox.url}/sandbox/${route}`,
    body && { method: 'POST', body: JSON.stringify(body) },
  );
  const reply = await response.json();
  return response.ok ? reply : { http: response.status, ...reply };
}

/** A wallet that knows the sandbox only by its routes, and reaches it over WebSocket as a browser would. */
async function customer(options = {}) {
  const { electrum } = await call('info');
  const environment = systemEnvironment();
  const chain = new ElectrumChain({ url: electrum.ws, network: NETWORKS.regtest, dial: dialTextNode, environment });
  const phrase = generatePhrase(environment.entropy);
  const wallet = await openWallet({
    phrase,
    network: 'regtest',
    store: memoryStore(),
    chain,
    dial: dialNode,
    environment,
    ...options,
  });
  onTestFinished(() => wallet.stop().finally(() => chain.stop()));
  await expect.poll(() => wallet.status().synced).toBe(true);
  return wallet;
}

async function customerWithChannel(options = {}) {
  const wallet = await customer(options);
  const { hub } = await call('info');
  const { txid } = await call('faucet', { address: wallet.receiveAddress(), sats: 2_000_000 });
  await call('mine', { blocks: 1 });
  expect(sandbox.chain.transaction(txid).confirmed.block).toBe(sandbox.chain.tip);
  await expect.poll(() => wallet.balances().onchainConfirmed).toBe(2_000_000n);
  await wallet.openChannel({ nodeId: hub.nodeId, url: hub.ws, amount: 1_000_000n, push: 400_000_000n });
  await expect.poll(() => sandbox.chain.mempool().length).toBe(1);
  await call('mine', { blocks: 6 });
  await expect.poll(() => wallet.node.channels()[0].isUsable).toBe(true);
  return wallet;
}

async function buy(wallet, amountMsat) {
  const { invoice } = await call('invoice', { amountMsat, description: 'Tea' });
  const { id } = await wallet.send((await wallet.review(invoice)).id);
  await expect.poll(async () => (await wallet.activityItem(id)).status).toBe('succeeded');
}

test('it keeps backups at /vss', async () => {
  const { clock, entropy } = systemEnvironment();
  const server = vssClient({ url: `${sandbox.url}/vss`, storeId: 'wallet', secret: entropy(32), clock });
  await server.put({ items: [{ key: 'a', version: 0, value: Uint8Array.of(7) }] });
  expect(await server.get('a')).toEqual({ key: 'a', version: 1, value: Uint8Array.of(7) });
});

test('it serves the app, and says where everything is', async () => {
  expect(await (await fetch(sandbox.url)).text()).toBe('the app');
  const urls = {
    ws: expect.stringMatching(/^ws:\/\/127\.0\.0\.1:\d+$/),
    tcp: expect.stringMatching(/^tcp:\/\/127\.0\.0\.1:\d+$/),
  };
  expect(await call('info')).toEqual({
    height: sandbox.chain.tip.height,
    electrum: urls,
    hub: { nodeId: sandbox.hub.node.nodeId, ...urls },
    shop: { nodeId: sandbox.shop.node.nodeId },
    relay: `${sandbox.url.replace(/^http/, 'ws')}/relay`,
  });
});

test('mining answers once the three nodes have the blocks', async () => {
  const height = sandbox.chain.tip.height + 20;
  expect(await call('mine', { blocks: 20 })).toEqual({ height });
  expect([sandbox.hub, sandbox.router, sandbox.shop].map(({ node }) => node.status().height)).toEqual([
    height,
    height,
    height,
  ]);
});

test('a wallet with a channel to the hub pays the shop, and is paid by it', async () => {
  const wallet = await customerWithChannel();
  const shopBefore = sandbox.shop.balances().lightning;

  await buy(wallet, '50000000');
  // The router takes 1,000 + 5,000 msat, and the hub the same again.
  await expect.poll(() => wallet.balances().lightning).toBe(600_000_000n - 50_012_000n);

  const { invoice } = await wallet.requestPayment();
  expect(await call('pay', { request: invoice })).toMatchObject({
    http: 400,
    message: expect.stringMatching(/amount/),
  });
  expect(await call('pay', { request: `bitcoin:?lightning=${invoice}`, amountMsat: '20000000' })).toEqual({
    status: 'succeeded',
  });
  await expect.poll(() => wallet.balances().lightning).toBe(569_988_000n);
  await expect.poll(() => sandbox.shop.balances().lightning - shopBefore).toBe(50_000_000n - 20_006_000n);
  expect(await call('pay', { request: invoice, amountMsat: '20000000' })).toMatchObject({
    http: 400,
    code: 'alreadyPaid',
  });

  const tooMuch = await wallet.requestPayment({ amount: 900_000_000n });
  expect(await call('pay', { request: tooMuch.invoice })).toEqual({ status: 'failed' });
});

test("by the hub's snapshot alone, a wallet pays a shop invoice that has no hints", async () => {
  const wallet = await customerWithChannel({ snapshots: snapshotServer(`${sandbox.url}/gossip/snapshot`) });
  expect(wallet.node.graph.summary()).toEqual({ nodes: 3, channels: 2, lastSync: expect.any(Number) });
  const { invoice } = sandbox.shop.node.createInvoice({ amount: 50_000_000n, description: 'Tea', routeHints: [] });
  expect(decodeInvoice(invoice).routeHints).toEqual([]);

  const { id } = await wallet.send((await wallet.review(invoice)).id);
  await expect.poll(async () => (await wallet.activityItem(id)).status).toBe('succeeded');
  await expect.poll(() => wallet.balances().lightning).toBe(600_000_000n - 50_012_000n);
});

test("a wallet pays the shop's offer, and the shop pays the wallet's", async () => {
  const wallet = await customerWithChannel({ snapshots: snapshotServer(`${sandbox.url}/gossip/snapshot`) });
  const { offer, ...names } = await call('shop');
  expect(names).toEqual({ name: 'shop@leyden.test', lightningAddress: `tips@${new URL(sandbox.url).host}` });
  const { id } = await wallet.send((await wallet.review(offer, { amount: 50_000_000n })).id);
  await expect.poll(async () => (await wallet.activityItem(id)).status).toBe('succeeded');
  await expect.poll(() => wallet.balances().lightning).toBe(549_988_000n);

  const request = await wallet.reusableOffer();
  expect(await call('pay', { request })).toMatchObject({ http: 400, message: expect.stringMatching(/amount/) });
  expect(await call('pay', { request, amountMsat: '20000000' })).toEqual({ status: 'succeeded' });
  await expect.poll(() => wallet.balances().lightning).toBe(569_988_000n);
});

test('a payment to a wallet without a channel fails', async () => {
  const { invoice } = await (await customer()).requestPayment({ amount: 1000n });
  expect(await call('pay', { request: invoice })).toEqual({ status: 'failed' });
});

test('an invoice carries the description and the way from the hub', async () => {
  const { invoice } = await call('invoice', { amountMsat: 1500, description: '<b>Tee für zwei</b>' });
  expect(decodeInvoice(invoice)).toMatchObject({
    amount: 1500n,
    description: '<b>Tee für zwei</b>',
    payee: sandbox.shop.node.nodeId,
    routeHints: [[{ nodeId: sandbox.hub.node.nodeId }, { nodeId: sandbox.router.node.nodeId }]],
  });
});

describe('a bad request gets a sentence, and changes nothing', () => {
  const address = () => sandbox.hub.receiveAddress();

  test.each([
    ['mine', () => ({ blocks: 0 }), /"blocks" must be/],
    ['mine', () => ({ blocks: 1.5 }), /"blocks" must be/],
    ['mine', () => ({ blocks: 2017 }), /from 1 to 2016/],
    ['faucet', () => ({ address: address() }), /"sats" must be/],
    ['faucet', () => ({ address: address(), sats: 293 }), /294 sat.*dust/],
    ['faucet', () => ({ address: 'bc1qw508d6qejxtdg4y5r3zarvary0c5xw7kv8f3t4', sats: 1000 }), /mainnet/],
    ['invoice', () => ({ amountMsat: '-1', description: '' }), /"amountMsat" must be/],
    ['invoice', () => ({ amountMsat: '1', description: 'x'.repeat(640) }), /description/],
    ['pay', () => ({ request: 'lnbcrt1nonsense' }), /invoice/],
    ['pay', () => ({ request: address() }), /use the faucet/],
  ])('%s, case %#', async (route, body, sentence) => {
    const { tip } = sandbox.chain;
    expect(await call(route, body())).toEqual({
      http: 400,
      code: expect.any(String),
      message: expect.stringMatching(sentence),
    });
    expect([sandbox.chain.tip, sandbox.chain.mempool()]).toEqual([tip, []]);
  });

  test('an unknown route is not the app', async () => {
    expect(await call('mine')).toMatchObject({ http: 404, code: 'notFound' });
  });

  test('another web page is kept out', async () => {
    const request = { method: 'POST', body: '{"blocks":1}', headers: { origin: 'https://other.example' } };
    expect((await fetch(`${sandbox.url}/sandbox/mine`, request)).status).toBe(403);
  });
});

test('the hub sells a channel to a wallet with no coins, and the sandbox confirms it', async () => {
  const { hub } = await call('info');
  const wallet = await customer({ provider: { nodeId: hub.nodeId, url: hub.ws } });
  const { invoice } = await wallet.requestPayment({ amount: 50_000_000n, description: '' });
  expect(await call('pay', { request: invoice })).toEqual({ status: 'succeeded' });
  await expect.poll(() => wallet.node.channels()).toMatchObject([{ confirmations: 1, reserve: 0n, pendingHtlcs: [] }]);
  const atHub = () => sandbox.hub.node.channels().find(({ nodeId }) => nodeId === wallet.node.nodeId);
  await expect.poll(atHub).toMatchObject({ confirmations: 1, pendingHtlcs: [] });
  await wallet.provider.setWebhook('Own', `${sandbox.url}/push`);
  await expect(wallet.provider.setWebhook('Plain', 'http://push.example')).rejects.toThrow('https://');
});

test('a second sandbox is refused the port, and the folder', async () => {
  const port = Number(new URL(sandbox.url).port);
  await expect(startSandbox({ ...options, port })).rejects.toThrow(/already in use/);
  await expect(startSandbox(options)).rejects.toMatchObject({ code: 'storageLocked' });
});

test('a restart keeps the blocks, the mempool, the nodes and their money, and mines nothing', async () => {
  await call('faucet', { address: (await customer()).receiveAddress(), sats: 5000 });
  const state = ({ chain, hub, router, shop }) => ({
    tip: chain.tip.hash,
    mempool: chain.mempool().map(({ txid }) => txid),
    nodes: [hub, router, shop].map((wallet) => [wallet.node.nodeId, wallet.balances().lightning]),
  });
  const before = state(sandbox);
  await sandbox.close();
  sandbox = await startSandbox(options);
  expect(state(sandbox)).toEqual(before);
  await buy(await customerWithChannel(), '1000');
});

test('a restart replaces a channel that was closed', async () => {
  const { shop, chain } = sandbox;
  await shop.closeChannel(shop.node.channels()[0].channelId);
  await expect.poll(() => chain.mempool().length).toBe(1);
  expect(await call('invoice', { amountMsat: '1000' })).toMatchObject({
    http: 503,
    message: expect.stringMatching(/Restart/),
  });
  await sandbox.close();
  sandbox = await startSandbox(options);
  await buy(await customerWithChannel(), '1000');
});
