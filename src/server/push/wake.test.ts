import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { expect, onTestFinished, test } from 'vitest';
import { daemonHere, servedChain } from '../../../test/daemon-rig.ts';
import { LEYDEN } from '../../../test/leyden-command.ts';
import { newFolder } from '../../../test/new-folder.ts';
import { startPushEndpoint } from '../../../test/push-endpoint.ts';
import { findPushServer } from '../../wallet/app/push-server.ts';

/** The real command. Resolves to its URL. */
async function leydenServe(flags) {
  const args = [...LEYDEN, 'serve', '--network', 'regtest', '--port', '0', '--data-dir', newFolder()];
  const child = spawn(process.execPath, [...args, ...flags], { env: {}, stdio: ['ignore', 'pipe', 'inherit'] });
  const ended = once(child, 'close');
  onTestFinished(async () => {
    child.kill();
    await ended;
  });
  const [line] = await Promise.race([once(child.stdout, 'data'), ended]);
  expect(String(line)).toMatch(/^Leyden is ready at /);
  return String(line).trim().replace(/.* /, '');
}

test('a payment to a wallet that is away rings its browser, waits, and arrives when the wallet is back', async () => {
  const { chain, electrum, fund } = await servedChain();
  const endpoint = await startPushEndpoint();
  onTestFinished(() => endpoint.close());
  const flags = ['--electrum', electrum, '--allow-target', '127.0.0.1', '--push-origin', endpoint.origin];
  const [url, provider, payer] = await Promise.all([
    leydenServe([...flags, '--push-contact', 'mailto:operator@example.com']),
    daemonHere({ electrum, provider: { enabled: true, webhookAllow: ['127.0.0.1'], webhookHttp: true } }),
    daemonHere({ electrum }),
  ]);
  const { nodeId } = provider.node;
  for (const { wallet } of [provider, payer]) {
    fund(wallet.receiveAddress(), 2_000_000n);
    await expect.poll(() => wallet.balances().onchainConfirmed).toBe(2_000_000n);
  }
  await payer.api.call('OpenChannel', { nodeId, address: provider.peers.ws, amountSats: 1_000_000 });
  await expect.poll(() => chain.mempool()).toHaveLength(1);
  chain.mine(6);
  await expect.poll(() => [payer, provider].map(({ node }) => node.channels()[0].isUsable)).toEqual([true, true]);

  const settings = { electrum, dataDir: newFolder(), useProvider: `${nodeId}@${new URL(provider.peers.tcp).host}` };
  let phone = await daemonHere(settings);
  const isConnected = () => provider.node.peers().some((peer) => peer.nodeId === phone.node.nodeId && peer.connected);
  await expect.poll(isConnected).toBe(true);
  const site = { pageUrl: `${url}/`, fetch: (path, init) => fetch(new URL(path, url), init) };
  const push = await findPushServer(site, false);
  await phone.wallet.provider.setWebhook('Leyden', await push.webhookFor(nodeId, endpoint.subscription));
  await expect.poll(endpoint.reasons).toEqual(['webhook_registered']);

  const { invoice } = await phone.wallet.requestPayment({ amount: 50_000_000n, description: 'Tea' });
  await phone.close();
  await expect.poll(isConnected).toBe(false);
  const paid = payer.api.call('Bolt11Send', { invoice, waitSeconds: 60 });
  await expect.poll(endpoint.reasons).toEqual(['webhook_registered', 'payment_incoming']);
  expect(endpoint.received[1].vapid).toMatchObject({ key: await push.key(), sub: 'mailto:operator@example.com' });

  phone = await daemonHere(settings);
  expect((await paid).payment.status).toBe('succeeded');
  await expect.poll(() => phone.wallet.balances().lightning).toBe(49_000_000n);
  expect(endpoint.received).toHaveLength(2);
});
