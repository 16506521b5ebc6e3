import { expect, test } from 'vitest';
import { ManualClock } from '../../../test/manual-clock.ts';
import { Admission, DEFAULT_LIMITS, MAX_ABSENT_CLIENTS } from './admission.ts';
import { clientOf } from './client-address.ts';

function admitting(limits) {
  const clock = new ManualClock();
  return { clock, admission: new Admission({ ...DEFAULT_LIMITS, ...limits }, clock) };
}

test('connections are limited for each client and for all, until one is released', () => {
  const { admission } = admitting({ connections: 3, connectionsPerClient: 2 });
  const [first] = ['alice', 'alice', 'bob'].map((client) => admission.admit(client));
  expect([admission.admit('alice'), admission.admit('carol')]).toEqual(['tooMany', 'full']);
  first.release();
  expect(admission.admit('carol')).toHaveProperty('release');
});

test('dials are earned back with time, and never beyond a minute of them', () => {
  const { admission, clock } = admitting({ dialsPerMinute: 2 });
  admission.admit('alice').release();
  admission.admit('alice').release();
  expect(admission.admit('alice')).toBe('tooFast');
  clock.advance(30_000);
  admission.admit('alice').release();
  expect(admission.admit('alice')).toBe('tooFast');
  clock.advance(3_600_000);
  expect([1, 2, 3].map(() => admission.admit('alice') === 'tooFast')).toEqual([false, false, true]);
});

test("a client's connections share its bytes, and reconnecting refills nothing", () => {
  const { admission, clock } = admitting({ bytesPerSecond: 1_000 });
  const [one, two] = [admission.admit('alice'), admission.admit('alice')];
  expect([one.charge(16_000), two.charge(500), admission.admit('bob').charge(500)]).toEqual([0, 500, 0]);
  one.release();
  two.release();
  clock.advance(200);
  expect(admission.admit('alice').charge(0)).toBe(300);
});

test('only so many absent clients are remembered, and a present one always is', () => {
  const { admission } = admitting({ dialsPerMinute: 1 });
  admission.admit('present');
  for (let client = 0; client <= MAX_ABSENT_CLIENTS; client++) admission.admit(`${client}`).release();
  expect([admission.admit('present'), admission.admit('1')]).toEqual(['tooFast', 'tooFast']);
  expect(admission.admit('0')).toHaveProperty('release');
});

test.each([
  ['::ffff:203.0.113.7', undefined, 0, '203.0.113.7'],
  ['2001:db8::1:2:3:4', undefined, 0, '2001:db8:0:0::/64'],
  ['2001:db8:1:2:3:4:5:6', undefined, 0, '2001:db8:1:2::/64'],
  ['203.0.113.7', '198.51.100.1', 0, '203.0.113.7'],
  ['10.0.0.1', '198.51.100.1, 203.0.113.7', 1, '203.0.113.7'],
  ['10.0.0.1', '198.51.100.1, 203.0.113.7:4431, 10.0.0.2', 2, '203.0.113.7'],
  ['10.0.0.1', '[2001:db8::7]:4431', 1, '2001:db8:0:0::/64'],
  ['10.0.0.1', 'junk', 1, '10.0.0.1'],
  ['10.0.0.1', undefined, 1, '10.0.0.1'],
])('a caller at %s, forwarding for %s behind %i proxies, is %s', (remoteAddress, forwarded, proxies, client) => {
  expect(clientOf({ socket: { remoteAddress }, headers: { 'x-forwarded-for': forwarded } }, proxies)).toBe(client);
});
