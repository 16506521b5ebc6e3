import { expect, test } from 'vitest';
import { claimsRig, rateOf } from '../../../test/claims-rig.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { sighash } from '../../bitcoin/sighash.ts';
import { transaction, txidOf } from '../../bitcoin/transaction.ts';
import { toHex } from '../../values/bytes.ts';
import { encode } from '../../wire/codec.ts';

const EXPIRY = 160;

/** Our anchor commitment has confirmed, and its HTLC-success transaction is in the mempool. */
async function claiming() {
  const rig = await claimsRig({ coins: [200_000n] });
  const channel = await rig.open({ received: [[100_000n, EXPIRY]] });
  await rig.confirm(channel.ours);
  return { rig, channel };
}

test('a claim that a server drops is sent again by the timer, with new signatures and the same fee', async () => {
  const { rig } = await claiming();
  const [first] = rig.chain.mempool();
  const commits = rig.store.batches.filter((writes) => writes.some(({ namespace }) => namespace === 'node/claims'));
  rig.chain.evict(first.txid);
  await settle();
  await rig.timer();
  const [second] = rig.chain.mempool();
  expect(second.txid).toBe(first.txid);
  for (const i of [0, 1]) expect(second.tx.inputs[i].witness).not.toEqual(first.tx.inputs[i].witness);
  await rig.timer();
  expect(new Set(rig.broadcasts.map(({ tx }) => toHex(encode(transaction, tx)))).size).toBe(3);
  expect(rig.store.batches.filter((writes) => writes.some(({ namespace }) => namespace === 'node/claims'))).toEqual(
    commits,
  );
});

test('nothing is broadcast before its attempt is stored', async () => {
  const rig = await claimsRig();
  const channel = await rig.open();
  rig.store.hold();
  await rig.forceClose(channel);
  expect(rig.broadcasts).toEqual([]);
  rig.store.release();
  await settle();
  expect(rig.chain.mempool()).toHaveLength(1);
});

test('after a restart the coin is held before any server answers, and the next bump outbids the last', async () => {
  const { rig } = await claiming();
  await rig.stall(31);
  const [before] = rig.chain.mempool();
  expect(rateOf(before)).toBeGreaterThan(2_000);

  await rig.restart();
  expect(rig.chain.mempool()).toEqual([before]);
  await rig.stall(12);
  expect(rateOf(...rig.chain.mempool())).toBeGreaterThanOrEqual(1.25 * rateOf(before));
  expect(rig.refusals).toEqual([]);

  rig.chain.evict(rig.chain.mempool()[0].txid);
  await settle();
  await rig.restart({ reachable: false });
  expect(rig.wallet.balance()).toMatchObject({ unconfirmed: 200_000n, spendable: 0n });
});

test('a delayed output is swept by a node that was off when it matured', async () => {
  const rig = await claimsRig();
  const channel = await rig.open({ format: 'staticRemoteKey' });
  await rig.confirm(channel.ours);
  await rig.restart({ reachable: false });
  await rig.leap(200);
  await rig.restart();
  await rig.mine();
  expect(rig.wallet.balance().confirmed).toBe(598_190n - 484n);
});

test('a claim that a reorganisation unconfirms goes on from the fee that it had reached', async () => {
  const { rig, channel } = await claiming();
  await rig.stall(31);
  const [claim] = rig.chain.mempool();
  await rig.mine(3);
  rig.chain.reorganise(5);
  await settle();
  expect(rig.broadcasts.at(-1)).toMatchObject({ height: rig.height, known: { txid: claim.txid } });
  await rig.stall(14);
  expect(rig.chain.mempool()[0].fee).toBeGreaterThan(claim.fee);
  await rig.mine();
  expect(rig.claims(channel).map(({ kind }) => kind)).toEqual(['delayedBalance', 'delayedBalance']);
  expect(rig.refusals).toEqual([]);
});

test('when the height falls below its locktime, a timeout waits and the other goes on', async () => {
  const rig = await claimsRig();
  const channel = await rig.open({
    offered: [
      [20_000n, EXPIRY],
      [30_000n, EXPIRY + 2],
    ],
  });
  await rig.confirm(channel.theirs);
  await rig.leap(EXPIRY - 1 - rig.height);
  await rig.stall(3);
  expect(rig.chain.mempool()).toMatchObject([{ tx: { locktime: EXPIRY + 2 } }]);
  rig.chain.reorganise(2);
  await settle();
  expect(rig.chain.mempool()).toMatchObject([{ tx: { locktime: EXPIRY } }]);
  await rig.mine(3);
  expect([rig.claims(channel), rig.refusals]).toEqual([[], []]);
});

test('a slow signer is asked the very same questions again when it is ready', async () => {
  const rig = await claimsRig();
  const channel = await rig.open({
    received: [
      [20_000n, EXPIRY],
      [30_000n, EXPIRY],
    ],
  });
  const answers = new Map();
  const questions = [];
  rig.sign = (key, inputs, entropy) => {
    const id = toHex(sighash(inputs[0])) + toHex(entropy);
    questions.push(() => answers.set(id, channel.signer.sign(key, inputs, entropy)));
    return answers.get(id);
  };
  await rig.confirm(channel.theirs);
  await rig.timer();
  expect(rig.broadcasts).toEqual([]);
  for (const answer of questions.slice(0, 3)) answer();
  rig.claimer.signerReady();
  await settle();
  expect([rig.chain.mempool().length, rig.log]).toEqual([2, []]);
});

test('a claim that cannot be signed holds up neither its neighbour in the package nor any other', async () => {
  const rig = await claimsRig();
  const channel = await rig.open({
    received: [
      [20_000n, EXPIRY],
      [30_000n, EXPIRY],
    ],
  });
  rig.sign = (key, inputs, entropy) => {
    if (inputs[0].amount === 20_000n) throw new Error('The device refuses.');
    return channel.signer.sign(key, inputs, entropy);
  };
  await rig.confirm(channel.theirs);
  await rig.mine();
  expect(rig.claims(channel)).toMatchObject([{ amount: 20_000n }]);
  expect(rig.log[0]).toEqual({ level: 'error', message: expect.stringContaining('The device refuses.') });
});

test('an empty list frees the coins and ends the rebroadcasts, and so does stopping', async () => {
  const { rig, channel } = await claiming();
  rig.chain.evict(txidOf(rig.broadcasts[0].tx));
  await settle();
  rig.claimer.pursue(channel.monitor, []);
  await rig.timer();
  expect([rig.broadcasts.length, rig.wallet.balance().spendable]).toEqual([1, 200_000n]);

  await rig.changed();
  rig.claimer.stop();
  await rig.timer();
  expect(rig.broadcasts).toHaveLength(2);
});
