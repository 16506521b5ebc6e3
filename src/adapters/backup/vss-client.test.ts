import { expect, test } from 'vitest';
import { item } from '../../../test/backup-conformance.ts';
import { ManualClock } from '../../../test/manual-clock.ts';
import { errorResponse, getObject, MAX_VSS_BYTES } from '../../wire/vss.ts';
import { vssClient } from './vss-client.ts';

const UNREACHABLE = { code: 'backupUnreachable' };
const options = { url: 'https://backup.example/vss', storeId: 'wallet', secret: new Uint8Array(32).fill(1) };
const answering = (status, body) =>
  vssClient({ ...options, clock: new ManualClock(), fetch: () => new Response(body, { status }) });
const error = (errorCode, message = '') => errorResponse.encode({ errorCode, message });

test.each([
  ["a proxy's 404", 404, '<h1>Not found</h1>'],
  ['an empty 404', 404, ''],
  ["a captive portal's page", 200, '<!doctype html><title>Sign in</title>'],
  ['text that happens to be protobuf', 200, 'hi'],
  ['a redirect', 302, ''],
  ['a 409 without its code', 409, ''],
  ['a code under the wrong status', 400, error(4)],
  ['a failure of the server', 500, error(3)],
  ['an answer that is too large', 200, new Uint8Array(MAX_VSS_BYTES + 1)],
])('%s is not a missing key, an empty store or a finished write', async (_name, status, body) => {
  const server = answering(status, body);
  await expect(server.get('a')).rejects.toMatchObject(UNREACHABLE);
  await expect(server.list()).rejects.toMatchObject(UNREACHABLE);
  await expect(server.put({ items: [item('a')] })).rejects.toMatchObject(UNREACHABLE);
});

test('a reply must answer the question that was asked', async () => {
  expect(await answering(404, error(4)).get('a')).toBeUndefined();
  await expect(answering(404, error(4)).put({ items: [] })).rejects.toMatchObject(UNREACHABLE);
  await expect(answering(200, '').get('a')).rejects.toMatchObject(UNREACHABLE);
  await expect(answering(200, '').list()).rejects.toMatchObject(UNREACHABLE);
  const another = getObject.response.encode({ value: item('b', 1) });
  await expect(answering(200, another).get('a')).rejects.toMatchObject(UNREACHABLE);
});

test("a refusal quotes the server's reason, made printable", async () => {
  await expect(answering(401, error(5, 'No\n\u001b[2J')).get('a')).rejects.toMatchObject({
    code: 'serverRefused',
    message: 'The backup server backup.example refused: No??[2J',
  });
});

test('a silent server is given up on, and each request is signed recently', async () => {
  const clock = new ManualClock();
  const signedAt = [];
  const fetch = (_url, { signal, headers }) => {
    signedAt.push(Number(headers.authorization.slice(194)) - Date.UTC(2026, 0, 1) / 1000);
    return new Promise((_resolve, reject) => signal.addEventListener('abort', () => reject(signal.reason)));
  };
  const server = vssClient({ ...options, clock, fetch });
  for (let i = 0; i < 3; i++) {
    const asked = server.get('a');
    clock.advance(30_000);
    await expect(asked).rejects.toMatchObject({ ...UNREACHABLE, message: expect.stringContaining('too long') });
  }
  expect([signedAt, clock.pending]).toEqual([[0, 0, 60], 0]);
});

test('an address that is no URL is refused at once', () => {
  expect(() => vssClient({ ...options, url: 'backup.example', clock: new ManualClock() })).toThrow('as a URL');
});
