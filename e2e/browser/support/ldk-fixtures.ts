import { addressToScript } from '../../../src/bitcoin/address.ts';
import { NETWORKS } from '../../../src/bitcoin/networks.ts';
import type { Sandbox } from '../../../src/sandbox/sandbox.ts';
import { sat } from '../../../src/values/amounts.ts';
import { Journal } from '../../interop/harness/journal.ts';
import { LdkNode } from '../../interop/ldk/harness/ldk-node.ts';
import { test as base, expect } from './in-process-fixtures.ts';
import type { WalletPage } from './wallet-page.ts';

export { expect };

/** LDK reads the chain directly, so the sandbox runs in the test's process. */
export const test = base.extend<{ ldk: LdkNode }>({
  ldk: async ({ regtest }, use, testInfo) => {
    const journal = new Journal();
    const ldk = await LdkNode.start({ chain: regtest.chain, journal });
    await use(ldk);
    ldk.close();
    if (testInfo.status !== 'passed') console.log(`${journal}`);
    journal.check();
  },
});

/** A new wallet, on its welcome screen, gets 1,000,000 sat, and opens a channel of 600,000 to LDK. */
export async function openToLdk(wallet: WalletPage, ldk: LdkNode, chain: Sandbox['chain'], url = ldk.urls.ws) {
  await wallet.id('create-wallet').click();
  chain.faucet(addressToScript(await wallet.address(), NETWORKS.regtest), sat(1_000_000));
  chain.mine();
  await wallet.goTo('Wallet');
  await wallet.expectOnchain(1_000_000);

  await wallet.openChannel(600_000, { nodeId: ldk.nodeId, url });
  const { channelId } = await ldk.event('channelPending');
  const { funding } = ldk.channel(channelId);
  await expect.poll(() => chain.transaction(funding.txid)).toBeDefined();
  chain.mine(6);
  await wallet.expectChannel('usable');
  await ldk.event('channelReady');
  return { channelId, funding };
}

/**
 * Opens as `openToLdk` does, pays LDK 400,000 sat and is paid 300,000 back. LDK gains by broadcasting `revoked`, its
 * commitment from between the two.
 */
export async function temptLdk(wallet: WalletPage, ldk: LdkNode, chain: Sandbox['chain']) {
  await wallet.page.goto('/');
  const { channelId, funding } = await openToLdk(wallet, ldk, chain);
  const settledAt = (balance: bigint) =>
    expect.poll(() => ldk.channel(channelId)).toMatchObject({ balance, pendingHtlcs: [] });
  await wallet.pay(ldk.createInvoice(400_000_000n).invoice);
  await settledAt(400_000_000n);
  const revoked = ldk.signedCommitment(channelId);
  await ldk.pay(await wallet.requestPayment(300_000));
  await settledAt(100_000_000n);
  await wallet.expectLightning(500_000);
  return { funding, revoked };
}
