import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { adminKey, daemonHere, servedChain } from '../../../test/daemon-rig.ts';
import { newFolder } from '../../../test/new-folder.ts';
import { systemEnvironment } from '../../adapters/system-environment.ts';
import { SHOP_NAME, sandboxNames } from '../../sandbox/names/routes.ts';
import { nameResolver } from '../../wallet/names/resolver.ts';
import { listenHttp } from '../http-server.ts';

const TOKEN = 'a-token-of-some-length';

const health = async ({ url }) => (await (await fetch(`${url}/health`)).json()).status;

async function scrape({ url }, headers = {}) {
  const lines = (await (await fetch(`${url}/metrics`, { headers })).text()).trimEnd().split('\n');
  const samples = lines.filter((line) => !line.startsWith('# '));
  for (const sample of samples) expect(sample).toMatch(/^[a-z_]+(\{[a-z]+="[a-z_]+"\})? \d+$/);
  return Object.fromEntries(samples.map((sample) => sample.split(' ')));
}

test('two nodes open a channel and pay, and their metrics, logs and snapshots show it', async () => {
  const { chain, server, electrum, fund } = await servedChain();
  const alice = await daemonHere({ electrum, metricsToken: TOKEN, logLevel: 'debug' });
  const bob = await daemonHere({ electrum, serveSnapshots: true, node: { gossipIntervalMs: 0 } });
  fund((await alice.api.call('OnchainReceive')).address, 2_000_000n);
  await expect.poll(() => alice.wallet.balances().onchainConfirmed).toBe(2_000_000n);
  const { nodeId } = bob.node;
  await alice.api.call('OpenChannel', { nodeId, address: bob.peers.ws, amountSats: 1_000_000, announce: true });
  await expect.poll(() => chain.mempool()).toHaveLength(1);
  chain.mine(6);
  await expect.poll(() => [alice, bob].map(({ node }) => node.channels()[0].isUsable)).toEqual([true, true]);

  const { invoice } = await bob.api.call('Bolt11Receive', { amountMsat: '5000000' });
  const { payment } = await alice.api.call('Bolt11Send', { invoice, waitSeconds: 60 });
  expect(payment.status).toBe('succeeded');
  await expect
    .poll(() => scrape(alice, { authorization: `Bearer ${TOKEN}` }))
    .toMatchObject({
      leyden_block_height: String(chain.tip.height),
      leyden_peers: '1',
      'leyden_channels{state="open"}': '1',
      'leyden_payments_total{outcome="sent"}': '1',
      'leyden_balance_msat{place="lightning"}': '995000000',
    });
  await expect.poll(() => scrape(bob)).toMatchObject({ 'leyden_payments_total{outcome="received"}': '1' });
  expect(Object.keys(await scrape(bob)).join()).not.toContain('msat');

  const log = alice.lines.join('');
  expect(log).toContain(`"event":"paymentSent","paymentId":"${payment.id}"`);
  const phrase = readFileSync(join(alice.dataDir, 'regtest/seed'), 'utf8').trim();
  for (const secret of [phrase, adminKey(alice.dataDir), payment.preimage, TOKEN]) expect(log).not.toContain(secret);

  await expect.poll(() => bob.node.graph.channel(bob.node.channels()[0].shortChannelId)?.ends[0].policy).toBeDefined();
  const carol = await daemonHere({ electrum, snapshots: `${bob.url}/gossip/snapshot` });
  await expect.poll(() => carol.node.graph.summary().channels).toBe(1);
  const fromPage = await fetch(`${bob.url}/gossip/snapshot/0`, { headers: { origin: 'https://wallet.example' } });
  expect([fromPage.status, fromPage.headers.get('access-control-allow-origin')]).toEqual([200, '*']);
  expect((await fetch(`${alice.url}/gossip/snapshot/0`)).status).toBe(404);

  expect(await health(alice)).toBe('ok');
  await server.close();
  await expect.poll(() => health(alice)).toBe('chainUnavailable');
});

test('a node that is told to answers DNSSEC queries, for a peer on TCP', async () => {
  const { electrum } = await servedChain();
  const environment = systemEnvironment();
  const { anchor, routes } = sandboxNames({ offer: () => 'lno1qq', clock: environment.clock });
  const dns = await listenHttp({ host: '127.0.0.1', port: 0 }, routes.fetch);
  onTestFinished(() => dns.close());
  const resolver = await daemonHere({
    electrum,
    doh: `http://127.0.0.1:${dns.port}/dns-query`,
    answerDnsQueries: true,
  });
  const { node } = await daemonHere({ electrum });
  await node.connect(resolver.node.nodeId, resolver.peers.tcp);
  const resolvers = [resolver.node.nodeId];
  const resolve = nameResolver({ network: 'regtest', environment, node, resolvers, testRoot: anchor });
  expect(await resolve(SHOP_NAME)).toEqual({ uri: 'bitcoin:?lno=lno1qq' });
});

test('a start that fails says why, and leaves the data free for the next', async () => {
  const { electrum } = await servedChain();
  const first = await daemonHere({ electrum });
  const portOf = (url) => Number(new URL(url).port);
  const dataDir = newFolder();
  const notPem = join(dataDir, 'not.pem');
  writeFileSync(notPem, 'Not PEM.');
  for (const [given, sentence] of [
    [{ port: portOf(first.url) }, /already in use.* --port/],
    [{ peerPort: portOf(first.peers.tcp) }, /Check --peer-port/],
    [{ peerWsPort: portOf(first.peers.ws) }, /Check --peer-ws-port/],
    [{ tlsCert: join(dataDir, 'none.pem'), tlsKey: notPem }, /Could not read the files for TLS/],
    [{ tlsCert: notPem, tlsKey: notPem }, /certificate and key cannot be used/],
    [{ node: { alias: 'x'.repeat(33) } }, /alias/],
  ]) {
    await expect(daemonHere({ electrum, dataDir, ...given })).rejects.toThrow(sentence);
  }

  const second = await daemonHere({ electrum, dataDir });
  const urlFile = join(dataDir, 'regtest/api_url');
  expect(readFileSync(urlFile, 'utf8')).toBe(`${second.url}\n`);
  await second.close();
  expect(existsSync(urlFile)).toBe(false);
});

test('a node tells where peers reach it, and a stop answers the requests that are under way', async () => {
  const { chain, electrum, fund } = await servedChain();
  const { api, wallet, peers, close } = await daemonHere({ electrum });
  expect.soft((await api.call('GetNodeInfo')).peerUrls).toEqual(peers);
  const { address } = await api.call('OnchainReceive');
  fund(address, 100_000n);
  await expect.poll(() => wallet.balances().onchainConfirmed).toBe(100_000n);

  const { send } = wallet;
  wallet.send = async (reviewId) => {
    void close();
    await expect.poll(() => api.call('GetBalances').catch(() => 'refused')).toBe('refused');
    return send(reviewId);
  };
  const { txid } = await api.call('OnchainSend', { address, amountSats: 10_000, feerateSatPerVbyte: 2 });
  await close();
  expect([txid, chain.mempool().length]).toEqual([expect.stringMatching(/^[0-9a-f]{64}$/), 1]);
});
