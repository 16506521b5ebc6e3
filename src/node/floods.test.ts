/** What costs a stranger nothing to repeat must not cost the node memory, disk or log without end. */
import { expect, test } from 'vitest';
import { settle } from '../../test/memory-sockets.ts';
import { aliceAndBob, NodeNetwork } from '../../test/node-network.ts';
import { PeerNetwork } from '../../test/peer-network.ts';
import { rogueFunder } from '../../test/rogue-funder.ts';
import { slowWatch } from '../../test/slow-ports.ts';
import { EMPTY, fromUtf8 } from '../values/bytes.ts';
import { featureSet } from '../wire/features.ts';
import { ALL_CHANNELS } from '../wire/messages/control.ts';
import { MAX_UNFUNDED, MAX_UNFUNDED_PER_ORIGIN } from './channels/inbound-openings.ts';
import { InboxBudget, MAX_WAITING_BYTES } from './channels/inbox-budget.ts';
import { listAll } from './ports/store.ts';

const NOWHERE = { txid: 'ab'.repeat(32), index: 0 };

async function stranger() {
  const alice = await new NodeNetwork().node('alice');
  return { alice, ...(await new PeerNetwork().scriptedCaller('mallory', { id: alice.id, manager: alice.node })) };
}

test('pings that ask for nothing are counted too', async () => {
  const { say, accepted } = await stranger();
  const answers = await say(...Array(2000).fill({ type: 'ping', pongLength: 0, ignored: EMPTY }));
  expect([answers.filter(({ type }) => type === 'pong').length, accepted.isClosed]).toEqual([1024, true]);
});

test('a flood of warnings leaves a few lines in the log, and the connection open', async () => {
  const { alice, say, accepted } = await stranger();
  const flood = Array(100).fill({ type: 'warning', channelId: ALL_CHANNELS, data: fromUtf8('Beware.') });
  const lines = () => alice.log.filter(({ message }) => message.includes('Beware.')).length;
  await say(...flood);
  expect([lines(), accepted.isClosed]).toEqual([10, false]);
  await alice.network.wait(30);
  await say({ type: 'pong', ignored: EMPTY });
  await alice.network.wait(30);
  await say(...flood);
  expect(lines()).toBe(20);
});

test('one address gets a share of the unfunded channels, and strangers cannot use up those of a channel peer', async () => {
  const { alice, bob } = await aliceAndBob();
  let count = 0;
  /** Under a new key. Resolves to how many of 8 openings were accepted. */
  async function accepted(origin) {
    const { say, open } = await rogueFunder(bob, `mallory ${count}`, origin);
    const opens = Array.from({ length: 8 }, () => ({ ...open, channelId: `${++count}`.padStart(64, '0') }));
    return (await say(...opens)).filter(({ type }) => type === 'acceptChannel').length;
  }
  async function allAccepted(origin) {
    const some = await accepted(origin);
    return some === 8 ? some + (await allAccepted(origin)) : some;
  }
  await (await rogueFunder(bob, 'trudy', 'one address')).fund(NOWHERE);
  expect(await allAccepted('one address')).toBe(MAX_UNFUNDED_PER_ORIGIN - 1);
  // Those without an origin may be anyone, and have only the total.
  expect(await allAccepted(undefined)).toBe(MAX_UNFUNDED - MAX_UNFUNDED_PER_ORIGIN);
  expect(await accepted('another address')).toBe(0);
  await alice.openChannel(bob);
  expect(bob.node.channels().filter(({ isUsable }) => isUsable)).toHaveLength(2);
});

test('one peer has 8 unfunded channels, and those that it does not sign in 2 minutes make room', async () => {
  const network = new NodeNetwork();
  const { say, open } = await rogueFunder(await network.node('bob'));
  const opening = async (...numbers) => {
    const answers = await say(...numbers.map((each) => ({ ...open, channelId: `${each}`.padStart(64, '0') })));
    return answers
      .map(({ type }) => type)
      .filter((type) => type !== 'ping')
      .sort();
  };
  expect(await opening(1, 2, 3, 4, 5, 6, 7, 8, 9)).toEqual([...Array(8).fill('acceptChannel'), 'error']);
  for (let seconds = 0; seconds < 119; seconds += 7) {
    await network.wait(7);
    await say({ type: 'pong', ignored: EMPTY });
  }
  expect(await opening(10)).toEqual(['error']);
  await network.wait(1);
  expect(await opening(11)).toContain('acceptChannel');
});

test('128 callers wait while the node catches up with the chain, and the oldest gives way', async () => {
  const network = new NodeNetwork();
  const bob = await network.node('bob');
  await bob.stop();
  const starting = bob.start();
  bob.source.setReachable(false);
  await starting;
  for (let count = 0; count < 130; count++) await network.sockets.dial(bob.url);
  await settle();
  const dropped = network.sockets.connections.flatMap(({ server }, index) => (server.isClosed ? [index] : []));
  expect(dropped).toEqual([0, 1]);
});

test("a stranger's dropped channel leaves no record, and no lifeline to bring it back by", async () => {
  const bob = await new NodeNetwork().node('bob');
  const stored = async () => {
    const namespaces = (await bob.store.namespaces()).filter((name) => name.startsWith('node/'));
    return Promise.all(namespaces.map(async (name) => [name, await listAll(bob.store, name)]));
  };
  const before = await stored();
  const mallory = await rogueFunder(bob, 'mallory', undefined, featureSet({ provideStorage: 'optional' }));
  const { channelId, answers } = await mallory.fund(NOWHERE);
  expect(answers.map(({ type }) => type)).toEqual(['fundingSigned']);
  await mallory.say({ type: 'error', channelId, data: EMPTY });
  expect(await stored()).toEqual(before);
});

test('a paused channel holds 2,000 messages, however small', async () => {
  const slow = Object.assign(slowWatch(), { isSlow: true });
  const { fund, say, accepted } = await rogueFunder(await new NodeNetwork().node('bob', { watch: slow.watch }));
  const message = { type: 'updateFee', channelId: (await fund(NOWHERE)).channelId, feerate: 300 };
  await say(...Array(2000).fill(message));
  expect(accepted.isClosed).toBe(false);
  await say(message);
  expect(accepted.isClosed).toBe(true);
});

test('when paused channels hold too many messages together, the fullest has to let go of its own', async () => {
  const slow = Object.assign(slowWatch(), { isSlow: true });
  const bob = await new NodeNetwork().node('bob', { watch: slow.watch });
  const data = new Uint8Array(65_000);
  const limit = Math.floor(MAX_WAITING_BYTES / (data.length + 36));
  const callers = [];
  for (const [index, count] of [limit - 10, 10, 1].entries()) {
    expect(callers.filter(({ accepted }) => accepted.isClosed)).toEqual([]);
    const caller = await rogueFunder(bob, `mallory ${index}`);
    const { channelId } = await caller.fund({ ...NOWHERE, index });
    await caller.say(...Array(count).fill({ type: 'error', channelId, data }));
    callers.push(caller);
  }
  expect(callers.map(({ accepted }) => accepted.isClosed)).toEqual([true, false, false]);
});

test('messages that have been read no longer count as waiting', () => {
  const budget = new InboxBudget();
  const message = { type: 'error', channelId: ALL_CHANNELS, data: new Uint8Array(65_000) };
  const alwaysBehind = { waitingMessages: 2 };
  expect(Array.from({ length: 600 }, () => budget.charge(alwaysBehind, message)).filter(Boolean)).toEqual([]);
});
