import { expect, test } from 'vitest';
import { ApiWorld, apiPair } from '../../../test/api-rig.ts';
import { ManualClock } from '../../../test/manual-clock.ts';
import { apiClient } from './client.ts';
import { EventStreams, HEARTBEAT_MS, MAX_BACKLOG_BYTES, MAX_STREAMS } from './event-streams.ts';

const ENDED = { done: true, value: undefined };

test('events arrive over HTTP, until the key is revoked', async () => {
  const { alice, bob } = await apiPair();
  const { key } = await bob.call('CreateApiKey', { name: 'till', permissions: ['SubscribeEvents'] });
  const events = await apiClient({ url: await bob.listen(), key }).events();
  const customRecords = [{ type: '65537', value: 'c0ffee' }];
  const { payment } = await alice.call('KeysendSend', { nodeId: bob.id, amountMsat: '21000', customRecords });
  expect((await events.next()).value).toEqual({
    id: expect.stringMatching(/^paymentReceived:/),
    kind: 'paymentReceived',
    paymentId: (await bob.call('ListPayments')).items[0].id,
    paymentHash: payment.paymentHash,
    amountMsat: '21000',
    isKeysend: true,
    customRecords,
  });
  await bob.call('RevokeApiKey', { name: 'till' });
  expect(await events.next()).toEqual(ENDED);
});

test('a listener that hangs up gives its place back', async () => {
  const alice = await new ApiWorld().node('alice');
  const hangUp = new AbortController();
  const options = { url: await alice.listen(), key: alice.adminKey };
  const leaving = apiClient({ ...options, fetch: (url, init) => fetch(url, { ...init, signal: hangUp.signal }) });
  const held = [await leaving.events()];
  while (held.length < MAX_STREAMS) held.push(await alice.client().events());
  const another = () =>
    alice
      .client()
      .events()
      .then(
        () => 'open',
        ({ code }) => code,
      );
  expect(await another()).toBe('notReady');
  hangUp.abort();
  await expect.poll(another).toBe('open');
});

test('a stream ends when its key expires, and when the API closes', async () => {
  const world = new ApiWorld();
  const alice = await world.node('alice');
  const passing = await alice.client(await alice.newKey(['*'], { expiresAt: world.clock.now() + 1 })).events();
  const lasting = await alice.client().events();
  world.clock.advance(1);
  alice.api.hear({ id: 'a', kind: 'paymentFailed', paymentId: '00', reason: 'Two\n\ndata: lines, é' });
  expect(await passing.next()).toEqual(ENDED);
  expect((await lasting.next()).value.reason).toBe('Two\n\ndata: lines, é');
  await alice.api.close();
  expect(await lasting.next()).toEqual(ENDED);
});

test('streams are bounded for each key, are kept alive, and never wait for a reader', async () => {
  const clock = new ManualClock();
  const streams = new EventStreams(clock, () => true);
  const opened = Array.from({ length: MAX_STREAMS }, () => streams.open({ id: 'one' }));
  expect(() => streams.open({ id: 'one' })).toThrow('Close one first');
  await opened[0].body.cancel();
  streams.open({ id: 'one' }, AbortSignal.abort());
  const slow = streams.open({ id: 'one' });
  const other = streams.open({ id: 'another' });

  clock.advance(2 * HEARTBEAT_MS);
  const event = { id: 'a', kind: 'paymentFailed', paymentId: '00', reason: 'x'.repeat(MAX_BACKLOG_BYTES / 2) };
  for (let sent = 0; sent < 5; sent++) streams.hear(event);
  const backlog = ':\n\n'.repeat(3) + `data: ${JSON.stringify(event)}\n\n`.repeat(2);
  expect([(await slow.text()) === backlog, (await other.text()) === backlog]).toEqual([true, true]);
  streams.close();
  expect(clock.pending).toBe(0);
});
