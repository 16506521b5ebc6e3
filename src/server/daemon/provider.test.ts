import { expect, test } from 'vitest';
import { daemonHere, servedChain } from '../../../test/daemon-rig.ts';

test('one node sells another its first channel, out of the payment of a third', async () => {
  const { chain, electrum, fund } = await servedChain();
  const provider = await daemonHere({ electrum, provider: { enabled: true, minFee: 2_000 } });
  const payer = await daemonHere({ electrum });
  for (const each of [provider, payer]) {
    fund((await each.api.call('OnchainReceive')).address, 2_000_000n);
    await expect.poll(() => each.wallet.balances().onchainConfirmed).toBe(2_000_000n);
  }
  const { nodeId } = provider.node;
  await payer.api.call('OpenChannel', { nodeId, address: provider.peers.ws, amountSats: 1_000_000 });
  await expect.poll(() => chain.mempool()).toHaveLength(1);
  chain.mine(6);
  await expect.poll(() => [provider, payer].map(({ node }) => node.channels()[0].isUsable)).toEqual([true, true]);

  const client = await daemonHere({ electrum, useProvider: `${nodeId}@${provider.peers.ws}` });
  await expect.poll(() => client.node.status().height).toBe(chain.tip.height);
  const { invoice, newChannel } = await client.api.call('Bolt11Receive', { amountMsat: '50000000' });
  expect(newChannel).toBeDefined();
  const { payment } = await payer.api.call('Bolt11Send', { invoice, waitSeconds: 60 });
  expect(payment.status).toBe('succeeded');
  await expect.poll(() => client.node.channels()).toMatchObject([{ balance: 48_000_000n, reserve: 0n }]);
});
