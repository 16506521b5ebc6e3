import { expect, onTestFinished, test, vi } from 'vitest';
import { localChain } from '../../../test/local-chain.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { NodeNetwork } from '../../../test/node-network.ts';
import { seededEntropy } from '../../../test/seeded-entropy.ts';
import { memoryStore } from '../../adapters/storage/memory.ts';
import { generatePhrase } from '../phrase.ts';
import { openWallet } from '../wallet.ts';

/** A wallet with nothing, its provider, and a payer with two channels of 300,000 sat to that provider. */
async function newcomer() {
  const network = new NodeNetwork();
  const provider = await network.node('provider', { liquidityService: {} });
  const payer = await network.node('payer');
  await payer.openChannel(provider, 300_000n);
  await payer.openChannel(provider, 300_000n);
  await provider.fund(2_000_000n, 2_000_000n, 2_000_000n);
  const wallet = await openWallet({
    phrase: generatePhrase(seededEntropy('phrase')),
    network: 'regtest',
    store: memoryStore(),
    chain: localChain(network.chain),
    dial: network.sockets.dial,
    environment: { clock: network.clock, entropy: seededEntropy('wallet'), log: () => {} },
    provider: { nodeId: provider.id, url: provider.url },
  });
  onTestFinished(() => wallet.stop());
  async function send(invoice) {
    const { id } = await wallet.send((await wallet.review(invoice)).id);
    await settle();
    return wallet.activityItem(id);
  }
  return { network, provider, payer, wallet, send };
}

test('a payment in two parts opens one channel, for one fee, and all of it can be spent unconfirmed', async () => {
  const { provider, payer, wallet, send } = await newcomer();
  const { invoice, paymentId, newChannel } = await wallet.requestPayment({ amount: 500_000_000n });
  expect(newChannel.fee).toBe(2_500_000n);
  await payer.pay(invoice);
  await vi.waitFor(async () =>
    expect(await wallet.activityItem(paymentId)).toMatchObject({ amount: 497_500_000n, channelFee: 2_500_000n }),
  );
  await settle();
  expect(wallet.node.channels()).toMatchObject([{ confirmations: 0, reserve: 0n, sendable: 497_500_000n }]);
  expect(await send(provider.invoice(497_500_000n))).toMatchObject({ status: 'succeeded' });
  expect(wallet.balances()).toMatchObject({ lightning: 0n, onchainConfirmed: 0n });
});

test("an open amount pays the price of the payer's choice, and then buys more room", async () => {
  const { payer, wallet, send } = await newcomer();
  const { invoice, newChannel } = await wallet.requestPayment();
  expect(newChannel).toMatchObject({ fee: undefined, proportional: 5_000 });
  await payer.pay(invoice, { amount: 250_000_000n });
  await vi.waitFor(() => expect(wallet.balances().sendable).toBe(248_750_000n));

  const order = await wallet.provider.orderChannel(1_000_000n);
  expect(order).toMatchObject({ state: 'unpaid', fee: 5_000n });
  expect(await wallet.provider.quote(900_000_000n)).toBeDefined();
  await send(order.invoice);
  await vi.waitFor(async () => expect((await wallet.provider.order(order.orderId)).state).toBe('opened'));
  await settle();
  expect(wallet.balances().lightning).toBe(243_750_000n);
  expect(await wallet.provider.quote(900_000_000n)).toBeUndefined();
});
