import { addressToScript } from '../../src/bitcoin/address.ts';
import { NETWORKS } from '../../src/bitcoin/networks.ts';
import { sat } from '../../src/values/amounts.ts';
import { checkScreen } from './support/access.ts';
import { expect, test } from './support/ldk-fixtures.ts';

test('a wallet with no coins is paid by the shop, spends it all, buys room, and is paid by LDK', async ({
  wallet,
  ldk,
  request,
  regtest: { chain, hub },
}) => {
  const post = async (route: string, data: object) => (await request.post(`/sandbox/${route}`, { data })).json();
  const shownFee = async () => Number(await wallet.id('receive-fee').getAttribute('data-msat')) / 1000;
  const shopInvoice = async (sats: number) =>
    (await post('invoice', { amountMsat: `${sats * 1000}`, description: 'Tea' })).invoice;

  await wallet.create();
  await wallet.id('receive').click();
  await wallet.id('receive-amount').fill('50000');
  await expect(wallet.id('receive-fee')).toHaveAttribute('data-msat', /^[1-9]/);
  const fee = await shownFee();
  await wallet.id('receive-create').click();
  const invoice = await wallet.id('receive-request').getAttribute('data-request');
  expect(await shownFee()).toBe(fee);

  // The agreement outlives the page, and the wallet finds its provider again with no channel to lead it there.
  await wallet.reload();
  expect(await post('pay', { request: invoice })).toEqual({ status: 'succeeded' });
  await wallet.expectLightning(50_000 - fee);
  await wallet.expectOnchain(0);
  await wallet.id('activity-item').click();
  await expect(wallet.page.getByText('Kept for a new channel')).toBeVisible();

  // All but the fees of the route: less than any reserve would stay.
  await wallet.pay(await shopInvoice(50_000 - fee - 100));
  const left = Number(await wallet.id('balance-lightning').getAttribute('data-sats'));
  expect(left).toBeLessThan(100);

  const {
    hub: { tcp },
  } = await (await request.get('/sandbox/info')).json();
  chain.faucet(addressToScript(ldk.address, NETWORKS.regtest), sat(5_100_000));
  chain.mine();
  await ldk.connect(hub.node.nodeId, tcp);
  const channelId = await ldk.openChannel(hub.node.nodeId, 5_000_000n);
  await expect.poll(() => chain.transaction(ldk.channel(channelId).funding.txid)).toBeDefined();
  chain.mine(6);
  await ldk.event('channelReady');

  const second = await wallet.requestPayment(400_000);
  const secondFee = await shownFee();
  expect(await ldk.pay(second)).toMatchObject({ kind: 'paymentSent' });
  await expect(wallet.id('receive-status')).toContainText('Received');
  await wallet.expectLightning(left + 400_000 - secondFee);

  await wallet.goTo('Settings');
  await wallet.page.getByRole('link', { name: 'Provider' }).click();
  await expect(wallet.page.getByText('Connected', { exact: true })).toBeVisible();
  await checkScreen(wallet.page, 'provider');
  await wallet.page.getByRole('link', { name: 'Buy room to receive' }).click();
  await wallet.id('buy-amount').fill('1000000');
  await wallet.id('buy-price').click();
  const price = Number(await wallet.id('buy-fee').getAttribute('data-sats'));
  await checkScreen(wallet.page, 'buy room');
  await wallet.id('buy-pay').click();
  await wallet.id('send-review').click();
  await wallet.id('send-confirm').click();
  await wallet.expectPayment('succeeded');
  await wallet.expectLightning(left + 400_000 - secondFee - price);
  await wallet.goTo('Channels');
  await expect(wallet.id('channel').and(wallet.page.locator('[data-usable=true]'))).toHaveCount(3);

  const third = await wallet.requestPayment(900_000);
  await expect(wallet.id('receive-fee')).toBeHidden();
  expect(await ldk.pay(third)).toMatchObject({ kind: 'paymentSent' });
  await wallet.expectLightning(left + 1_300_000 - secondFee - price);
});

test('outside the sandbox a wallet has no provider until its user chooses one', async ({ page, wallet, request }) => {
  const { electrum, hub } = await (await request.get('/sandbox/info')).json();
  async function goToProvider() {
    await wallet.goTo('Settings');
    await page.getByRole('link', { name: /^Provider/ }).click();
  }
  await wallet.create();
  await wallet.goTo('Settings');
  await page.getByRole('link', { name: /^Network/ }).click();
  await page.getByRole('radio', { name: 'Regtest' }).check();
  await wallet.id('network-electrum').fill(electrum.ws);
  await wallet.id('network-save').click();
  await wallet.id('create-wallet').click();
  await wallet.goTo('Receive');
  await expect(page.getByText('Choose a provider in Settings')).toBeVisible();

  // From here on the host passes for one that suggests the hub.
  const config = { network: 'regtest', electrum: [electrum.ws], provider: `${hub.nodeId}@${hub.ws}` };
  await page.context().route('**/sandbox/info', (route) => route.fulfill({ status: 404 }));
  await page.context().route('**/config.json', (route) => route.fulfill({ json: config }));
  await wallet.goTo('Wallet');
  await wallet.id('first-steps').getByRole('link', { name: 'Or choose a provider' }).click();
  await wallet.id('provider-node-id').fill('hub');
  await wallet.id('provider-choose').click();
  await expect(wallet.problem).toContainText('66 hexadecimal characters');
  await checkScreen(page, 'choose a provider');
  await wallet.id('provider-suggested').click();
  await wallet.id('provider-choose').click();
  await expect(page.getByText('Connected', { exact: true })).toBeVisible();

  await page.reload();
  await wallet.requestPayment(500);
  await expect(page.getByText('it can be paid only on chain')).toContainText('payments of 1,001 sat to');
  const invoice = await wallet.requestPayment(50_000);
  await request.post('/sandbox/pay', { data: { request: invoice } });
  await wallet.expectLightning(49_000);

  await goToProvider();
  await page.getByRole('button', { name: 'Stop using this provider' }).click();
  await expect(wallet.id('provider-choose')).toBeVisible();
});
