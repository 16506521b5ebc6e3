import { checkScreen } from './support/access.ts';
import { expect, openToLdk, temptLdk, test } from './support/ldk-fixtures.ts';
import { WalletPage } from './support/wallet-page.ts';

const ANCHORS = 660n;
const feesOf = (transactions) => transactions.reduce((sum, { fee }) => sum + fee, 0n);

test('a close that is stuck is forced, and the coins come back after the delay', async ({
  page,
  wallet,
  ldk,
  regtest: { chain },
}) => {
  await wallet.page.goto('/');
  const { channelId, funding } = await openToLdk(wallet, ldk, chain);
  await wallet.pay(ldk.createInvoice(150_000_000n).invoice);
  await expect.poll(() => ldk.channel(channelId)).toMatchObject({ balance: 150_000_000n, pendingHtlcs: [] });
  ldk.stop();

  await wallet.goTo('Channels');
  await expect(wallet.id('channel')).toContainText('Not connected.');
  await wallet.id('channel').click();
  await wallet.id('channel-close').click();
  await wallet.id('channel-close-confirm').click();
  await expect(page.getByText('waiting for the peer to answer')).toBeVisible();
  await wallet.id('channel-force-close').click();
  await expect(page.getByRole('region', { name: 'Force close this channel?' })).toContainText(
    /about 1\sday.*450,000\ssat are locked for 144\sblocks.*It costs more.*Waiting is cheaper/,
  );
  expect(chain.spender(funding)).toBeUndefined();
  await wallet.id('channel-force-close-confirm').click();
  await expect(page.getByText('force-closed by its user')).toBeVisible();

  await expect.poll(() => chain.spender(funding)).toBeDefined();
  const share = 450_000n - chain.spender(funding).fee - ANCHORS;
  await wallet.goTo('Wallet');
  await wallet.expectLightning(0);
  await expect(wallet.id('balance-closing')).toHaveAttribute('data-sats', `${share}`);
  await expect(wallet.id('closing-fund')).toContainText(/Back in 145\sblocks/);
  expect(chain.mempool()).toHaveLength(1);
  chain.mine();
  await page.reload();
  await expect(wallet.id('closing-fund')).toContainText(/locked.*Back in 144\sblocks: about 1\sday/);

  await page.getByRole('link', { name: 'Play money' }).click();
  await wallet.id('sandbox-mine-closing').click();
  await wallet.goTo('Wallet');
  await expect(wallet.id('activity-item').first()).toContainText('Returning funds');
  const swept = share - feesOf(chain.mempool());
  await expect(wallet.id('balance-unconfirmed')).toHaveAttribute('data-sats', `${swept}`);
  await expect(wallet.id('balance-closing')).toBeHidden();
  chain.mine();
  await wallet.expectOnchain(Number(400_000n - chain.transaction(funding.txid).fee + swept));
  await expect(wallet.id('activity-item').first()).toContainText('Funds returned');
});

test('a peer that cheats while the tab is closed loses the whole channel', async ({
  context,
  page,
  wallet,
  ldk,
  regtest: { chain },
}) => {
  // The wallet has to manage alone here.
  await context.route('**/tower/**', (route) => route.abort());
  const { funding, revoked } = await temptLdk(wallet, ldk, chain);

  await page.close();
  ldk.stop();
  const { fee } = chain.transaction(chain.submit(revoked));
  // Almost a week: under the usual delay of 144 blocks the cheat's share would long have been free.
  chain.mine(1000);

  const reopened = new WalletPage(await context.newPage());
  await reopened.page.goto('/');
  await expect(reopened.id('cheat-notice')).toBeVisible();
  await expect(reopened.id('balance-closing')).toBeHidden();
  const won = 600_000n - fee - ANCHORS - feesOf(chain.mempool());
  await expect(reopened.id('balance-unconfirmed')).toHaveAttribute('data-sats', `${won}`);
  chain.mine();
  await reopened.expectOnchain(Number(400_000n - chain.transaction(funding.txid).fee + won));
  await reopened.expectLightning(0);
  await expect(reopened.id('activity-item').first()).toContainText('Won from a cheat');
  await checkScreen(reopened.page, 'cheat');
  await reopened.goTo('Channels');
  await expect(reopened.id('closed-channel')).toContainText('revoked state');
});
