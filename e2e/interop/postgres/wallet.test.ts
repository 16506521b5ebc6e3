import { expect, onTestFinished, test } from 'vitest';
import { addressToScript } from '../../../src/bitcoin/address.ts';
import { NETWORKS } from '../../../src/bitcoin/networks.ts';
import { sat } from '../../../src/package/index.ts';
import { newPhrase, openNodeWallet } from '../../../src/package/node.ts';
import { RegtestChain } from '../../../src/sandbox/chain/regtest-chain.ts';
import { startElectrumServer } from '../../../src/sandbox/electrum/server.ts';
import { startPostgres } from '../harness/postgres.ts';

test("the library's wallet outlives a crash of its database, and opens again with its coins", async () => {
  const postgres = await startPostgres();
  onTestFinished(() => postgres.close());
  const chain = new RegtestChain();
  const server = await startElectrumServer(chain);
  onTestFinished(() => server.close());
  const options = { phrase: newPhrase(), network: 'regtest', electrum: server.tcp, database: postgres.url };
  const wallet = await openNodeWallet(options);
  onTestFinished(() => wallet.stop());
  const script = addressToScript(wallet.receiveAddress(), NETWORKS.regtest);
  await expect.poll(() => wallet.status().synced).toBe(true);

  await postgres.crash();
  chain.faucet(script, sat(50_000));
  chain.mine();
  await expect.poll(() => wallet.status().storageProblem).toMatch(/PostgreSQL/);
  await postgres.restart();
  await expect
    .poll(() => [wallet.balances().onchainConfirmed, wallet.status().storageProblem])
    .toEqual([50_000n, undefined]);
  await wallet.stop();

  const reopened = await openNodeWallet(options);
  onTestFinished(() => reopened.stop());
  expect(reopened.status().synced).toBe(false);
  expect(reopened.balances().onchainConfirmed).toBe(50_000n);
});
