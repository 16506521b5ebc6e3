import { expect, test } from 'vitest';
import { allows, endOfPeriod, hasExpired } from './grant.ts';

test('a permission is a whole name, or the star alone', () => {
  expect(allows({ permissions: ['GetNodeInfo'] }, 'GetNodeInfo')).toBe(true);
  expect(allows({ permissions: ['*'] }, 'Bolt11Send')).toBe(true);
  for (const permissions of [[], ['Get'], ['Get*'], ['getnodeinfo']]) {
    expect(allows({ permissions }, 'GetNodeInfo')).toBe(false);
  }
  expect(allows({ permissions: ['GetNodeInfo'] }, '*')).toBe(false);
});

test('a grant has expired from its expiry on', () => {
  expect([999, 1000].map((now) => hasExpired({ expiresAt: 1000 }, now))).toEqual([false, true]);
  expect(hasExpired({ expiresAt: 0 }, 1)).toBe(true);
  expect(hasExpired({}, Number.MAX_SAFE_INTEGER)).toBe(false);
});

test.each([
  ['daily', '2028-02-28T23:59:59.999Z', '2028-02-29'],
  ['daily', '2026-12-31T00:00:00Z', '2027-01-01'],
  ['weekly', '2026-01-04T23:59:59Z', '2026-01-05'],
  ['weekly', '2026-01-05T00:00:00Z', '2026-01-12'],
  ['monthly', '2026-01-31T12:00:00Z', '2026-02-01'],
  ['monthly', '2026-12-01T00:00:00Z', '2027-01-01'],
  ['yearly', '2026-01-01T00:00:00Z', '2027-01-01'],
])('the %s period of %s ends on %s', (renewal, time, end) => {
  expect(endOfPeriod(renewal, Date.parse(time))).toBe(Date.parse(end));
});
