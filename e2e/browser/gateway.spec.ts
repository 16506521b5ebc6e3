import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { addressToScript } from '../../src/bitcoin/address.ts';
import { NETWORKS } from '../../src/bitcoin/networks.ts';
import { loadCrypto } from '../../src/crypto/index.ts';
import { RegtestChain } from '../../src/sandbox/chain/regtest-chain.ts';
import { startElectrumServer } from '../../src/sandbox/electrum/server.ts';
import { sat } from '../../src/values/amounts.ts';
import { Journal } from '../interop/harness/journal.ts';
import { LdkNode } from '../interop/ldk/harness/ldk-node.ts';
import { test as base, expect } from './support/fixtures.ts';

const LEYDEN = fileURLToPath(new URL('../../dist/lib/cli/main.js', import.meta.url));

/** The built `leyden serve`. `stop` resolves to its exit code. */
async function serve(flags, port = '0') {
  const child = spawn(process.execPath, [LEYDEN, 'serve', '--network', 'regtest', '--port', port, ...flags], {
    env: { ...process.env, LEYDEN_DATA_DIR: test.info().outputPath('server') },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  const stop = async () => {
    child.kill();
    return (await exited)[0];
  };
  for await (const line of createInterface(child.stdout)) {
    const url = /^Leyden is ready at (\S+)/.exec(line)?.[1];
    if (url) return { url, stop };
  }
  throw new Error('The server did not start. Has "npm run build" been run?');
}

/** No sandbox: the server is told only of the TCP ports of an Electrum server and of LDK. */
const test = base.extend({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  hosted: async ({}, use) => {
    await loadCrypto();
    const [chain, journal] = [new RegtestChain(), new Journal()];
    const electrum = await startElectrumServer(chain);
    const ldk = await LdkNode.start({ chain, journal });
    const { port } = new URL(ldk.urls.tcp);
    const flags = ['--electrum', electrum.tcp, '--allow-target', '127.0.0.1', '--peer-ports', port];
    let server = await serve(flags);
    async function replaceServer() {
      expect(await server.stop()).toBe(0);
      await expect.poll(() => ldk.channels().map(({ isUsable }) => isUsable)).toEqual([false]);
      server = await serve(flags, new URL(server.url).port);
    }
    await use({ chain, ldk, electrum, url: server.url, replaceServer });
    await server.stop();
    ldk.close();
    await electrum.close();
    journal.check();
  },
  baseURL: ({ hosted }, use) => use(hosted.url),
});

test('the wallet reaches LDK and a TCP Electrum server through the gateway, and outlives the server', async ({
  wallet,
  hosted: { chain, ldk, electrum, url, replaceServer },
}) => {
  await wallet.create();
  await expect(wallet.id('sandbox-top-up')).toHaveCount(0);
  chain.faucet(addressToScript(await wallet.address(), NETWORKS.regtest), sat(1_000_000));
  chain.mine();
  await wallet.goTo('Wallet');
  await wallet.expectOnchain(1_000_000);

  const notAllowed = new URL(electrum.tcp);
  await wallet.submitChannel(600_000, { nodeId: ldk.nodeId, url: notAllowed.host });
  await expect(wallet.problem).toContainText(`This gateway does not dial port ${notAllowed.port}`);
  await wallet.id('channel-node-id').fill(`${ldk.nodeId}@${new URL(ldk.urls.tcp).host}`);
  await wallet.id('channel-open').click();
  const { channelId } = await ldk.event('channelPending');
  await expect.poll(() => chain.transaction(ldk.channel(channelId).funding.txid)).toBeDefined();
  chain.mine(6);
  await wallet.expectChannel('usable');
  await ldk.event('channelReady');
  await expect.poll(async () => (await fetch(`${url}/health`)).json()).toEqual({ status: 'ok', connections: 2 });

  await wallet.pay(ldk.createInvoice(150_000_000n).invoice);
  await ldk.event('paymentClaimed', { amount: 150_000_000n });
  await wallet.expectLightning(450_000);

  // As behind a load balancer: a process that has never seen this wallet takes over.
  await replaceServer();
  await expect.poll(() => ldk.channel(channelId).isUsable).toBe(true);
  await wallet.goTo('Wallet');
  await wallet.expectConnection('online');
  expect(await ldk.pay(await wallet.requestPayment(40_000))).toMatchObject({ kind: 'paymentSent', fee: 0n });
  await wallet.expectLightning(490_000);
});
