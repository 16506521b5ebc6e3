import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { newFolder } from '../../test/new-folder.ts';
import { memoryStore } from '../adapters/storage/memory.ts';
import { addressToScript } from '../bitcoin/address.ts';
import { NETWORKS } from '../bitcoin/networks.ts';
import { RegtestChain } from '../sandbox/chain/regtest-chain.ts';
import { startElectrumServer } from '../sandbox/electrum/server.ts';
import { startAppServer } from '../server/serve.ts';
import { LeydenError, msat, restoreFromServer, sat, vssClient } from './index.ts';
import { listenTcp, newPhrase, openNodeWallet, systemEnvironment } from './node.ts';

test('two wallets on SQLite, Electrum and TCP open a channel, pay, and open again with the server gone', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'leyden-package-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const chain = new RegtestChain();
  const server = await startElectrumServer(chain);
  onTestFinished(() => server.close());
  const phrases = { alice: newPhrase(), bob: newPhrase() };
  async function open(name, electrum, phrase = phrases[name]) {
    const wallet = await openNodeWallet({ phrase, network: 'regtest', electrum, dataDir: join(folder, name) });
    onTestFinished(() => wallet.stop());
    return wallet;
  }

  const [alice, bob] = [await open('alice', server.tcp), await open('bob', server.ws)];
  const listener = await listenTcp({ host: '127.0.0.1', port: 0 }, (socket) => bob.node.accept(socket));
  onTestFinished(() => listener.close());
  await expect(open('alice', server.tcp)).rejects.toMatchObject({ code: 'storageLocked' });
  chain.faucet(addressToScript(alice.receiveAddress(), NETWORKS.regtest), sat(500_000));
  chain.mine();
  await expect.poll(() => [alice.balances().onchainConfirmed, bob.status().synced]).toEqual([500_000n, true]);

  await alice.openChannel({ nodeId: bob.node.nodeId, url: listener.url, amount: sat(200_000), feerate: 500 });
  await expect.poll(() => chain.mempool()).toHaveLength(1);
  chain.mine(6);
  await expect.poll(() => alice.balances().sendable > 0n && bob.balances().receivable > 0n).toBe(true);
  await expect.poll(() => [alice.status().height, bob.status().height]).toEqual([chain.tip.height, chain.tip.height]);
  const { invoice } = await bob.requestPayment({ amount: msat(21_000), description: 'Tea' });
  const { id } = await alice.send((await alice.review(invoice)).id);
  await expect.poll(() => alice.activityItem(id)).toMatchObject({ status: 'succeeded' });
  await expect.poll(() => alice.balances().onchainConfirmed).toBe(299_694n);
  await alice.stop();

  // A server that accepts the connection and never says a word.
  const silent = await listenTcp({ host: '127.0.0.1', port: 0 }, () => {});
  onTestFinished(() => silent.close());
  await expect(open('alice', silent.url, phrases.bob)).rejects.toThrow(LeydenError);
  const reopened = await open('alice', silent.url);
  expect(reopened.balances()).toMatchObject({ lightning: 199_979_000n, onchainConfirmed: 299_694n });
  expect(reopened.status().synced).toBe(false);
});

test('a wallet with a `backup` URL is restored from that server, which stops the first', async () => {
  const electrum = await startElectrumServer(new RegtestChain());
  onTestFinished(() => electrum.close());
  const server = await startAppServer({ network: 'regtest', electrum: [electrum.tcp], port: 0, dataDir: newFolder() });
  onTestFinished(() => server.close());
  const shared = { phrase: newPhrase(), network: 'regtest', electrum: electrum.tcp, backup: `${server.url}/vss` };
  const dataDir = newFolder();
  const first = await openNodeWallet({ ...shared, dataDir });
  onTestFinished(() => first.stop());
  await expect.poll(() => first.backup.status().state).toBe('current');
  await first.stop();

  const environment = systemEnvironment();
  const connect = (account) => vssClient({ ...account, url: shared.backup, clock: environment.clock });
  expect(await restoreFromServer({ ...shared, store: memoryStore(), server: connect, environment })).toBe('restored');
  const again = await openNodeWallet({ ...shared, dataDir });
  onTestFinished(() => again.stop());
  await expect.poll(() => again.backup.status().state).toBe('replaced');
});

test.each([{}, { dataDir: 'unused', database: 'unused' }])('a wallet is kept in exactly one place: %o', (place) =>
  expect(openNodeWallet({ phrase: newPhrase(), network: 'regtest', electrum: [], ...place })).rejects.toThrow(
    /one of dataDir and database/,
  ),
);
