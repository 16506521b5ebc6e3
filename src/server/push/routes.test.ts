import { expect, onTestFinished, test } from 'vitest';
import { ManualClock } from '../../../test/manual-clock.ts';
import { startPushEndpoint } from '../../../test/push-endpoint.ts';
import { publicKey } from '../../crypto/index.ts';
import { signMessage } from '../../lightning/liquidity/notifications.ts';
import { toHex } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import { WAKE_REASONS } from '../../values/wake-reasons.ts';
import { openDatabase } from '../database/open.ts';
import { addressGuard } from '../gateway/address-guard.ts';
import { PUSH_LIMITS, pushRoutes } from './routes.ts';
import { MAX_SKEW_MS, MIN_GAP_MS } from './tables.ts';

const PROVIDER = new Uint8Array(32).fill(1);
const STRANGER = new Uint8Array(32).fill(2);
const bodyOf = (method, more = {}) => JSON.stringify({ jsonrpc: '2.0', method, params: {}, ...more });

/** Two copies on one database. Every name resolves to loopback, so nothing else can be dialled. */
async function rig(options = {}) {
  const [database, endpoint, clock] = [await openDatabase({}), await startPushEndpoint(), new ManualClock()];
  onTestFinished(async () => void (await Promise.all([database.close(), endpoint.close()])));
  const named = endpoint.origin.replace('127.0.0.1', 'push.test');
  const logged = [];
  const start = () =>
    pushRoutes(database, {
      guard: addressGuard({ allow: ['127.0.0.1'], resolve: async () => ['127.0.0.1'] }),
      origins: [endpoint.origin, named],
      contact: 'mailto:operator@example.com',
      environment: { clock, log: (_level, line) => logged.push(line) },
      ...options,
    });
  const [first, second] = await Promise.all([start(), start()]);

  async function subscribe(changes = {}, copy = first) {
    const body = JSON.stringify({ provider: toHex(publicKey(PROVIDER)), ...endpoint.subscription, ...changes });
    return (await copy.request('/tickets', { method: 'POST', body })).json();
  }
  async function call(ticket, changes = {}) {
    const { copy = first, at = clock.now(), secret = PROVIDER, body = bodyOf('lsps5.payment_incoming') } = changes;
    const timestamp = new Date(at).toISOString();
    const statement = `LSPS5: DO NOT SIGN THIS MESSAGE MANUALLY: LSP: At ${timestamp} I notify ${body}`;
    const signed = { 'x-lsps5-timestamp': timestamp, 'x-lsps5-signature': signMessage(statement, secret) };
    const request = { method: 'POST', headers: { ...signed, ...changes.headers }, body: changes.sent ?? body };
    return (await copy.request(`/wake/${ticket}`, request)).status;
  }
  return { database, endpoint, named, clock, logged, first, second, subscribe, call };
}

test('each reason reaches the browser, at one size, signed with the key that the other copy gave out', async () => {
  const { endpoint, named, clock, second, subscribe, call } = await rig();
  const { ticket } = await subscribe({ endpoint: `${named}/send/1` });
  for (const reason of WAKE_REASONS) {
    expect(await call(ticket, { body: bodyOf(`lsps5.${reason}`, { params: { note: 'Send coins' } }) })).toBe(200);
  }
  expect(await call(ticket, { body: bodyOf('lsps5.yet_to_be_invented') })).toBe(200);

  expect(endpoint.received.map(({ text }) => JSON.parse(text))).toEqual(WAKE_REASONS.map((reason) => ({ reason })));
  expect(new Set(endpoint.received.map(({ size }) => size)).size).toBe(1);
  const { key } = await (await second.request('/key')).json();
  expect(endpoint.received[1]).toMatchObject({
    headers: { ttl: '600', urgency: 'high', host: new URL(named).host, 'content-length': '167' },
    vapid: { key, aud: named, sub: 'mailto:operator@example.com', exp: clock.now() / 1000 + 12 * 3600 },
  });
});

test('a call that is forged, altered, stale or not a notification wakes nobody', async () => {
  const { endpoint, clock, subscribe, call } = await rig();
  const { ticket } = await subscribe();
  for (const [status, changes] of [
    [401, { secret: STRANGER }],
    [401, { sent: bodyOf('lsps5.expiry_soon') }],
    [401, { at: clock.now() - MAX_SKEW_MS - 1 }],
    [401, { at: clock.now() + MAX_SKEW_MS + 1 }],
    [401, { headers: { 'x-lsps5-timestamp': new Date(clock.now() + 1).toISOString() } }],
    [401, { headers: { 'x-lsps5-timestamp': 'today' } }],
    [401, { headers: { 'x-lsps5-signature': '' } }],
    [400, { body: '{' }],
    [400, { body: bodyOf('lsps5.payment_incoming', { id: 1 }) }],
    [400, { body: bodyOf('lsps5.payment_incoming', { params: undefined }) }],
    [413, { body: ' '.repeat(100_000) }],
  ]) {
    expect(await call(ticket, changes), JSON.stringify(changes).slice(0, 100)).toBe(status);
  }
  const altered = ticket.slice(0, 50) + (ticket[50] === 'A' ? 'B' : 'A') + ticket.slice(51);
  const ofAnotherServer = (await (await rig()).subscribe()).ticket;
  for (const wrong of [altered, ofAnotherServer, ticket.slice(0, 8), '!']) expect(await call(wrong)).toBe(404);
  expect(endpoint.received).toEqual([]);
  expect(await call(ticket)).toBe(200);
});

test('copies push a call once between them, and forget it only when it is too old to be taken', async () => {
  const { database, endpoint, clock, first, second, subscribe, call } = await rig();
  const { ticket } = await subscribe();
  expect(await subscribe({}, second)).toEqual({ ticket });
  const at = clock.now();
  expect((await Promise.all([first, second].map((copy) => call(ticket, { copy })))).sort()).toEqual([200, 429]);
  expect(await call(ticket, { at: at + MIN_GAP_MS - 1 })).toBe(429);
  expect(await call(ticket, { at: at + MIN_GAP_MS, copy: second })).toBe(200);
  clock.advance(MAX_SKEW_MS);
  expect(await call(ticket, { at })).toBe(429);
  expect(endpoint.received).toHaveLength(2);

  clock.advance(2 * MAX_SKEW_MS);
  expect(await call(ticket, { body: bodyOf('lsps5.expiry_soon') })).toBe(200);
  expect(await database.query('SELECT signed_at FROM push_calls')).toEqual([{ signed_at: clock.now() }]);
  expect(await call(ticket, { at })).toBe(401);
});

test('a subscription that could never be pushed to is refused, with the reason', async () => {
  const { endpoint, subscribe } = await rig({ guard: addressGuard({ resolve: async () => ['127.0.0.1'] }) });
  const { keys } = endpoint.subscription;
  const offCurve = Buffer.from([4, ...Array(64).fill(1)]).toString('base64url');
  for (const [changes, words] of [
    [{}, '127.0.0.1 is not a public address'],
    [{ endpoint: 'https://push.test/1' }, 'No public address'],
    [{ endpoint: 'http://push.test/1' }, 'only to https://'],
    [{ endpoint: 'https://push.test:8443/1' }, 'only to https://'],
    [{ endpoint: 'https://me:secret@push.test/1' }, 'only to https://'],
    [{ endpoint: `https://push.test/${'a'.repeat(550)}` }, 'at most 550'],
    [{ provider: 'the hub' }, 'a node id'],
    [{ keys: { ...keys, p256dh: offCurve } }, 'p256dh and auth'],
    [{ keys: { ...keys, auth: 'AAAA' } }, 'p256dh and auth'],
  ]) {
    expect((await subscribe(changes)).message).toContain(words);
  }
});

test("the longest endpoint's webhook fits bLIP 55, and does not show the endpoint", async () => {
  const { ticket } = await (await rig()).subscribe({ endpoint: 'https://push.test/'.padEnd(550, 'a') });
  expect(`${'https://'.padEnd(60, 'a')}/push/wake/${ticket}`.length).toBeLessThanOrEqual(1024);
  expect(Buffer.from(ticket, 'base64url').includes('push.test')).toBe(false);
});

test('the guard is asked before every push, a redirection is not followed, and failures are told apart', async () => {
  let isPublic = true;
  const { endpoint, clock, logged, subscribe, call } = await rig({
    async guard() {
      if (isPublic) return ['127.0.0.1'];
      throw new LeydenError('connectionFailed', 'No longer public.');
    },
  });
  const { ticket } = await subscribe();
  const answered = (status) => {
    Object.assign(endpoint.reply, { status, headers: { location: `${endpoint.origin}/elsewhere` } });
    clock.advance(MIN_GAP_MS);
    return call(ticket);
  };
  expect([await answered(410), await answered(500), await answered(307)]).toEqual([410, 502, 502]);
  isPublic = false;
  expect([await answered(201), endpoint.received.length]).toEqual([502, 3]);
  isPublic = true;
  await endpoint.close();
  expect(await answered(201)).toBe(502);
  expect(logged).toHaveLength(4);
  expect(logged.join()).not.toContain('a-browser');
});

test('any site may ask, but only so often', async () => {
  const { clock, first } = await rig();
  const headers = { origin: 'https://wallet.example', 'sec-fetch-site': 'cross-site' };
  const reply = await first.request('/key', { headers });
  expect([reply.status, reply.headers.get('access-control-allow-origin')]).toEqual([200, '*']);
  for (let i = 1; i < PUSH_LIMITS.dialsPerMinute; i++) await first.request('/key');
  expect((await first.request('/key')).status).toBe(429);
  clock.advance(1_000);
  expect((await first.request('/key')).status).toBe(200);
});

test("an operator's mistake stops the start", async () => {
  await expect(rig({ contact: 'me@example.com' })).rejects.toThrow('mailto:');
  await expect(rig({ origins: ['push.test:8443'] })).rejects.toThrow('is not an origin');
});
