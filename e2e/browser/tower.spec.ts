import { checkScreen } from './support/access.ts';
import { expect, temptLdk, test } from './support/ldk-fixtures.ts';
import { WalletPage } from './support/wallet-page.ts';

test("with the wallet closed, the peer cheats and the tower's transaction pays the wallet", async ({
  context,
  page,
  wallet,
  ldk,
  regtest: { chain },
}) => {
  const { funding, revoked } = await temptLdk(wallet, ldk, chain);
  await wallet.goTo('Settings');
  await page.getByRole('link', { name: /^Watchtower/ }).click();
  await expect(wallet.id('tower-status')).toHaveAttribute('data-state', 'current');
  await checkScreen(page);

  await page.close();
  ldk.stop();
  const txid = chain.submit(revoked);
  const { fee } = chain.transaction(txid);
  chain.mine();
  const loot = { txid, index: revoked.outputs.findIndex(({ amount }) => amount === 400_000n) };
  await expect.poll(() => chain.spender(loot)).toBeDefined();
  const justice = chain.spender(loot);
  // Longer than the cheat had to wait for its share.
  chain.mine(1100);
  expect(chain.transaction(justice.txid).confirmed).toBeDefined();

  const reopened = new WalletPage(await context.newPage());
  await reopened.page.goto('/');
  await expect(reopened.id('cheat-notice')).toBeVisible();
  // Her own share needed no tower. She sweeps it now.
  await expect.poll(() => chain.mempool()).toHaveLength(1);
  const [sweep] = chain.mempool();
  chain.mine();
  const fees = chain.transaction(funding.txid).fee + fee + 660n + justice.fee + sweep.fee;
  await reopened.expectOnchain(Number(1_000_000n - fees));
  await expect(reopened.id('activity-item').filter({ hasText: 'Won from a cheat' }).first()).toBeVisible();
});
