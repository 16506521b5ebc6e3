import * as v from 'valibot';
import { expect, test } from 'vitest';
import { LeydenError } from '../values/errors.ts';
import { jsonApi, readBody } from './json-api.ts';

async function post({ url = 'http://localhost:1746/', body = '{"count":1}', headers, loopback = true, error } = {}) {
  const logged = [];
  const app = jsonApi({ loopback, log: (_level, line) => logged.push(line) }).post('/', async (c) => {
    if (error) throw error;
    return c.json(await readBody(c, { count: [v.number(), 'a number'] }));
  });
  const response = await app.request(url, { method: 'POST', body, headers });
  return { status: response.status, ...(await response.json()), logged };
}

test.each([
  ['curl', { headers: { 'content-type': 'application/x-www-form-urlencoded' } }],
  ['the app', { headers: { origin: 'http://localhost:1746', 'sec-fetch-site': 'same-origin' } }],
  [
    'the app on a local network',
    { url: 'http://pc.example:1746/', headers: { origin: 'http://pc.example:1746' }, loopback: false },
  ],
  ['a caller by address', { url: 'http://[::1]:1746/' }],
])('%s is served', async (_name, request) => {
  expect(await post(request)).toMatchObject({ status: 200, count: 1 });
});

test.each([
  ['another site', { headers: { 'sec-fetch-site': 'cross-site' } }],
  ['another port', { headers: { origin: 'http://localhost:3000', 'sec-fetch-site': 'same-site' } }],
  ['another site in an old browser', { headers: { origin: 'https://other.example' } }],
  ['a sandboxed frame', { headers: { origin: 'null' } }],
  ['a rebound name', { url: 'http://other.example:1746/', headers: { 'sec-fetch-site': 'same-origin' } }],
])('%s is forbidden', async (_name, request) => {
  expect(await post(request)).toMatchObject({ status: 403, code: 'forbidden' });
});

test.each([
  ['', 400, 'The body must be a JSON object with count.'],
  ['[1]', 400, 'The body must be a JSON object with count.'],
  ['{}', 400, '"count" must be a number.'],
  ['{"count":"1"}', 400, '"count" must be a number.'],
  [' '.repeat(81_921), 413, 'The body may have at most 81920 bytes.'],
])('bad body %# is refused in a sentence', async (body, status, message) => {
  expect(await post({ body })).toMatchObject({ status, code: 'invalidArgument', message });
});

test('our own errors become the reply, and a bug goes only to the log', async () => {
  const error = new LeydenError('notReady', 'Not yet.');
  expect(await post({ error })).toEqual({ status: 503, code: 'notReady', message: 'Not yet.', logged: [] });
  expect(await post({ error: new TypeError('private') })).toEqual({
    status: 500,
    code: 'internal',
    message: expect.not.stringContaining('private'),
    logged: [expect.stringContaining('private')],
  });
});
