import { EventEmitter } from 'node:events';
import { expect, test } from 'vitest';
import { ManualClock } from '../../test/manual-clock.ts';
import { originOf } from '../adapters/sockets/origin.ts';
import { CALLS_PER_PERIOD } from '../node/peers/crowding.ts';
import {
  limitCallRate,
  limitSilentCallers,
  limitSlowBodies,
  MAX_SILENT_CALLERS,
  MAX_SLOW_BODIES,
} from './slow-callers.ts';

const [HOME, FLOOD] = ['198.51.100.1', '203.0.113.9'];

/** Nothing here is a real socket. */
function fakeServer(limit) {
  const server = new EventEmitter();
  const clock = new ManualClock();
  limit(server, clock);
  let remotePort = 0;
  const call = (remoteAddress) => {
    const socket = Object.assign(new EventEmitter(), { remoteAddress, remotePort: remotePort++, destroyed: false });
    socket.destroy = () => Object.assign(socket, { destroyed: true });
    server.emit('connection', socket);
    return socket;
  };
  const ask = (address, headers) => {
    const request = Object.assign(new EventEmitter(), { socket: call(address), headers, complete: false });
    server.emit('request', request);
    return request;
  };
  return { call, ask, clock };
}

const times = (count, action) => Array.from({ length: count }, action);
const dropped = (sockets) => sockets.flatMap(({ destroyed }, index) => (destroyed ? [index] : []));

test.each([
  [FLOOD, FLOOD],
  [`::ffff:${FLOOD}`, FLOOD],
  ['2001:db8:0:7::1', '2001:db8:0:7::/64'],
  ['2001:db8:0:7:ffff:1:2:3', '2001:db8:0:7::/64'],
  ...['127.0.0.1', '::ffff:127.0.0.1', '::1', '172.17.0.1', 'fd00::1', 'fe80::1%eth0', undefined].map((ip) => [
    ip,
    undefined,
  ]),
])('a caller at %s has the origin %s', (address, origin) => {
  expect(originOf(address)).toBe(origin);
});

test("an address's silent connections push out only its own", () => {
  const { call } = fakeServer((server, clock) => limitSilentCallers(server, false, clock));
  expect(dropped([call(HOME), ...times(MAX_SILENT_CALLERS + 1, () => call(FLOOD))])).toEqual([1, 2]);
});

test('so do its slow bodies, and a request that has arrived or has no body is safe', () => {
  const { ask } = fakeServer(limitSlowBodies);
  const [sized, chunked] = [{ 'content-length': '10' }, { 'transfer-encoding': 'chunked' }];
  const early = [ask(HOME, sized), ask(FLOOD, {}), Object.assign(ask(FLOOD, sized), { complete: true })];
  const flood = times(MAX_SLOW_BODIES + 1, (_, index) => ask(FLOOD, index % 2 ? sized : chunked));
  expect(dropped([...early, ...flood].map(({ socket }) => socket))).toEqual([3, 4]);
});

test('a caller has a minute for its first head', () => {
  const { call, ask, clock } = fakeServer((server, clock) => limitSilentCallers(server, false, clock));
  const sockets = [call(HOME), ask(HOME, {}).socket];
  call(HOME).emit('close');
  clock.advance(59_999);
  expect([dropped(sockets), clock.pending]).toEqual([[], 2]);
  clock.advance(1);
  expect(dropped(sockets)).toEqual([0]);
});

test('and five for a body, however long the answer then takes', () => {
  const { ask, clock } = fakeServer(limitSlowBodies);
  const [slow, arrived, gone] = times(3, () => ask(HOME, { 'content-length': '10' }));
  const sockets = [slow.socket, arrived.socket];
  arrived.complete = true;
  gone.socket.emit('close');
  clock.advance(299_999);
  expect([dropped(sockets), clock.pending]).toEqual([[], 2]);
  clock.advance(1);
  expect(dropped(sockets)).toEqual([0]);
});

test('a public address may call only so often, and a local proxy as often as it likes', () => {
  const { call } = fakeServer((server) => limitCallRate(server, { now: () => 0 }));
  const flood = (address) => dropped(times(CALLS_PER_PERIOD + 1, () => call(address)));
  expect([flood(FLOOD), flood('127.0.0.1'), call(HOME).destroyed]).toEqual([[CALLS_PER_PERIOD], [], false]);
});
