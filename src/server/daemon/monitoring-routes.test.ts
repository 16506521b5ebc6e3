import { expect, test } from 'vitest';
import { monitoringRoutes } from './monitoring-routes.ts';

const metrics = { activity: () => 'activity\n', money: () => 'money\n' };
const TOKEN = 'a-token-of-some-length';

test.each([
  [{ connected: true, synced: true }, 200, 'ok'],
  [{ connected: true, synced: false }, 503, 'syncing'],
  [{ connected: false, synced: true }, 503, 'chainUnavailable'],
  [{ connected: true, synced: true, chainProblem: 'tls://private.example lied.' }, 503, 'chainUnavailable'],
  [{ connected: true, synced: true, storageProblem: 'The disk is full.' }, 503, 'storageFailing'],
  [{ connected: true, synced: true, backup: { state: 'unreachable', problem: 'Away.' } }, 503, 'backupFailing'],
])('the health of %j is %i, %s', async (given, code, status) => {
  const wallet = {
    status: () => ({ ...given, height: 7 }),
    backup: { status: () => given.backup ?? { state: 'off' } },
  };
  const response = await monitoringRoutes(wallet, metrics, { loopback: true }).request('/health');
  expect([response.status, await response.json()]).toEqual([code, { status, height: 7 }]);
});

test.each([
  [{ loopback: true }, 'localhost', undefined, 'activity\n'],
  [{ loopback: true }, 'node.example', undefined, 403],
  [{ loopback: false }, 'localhost', undefined, 403],
  [{ loopback: true, token: TOKEN }, 'localhost', undefined, 401],
  [{ loopback: false, token: TOKEN }, 'node.example', `${TOKEN}x`, 401],
  [{ loopback: false, token: TOKEN }, 'node.example', TOKEN, 'activity\nmoney\n'],
  [{ loopback: true, token: TOKEN }, 'node.example', TOKEN, 'activity\nmoney\n'],
])('the metrics of %j, asked at %s with the token %s, are %j', async (options, host, token, expected) => {
  const headers = token ? { authorization: `Bearer ${token}` } : {};
  const response = await monitoringRoutes({}, metrics, options).request(`http://${host}/metrics`, { headers });
  expect(response.ok ? await response.text() : response.status).toBe(expected);
});
