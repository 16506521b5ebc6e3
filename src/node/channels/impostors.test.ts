/** Until a funding confirms, its outpoint and the channel id that follows from it are whatever the funder says. */
import { expect, test } from 'vitest';
import { commitmentOf, mineExactly, payUntilClaimed, secondStagesOf, statusOf } from '../../../test/closing-stories.ts';
import { faultyStore } from '../../../test/faulty-store.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { aliceAndBob, aliceBobAndCarol, NodeNetwork } from '../../../test/node-network.ts';
import { rogueFunder } from '../../../test/rogue-funder.ts';
import { SEQUENCE_FINAL, type Transaction, txidOf } from '../../bitcoin/transaction.ts';
import { buildClosing } from '../../lightning/transactions/closing.ts';
import { signFundingSpend } from '../../lightning/transactions/funding.ts';
import { EMPTY, toUtf8 } from '../../values/bytes.ts';
import { ALL_CHANNELS } from '../../wire/messages/control.ts';
import { listAll } from '../ports/store.ts';
import { restoredMarker } from '../recovery/restored.ts';

const NOWHERE = { txid: 'ab'.repeat(32), index: 0 };

const told = (answers) => answers.map(({ type, data }) => (data ? `${type}: ${toUtf8(data)}` : type));

/** Another outpoint with the same channel id. The index is mixed into the bytes that come first in a txid as it is shown. */
const twinOf = ({ txid, index }) => ({
  txid: `${(Number.parseInt(txid.slice(0, 2), 16) ^ 1).toString(16).padStart(2, '0')}${txid.slice(2)}`,
  index: index ^ 1,
});

/** Agrees to a close that pays nobody, which BOLT 2 answers by failing the channel. */
async function spoil(mallory, { channelId, funding }) {
  const signature = signFundingSpend(mallory.signer, funding, buildClosing(funding, [], SEQUENCE_FINAL, 0));
  await mallory.say({ type: 'shutdown', channelId, script: mallory.destination });
  return told(await mallory.say({ type: 'closingSigned', channelId, fee: funding.amount, signature }));
}

test('a false channel on an HTLC output does not hide the preimage that spends it', async () => {
  const { network, alice, bob, carol, downstream } = await aliceBobAndCarol();
  const { id } = await payUntilClaimed(alice, carol, downstream, 50_000_000n);
  const [{ tx: success }] = await secondStagesOf(carol, downstream);
  const mallory = await rogueFunder(bob);
  const channel = await mallory.fund(success.inputs[0].outpoint);
  expect(told(channel.answers)).toContain('fundingSigned');
  await spoil(mallory, channel);
  await mineExactly(network, await commitmentOf(carol, downstream));
  await mineExactly(network, success);
  expect(await statusOf(alice, id)).toBe('succeeded');
});

test('an unfunded channel leaves no monitor behind, however it ends', async () => {
  const bob = await new NodeNetwork().node('bob');
  const mallory = await rogueFunder(bob);
  expect(await spoil(mallory, await mallory.fund(NOWHERE))).toEqual([expect.stringMatching(/^error: .*too small/)]);
  expect([bob.node.channels(), bob.node.claimableBalances()]).toEqual([[], []]);

  // Nor does its end get mixed up with a new channel of the same id.
  const { channelId } = await mallory.fund(NOWHERE);
  const { created } = await mallory.prepare(NOWHERE);
  await mallory.say({ type: 'error', channelId, data: EMPTY }, created);
  expect([bob.node.channels(), bob.node.claimableBalances()]).toEqual([[], []]);
});

test("a stranger can neither take a channel's id nor speak for it", async () => {
  const { alice, bob, channelId } = await aliceAndBob();
  const { txid, index } = bob.channel().funding;
  const mallory = await rogueFunder(bob);
  for (const [outpoint, id] of [
    [{ txid, index }, channelId],
    [twinOf({ txid, index }), channelId],
    [{ txid: '00'.repeat(32), index: 0 }, ALL_CHANNELS],
  ]) {
    const refused = await mallory.fund(outpoint);
    expect([refused.channelId, ...told(refused.answers)]).toEqual([id, expect.stringMatching(/^error: another/)]);
  }

  expect(told(await mallory.say(mallory.open))).toEqual(['acceptChannel']);
  for (const id of [mallory.open.channelId, ALL_CHANNELS]) {
    expect(told(await mallory.say({ ...mallory.open, channelId: id }))).toEqual([expect.stringMatching('in use')]);
  }
  expect(told(await mallory.say({ type: 'updateFee', channelId, feerate: 300 }))).toEqual([
    'warning: We have no such channel with you.',
  ]);
  for (const id of [channelId, ALL_CHANNELS]) {
    expect(await mallory.say({ type: 'error', channelId: id, data: EMPTY })).toEqual([]);
  }
  expect((await alice.pay(bob.invoice(1_000_000n))).status).toBe('succeeded');
});

test('the id of a channel that is closed, or settled and archived, is not given out again', async () => {
  const { network, alice, bob, channelId } = await aliceAndBob();
  const { funding } = bob.channel();
  await alice.node.closeChannel(channelId);
  await settle();
  for (const blocks of [1, 100]) {
    network.chain.mine(blocks);
    await settle();
    await bob.stop();
    await bob.start();
    const before = await listAll(bob.store, 'node/monitor-archive');
    expect(before).toHaveLength(blocks === 1 ? 0 : 1);
    const { answers } = await (await rogueFunder(bob)).fund(funding);
    expect(told(answers)).toEqual([expect.stringMatching(/^error: another/)]);
    expect([bob.node.channels(), await listAll(bob.store, 'node/monitor-archive')]).toEqual([[], before]);
  }
});

test.each(['kept', 'dropped'])('a false channel that is %s does not stop the recovery of a lost one', async (fate) => {
  const { network, alice, bob, channelId } = await aliceAndBob();
  const { funding } = bob.channel();
  await bob.stop();
  bob.store = faultyStore();
  await bob.start();
  const mallory = await rogueFunder(bob);
  expect(told((await mallory.fund(funding)).answers)).toContain('fundingSigned');
  if (fate === 'dropped') await mallory.say({ type: 'error', channelId, data: EMPTY });
  await alice.node.connect(bob.id, bob.url);
  await settle();
  await network.mine(3);
  expect(bob.onchainBalance).toBeGreaterThan(399_000n);
});

test.each([
  ['its output', (funding) => funding, false],
  ['its id', twinOf, false],
  ['its id, and was given up before a restart', twinOf, true],
])('a lost channel is recovered although the backup holds a false one that has %s', async (_, claim, isGivenUp) => {
  const { network, alice, bob, channelId } = await aliceAndBob();
  const { funding } = bob.channel();
  await Promise.all([alice.stop(), bob.stop()]);
  bob.store = faultyStore();
  await bob.start();
  expect(told((await (await rogueFunder(bob)).fund(claim(funding))).answers)).toContain('fundingSigned');
  await bob.stop();
  await bob.store.commit(restoredMarker());
  await bob.start();
  if (isGivenUp) {
    await (await rogueFunder(bob)).say({ type: 'error', channelId, data: EMPTY });
    expect(bob.node.channels()).toEqual([]);
    await bob.restart();
  }
  await alice.start();
  await alice.node.connect(bob.id, bob.url);
  await settle();
  await bob.restart();
  await network.mine(3);
  expect(bob.onchainBalance).toBeGreaterThan(399_000n);
});

test('an error without a channel id ends every channel of its sender, and no other', async () => {
  const bob = await new NodeNetwork().node('bob');
  const [mallory, trudy] = [await rogueFunder(bob), await rogueFunder(bob, 'trudy')];
  for (const index of [0, 1]) await mallory.fund({ ...NOWHERE, index });
  const { channelId } = await trudy.fund({ ...NOWHERE, index: 2 });
  expect(bob.node.channels()).toHaveLength(3);
  await mallory.say({ type: 'error', channelId: ALL_CHANNELS, data: EMPTY });
  expect(bob.node.channels()).toMatchObject([{ channelId }]);
});

test('a false channel on an output of our batch ends the whole batch, and frees its coins', async () => {
  const network = new NodeNetwork();
  const [alice, bob, carol] = [await network.node('alice'), await network.node('bob'), await network.node('carol')];
  await alice.fund(2_000_000n);
  for (const peer of [bob, carol]) await alice.node.connect(peer.id, peer.url);
  const mallory = await rogueFunder(alice);
  const { buildFunding } = alice.onchain;
  const { server } = network.connectionTo(carol);
  let tx: Transaction;
  alice.onchain.buildFunding = (...request) => {
    server.hold();
    tx = buildFunding.apply(alice.onchain, request);
    return tx;
  };
  const opening = alice.node.openChannels([
    { nodeId: bob.id, amount: 500_000n },
    { nodeId: carol.id, amount: 700_000n },
  ]);
  const refusal = expect(opening).rejects.toMatchObject({ code: 'channelRefused' });
  await settle();
  const index = tx.outputs.findIndex(({ amount }) => amount === 700_000n);
  const { channelId } = await mallory.fund({ txid: txidOf(tx), index });
  server.release();
  await refusal;
  await settle();
  expect(alice.node.channels()).toMatchObject([{ channelId, isFunder: false }]);
  expect(alice.node.claimableBalances()).toMatchObject([{ channelId }]);
  expect([network.chain.mempool(), alice.onchainBalance]).toEqual([[], 2_000_000n]);
});

test('a false channel that names the transaction of a true one does not hide its confirmation', async () => {
  const network = new NodeNetwork();
  const [alice, bob] = [await network.node('alice'), await network.node('bob')];
  await alice.fund(2_000_000n);
  await alice.node.connect(bob.id, bob.url);
  const channelId = await alice.node.openChannel({ nodeId: bob.id, amount: 1_000_000n });
  await settle();
  await (await rogueFunder(bob)).fund({ ...bob.channel().funding, index: 9 });
  await network.mine(6);
  expect(bob.node.channels()).toMatchObject([{ channelId, isUsable: true }]);
});

test("a stranger's funding holds up no commit while its id is looked up", async () => {
  const { alice, bob } = await aliceAndBob();
  const mallory = await rogueFunder(bob);
  const { get } = bob.store;
  let answer: () => void;
  const answered = new Promise<void>((resolve) => {
    answer = resolve;
  });
  bob.store.get = async (namespace, key) => {
    if (namespace === 'node/monitor-archive') await answered;
    return get.call(bob.store, namespace, key);
  };
  await mallory.fund(NOWHERE);
  const { status } = await alice.pay(bob.invoice(1_000_000n));
  answer();
  await settle();
  expect([status, bob.node.channels().length]).toEqual(['succeeded', 2]);
});
