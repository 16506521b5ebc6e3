import { expect, test } from 'vitest';
import { ManualClock } from '../../test/manual-clock.ts';
import { gossipRoutes } from './gossip-routes.ts';

function routes(reuseSeconds) {
  const clock = new ManualClock(1_000_000_000);
  const made = [];
  const snapshot = async (request) => Buffer.from(JSON.stringify({ ...request, number: made.push(request) }));
  const app = gossipRoutes({ snapshot }, { loopback: true, log: () => {}, clock, reuseSeconds });
  return { app, clock, made, get: async (path) => (await app.request(`/snapshot/${path}`)).json() };
}

test('it serves either format since a timestamp, for no cache to keep', async () => {
  const { app, get } = routes(0);
  expect([await get('123'), await get('v1/0')]).toMatchObject([
    { since: 123, format: 2 },
    { since: 0, format: 1 },
  ]);
  expect(Object.fromEntries((await app.request('/snapshot/0')).headers)).toMatchObject({
    'cache-control': 'no-store',
    'content-type': 'application/octet-stream',
  });
});

test.each(['-1', '1.5', 'abc', '99999999999'])('the timestamp %s is refused', async (timestamp) => {
  expect(await routes(0).get(timestamp)).toMatchObject({ code: 'invalidArgument' });
});

test('whatever callers ask for, few snapshots are made, and each reaches back far enough', async () => {
  const { clock, made, get } = routes(60);
  for (let age = 0; age < 1_000_000; age = Math.ceil(age * 1.1) + 1) {
    expect((await get(1_000_000 - age)).since).toBeLessThanOrEqual(1_000_000 - age);
  }
  expect(made).toHaveLength(13);
  expect(await get(2_000_000)).toMatchObject({ since: 0, number: 13 });
  clock.advance(60_000);
  expect(await get(1_000_000)).toMatchObject({ since: 1_000_060 - 64, number: 14 });
});
