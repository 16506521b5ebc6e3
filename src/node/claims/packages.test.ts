/** Merging, splitting and bumping, against a mempool that enforces BIP 125. */
import { expect, test } from 'vitest';
import { claimsOn, claimsRig, rateOf } from '../../../test/claims-rig.ts';
import { formatOutpoint, txidOf } from '../../bitcoin/transaction.ts';
import { packageOf } from '../../lightning/claims/packages.ts';
import { signPackage } from '../../lightning/claims/signing.ts';
import { targetOf } from '../../lightning/claims/target.ts';
import { withPreimage } from '../../lightning/monitor/facts.ts';

const EXPIRY = 160;
const SPIKE = 100_000;

/** What each mempool transaction takes from a commitment, without the sweep of our own balance. */
const contested = (rig, commitment) =>
  rig.chain
    .mempool()
    .map(({ tx }) => tx.inputs.map(({ outpoint }) => commitment.outputs[outpoint.index].amount))
    .filter(([amount]) => amount < 500_000n);

const spendsOf = (rig, { outpoint }) =>
  rig.broadcasts.filter(({ tx }) =>
    tx.inputs.some((each) => formatOutpoint(each.outpoint) === formatOutpoint(outpoint)),
  );

const distinct = (broadcasts) =>
  broadcasts.filter(({ tx }, i) => broadcasts.findIndex((each) => txidOf(each.tx) === txidOf(tx)) === i);

test('claims merge, part as the contest of one draws near, and meet again when that of the other does', async () => {
  const rig = await claimsRig();
  const channel = await rig.open({
    received: [
      [20_000n, EXPIRY],
      [30_000n, EXPIRY + 5],
    ],
  });
  await rig.confirm(channel.theirs);
  await rig.stall(EXPIRY - 18 - rig.height);
  expect(contested(rig, channel.theirs)).toEqual([[20_000n, 30_000n]]);
  await rig.stall(1);
  expect(contested(rig, channel.theirs)).toEqual([[20_000n], [30_000n]]);
  await rig.stall(5);
  expect(contested(rig, channel.theirs)).toEqual([[20_000n, 30_000n]]);
  expect(rig.refusals).toEqual([]);
});

test('a preimage that comes later joins the package, which pays for replacing it', async () => {
  const rig = await claimsRig();
  const channel = await rig.open({
    received: [
      [20_000n, EXPIRY],
      [30_000n, EXPIRY],
    ],
  });
  const [first, late] = channel.monitor.preimages;
  channel.monitor = { ...channel.monitor, preimages: [first] };
  await rig.confirm(channel.theirs);
  expect(contested(rig, channel.theirs)).toEqual([[20_000n]]);
  channel.monitor = withPreimage(channel.monitor, late.preimage);
  await rig.changed();
  expect(contested(rig, channel.theirs)).toEqual([[20_000n, 30_000n]]);
  expect(rig.refusals).toEqual([]);
});

test('timeouts merge as they ripen, under the latest locktime, and never with a claim that cannot be pinned', async () => {
  const rig = await claimsRig();
  const offered = [
    [20_000n, EXPIRY],
    [30_000n, EXPIRY + 1],
  ];
  const channel = await rig.open({ offered, received: [[40_000n, EXPIRY + 100]] });
  rig.chain.mine(EXPIRY - 1 - rig.height);
  await rig.confirm(channel.theirs);
  expect(contested(rig, channel.theirs)).toEqual([[40_000n], [20_000n]]);
  await rig.stall(1);
  expect(contested(rig, channel.theirs)).toEqual([[40_000n], [20_000n, 30_000n]]);
  expect(rig.chain.mempool().at(-1).tx.locktime).toBe(EXPIRY + 1);
  expect(rig.refusals).toEqual([]);
});

test('when the cheat takes one input, the rest go on, and its second stage is punished', async () => {
  const rig = await claimsRig({ signatures: 'bitcore' });
  const offered = [
    [20_000n, EXPIRY],
    [30_000n, EXPIRY],
  ];
  const channel = await rig.open({ format: 'staticRemoteKey', offered, revoked: true });
  await rig.confirm(channel.theirs);
  expect(contested(rig, channel.theirs)).toContainEqual([20_000n, 30_000n]);

  const bob = channel.pair.bob;
  const stale = [...bob.preimages.values()].reduce(withPreimage, channel.bobsMonitor);
  const claim = claimsOn(rig.chain, { monitor: stale }).find(({ kind }) => kind === 'holderHtlc');
  const pack = packageOf(stale, [targetOf(stale, claim)]);
  await rig.confirm(...signPackage(pack, claim.secondStage.tx, bob.context.signer, new Uint8Array(32)));
  await rig.mine();
  expect(rig.claims(channel)).toEqual([]);
  expect(rig.chain.spender({ txid: txidOf(claim.secondStage.tx), index: 0 }).confirmed).toBeDefined();
  expect(rig.refusals).toEqual([]);
});

test("the cheat's balance goes alone once its delay is nearly over", async () => {
  const rig = await claimsRig();
  const channel = await rig.open({ received: [[20_000n, 300]], revoked: true });
  await rig.confirm(channel.theirs);
  await rig.stall(125);
  expect(contested(rig, channel.theirs)).toEqual([[380_000n, 20_000n]]);
  await rig.stall(1);
  expect(contested(rig, channel.theirs)).toEqual([[380_000n], [20_000n]]);
  expect(rig.refusals).toEqual([]);
});

test('a claim is bumped every 15 blocks, then 3, then each, and beats a hundredfold spike that no estimate shows', async () => {
  const rig = await claimsRig();
  const channel = await rig.open({ received: [[200_000n, EXPIRY]] });
  rig.chain.mine(EXPIRY - 51 - rig.height);
  await rig.confirm(channel.theirs);
  const htlc = rig.claims(channel).find(({ kind }) => kind === 'counterpartyHtlc');
  await rig.mine(49, SPIKE);

  const versions = distinct(spendsOf(rig, htlc));
  expect(versions.map(({ height }) => EXPIRY - height)).toEqual([50, 35, 20, 15, 12, 9, 6, 3, 2]);
  const rates = versions.map(({ known }) => rateOf(known));
  expect(rates.slice(1).every((rate, i) => rate >= 1.25 * rates[i])).toBe(true);
  expect(rates.at(-1)).toBeLessThan(1.05 * SPIKE);
  expect(rig.chain.spender(htlc.outpoint).confirmed.block.height).toBe(EXPIRY - 1);
  expect(rig.refusals).toEqual([]);
});

test('an anchor commitment and then its second stage both beat such a spike, on one coin', async () => {
  const rig = await claimsRig({ coins: [500_000n] });
  const channel = await rig.open({ received: [[300_000n, EXPIRY]] });
  await rig.leap(EXPIRY - 36 - rig.height);
  await rig.forceClose(channel);
  await rig.mine(35, SPIKE);
  expect(rig.claims(channel).map(({ kind }) => kind)).toEqual(['delayedBalance', 'delayedBalance']);
  expect(rig.refusals).toEqual([]);
});

test('a claim follows the estimate at once, and never pays more than it brings', async () => {
  const rig = await claimsRig();
  const channel = await rig.open({ received: [[20_000n, EXPIRY]] });
  await rig.confirm(channel.theirs);
  const { outpoint } = rig.claims(channel).find(({ kind }) => kind === 'counterpartyHtlc');
  rig.chain.setFeerate(10_000);
  await rig.stall(1);
  expect(rateOf(rig.chain.spender(outpoint))).toBeGreaterThanOrEqual(10_000);
  rig.chain.setFeerate(400_000);
  await rig.stall(1);
  expect(rig.chain.spender(outpoint).fee).toBe(10_000n);
  await rig.stall(EXPIRY + 5 - rig.height);
  expect(rig.chain.spender(outpoint)).toMatchObject({ fee: 19_706n, tx: { outputs: [{ amount: 294n }] } });
  expect(rig.refusals).toEqual([]);
});

test('a sweep is bumped only by the market', async () => {
  const rig = await claimsRig();
  const channel = await rig.open();
  await rig.confirm(channel.theirs);
  await rig.stall(40);
  expect(distinct(rig.broadcasts)).toHaveLength(1);
  rig.chain.setFeerate(3_000);
  await rig.stall(1);
  expect(Math.round(rateOf(...rig.chain.mempool()) / 100)).toBe(30);
});

test('a sweep that is not worth its fee waits for cheaper blocks', async () => {
  const rig = await claimsRig();
  const channel = await rig.open({ offered: [[575_000n, 1_000]] });
  rig.chain.setFeerate(50_000);
  await rig.confirm(channel.theirs);
  await rig.mine(20);
  expect(rig.broadcasts).toEqual([]);
  rig.chain.setFeerate(1_000);
  await rig.mine(2);
  expect(rig.wallet.balance().confirmed).toBe(22_600n);
});
