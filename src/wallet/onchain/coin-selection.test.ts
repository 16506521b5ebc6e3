import fc from 'fast-check';
import { expect, test } from 'vitest';
import { onchainRig } from '../../../test/onchain-rig.ts';
import { openScript } from '../../../test/play-coins.ts';
import { weightOf } from '../../bitcoin/transaction.ts';
import { total } from '../../values/amounts.ts';
import { selectAll, selectCoins } from './coin-selection.ts';
import { draftTransaction } from './draft.ts';
import { checkedFeerate, estimateFeerate } from './feerates.ts';

const { keys, environment, script, clock } = onchainRig();
const change = script(0, 'change');
const coinsOf = (amounts, state = 'confirmed') =>
  amounts.map((amount, index) => ({ amount, state, script: script(0), outpoint: { txid: 'ab'.repeat(32), index } }));
/** At 2 sat/vB, where one input and this output take 122 vB, change 31 more, and each further input 68. */
const pay = (coins, amount) => selectCoins(coins, [{ script: openScript(), amount }], change, 500);
const amounts = (items) => items.map(({ amount }) => amount);

test('takes the smallest coin that is enough, or else the fewest', () => {
  const coins = coinsOf([5_000n, 90_000n, 20_000n, 40_000n]);
  expect(pay(coins, 15_000n)).toMatchObject({ coins: [{ amount: 20_000n }], fee: 306n });
  expect(amounts(pay(coins, 100_000n).coins)).toEqual([90_000n, 40_000n]);
  expect(amounts(pay(coins, 100_000n).outputs)).toEqual([100_000n, 29_558n]);
});

test('uses its own unconfirmed change only when confirmed coins fall short', () => {
  const coins = [...coinsOf([30_000n, 30_000n]), ...coinsOf([70_000n], 'ownChange')];
  expect(amounts(pay(coins, 50_000n).coins)).toEqual([30_000n, 30_000n]);
  expect(amounts(pay(coins, 65_000n).coins)).toEqual([70_000n]);
});

test('change of 294 sat is kept, one less goes to the fee, and one satoshi short is refused', () => {
  const coins = coinsOf([10_000n]);
  expect(amounts(pay(coins, 9_400n).outputs)).toEqual([9_400n, 294n]);
  expect(pay(coins, 9_401n)).toMatchObject({ outputs: [{ amount: 9_401n }], fee: 599n });
  expect(pay(coins, 9_756n).fee).toBe(244n);
  expect(() => pay(coins, 9_757n)).toThrow('is 1 sat short');
});

test('refuses dust, and leaves coins that cost more than they hold', () => {
  expect(() => pay(coinsOf([10_000n]), 329n)).toThrow('The least that can be sent to this address is 330 sat.');
  expect(amounts(selectAll(coinsOf([10_000n, 136n, 137n]), openScript(), 500).coins)).toEqual([10_000n, 137n]);
  expect(() => selectAll(coinsOf([573n]), openScript(), 500)).toThrow('is 1 sat short');
  expect(() => selectAll(coinsOf(Array(1401).fill(1000n)), openScript(), 500)).toThrow('smaller parts');
});

test('a signed selection accounts for every satoshi, and meets its rate with no more than dust to spare', () => {
  const wallets = fc.array(fc.bigInt(2_000n, 200_000n), { minLength: 2, maxLength: 8 });
  const property = fc.property(
    wallets,
    fc.integer({ min: 20, max: 100 }),
    fc.integer({ min: 253, max: 1000 }),
    (held, percent, feerate) => {
      const coins = coinsOf(held);
      const most = selectAll(coins, openScript(), feerate).outputs[0].amount;
      const amount = (most * BigInt(percent)) / 100n;
      const selection = selectCoins(coins, [{ script: openScript(), amount }], change, feerate);
      const tx = keys.sign(draftTransaction(selection, undefined, environment), selection.coins);
      const owed = (Math.ceil(weightOf(tx) / 4) * feerate) / 250;
      const spare = tx.outputs.length === 1 ? 294 + (31 * feerate) / 250 : 0;
      expect(total(selection.coins) - total(tx.outputs)).toBe(selection.fee);
      expect(tx.outputs).toContainEqual({ script: openScript(), amount });
      expect(Number(selection.fee)).toBeGreaterThanOrEqual(owed);
      expect(Number(selection.fee)).toBeLessThanOrEqual(owed + spare + 1 + (tx.inputs.length * feerate) / 250);
    },
  );
  fc.assert(property, { seed: 125, numRuns: 60 });
});

test('drafts signal replacement, hide the change, and are locked to the tip unless it is stale', () => {
  const selection = pay(coinsOf([50_000n]), 10_000n);
  const tip = { height: 800_000, time: clock.now() / 1000 };
  const drafts = Array.from({ length: 200 }, () => draftTransaction(selection, tip, environment));
  const atTip = drafts.filter(({ locktime }) => locktime === 800_000);
  expect(drafts.every(({ locktime }) => locktime > 799_900 && locktime <= 800_000)).toBe(true);
  expect(atTip.length).toBeGreaterThan(160);
  expect(atTip.length).toBeLessThan(200);
  expect(new Set(drafts.map(({ inputs }) => inputs[0].sequence))).toEqual(new Set([0xfffffffd]));
  expect(new Set(drafts.map(({ outputs }) => outputs[0].amount))).toEqual(new Set([10_000n, 39_694n]));
  expect(draftTransaction(selection, { ...tip, time: tip.time - 9 * 3600 }, environment).locktime).toBe(0);
});

test("a server's estimate is bounded, and is never made up for real money", async () => {
  const estimate = (answer, network = 'mainnet') => estimateFeerate({ estimateFeerate: async () => answer }, network);
  expect(await Promise.all([1, 2500.5, 1e12].map((answer) => estimate(answer)))).toEqual([253, 2501, 125_000]);
  for (const answer of [undefined, Number.NaN, -1]) {
    await expect(estimate(answer)).rejects.toMatchObject({ code: 'chainUnavailable' });
    expect(await estimate(answer, 'signet')).toBe(253);
  }
  for (const mistake of [5, Number.NaN, 3_000_000]) expect(() => checkedFeerate(mistake)).toThrow('A fee rate is from');
});
