import { expect, test } from 'vitest';
import { appUrl, reachable } from './addresses.ts';

test('a listener on every interface is announced by the name that the client used', () => {
  expect(reachable('ws://0.0.0.0:5000', 'pc.example')).toBe('ws://pc.example:5000');
  expect(reachable('tcp://[::]:5000')).toBe('tcp://127.0.0.1:5000');
  expect(reachable('tcp://[::1]:5000', 'pc.example')).toBe('tcp://[::1]:5000');
});

test('the app is at localhost unless it listens only somewhere else', () => {
  expect(['127.0.0.1', '::', '192.0.2.1', '2001:db8::1'].map((host) => appUrl(host, 1746))).toEqual([
    'http://localhost:1746',
    'http://localhost:1746',
    'http://192.0.2.1:1746',
    'http://[2001:db8::1]:1746',
  ]);
});
