/** Random closes of two channels, with a mempool that enforces BIP 125 as the judge. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { FORMAT_NAMES } from '../../../test/channel-pair.ts';
import { claimsRig } from '../../../test/claims-rig.ts';
import { txidOf } from '../../bitcoin/transaction.ts';
import { total } from '../../values/amounts.ts';

const htlcs = fc.array(fc.tuple(fc.bigInt(3_000n, 60_000n), fc.integer({ min: 150, max: 175 })), { maxLength: 3 });
const channels = fc.record({
  format: fc.constantFrom(...FORMAT_NAMES, 'anchors'),
  offered: htlcs,
  received: htlcs,
  close: fc.constantFrom('forced', 'ours', 'theirs', 'revoked'),
});
const steps = fc.record({
  feerate: fc.option(fc.integer({ min: 253, max: 30_000 }), { freq: 2 }),
  blocks: fc.integer({ min: 1, max: 6 }),
  minimum: fc.constantFrom(3_000, 30_000, 1e8, 1e8),
  restart: fc.boolean(),
});
const coins = fc.array(fc.bigInt(30_000n, 200_000n), { minLength: 1, maxLength: 3 });

async function play(amounts, options, story) {
  const rig = await claimsRig({ coins: amounts });
  const opened = [];
  for (const each of options) opened.push(await rig.open({ ...each, revoked: each.close === 'revoked' }));
  await rig.leap(135 - rig.height);
  for (const [i, channel] of opened.entries()) {
    const { close } = options[i];
    if (close === 'forced') await rig.forceClose(channel);
    else await rig.confirm(close === 'ours' ? channel.ours : channel.theirs);
  }

  const mempool = () => rig.chain.mempool().map(({ txid }) => txid);
  for (const { feerate, blocks, minimum, restart } of story) {
    if (feerate) rig.chain.setFeerate(feerate);
    await rig.mine(blocks, minimum);
    const before = mempool();
    await (restart ? rig.restart() : rig.timer());
    expect(mempool()).toEqual(before);
  }

  rig.chain.setFeerate(253);
  await rig.fund(100_000n);
  for (const blocks of [40, 1, 1, 1, 1, 1, 1, 144, 1]) await rig.leap(blocks);
  expect(opened.flatMap(rig.claims)).toEqual([]);
  expect(rig.refusals).toEqual([]);
  expect(rig.log.filter(({ level }) => level === 'error')).toEqual([]);

  // Whatever the claims took in and did not pay on to a later claim is in the wallet or with the miners.
  const commitments = opened.map(({ ours }) => txidOf(ours));
  const ids = new Set(rig.broadcasts.map(({ tx }) => txidOf(tx)).filter((txid) => !commitments.includes(txid)));
  const mined = [...ids].flatMap((txid) => rig.chain.transaction(txid) ?? []);
  const closings = opened.flatMap(({ ours, theirs }) => [txidOf(ours), txidOf(theirs)]);
  const taken = mined.flatMap(({ tx, spent }) => spent.filter((_, i) => closings.includes(tx.inputs[i].outpoint.txid)));
  const fees = mined.reduce((sum, { fee }) => sum + fee, 0n);
  expect(rig.wallet.balance().confirmed).toBe(amounts.reduce((a, b) => a + b, 100_000n) + total(taken) - fees);
}

test('every replacement is accepted, a timer or a restart changes nothing, and every output is claimed', async () => {
  const story = fc.array(steps, { minLength: 6, maxLength: 12 });
  await fc.assert(fc.asyncProperty(coins, fc.tuple(channels, channels), story, play), {
    seed: 125,
    numRuns: 12,
    endOnFailure: true,
  });
}, 120_000);
