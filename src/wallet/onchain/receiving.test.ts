import { expect, test, vi } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { onchainRig } from '../../../test/onchain-rig.ts';
import { confirmedCoin, openScript, spend } from '../../../test/play-coins.ts';
import { NETWORKS } from '../../bitcoin/networks.ts';
import { txidOf } from '../../bitcoin/transaction.ts';

const balance = (confirmed, unconfirmed = 0n, spendable = confirmed) => ({
  confirmed,
  unconfirmed,
  spendable,
  reserve: 0n,
});

test("a stranger's payment shows at once, and can be spent only when it is confirmed", async () => {
  const { chain, open, mine, script } = onchainRig();
  const { wallet } = await open();
  expect([wallet.receiveScript(), wallet.receiveScript()]).toEqual([script(0), script(0)]);
  const txid = txidOf(chain.faucet(script(0), 50_000n));
  await settle();
  expect(wallet.balance()).toEqual(balance(0n, 50_000n));
  expect(wallet.receiveScript()).toEqual(script(1));
  expect(wallet.movement(txid)).toMatchObject({ direction: 'received', status: 'pending', amount: 50_000n, fee: 0n });
  expect(() => wallet.buildFunding([{ script: openScript(), amount: 20_000n }], 253)).toThrow(
    '50,000 sat more can be spent once confirmed',
  );
  await mine(3);
  expect(wallet.balance()).toEqual(balance(50_000n));
  expect(wallet.movement(txid)).toMatchObject({ status: 'succeeded', confirmations: 3, script: script(0) });
});

test('balance, history and address come from storage, and what happened meanwhile is caught up', async () => {
  const { chain, open, fund, script } = onchainRig();
  const { wallet, store } = await open();
  await fund(wallet, 10_000n, 20_000n);
  const dropped = txidOf(chain.faucet(wallet.receiveScript(), 5_000n));
  await settle();
  expect(wallet.receiveScript()).toEqual(script(3));
  const movements = wallet.history().map(({ txid }) => wallet.movement(txid));
  await wallet.stop();
  chain.evict(dropped);

  const { wallet: reopened, source } = await open({ store, reachable: false });
  expect(reopened.status().synced).toBe(false);
  expect(reopened.balance()).toEqual(balance(30_000n, 5_000n));
  expect(reopened.history().map(({ txid }) => reopened.movement(txid))).toEqual(expect.arrayContaining(movements));
  expect(reopened.receiveScript()).toEqual(script(3));
  source.setReachable(true);
  await settle();
  expect(reopened.status().synced).toBe(true);
  expect(reopened.balance()).toEqual(balance(30_000n));
  expect(reopened.movement(dropped)).toBeUndefined();
});

test('a restore crosses gaps of 19 on both branches, and stops at one of 20', async () => {
  const { chain, open, mine, script } = onchainRig();
  for (const index of [19, 39, 59, 80]) chain.faucet(script(index), 1_000n);
  for (const index of [19, 39]) chain.faucet(script(index, 'change'), 10_000n);
  await mine();
  const { wallet } = await open();
  expect(wallet.balance()).toEqual(balance(23_000n));
  expect(wallet.receiveScript()).toEqual(script(60));
});

test('no address is handed out beyond the gap, and only a confirmed payment moves the gap', async () => {
  const { chain, open, mine, script } = onchainRig();
  const { wallet } = await open();
  const scripts = Array.from({ length: 30 }, () => wallet.nextScript());
  expect(scripts).toEqual(Array.from({ length: 30 }, (_, i) => script(Math.min(i, 19))));
  chain.faucet(script(19), 1_000n);
  await settle();
  expect([wallet.nextScript(), wallet.receiveScript()]).toEqual([script(19), script(19)]);
  await mine();
  expect([wallet.nextScript(), wallet.receiveScript()]).toEqual([script(20), script(21)]);
});

test('a server that invents a payment to every address cannot make the scan endless', async () => {
  const { chain, open } = onchainRig();
  const coin = confirmedCoin(chain);
  const watchScript = vi.fn((script, onHistory) => {
    onHistory([{ tx: spend(coin, { outputs: [{ script, amount: 1_000n }] }) }]);
    return () => {};
  });
  const { wallet } = await open({
    chain: { watchScript, status: () => ({ connected: true }), onStatus: () => () => {} },
  });
  expect(watchScript).toHaveBeenCalledTimes(200);
  expect(wallet.balance()).toEqual(balance(0n, 1_000n));
});

test('a replaced payment is counted once, and not at all when the last version pays someone else', async () => {
  const { chain, open, script } = onchainRig();
  const coin = confirmedCoin(chain);
  const { wallet } = await open();
  chain.submit(spend(coin, { outputs: [{ script: script(0), amount: 99_000n }] }));
  await settle();
  const second = chain.submit(spend(coin, { outputs: [{ script: script(1), amount: 97_000n }] }));
  await settle();
  expect(wallet.balance()).toEqual(balance(0n, 97_000n));
  expect(wallet.history()).toMatchObject([{ txid: second }]);
  chain.submit(spend(coin, { fee: 5_000n }));
  await settle();
  expect([wallet.balance(), wallet.history()]).toEqual([balance(0n), []]);
});

test('a reorganisation takes a confirmation away, and a double spend then takes the coin', async () => {
  const { chain, open, mine, script } = onchainRig();
  const coin = confirmedCoin(chain);
  const { wallet, store } = await open();
  chain.submit(spend(coin, { outputs: [{ script: script(0), amount: 99_000n }] }));
  await mine(2);
  expect(wallet.balance()).toEqual(balance(99_000n));
  chain.reorganise(2);
  await settle();
  expect(wallet.balance()).toEqual(balance(0n, 99_000n));
  chain.mineExactly([spend(coin)]);
  await mine(2);
  await wallet.stop();
  expect((await open({ store, reachable: false })).wallet.balance()).toEqual(balance(0n));
});

test('a mined coin waits for 100 confirmations, and the chain then takes it', async () => {
  const { chain, open, mine, script } = onchainRig();
  const { wallet } = await open();
  await mine(2, { rewardTo: script(0) });
  await mine(97);
  expect(wallet.balance()).toEqual(balance(0n, 10_000_000_000n));
  await mine();
  expect(wallet.balance()).toEqual(balance(5_000_000_000n, 5_000_000_000n));
  expect(chain.transaction(await wallet.send(wallet.plan(openScript(), 'all', 253)))).toBeDefined();
});

test('a new payment writes itself and the account, however long the history', async () => {
  const { chain, open, fund } = onchainRig();
  const { wallet, store } = await open();
  await fund(wallet, ...Array(15).fill(1_000n));
  const script = wallet.nextScript();
  await settle();
  const commit = vi.spyOn(store, 'commit');
  const txid = txidOf(chain.faucet(script, 1_000n));
  await settle();
  expect(commit.mock.calls.map(([writes]) => writes.map(({ key }) => key))).toEqual([[txid, 'account']]);
});

test('a failed write is shown and retried', async () => {
  const { chain, clock, open, script } = onchainRig();
  const { wallet, store } = await open();
  vi.spyOn(store, 'commit').mockRejectedValueOnce(new Error('The disk is full.'));
  chain.faucet(script(0), 1_000n);
  await settle();
  expect(wallet.status().storageProblem).toBe('The disk is full.');
  clock.advance(5_000);
  await settle();
  expect(wallet.status().storageProblem).toBeUndefined();
  expect((await open({ store, reachable: false })).wallet.balance()).toEqual(balance(0n, 1_000n));
});

test("another wallet's storage is refused untouched, and a stopped wallet leaves nothing running", async () => {
  const { clock, open } = onchainRig();
  const { wallet, store } = await open();
  await wallet.stop();
  const commit = vi.spyOn(store, 'commit');
  wallet.receiveScript();
  await expect(open({ store, seed: new Uint8Array(64) })).rejects.toMatchObject({ code: 'invalidPhrase' });
  await expect(open({ store, network: NETWORKS.signet })).rejects.toMatchObject({ code: 'wrongNetwork' });
  expect([commit.mock.calls, clock.pending]).toEqual([[], 0]);
});
