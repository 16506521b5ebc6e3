import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { onchainRig } from '../../../test/onchain-rig.ts';
import { openScript } from '../../../test/play-coins.ts';
import { p2pkhScript, p2shScript } from '../../bitcoin/address.ts';
import { assemble } from '../../bitcoin/script.ts';
import { formatOutpoint, txidOf } from '../../bitcoin/transaction.ts';
import { hasCode, LeydenError } from '../../values/errors.ts';

const shop = openScript();
const timeout = () => new LeydenError('chainUnavailable', 'The server did not answer.');

/** At 500 sat/kw, paying `shop` from one coin with change costs 306 sat. */
async function funded(amounts = [100_000n], options = {}) {
  const rig = onchainRig(options);
  const opened = await rig.open();
  await rig.fund(opened.wallet, ...amounts);
  return { ...rig, ...opened, pay: (amount) => opened.wallet.send(opened.wallet.plan(shop, amount, 500), 'Tea') };
}

test("pays every kind of address from its own change, by bitcore's script rules", async () => {
  const { chain, wallet, mine } = await funded([100_000n], { signatures: 'bitcore' });
  const [short, long] = [new Uint8Array(20).fill(1), new Uint8Array(32).fill(2)];
  const scripts = [p2pkhScript(short), p2shScript(short), assemble(0, short), assemble(0, long), assemble(1, long)];
  for (const script of scripts) {
    const plan = wallet.plan(script, 10_000n, 500);
    const txid = await wallet.send(plan);
    await settle();
    expect(chain.transaction(txid).fee).toBe(plan.fee);
    expect(chain.unspent(script)).toMatchObject([{ amount: 10_000n }]);
    expect(wallet.movement(txid)).toMatchObject({ direction: 'sent', amount: 10_000n, fee: plan.fee, script });
  }
  await mine();
  expect(wallet.balance().confirmed).toBe(50_000n - 288n - 284n - 282n - 306n - 306n);
});

test('sends everything, and a restore shows the same payment', async () => {
  const { chain, wallet, pay, mine, open } = await funded([10_000n, 20_000n, 30_000n]);
  const txid = await pay('all');
  await mine();
  expect(chain.unspent(shop)).toMatchObject([{ amount: 59_484n }]);
  expect(wallet.coins()).toEqual([]);
  const restored = (await open()).wallet;
  expect(restored.movement(txid)).toEqual({ ...wallet.movement(txid), description: undefined });
});

test('nothing is broadcast unless it is stored, and a failure to store spends nothing', async () => {
  const { chain, wallet, store, pay } = await funded();
  vi.spyOn(store, 'commit').mockRejectedValueOnce(new LeydenError('storageFailed', 'The disk is full.'));
  await expect(pay(10_000n)).rejects.toMatchObject({ code: 'storageFailed' });
  expect([chain.mempool(), wallet.balance().spendable, wallet.history().length]).toEqual([[], 100_000n, 1]);
});

test('a payment whose commit was reported as failed, and was stored all the same, is not sent after a restart', async () => {
  const { chain, wallet, store, pay, open } = await funded();
  const commit = store.commit.bind(store);
  vi.spyOn(store, 'commit').mockImplementationOnce(async (writes) => {
    await commit(writes);
    throw new LeydenError('storageFailed', 'The connection was lost.');
  });
  await expect(pay(10_000n)).rejects.toMatchObject({ code: 'storageFailed' });
  await wallet.stop();
  const reopened = (await open({ store })).wallet;
  expect([chain.mempool(), reopened.balance().spendable]).toEqual([[], 100_000n]);
});

test('a timeout leaves the payment pending, and it is sent after a crash', async () => {
  const { chain, wallet, source, store, pay, open } = await funded();
  source.setReachable(false);
  const txid = await pay(10_000n);
  expect(wallet.movement(txid)).toMatchObject({ status: 'pending', failure: 'The chain cannot be reached.' });
  expect(wallet.balance()).toEqual({ confirmed: 0n, unconfirmed: 89_694n, spendable: 0n, reserve: 0n });
  source.stop();

  const reopened = (await open({ store })).wallet;
  expect(chain.mempool()).toMatchObject([{ txid }]);
  expect(reopened.movement(txid)).toMatchObject({ status: 'pending', description: 'Tea', failure: undefined });
  expect(reopened.balance().spendable).toBe(89_694n);
});

test('a payment is sent every minute until it is seen, and again if the server forgets it', async () => {
  const { chain, clock, wallet, source, pay } = await funded();
  const broadcast = vi.spyOn(source, 'broadcast').mockRejectedValueOnce(timeout()).mockResolvedValueOnce();
  const minute = () =>
    settle()
      .then(() => clock.advance(60_000))
      .then(settle);
  const txid = await pay(10_000n);
  for (let i = 0; i < 4; i++) await minute();
  expect([broadcast.mock.calls.length, chain.mempool().length]).toEqual([3, 1]);

  chain.evict(txid);
  await settle();
  expect(wallet.balance()).toEqual({ confirmed: 0n, unconfirmed: 89_694n, spendable: 0n, reserve: 0n });
  await minute();
  expect(chain.mempool()).toMatchObject([{ txid }]);
});

test('a refusal at the first attempt undoes the payment for good, and a later one does not', async () => {
  const { chain, clock, wallet, source, store, pay, open } = await funded();
  chain.setMinimumFeerate(5_000);
  await expect(pay(10_000n)).rejects.toMatchObject({ code: 'broadcastRejected' });
  expect(wallet.balance().spendable).toBe(100_000n);
  expect((await open({ store, reachable: false })).wallet.history()).toHaveLength(1);

  vi.spyOn(source, 'broadcast').mockRejectedValueOnce(timeout());
  const txid = await pay(10_000n);
  clock.advance(60_000);
  await settle();
  expect(wallet.movement(txid)).toMatchObject({ status: 'pending', failure: expect.stringContaining('min fee') });
  expect(wallet.balance().spendable).toBe(0n);
});

test('a refused payment leaves its id free, until it turns up after all', async () => {
  const { chain, clock, wallet, source, store, open } = await funded();
  const id = '11'.repeat(32);
  const broadcast = vi.spyOn(source, 'broadcast').mockRejectedValue(new LeydenError('broadcastRejected', 'No.'));
  await expect(wallet.send(wallet.plan(shop, 10_000n, 500), 'Tea', id)).rejects.toThrow('No.');
  await wallet.stop();

  const reopened = (await open({ store })).wallet;
  clock.advance(60_000);
  await settle();
  expect([chain.mempool(), reopened.balance().spendable, reopened.history().length]).toEqual([[], 100_000n, 1]);
  expect(() => reopened.checkUnused(id)).not.toThrow();

  const txid = chain.submit(broadcast.mock.calls[0][0][0]);
  await settle();
  const again = () => reopened.send(reopened.plan(shop, 10_000n, 500), 'Tea', id);
  await expect(again()).rejects.toMatchObject({ code: 'duplicatePaymentId' });
  chain.evict(txid);
  await settle();
  expect(reopened.movement(txid)).toMatchObject({ status: 'pending', description: 'Tea' });
  expect(() => reopened.checkUnused(id)).toThrow('has paid already');
});

test('a payment fails only once another spend of its coins is confirmed', async () => {
  const { wallet, source, pay, open, mine } = await funded();
  vi.spyOn(source, 'broadcast').mockRejectedValue(timeout());
  const txid = await pay(10_000n);
  const twin = (await open()).wallet;
  await twin.send(twin.plan(shop, 50_000n, 500));
  await settle();
  expect(wallet.movement(txid).status).toBe('pending');
  expect(wallet.balance().unconfirmed).toBe(49_694n);
  await mine();
  expect(wallet.movement(txid)).toMatchObject({ status: 'failed', fee: 0n });
  expect(wallet.balance()).toEqual({ confirmed: 49_694n, unconfirmed: 0n, spendable: 49_694n, reserve: 0n });
});

test('a payment fails with the one whose change it spent', async () => {
  const { chain, wallet, pay, mine } = await funded([100_000n, 30_000n]);
  const rival = wallet.buildFunding([{ script: shop, amount: 99_700n }], 500);
  wallet.release(txidOf(rival));
  const parent = await pay(50_000n);
  await settle();
  const child = await pay(70_000n);
  await settle();
  chain.mineExactly([rival]);
  await mine();
  expect([parent, child].map((txid) => wallet.movement(txid).status)).toEqual(['failed', 'failed']);
  expect(wallet.balance().spendable).toBe(30_000n);
});

test('of two plans for one coin, only the first is sent', async () => {
  const { chain, wallet } = await funded();
  const plans = [wallet.plan(shop, 10_000n, 500), wallet.plan(shop, 20_000n, 5_000)];
  const outcomes = await Promise.allSettled(plans.map((plan) => wallet.send(plan)));
  expect(outcomes).toMatchObject([{ status: 'fulfilled' }, { reason: { code: 'expired' } }]);
  expect(chain.unspent(shop)).toMatchObject([{ amount: 10_000n }]);
});

test('a funding transaction keeps its coins until it is released, and is not broadcast', async () => {
  const { chain, clock, wallet, store, open } = await funded([100_000n, 60_000n]);
  const channel = [{ script: shop, amount: 50_000n }];
  const [first, second] = [wallet.buildFunding(channel, 500), wallet.buildFunding(channel, 500)];
  expect(() => wallet.buildFunding(channel, 500)).toThrow('50,244 sat short');
  expect(wallet.balance()).toEqual({ confirmed: 0n, unconfirmed: 59_388n, spendable: 0n, reserve: 0n });
  clock.advance(60_000);
  wallet.release(txidOf(second));
  expect([chain.mempool(), wallet.history().length, wallet.balance().spendable]).toEqual([[], 2, 100_000n]);
  await wallet.stop();

  const reopened = (await open({ store })).wallet;
  expect(reopened.balance().spendable).toBe(160_000n);
  reopened.reserve(first);
  expect(reopened.balance()).toEqual({ confirmed: 100_000n, unconfirmed: 9_694n, spendable: 100_000n, reserve: 0n });
  chain.submit(first);
  await settle();
  expect(reopened.balance()).toEqual({ confirmed: 100_000n, unconfirmed: 9_694n, spendable: 109_694n, reserve: 0n });
});

test('a chain of unconfirmed change stops short of the relay limit, and stays where other wallets look', async () => {
  const { chain, wallet, pay, mine, script } = await funded();
  for (let i = 0; i < 21; i++) await pay(1_000n).then(settle);
  expect(() => wallet.plan(shop, 1_000n, 500)).toThrow('can be spent once confirmed');
  expect(chain.unspent(script(4, 'change'))).toHaveLength(1);
  await mine();
  expect(wallet.balance().spendable).toBe(100_000n - 21n * 1_306n);
});

test('after any mix of payments, evictions, reorganisations and restarts, its coins are those on the chain', async () => {
  const kinds = ['receive', 'receive', 'send', 'send', 'mine', 'mine', 'evict', 'reorganise', 'restart', 'outage'];
  const steps = fc.array(fc.tuple(fc.constantFrom(...kinds), fc.nat(30)), { minLength: 15, maxLength: 30 });
  const property = fc.asyncProperty(steps, async (story) => {
    const { chain, clock, open, mine, script, store, ...first } = await funded();
    let { wallet, source } = first;
    await mine(30);
    const actions = {
      receive: (n) => chain.faucet(wallet.receiveScript(), 5_000n + BigInt(n)),
      send: (n) => wallet.send(wallet.plan(shop, n > 25 ? 'all' : 1_000n * BigInt(n + 1), 500)),
      mine: () => chain.mine(),
      evict: (n) => chain.mempool().length > 0 && chain.evict(chain.mempool()[n % chain.mempool().length].txid),
      reorganise: () => chain.reorganise(1),
      outage: (n) => source.setReachable(n % 2 === 0),
      async restart() {
        await wallet.stop();
        ({ wallet, source } = await open({ store }));
      },
    };
    for (const [kind, n] of story) {
      try {
        await actions[kind](n);
      } catch (error) {
        if (!hasCode(error, 'insufficientFunds') && !hasCode(error, 'broadcastRejected')) throw error;
      }
      await settle();
    }
    source.setReachable(true);
    await mine(30);
    clock.advance(60_000);
    await mine();

    const scripts = Array.from({ length: 40 }, (_, i) => [script(i), script(i, 'change')]).flat();
    const names = (coins) => coins.map(({ outpoint }) => formatOutpoint(outpoint)).sort();
    const onChain = names(scripts.flatMap((each) => chain.unspent(each)));
    expect(names(wallet.coins())).toEqual(onChain);
    expect(names((await open()).wallet.coins())).toEqual(onChain);
  });
  await fc.assert(property, { seed: 21, numRuns: 25 });
});
