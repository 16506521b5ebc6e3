import { expect, test } from 'vitest';
import { settle } from '../../../test/memory-sockets.ts';
import { onchainRig } from '../../../test/onchain-rig.ts';
import { openScript } from '../../../test/play-coins.ts';
import { formatOutpoint, txidOf } from '../../bitcoin/transaction.ts';
import { fromUtf8 } from '../../values/bytes.ts';
import { labelControls } from '../activity/label-controls.ts';
import { Labels } from '../activity/labels.ts';
import { planBump } from './bumps.ts';

const shop = openScript();
const amountsOf = ({ coins }) => coins.map(({ amount }) => amount);

/** Coins of 20,000 and 90,000 sat. */
async function funded() {
  const rig = onchainRig();
  const { wallet, store } = await rig.open();
  await rig.fund(wallet, 20_000n, 90_000n);
  const named = (amount) => formatOutpoint(wallet.coins().find((coin) => coin.amount === amount).outpoint);
  const freeze = (outpoint, isFrozen = true) => wallet.frozen.set(new Map([[outpoint, isFrozen]]));
  return { ...rig, wallet, store, named, freeze, large: named(90_000n) };
}

test('a frozen coin stays out of payments, of sending all and of channels, also after a restart', async () => {
  const { open, store, large, freeze } = await funded();
  await freeze(large);
  const { wallet } = await open({ store });
  expect(wallet.balance()).toMatchObject({ confirmed: 110_000n, spendable: 20_000n });
  expect(amountsOf(wallet.plan(shop, 'all', 500))).toEqual([20_000n]);
  expect(() => wallet.plan(shop, 50_000n, 500)).toThrow('90,000 sat is frozen');
  expect(() => wallet.buildFunding([{ script: shop, amount: 50_000n }], 500)).toThrow('90,000 sat is frozen');
  // Losing a channel's money would be worse than spending it.
  expect(wallet.feeCoins()).toHaveLength(2);

  // The reserve has to come from the others.
  wallet.keepReserve({ amount: () => 15_000n });
  expect(() => wallet.plan(shop, 10_000n, 500)).toThrow('A reserve of 15,000 sat');
  const byHand = wallet.plan(shop, 'all', 500, [large]);
  expect([amountsOf(byHand), byHand.output.amount + byHand.fee]).toEqual([[90_000n], 90_000n]);
  await wallet.send(byHand);
  expect(amountsOf({ coins: wallet.coins() })).toEqual([20_000n]);
});

test('a coin that is frozen after the review is not spent, until it is thawed', async () => {
  const { wallet, large, freeze } = await funded();
  const plan = wallet.plan(shop, 50_000n, 500);
  await freeze(large);
  await expect(wallet.send(plan)).rejects.toMatchObject({ code: 'expired' });
  await freeze(large, false);
  expect(await wallet.send(plan)).toBe(txidOf(plan.tx));
});

test('a fee bump spends no frozen coin', async () => {
  const { wallet, chain, named, large, freeze } = await funded();
  await freeze(large);
  const paid = await wallet.send(wallet.plan(shop, 19_500n, 500));
  const incoming = txidOf(chain.faucet(wallet.nextScript(), 7000n));
  await settle();
  await freeze(named(7000n));
  const bump = (txid) => () => planBump(wallet.bumpGround(), { txid, feerate: 2500 });
  expect(bump(paid)).toThrow('short');
  expect(bump(incoming)).toThrow('frozen');
  await freeze(large, false);
  expect(amountsOf(bump(paid)().selection)).toEqual([20_000n, 90_000n]);
});

test.each(['replace', 'child'])('a bump by %s does not replace the transaction of a frozen coin', async (method) => {
  const { wallet, freeze } = await funded();
  const txid = await wallet.send(wallet.plan(shop, 50_000n, 500));
  const bump = (feerate) => planBump(wallet.bumpGround(), { txid, feerate, method });
  await settle();
  const latest = method === 'child' ? await wallet.sendBump(bump(1000)) : txid;
  await settle();
  await freeze(formatOutpoint(wallet.coins().find(({ outpoint }) => outpoint.txid === latest).outpoint));
  expect(() => bump(2500)).toThrow('Unfreeze it first');
});

test('BIP 329 freezes and thaws, leaves a coin alone if it does not say, and is written back', async () => {
  const { wallet, store, named, large } = await funded();
  const nothing = () => {};
  const labels = labelControls(new Labels(store), wallet.frozen, undefined, nothing, nothing);
  const lines = (...records) => records.map((each) => `${JSON.stringify({ type: 'output', ...each })}\n`).join('');
  const read = (...records) => labels.import(fromUtf8(lines(...records)));
  const small = named(20_000n);

  const report = await read(
    { ref: large.toUpperCase().replace(':', ':0'), spendable: false },
    { ref: small, spendable: 'false' },
  );
  expect([report.frozen, report.ignored, wallet.balance().spendable]).toEqual([2, 0, 0n]);
  await read({ ref: large, label: 'Savings' });
  expect(await labels.export()).toBe(
    lines({ ref: large, label: 'Savings', spendable: false }, { ref: small, spendable: false }),
  );
  expect(await read({ ref: small, spendable: true })).toMatchObject({ frozen: 0, thawed: 1 });
  expect(wallet.balance().spendable).toBe(20_000n);
});
