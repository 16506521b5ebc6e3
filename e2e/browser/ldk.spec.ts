import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { addressToScript } from '../../src/bitcoin/address.ts';
import { NETWORKS } from '../../src/bitcoin/networks.ts';
import { type Sandbox, startSandbox } from '../../src/sandbox/sandbox.ts';
import { Journal } from '../interop/harness/journal.ts';
import { LdkNode } from '../interop/ldk/harness/ldk-node.ts';
import { test as base, expect } from './support/fixtures.ts';

/** LDK reads the chain directly, so this file runs the sandbox in its own process. The app is still the built one. */
const test = base.extend<{ regtest: Sandbox; ldk: LdkNode }>({
  // biome-ignore lint/correctness/noEmptyPattern: Playwright reads a fixture's needs from this pattern.
  regtest: async ({}, use) => {
    const dataDir = await mkdtemp(join(tmpdir(), 'leyden-sandbox-'));
    const sandbox = await startSandbox({ port: 0, dataDir });
    await use(sandbox);
    await sandbox.close();
    await rm(dataDir, { recursive: true, force: true });
  },
  baseURL: ({ regtest }, use) => use(regtest.url),
  ldk: async ({ regtest }, use, testInfo) => {
    const journal = new Journal();
    const ldk = await LdkNode.start({ chain: regtest.chain, journal });
    await use(ldk);
    ldk.close();
    if (testInfo.status !== 'passed') console.log(`${journal}`);
    journal.check();
  },
});

test('the wallet opens a channel to LDK, pays, is paid, reloads, pays again and closes', async ({
  wallet,
  ldk,
  regtest: { chain },
}) => {
  await wallet.create();
  chain.faucet(addressToScript(await wallet.address(), NETWORKS.regtest), 1_000_000n);
  chain.mine();
  await wallet.goTo('Wallet');
  await wallet.expectOnchain(1_000_000);

  await wallet.openChannel(600_000, { nodeId: ldk.nodeId, url: ldk.urls.ws });
  const { channelId } = await ldk.event('channelPending');
  const { funding } = ldk.channel(channelId);
  await expect.poll(() => chain.transaction(funding.txid)).toBeDefined();
  chain.mine(6);
  await wallet.expectChannel('usable');
  await ldk.event('channelReady');
  expect(ldk.channel(channelId)).toMatchObject({ type: 'anchors', capacity: 600_000n, isFunder: false });

  await wallet.pay(ldk.createInvoice(150_000_000n).invoice);
  await ldk.event('paymentClaimed', { amount: 150_000_000n });
  await wallet.expectLightning(450_000);

  expect(await ldk.pay(await wallet.requestPayment(40_000))).toMatchObject({ kind: 'paymentSent', fee: 0n });
  await expect(wallet.id('receive-status')).toContainText('Received');
  await wallet.expectLightning(490_000);

  await wallet.goTo('Wallet');
  await wallet.reload();
  await wallet.expectLightning(490_000);
  await wallet.pay(ldk.createInvoice(25_000_000n).invoice);
  await wallet.expectLightning(465_000);
  await expect.poll(() => ldk.channel(channelId)).toMatchObject({ balance: 135_000_000n, pendingHtlcs: 0 });

  await wallet.closeChannel();
  expect(await ldk.event('channelClosed')).toMatchObject({ reason: 'CounterpartyInitiatedCooperativeClosure' });
  const closing = chain.spender(funding);
  expect(closing.tx.outputs.map(({ amount }) => amount)).toEqual([135_000n, 465_000n - closing.fee]);

  // LDK sweeps its output once that is six blocks deep.
  chain.mine(6);
  const [sweep] = chain.mempool();
  chain.mine();
  expect(ldk.onchainBalance()).toBe(135_000n - sweep.fee);
  await wallet.expectOnchain(Number(1_000_000n - 135_000n - chain.transaction(funding.txid).fee - closing.fee));
  await wallet.expectLightning(0);
});
