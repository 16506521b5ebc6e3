import { msat } from '../../src/values/amounts.ts';
import { checkScreen } from './support/access.ts';
import { expect, test } from './support/in-process-fixtures.ts';

// On the way to the shop, the hub and the router each charge 1 sat and 100 millionths.

test('offers, names, Lightning addresses, refunds and LNURL all go through one box', async ({
  page,
  wallet,
  regtest,
}) => {
  const ask = async (path: string, body?: object) =>
    (await fetch(regtest.url + path, body && { method: 'POST', body: JSON.stringify(body) })).json();
  const main = page.getByRole('main');
  const shop = await ask('/sandbox/shop');
  async function confirm(balance: number) {
    await wallet.id('send-confirm').click();
    await wallet.expectPayment('succeeded');
    await wallet.expectLightning(balance);
  }
  async function ownOffer() {
    await wallet.goTo('Receive');
    await page.getByRole('link', { name: 'Reusable' }).click();
    return wallet.id('receive-offer').getAttribute('data-offer');
  }
  await wallet.create();
  await wallet.topUp();

  await test.step('pays the shop by offer, with a note', async () => {
    await page.getByRole('link', { name: 'Play money' }).click();
    await wallet.id('sandbox-shop-offer').click();
    await wallet.id('send-review').click();
    await wallet.id('send-amount').fill('10000');
    await wallet.id('send-note').fill('For the beans');
    await wallet.id('send-review').click();
    await expect(main).toContainText(/For the beans.*at most 150\ssat.*at most 10,150\ssat/);
    await confirm(589_996);
  });

  await test.step('by name', async () => {
    await wallet.review('₿shop@leyden.test', 10_000);
    await expect(wallet.id('review-recipient')).toHaveText(/shop@leyden\.test.*Verified by DNSSEC/);
    await confirm(579_992);
  });

  await test.step('by Lightning address', async () => {
    await wallet.review(shop.lightningAddress);
    await expect(main).toContainText(/from 1\ssat to 100,000\ssat/);
    await wallet.id('send-amount').fill('10000');
    await wallet.id('send-review').click();
    await confirm(569_988);
    await expect(wallet.id('success-action')).toHaveText('Thank you for the tip!');
  });

  await test.step('is paid twice on one offer, with a reload between', async () => {
    const request = await ownOffer();
    expect(await ask('/sandbox/pay', { request, amountMsat: '7000000' })).toEqual({ status: 'succeeded' });
    await expect(main).toContainText(/Received 7,000\ssat/);
    await wallet.expectLightning(576_988);
    await wallet.reload();
    expect(await ask('/sandbox/pay', { request, amountMsat: '3000000' })).toEqual({ status: 'succeeded' });
    await wallet.expectLightning(579_988);
    expect(await ownOffer()).toBe(request);
  });

  await test.step('shows one code for both ways, and notices a payment on chain', async () => {
    const invoice = await wallet.requestPayment(21_000);
    const uri = new URL((await wallet.id('receive-request').getAttribute('data-uri')).toLowerCase());
    expect(Object.fromEntries(uri.searchParams)).toEqual({ amount: '0.00021', lightning: invoice });
    await ask('/sandbox/faucet', { address: uri.pathname, sats: 21_000 });
    await expect(main).toContainText('was paid on chain');
  });

  await test.step('gives a refund, and claims one', async () => {
    await wallet.goTo('Send');
    await page.getByRole('link', { name: 'Give someone a refund' }).click();
    await wallet.id('refund-amount').fill('10000');
    await checkScreen(page, 'refund form');
    await wallet.id('refund-create').click();
    const given = await wallet.id('refund-code').getAttribute('data-refund');
    await checkScreen(page, 'refund');
    await regtest.shop.node.claimRefund(given);
    await wallet.expectPayment('succeeded');
    await wallet.expectLightning(569_984);

    const { refund } = await regtest.shop.createRefund({ amount: msat(2_000_000), description: 'Cold coffee' });
    await wallet.review(refund);
    await expect(main).toContainText(/Claim a refund.*2,000\ssat.*Cold coffee/);
    await checkScreen(page, 'claim');
    await confirm(571_984);
  });

  await test.step('buys three of a kind', async () => {
    const { offer } = regtest.shop.node.createOffer({
      amount: msat(10_000_000),
      description: 'A mug',
      issuer: 'The shop',
      maxQuantity: 5,
    });
    await wallet.review(offer);
    await wallet.id('send-change').click();
    await wallet.id('send-quantity').fill('3');
    await wallet.id('send-review').click();
    await expect(main).toContainText(/30,000\ssat.*The shop.*not verified.*A mug/);
    await confirm(541_976);
  });

  await test.step('withdraws and logs in by LNURL', async () => {
    const { withdraw, login } = await ask('/lnurl/codes');
    await wallet.review(withdraw);
    await confirm(542_976);
    await wallet.review(login);
    await checkScreen(page, 'login');
    await wallet.id('send-confirm').click();
    await expect(wallet.id('login-status')).toContainText('Logged in tolocalhost');
  });
});
