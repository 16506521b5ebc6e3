import fc from 'fast-check';
import { expect, test, vi } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { onchainRig } from '../../../test/onchain-rig.ts';
import { openScript } from '../../../test/play-coins.ts';
import { formatOutpoint, txidOf, weightOf } from '../../bitcoin/transaction.ts';
import { total } from '../../values/amounts.ts';
import { LeydenError } from '../../values/errors.ts';
import { planBump, replan, stepUp } from './bumps.ts';

const shop = openScript();
const timeout = () => new LeydenError('chainUnavailable', 'The server did not answer.');
const planOn = (wallet, txid, feerate, more = {}) => planBump(wallet.bumpGround(), { txid, feerate, ...more });

async function bumpOn(wallet, txid, feerate, more = {}) {
  const bumped = await wallet.sendBump(planOn(wallet, txid, feerate, more));
  await settle();
  return bumped;
}

/** Paying `shop` from one coin with change takes 153 vB, and is first done at 2 sat/vB. */
async function funded(amounts = [100_000n], options = {}) {
  const rig = onchainRig(options);
  const opened = await rig.open();
  const { wallet } = opened;
  await rig.fund(wallet, ...amounts);
  async function pay(amount) {
    const txid = await wallet.send(wallet.plan(shop, amount, 500), 'Tea');
    await settle();
    return txid;
  }
  const bump = (txid, feerate, more = {}) => bumpOn(wallet, txid, feerate, more);
  const payments = () =>
    wallet
      .history()
      .flatMap(({ txid }) => wallet.movement(txid))
      .filter(({ direction }) => direction === 'sent');
  const rateOf = (...txids) => {
    const txs = txids.map((txid) => rig.chain.transaction(txid));
    return (
      Number(txs.reduce((sum, { fee }) => sum + fee, 0n)) /
      txs.reduce((sum, { tx }) => sum + Math.ceil(weightOf(tx) / 4), 0)
    );
  };
  return { ...rig, ...opened, pay, bump, payments, rateOf };
}

test('a replacement pays the same out of the change, and stays one payment under all its ids', async () => {
  const { chain, wallet, pay, bump, mine, payments } = await funded([100_000n], { signatures: 'bitcore' });
  const first = await pay(10_000n);
  expect(planOn(wallet, first, 2_500)).toMatchObject({ order: { method: 'replace' }, extraFee: 1_224n });
  expect(stepUp(wallet.bumpGround(), first)).toBeGreaterThanOrEqual(750);
  expect(() => planOn(wallet, first, 500)).toThrow('pays that much already');
  const second = await bump(first, 2_500);
  // Too small a step is raised to what nodes relay.
  const third = await bump(second, 2_510);
  expect(chain.mempool()).toMatchObject([{ txid: third, fee: 1_530n + 155n }]);
  expect(() => planOn(wallet, first, 9_000)).toThrow('taken the place');
  await mine();
  expect(payments()).toMatchObject([
    { status: 'succeeded', amount: 10_000n, description: 'Tea', otherIds: [first, second] },
  ]);
  expect(wallet.movement(first)).toEqual(wallet.movement(third));
  expect(wallet.balance().confirmed).toBe(90_000n - 1_685n);
  expect(() => planOn(wallet, third, 9_000)).toThrow('mined already');
});

test('confirmed coins join in when the change falls short, and a payment of everything pays from its amount', async () => {
  const { chain, wallet, pay, bump, mine } = await funded([10_300n, 50_000n]);
  const small = await bump(await pay(10_000n), 2_500);
  expect(chain.transaction(small)).toMatchObject({ fee: 2_210n, tx: { inputs: { length: 2 } } });
  await mine();
  const all = await pay('all');
  expect(planOn(wallet, all, 2_500).reducedAmount).toBe(48_090n - 1_220n);
  expect(() => planOn(wallet, all, 100_000)).toThrow('the whole amount');
  await bump(all, 2_500);
  expect(total(chain.unspent(shop))).toBe(10_000n + 46_870n);
});

test('a bump never eats the reserve', async () => {
  const { wallet, pay } = await funded();
  wallet.keepReserve({ amount: () => 20_000n });
  const txid = await pay(79_000n);
  expect(planOn(wallet, txid, 1_500).extraFee).toBe(612n);
  for (const method of ['replace', 'child'])
    expect(() => planOn(wallet, txid, 2_500, { method })).toThrow('A reserve of');
});

test('if the old version is mined after all, the payment has succeeded, and nothing was built on either', async () => {
  const { chain, wallet, source, pay, bump, mine, payments } = await funded();
  const first = await pay(10_000n);
  vi.spyOn(source, 'broadcast').mockRejectedValue(timeout());
  const sending = bump(first, 2_500);
  expect(() => wallet.buildFunding([{ script: shop, amount: 20_000n }], 500)).toThrow('once confirmed');
  await sending;
  expect(wallet.balance()).toMatchObject({ unconfirmed: 88_470n, spendable: 0n });
  await mine();
  expect(payments()).toMatchObject([{ status: 'succeeded', fee: 306n, failure: undefined }]);
  expect([total(chain.unspent(shop)), wallet.balance().spendable]).toEqual([10_000n, 89_694n]);
});

test('a replacement that met silence is sent after a restart', async () => {
  const { chain, wallet, source, store, pay, bump, open } = await funded();
  const first = await pay(10_000n);
  source.setReachable(false);
  const second = await bump(first, 2_500);
  await wallet.stop();
  await open({ store });
  expect(chain.mempool()).toMatchObject([{ txid: second }]);
});

test('a refused replacement leaves the payment as it was, and is known again if the server lied', async () => {
  const { chain, clock, source, pay, bump, mine, payments } = await funded();
  const first = await pay(10_000n);
  const broadcast = vi.spyOn(source, 'broadcast').mockRejectedValue(new LeydenError('broadcastRejected', 'No.'));
  await expect(bump(first, 2_500)).rejects.toMatchObject({ code: 'broadcastRejected' });
  clock.advance(60_000);
  expect([broadcast.mock.calls.length, payments()]).toMatchObject([1, [{ status: 'pending', fee: 306n }]]);
  chain.submit(broadcast.mock.calls[0][0][0]);
  await mine();
  expect(payments()).toMatchObject([{ status: 'succeeded', fee: 1_530n }]);
});

test('a replacement that cannot be stored is not sent', async () => {
  const { chain, wallet, store, pay, bump } = await funded();
  const first = await pay(10_000n);
  vi.spyOn(store, 'commit').mockRejectedValueOnce(new LeydenError('storageFailed', 'The disk is full.'));
  await expect(bump(first, 2_500)).rejects.toMatchObject({ code: 'storageFailed' });
  expect([chain.mempool(), wallet.balance().spendable]).toMatchObject([[{ txid: first }], 89_694n]);
});

test('a review is void once the payment has been bumped, or built on', async () => {
  const { wallet, pay, bump } = await funded([100_000n, 100_000n]);
  const [one, other] = [await pay(10_000n), await pay(20_000n)];
  const reviews = [planOn(wallet, one, 2_500), planOn(wallet, other, 2_500)];
  await bump(one, 1_000);
  wallet.buildFunding([{ script: shop, amount: 50_000n }], 500);
  for (const review of reviews) expect(() => replan(wallet.bumpGround(), review)).toThrow('changed since the review');
});

test('neither a funding transaction nor its parent is replaced: a child pays for both', async () => {
  const { chain, wallet, pay, bump, rateOf } = await funded();
  const parent = await pay(10_000n);
  const tx = wallet.buildFunding([{ script: shop, amount: 50_000n }], 500);
  const funding = txidOf(tx);
  chain.submit(tx);
  await settle();
  for (const txid of [parent, funding]) {
    expect(() => planOn(wallet, txid, 2_500, { method: 'replace' })).toThrow('never the funding');
  }
  expect(() => planOn(wallet, parent, 2_500)).toThrow('speed that up');
  const child = await bump(funding, 2_500);
  expect(chain.mempool()).toHaveLength(3);
  expect(rateOf(parent, funding, child)).toBeCloseTo(10, 1);
});

test('money that is coming in pays for itself, a second child replaces the first, and both go with their parent', async () => {
  const { chain, wallet, bump, rateOf } = await funded([]);
  chain.faucet(wallet.receiveScript(), 50_000n);
  await settle();
  const [{ txid }] = wallet.history();
  expect(planOn(wallet, txid, 2_500)).toMatchObject({ order: { method: 'child' }, currentFeerate: undefined });
  await bump(txid, 2_500);
  const child = await bump(txid, 5_000);
  expect(chain.mempool().map((each) => each.txid)).toEqual([txid, child]);
  expect(rateOf(txid, child)).toBeGreaterThanOrEqual(20);
  expect(wallet.movement(child)).toMatchObject({ amount: 0n, speedsUp: txid });
  expect(wallet.history()).toHaveLength(2);
  chain.evict(txid);
  await settle();
  expect([wallet.history(), wallet.coins()]).toEqual([[], []]);
});

test('chosen coins are spent, all of them and no others', async () => {
  const { wallet } = await funded([10_000n, 20_000n, 90_000n]);
  const named = (...amounts) =>
    wallet
      .coins()
      .filter(({ amount }) => amounts.includes(amount))
      .map(({ outpoint }) => formatOutpoint(outpoint));
  expect(total(wallet.plan(shop, 5_000n, 500, named(10_000n, 90_000n)).coins)).toBe(100_000n);
  expect(() => wallet.plan(shop, 10_000n, 500, named(10_000n))).toThrow('The chosen coins are 244 sat short');
  expect(() => wallet.plan(shop, 5_000n, 500, [])).toThrow('at least one coin');
  expect(() => wallet.plan(shop, 5_000n, 500, ['nonsense'])).toThrow('not in this wallet');
  wallet.keepReserve({ amount: () => 40_000n });
  expect(wallet.plan(shop, 'all', 500, [...named(20_000n), ...named(20_000n)]).output.amount).toBe(19_756n);
  expect(wallet.plan(shop, 'all', 500, named(90_000n)).output.amount).toBe(80_000n - 306n);
  expect(() => wallet.plan(shop, 85_000n, 500, named(90_000n))).toThrow('A reserve of');
});

test('whichever signed versions reach the miners, each payment is made once and is shown once', async () => {
  const kinds = ['pay', 'bump', 'bump', 'bump', 'child', 'revive', 'revive', 'mine', 'evict', 'restart', 'outage'];
  const steps = fc.array(fc.tuple(fc.constantFrom(...kinds), fc.nat(30)), { minLength: 12, maxLength: 24 });
  let bumps = 0;
  const property = fc.asyncProperty(steps, async (story) => {
    const { chain, clock, open, mine, store, ...first } = await funded([10_400n, 10_500n, 30_000n, 60_000n, 60_000n]);
    let { wallet, source } = first;
    const [paid, signed] = [new Map(), []];
    const note = (txid) => signed.push(wallet.movement(txid).tx);
    async function pay() {
      const amount = 10_000n + BigInt(paid.size);
      const txid = await wallet.send(wallet.plan(shop, amount, 500));
      paid.set(amount, txid);
      note(txid);
    }
    async function bump(n, method) {
      const txid = txidOf(wallet.movement([...paid.values()][n % paid.size]).tx);
      note(await bumpOn(wallet, txid, stepUp(wallet.bumpGround(), txid) + 100 * n, { method }));
      bumps++;
    }
    const empty = () => {
      while (chain.mempool().length > 0) chain.evict(chain.mempool()[0].txid);
    };
    const actions = {
      pay,
      bump: (n) => bump(n, 'replace'),
      child: (n) => bump(n, 'child'),
      evict: empty,
      revive(n) {
        empty();
        try {
          chain.submit(signed[n % signed.length]);
          chain.mine();
        } catch {
          // Its coins are gone, which is the point.
        }
      },
      mine: () => chain.mine(),
      outage: (n) => source.setReachable(n % 2 === 0),
      async restart() {
        await wallet.stop();
        ({ wallet, source } = await open({ store }));
      },
    };
    await pay();
    for (const [kind, n] of story) {
      await settle();
      try {
        await actions[kind](n);
      } catch (error) {
        if (!(error instanceof LeydenError)) throw error;
      }
    }
    source.setReachable(true);
    for (let round = 0; round < 4; round++) {
      await settle();
      clock.advance(60_000);
      await settle();
      await mine();
    }
    const shown = wallet
      .history()
      .map(({ txid }) => wallet.movement(txid))
      .filter(({ direction, speedsUp }) => direction === 'sent' && !speedsUp);
    const amounts = (items) => items.map(({ amount }) => amount).sort();
    expect(amounts(chain.unspent(shop))).toEqual([...paid.keys()]);
    expect(amounts(shown)).toEqual([...paid.keys()]);
    expect(new Set(shown.map(({ status }) => status))).toEqual(new Set(['succeeded']));
    expect(wallet.balance()).toEqual((await open()).wallet.balance());
  });
  await fc.assert(property, { seed: 125, numRuns: 40 });
  expect(bumps).toBeGreaterThan(40);
});
