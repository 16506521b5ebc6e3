import { test as base, expect } from 'vitest';
import { RegtestChain } from '../../../src/sandbox/chain/regtest-chain.ts';
import { ELECTRUM_FEERATE } from '../harness/electrum-wallet.ts';
import { ServedNetwork } from '../harness/served-network.ts';

export const SIDES = ['electrum', 'leyden'] as const;

/** Vitest's `test`, with a network of its own whose journal is printed if the test fails. */
export const test = base.extend<{ network: ServedNetwork<RegtestChain> }>({
  network: async ({ onTestFailed }, use) => {
    const chain = new RegtestChain();
    chain.setFeerate(ELECTRUM_FEERATE);
    const network = await ServedNetwork.start(chain);
    onTestFailed(() => console.log(`${network.journal}`));
    await use(network);
    await network.close();
  },
});

/** Fails the test unless the confirmed coins of the two wallets come to these amounts. */
export async function expectCoins({ leyden, electrum }, amounts: { leyden: bigint; electrum: bigint }): Promise<void> {
  await expect
    .poll(async () => ({ leyden: leyden.onchainBalance(), electrum: await electrum.onchainBalance() }))
    .toEqual(amounts);
}
