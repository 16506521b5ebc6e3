import { expect, test } from 'vitest';
import { ManualClock } from '../../../test/manual-clock.ts';
import { settle } from '../../../test/memory-sockets.ts';
import { seededEntropy } from '../../../test/seeded-entropy.ts';
import { RelayLink } from './relay-link.ts';

const hex = (bytes) => 'ab'.repeat(bytes);
const EVENT = { id: hex(32), pubkey: hex(32), sig: hex(64), kind: 23194, created_at: 1, tags: [], content: '' };
const SUBSCRIBED = ['EOSE', 'requests'];

async function told(...messages) {
  const [clock, heard] = [new ManualClock(), []];
  const socket = { listen: (listener) => Object.assign(socket, listener), send() {}, close() {} };
  const link = new RelayLink({
    environment: { clock, entropy: seededEntropy('link'), log() {} },
    dial: async () => socket,
    greeting: () => EVENT,
    onEvent: (event) => heard.push(event),
    onChange() {},
  });
  await settle();
  for (const message of messages) socket.message(typeof message === 'string' ? message : JSON.stringify(message));
  return { link, clock, heard };
}

test('only a well-formed event of a bounded size is passed on', async () => {
  const flaws = [{ id: 'AB'.repeat(32) }, { sig: hex(63) }, { kind: 65_536 }, { created_at: '1' }, { tags: [[1]] }];
  const events = [...flaws, { content: 'x'.repeat(65_537) }, { tags: [['x'.repeat(131_072)]] }, {}];
  const { heard } = await told('{', '{}', [], ...events.map((flaw) => ['EVENT', 'requests', { ...EVENT, ...flaw }]));
  expect(heard).toEqual([EVENT]);
});

test.each([
  [[['CLOSED', 'requests', 'auth-required: \u202e']], 'will not pass on requests. It said: "auth-required: \ufffd"'],
  [[SUBSCRIBED, ['OK', EVENT.id, false, 'blocked']], 'will not carry'],
  [[SUBSCRIBED, ['OK', EVENT.id, 'true']], 'will not carry'],
  [[SUBSCRIBED, ['OK', 'another', true]], 'does not answer'],
  [[['EOSE', 'another']], 'does not answer'],
])('a relay that says %j does not count as listening', async (messages, problem) => {
  const { link, clock } = await told(...messages);
  if (!link.problem) clock.advance(15_000);
  expect([link.isListening, link.problem]).toEqual([false, expect.stringContaining(problem)]);
  link.close();
});
