/** Every kind of transaction that a claim makes, as judged by bitcore-lib's interpreter under relay rules. */
import { describe, expect, test } from 'vitest';
import { FORMAT_NAMES } from '../../../test/channel-pair.ts';
import { claimsRig, rateOf } from '../../../test/claims-rig.ts';
import { txidOf, weightOf } from '../../bitcoin/transaction.ts';
import { storedAttempt } from '../../lightning/claims/attempt.ts';
import { decode } from '../../wire/codec.ts';

const EXPIRY = 160;
const HTLCS = { offered: [[30_000n, EXPIRY]], received: [[20_000n, EXPIRY + 200]] };

/** Nothing was refused or left, each weight was a close upper bound, and the wallet has `amount` less the fees. */
async function expectAllClaimed(rig, channel, amount) {
  expect([rig.refusals, rig.log, rig.claims(channel), rig.chain.mempool()]).toEqual([[], [], [], []]);
  const stored = rig.store.batches.flat().filter(({ namespace, value }) => namespace === 'node/claims' && value);
  const attempts = new Map(stored.map(({ key, value }) => [key, decode(storedAttempt, value)]));
  for (const { tx } of rig.broadcasts) {
    const slack = attempts.get(txidOf(tx)).weight - weightOf(tx);
    expect(slack).toBeGreaterThanOrEqual(0);
    expect(slack).toBeLessThanOrEqual(2 * tx.inputs.length);
  }
  const ids = new Set(rig.broadcasts.map(({ tx }) => txidOf(tx)));
  const claims = [...ids].filter((txid) => txid !== txidOf(channel.ours));
  const fees = claims.reduce((sum, txid) => sum + (rig.chain.transaction(txid)?.fee ?? 0n), 0n);
  expect(rig.wallet.balance()).toMatchObject({ confirmed: amount - fees, unconfirmed: 0n });
  await rig.mine(5);
  expect(await rig.attempts()).toEqual([]);
}

describe.each(FORMAT_NAMES)('with %s', (format) => {
  const anchors = format === 'anchors';
  const alicesBalance = anchors ? 567_872n : 567_330n;

  test('our commitment, its second stages and their delayed outputs all reach the wallet', async () => {
    const rig = await claimsRig({ signatures: 'bitcore', coins: [50_000n] });
    const channel = await rig.open({ format, ...HTLCS });
    rig.chain.setFeerate(2_000);
    await rig.mine();
    await rig.forceClose(channel);
    expect(rig.chain.mempool().map(({ tx }) => tx.inputs.length)).toEqual(anchors ? [1, 2] : [1]);
    expect(rateOf(...rig.chain.mempool())).toBeGreaterThanOrEqual(2_000);

    await rig.mine(2);
    await rig.leap(EXPIRY - 1 - rig.height);
    expect(rig.chain.mempool()).toEqual([]);
    await rig.mine();
    expect(rig.chain.mempool()).toMatchObject([{ tx: { locktime: EXPIRY } }]);
    await rig.mine();
    await rig.leap(142);
    await rig.mine(2);
    expect(rig.broadcasts.slice(-2).map(({ tx }) => tx.inputs.map(({ sequence }) => sequence))).toEqual([
      [144, 144],
      [144],
    ]);
    await expectAllClaimed(rig, channel, 50_000n + alicesBalance + 50_000n + (anchors ? 330n : 0n));
  });

  test('from their commitment we take our balance, a preimage claim and a timeout, with no coins', async () => {
    const rig = await claimsRig({ signatures: 'bitcore' });
    const channel = await rig.open({ format, ...HTLCS });
    await rig.confirm(channel.theirs);
    expect(rig.chain.mempool()).toHaveLength(2);
    await rig.leap(EXPIRY - rig.height);
    await rig.mine();
    await expectAllClaimed(rig, channel, alicesBalance + 50_000n);
  });

  test('a revoked commitment forfeits every output', async () => {
    const rig = await claimsRig({ signatures: 'bitcore' });
    const channel = await rig.open({ format, ...HTLCS, revoked: true });
    await rig.confirm(channel.theirs);
    // Our balance; the HTLC that Bob can take now; and his balance with the HTLC that is far from its expiry.
    expect(rig.chain.mempool().map(({ tx }) => tx.inputs.length)).toEqual([1, 2, 1]);
    await rig.mine();
    await expectAllClaimed(rig, channel, alicesBalance + 50_000n + 380_000n);
  });
});

test('an HTLC too small to leave an output is still timed out, so that its payment can fail', async () => {
  const rig = await claimsRig({ signatures: 'bitcore' });
  const channel = await rig.open({ offered: [[400n, EXPIRY]] });
  await rig.confirm(channel.theirs);
  await rig.leap(EXPIRY - rig.height);
  expect(rig.chain.mempool()).toMatchObject([{ fee: 400n, tx: { outputs: [{ amount: 0n }] } }]);
  await rig.mine();
  expect([rig.claims(channel), rig.refusals]).toEqual([[], []]);
});
