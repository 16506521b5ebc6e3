import { EventEmitter } from 'node:events';
import { expect, test } from 'vitest';
import { limitSlowReaders, MAX_HEARD_CALLERS, MAX_PIPELINED, MAX_UNREAD_BYTES } from './slow-readers.ts';

const [HOME, FLOOD] = ['198.51.100.1', '203.0.113.9'];

/** Nothing here is a real socket. */
function fakeServer() {
  const server = new EventEmitter();
  limitSlowReaders(server, true);
  const call = (remoteAddress) => {
    const socket = Object.assign(new EventEmitter(), { remoteAddress, destroyed: false });
    return Object.assign(socket, { destroy: () => Object.assign(socket, { destroyed: true }) });
  };
  /** Without `unread`, the reply is read at once. */
  const ask = (socket, unread?) => {
    const reply = Object.assign(new EventEmitter(), { writableLength: 0 });
    server.emit('request', { socket }, reply);
    if (unread === undefined) reply.emit('close');
    else reply.writableLength = unread;
    return socket;
  };
  return { server, call, ask };
}

const dropped = (sockets) => sockets.flatMap(({ destroyed }, index) => (destroyed ? [index] : []));

test("an address's kept connections push out only its own, and no WebSocket", () => {
  const { server, call, ask } = fakeServer();
  const early = [ask(call(HOME)), ask(call(FLOOD))];
  server.emit('upgrade', { socket: early[1] });
  const flood = Array.from({ length: MAX_HEARD_CALLERS + 1 }, () => ask(call(FLOOD)));
  expect(dropped([...early, ...flood])).toEqual([2, 3]);
});

test('so do its unread replies, and a caller that only waits is safe', () => {
  const { call, ask } = fakeServer();
  const early = [ask(call(HOME), MAX_UNREAD_BYTES / 4), ask(call(FLOOD), 0)];
  const flood = Array.from({ length: 9 }, () => ask(call(FLOOD), MAX_UNREAD_BYTES / 8));
  expect(dropped([...early, ...flood])).toEqual([2, 3]);
});

test('a caller that reads its replies may ask any number of times', () => {
  const { call, ask } = fakeServer();
  const socket = call(HOME);
  for (let asked = 0; asked < 2 * MAX_PIPELINED; asked++) ask(socket);
  expect(socket.destroyed).toBe(false);
});
