/** What costs a stranger nothing to repeat must not cost the node memory, disk or log without end. */
import { expect, test } from 'vitest';
import { NodeNetwork } from '../../test/node-network.ts';
import { PeerNetwork } from '../../test/peer-network.ts';
import { EMPTY, fromUtf8 } from '../values/bytes.ts';
import { ALL_CHANNELS } from '../wire/messages/control.ts';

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
