/** Anchor channels, whose claims are paid for by the wallet. */
import { expect, test } from 'vitest';
import { claimsRig, rateOf } from '../../../test/claims-rig.ts';
import { openScript } from '../../../test/play-coins.ts';
import { txidOf } from '../../bitcoin/transaction.ts';

const EXPIRY = 160;

const htlcsLeft = (rig, channel) => rig.claims(channel).filter(({ kind }) => kind === 'holderHtlc').length;
const isConfirmed = (rig, tx) => rig.chain.transaction(txidOf(tx))?.confirmed !== undefined;

test('a commitment that pays enough goes alone', async () => {
  const rig = await claimsRig({ coins: [50_000n] });
  rig.chain.setFeerate(900);
  const channel = await rig.open();
  await rig.forceClose(channel);
  expect(rig.chain.mempool()).toMatchObject([{ txid: txidOf(channel.ours) }]);
  expect(rig.wallet.balance().spendable).toBe(50_000n);
});

test('one that mempools refuse gets in as a package with its child', async () => {
  const rig = await claimsRig({ coins: [50_000n] });
  const channel = await rig.open();
  rig.chain.setMinimumFeerate(5_000);
  await rig.mine();
  await rig.forceClose(channel);
  const [parent, child] = rig.chain.mempool();
  expect(Math.round(rateOf(parent, child) / 100)).toBe(50);
  expect(() => rig.wallet.plan(openScript(), 1_000n, 253)).toThrow('can be spent once confirmed');
  await rig.mine();
  expect(rig.wallet.balance().spendable).toBe(50_330n - child.fee);
  expect(rig.refusals).toEqual([]);
});

test.each([
  ['leaves a third of the coins for its second stage', 60_000n, 200_000n, 40_000n],
  ['goes above the market only as far as its HTLCs are worth', 300_000n, 30_000n, 30_000n],
])('a commitment that will not confirm %s', async (_, coin, htlc, fee) => {
  const rig = await claimsRig({ coins: [coin] });
  const channel = await rig.open({ received: [[htlc, EXPIRY]] });
  await rig.leap(EXPIRY - 36 - rig.height);
  await rig.forceClose(channel);
  await rig.stall(25);
  expect(rig.chain.mempool().at(-1).fee).toBe(fee);
  await rig.mine(2);
  expect([htlcsLeft(rig, channel), rig.refusals]).toEqual([0, []]);
});

test('with no coins it says so once, sends what it can, and uses the first coin that comes', async () => {
  const rig = await claimsRig();
  rig.chain.setFeerate(5_000);
  const channel = await rig.open({ received: [[50_000n, EXPIRY]] });
  await rig.forceClose(channel);
  await rig.stall(2);
  expect(rig.chain.mempool()).toMatchObject([{ txid: txidOf(channel.ours) }]);
  expect(rig.log).toEqual([{ level: 'warn', message: expect.stringContaining('Add on-chain funds') }]);
  await rig.fund(30_000n);
  await rig.mine(2, 5_000);
  expect([htlcsLeft(rig, channel), rig.refusals]).toEqual([0, []]);
});

test('a coin that a funding gives back is used without waiting for a block', async () => {
  const rig = await claimsRig({ coins: [50_000n] });
  const funding = rig.wallet.buildFunding([{ script: openScript(), amount: 10_000n }], 253);
  const channel = await rig.open({ received: [[50_000n, EXPIRY]] });
  await rig.confirm(channel.ours);
  expect(rig.broadcasts).toEqual([]);
  rig.wallet.release(txidOf(funding));
  await rig.source.idle();
  await expect.poll(() => rig.chain.mempool()).toHaveLength(1);
});

test('small coins are added together, and what they cannot reach is still paid as far as they go', async () => {
  const rig = await claimsRig({ coins: [6_000n, 5_000n, 300n] });
  rig.chain.setFeerate(20_000);
  const channel = await rig.open({ received: [[50_000n, EXPIRY]] });
  await rig.confirm(channel.ours);
  expect(rig.chain.mempool()).toMatchObject([
    { fee: 10_706n, tx: { outputs: [{ amount: 50_000n }, { amount: 294n }] } },
  ]);
  expect(rig.log).toMatchObject([{ level: 'warn' }]);
});

test('one coin claims many HTLCs in one batch', async () => {
  const rig = await claimsRig({ coins: [20_000n], signatures: 'bitcore' });
  const channel = await rig.open({ received: [0, 1, 2, 3, 4].map((i) => [10_000n, EXPIRY + i]) });
  await rig.confirm(channel.ours);
  const [batch, ...others] = rig.chain.mempool();
  expect([batch.tx.inputs.length, others]).toEqual([6, []]);
  await rig.mine();
  expect([htlcsLeft(rig, channel), rig.wallet.balance().confirmed]).toEqual([0, 20_000n - batch.fee]);
});

test('timeouts that cannot share a locktime divide one coin, and all confirm within two blocks', async () => {
  const rig = await claimsRig({ coins: [60_000n] });
  const channel = await rig.open({ offered: [0, 1, 2, 3, 4, 5].map((i) => [10_000n, EXPIRY + i]) });
  rig.chain.mine(EXPIRY + 10 - rig.height);
  await rig.confirm(channel.ours);
  await rig.mine(2);
  const claims = new Set(rig.broadcasts.map(({ tx }) => rig.chain.transaction(txidOf(tx))).filter(Boolean));
  const fees = [...claims].reduce((sum, { fee }) => sum + fee, 0n);
  expect([htlcsLeft(rig, channel), rig.wallet.balance().confirmed]).toEqual([0, 60_000n - fees]);
});

test('the nearer deadline takes the only coin from another channel, which gets the change', async () => {
  const rig = await claimsRig({ coins: [50_000n] });
  const patient = await rig.open({ received: [[50_000n, EXPIRY + 500]] });
  const urgent = await rig.open({ received: [[40_000n, EXPIRY]] });
  await rig.confirm(patient.ours);
  await rig.confirm(urgent.ours);
  expect(rig.refusals).toEqual([]);
  await rig.mine();
  expect([htlcsLeft(rig, urgent), htlcsLeft(rig, patient)]).toEqual([0, 1]);
  await rig.mine();
  expect(htlcsLeft(rig, patient)).toBe(0);
});

test('a commitment may not replace the holder of the only coin, so it lends it its deadline', async () => {
  const rig = await claimsRig({ coins: [300_000n] });
  const patient = await rig.open();
  const urgent = await rig.open({ received: [[200_000n, EXPIRY]] });
  rig.chain.setFeerate(2_000);
  await rig.leap(EXPIRY - 36 - rig.height);
  await rig.forceClose(patient);
  await rig.forceClose(urgent);
  await rig.mine(35, 20_000);
  expect([isConfirmed(rig, patient.ours), isConfirmed(rig, urgent.ours), htlcsLeft(rig, urgent)]).toEqual([
    true,
    true,
    0,
  ]);
  expect(rig.refusals).toEqual([]);
});

test('a child that its commitment has left behind gives up its coin to the second stage', async () => {
  const rig = await claimsRig({ coins: [50_000n] });
  rig.chain.setFeerate(3_000);
  const channel = await rig.open({ received: [[50_000n, EXPIRY]] });
  await rig.forceClose(channel);
  await rig.confirm(channel.ours);
  expect(rig.chain.mempool()).toMatchObject([{ tx: { outputs: [{ amount: 50_000n }, {}] } }]);
  expect(rig.refusals).toEqual([]);
});

test("the coin is free again when the counterparty's commitment confirms instead", async () => {
  const rig = await claimsRig({ coins: [50_000n] });
  rig.chain.setFeerate(3_000);
  const channel = await rig.open();
  await rig.forceClose(channel);
  expect(rig.wallet.balance().spendable).toBe(0n);
  await rig.confirm(channel.theirs);
  expect(rig.wallet.balance().spendable).toBe(50_000n);
});
