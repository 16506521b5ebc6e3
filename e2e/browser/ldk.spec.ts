import { expect, openToLdk, test } from './support/ldk-fixtures.ts';

test('the wallet opens a channel to LDK, pays, is paid, reloads, pays again and closes', async ({
  wallet,
  ldk,
  regtest: { chain },
}) => {
  await wallet.page.goto('/');
  const { channelId, funding } = await openToLdk(wallet, ldk, chain);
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
  const held = ldk.createHoldInvoice(25_000_000n);
  await wallet.send(held.invoice);
  await ldk.event('paymentClaimable', { amount: 25_000_000n });
  await wallet.goTo('Channels');
  await wallet.id('channel').click();
  await expect(wallet.id('pending-htlc')).toContainText(
    /25,000\ssatGoing outOn its way.*Expires in \d+\sblocks: about \d+\shours/,
  );
  held.claim();
  await wallet.expectLightning(465_000);
  await expect.poll(() => ldk.channel(channelId)).toMatchObject({ balance: 135_000_000n, pendingHtlcs: [] });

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
