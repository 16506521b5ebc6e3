import { once } from 'node:events';
import { connect } from 'node:net';
import { afterEach, describe, expect, onTestFinished, test, vi } from 'vitest';
import { WebSocket, WebSocketServer } from 'ws';
import { dialTextWebSocket, dialWebSocket } from './browser.ts';
import { MAX_RECEIVED_FRAME_BYTES, MAX_TEXT_BYTES } from './limits.ts';
import { dialNode, dialTextNode, listenTcp, listenTextTcp, listenTextWebSocket, listenWebSocket } from './node.ts';

const loopback = { host: '127.0.0.1', port: 0 };
const refused = (sentence) => ({ code: 'connectionFailed', message: expect.stringMatching(sentence) });

afterEach(() => {
  vi.useRealTimers();
  vi.unstubAllGlobals();
});

/** The browser's adapters, with `ws` standing in for the global. */
const asInBrowser = (dial) => (url) => {
  vi.stubGlobal('WebSocket', WebSocket);
  return dial(url);
};

async function serve(listen) {
  const accepted = [];
  const server = await listen(loopback, (socket) => accepted.push(socket));
  onTestFinished(server.close);
  const caller = async () => {
    await expect.poll(() => accepted.length).toBe(1);
    return accepted[0];
  };
  return { ...server, port: Number(new URL(server.url).port), caller };
}

async function plainWebSocketServer(onConnection) {
  const server = new WebSocketServer(loopback).on('connection', onConnection);
  onTestFinished(() => server.close());
  await once(server, 'listening');
  return `ws://127.0.0.1:${server.address().port}`;
}

/** Everything that a socket delivers, once it has closed. */
function untilClosed(socket) {
  const items = [];
  const keep = (item) => items.push(item);
  return new Promise((resolve) =>
    socket.listen({ data: keep, message: keep, closed: (reason) => resolve({ items, reason }) }),
  );
}

describe.each([
  ['TCP', listenTcp, dialNode],
  ['WebSocket', listenWebSocket, dialNode],
  ["a browser's WebSocket", listenWebSocket, asInBrowser(dialWebSocket)],
])('bytes over %s', (_name, listen, dial) => {
  test('all that was sent before close arrives, even for a late listener', async () => {
    const server = await serve(listen);
    const client = await dial(server.url);
    const sent = Uint8Array.from({ length: 200_000 }, (_, index) => index % 251);
    client.send(sent);
    client.close();
    client.send(Uint8Array.of(1));
    expect(await untilClosed(client)).toEqual({ items: [], reason: 'We closed the connection.' });
    const { items, reason } = await untilClosed(await server.caller());
    expect(Buffer.concat(items).equals(sent)).toBe(true);
    expect(reason).toBe('The other side closed the connection.');
  });

  test('a close is reported once, and not from inside close', async () => {
    const server = await serve(listen);
    const client = await dial(server.url);
    const closed = vi.fn();
    client.listen({ data: () => {}, closed });
    client.close();
    client.close();
    expect(closed).not.toHaveBeenCalled();
    await untilClosed(await server.caller());
    await server.close();
    expect(closed).toHaveBeenCalledTimes(1);
  });

  test('a server that closes drops its callers and takes no more', async () => {
    const server = await serve(listen);
    const ended = untilClosed(await dial(server.url));
    await server.close();
    expect((await ended).reason).toMatch(/closed|broke/);
    await expect(dial(server.url)).rejects.toMatchObject(refused(/Could not connect to .*127\.0\.0\.1/));
  });
});

describe.each([
  ['Node.js', dialNode],
  ['a browser', asInBrowser(dialWebSocket)],
])('a WebSocket from %s', (_name, dial) => {
  test('asks for no subprotocol, and sends binary frames of at most 16 KiB', async () => {
    const seen = [];
    const url = await plainWebSocketServer((webSocket, request) => {
      seen.push(request.headers['sec-websocket-protocol']);
      webSocket.on('message', (data, isBinary) => seen.push(isBinary && data.length));
    });
    const client = await dial(url);
    client.send(new Uint8Array(40_000));
    client.close();
    await expect.poll(() => seen).toEqual([undefined, 16_384, 16_384, 7232]);
  });

  test("takes a text frame for the proxy's report of failure", async () => {
    const url = await plainWebSocketServer((webSocket) => webSocket.send('refused\n'));
    expect(await untilClosed(await dial(url))).toEqual({
      items: [],
      reason: 'The proxy could not reach the peer: "refused?".',
    });
  });

  test('closes on a frame that is too large', async () => {
    const url = await plainWebSocketServer((webSocket) => {
      webSocket.send(new Uint8Array(MAX_RECEIVED_FRAME_BYTES));
      webSocket.send(new Uint8Array(MAX_RECEIVED_FRAME_BYTES + 1));
    });
    const { items, reason } = await untilClosed(await dial(url));
    expect(items.map(({ length }) => length)).toEqual([MAX_RECEIVED_FRAME_BYTES]);
    expect(reason).toMatch(/too large|Max payload/);
  });
});

test.each([
  ['TCP', listenTextTcp, dialTextNode],
  ['WebSocket', listenTextWebSocket, dialTextNode],
  ["a browser's WebSocket", listenTextWebSocket, asInBrowser(dialTextWebSocket)],
])('text over %s keeps its boundaries', async (_name, listen, dial) => {
  const server = await serve(listen);
  const ended = untilClosed(await dial(server.url));
  const accepted = await server.caller();
  const messages = ['{"id":1}', '€'.repeat(100_000), '{"id":2}'];
  for (const message of messages) accepted.send(message);
  expect(() => accepted.send('two\nlines')).toThrow(/line break/);
  accepted.close();
  expect((await ended).items).toEqual(messages);
});

test('lines may end either way, and one without an end is cut off', async () => {
  const server = await serve(listenTextTcp);
  const stream = connect(server.port, loopback.host).on('error', () => {});
  onTestFinished(() => void stream.destroy());
  stream.write('one\r\n\ntwo\n');
  stream.write(Buffer.alloc(MAX_TEXT_BYTES + 1, 'x'));
  expect(await untilClosed(await server.caller())).toEqual({
    items: ['one', 'two'],
    reason: 'The other side sent a message that is too large.',
  });
});

test('a text socket whose reader never reads is closed', async () => {
  const server = await serve(listenTextTcp);
  const stream = connect(server.port, loopback.host).on('error', () => {});
  onTestFinished(() => void stream.destroy());
  const accepted = await server.caller();
  const megabyte = 'x'.repeat(1024 * 1024);
  for (let count = 0; count < 64; count++) accepted.send(megabyte);
  expect((await untilClosed(accepted)).reason).toMatch(/does not read/);
});

test.each(['ws', 'wss', 'tls'])('dialling %s gives up on a server that never answers', async (scheme) => {
  const server = await serve(listenTcp);
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  const dialling = dialNode(`${scheme}://127.0.0.1:${server.port}`);
  vi.advanceTimersByTime(15_000);
  await expect(dialling).rejects.toMatchObject(refused(/no answer in 15 seconds/));
});

test('an address that cannot be dialled is explained', async () => {
  const server = await serve(listenTcp);
  await expect(dialNode('nonsense')).rejects.toMatchObject(refused(/Use an address with/));
  await expect(dialNode(`http://127.0.0.1:${server.port}`)).rejects.toMatchObject(refused(/Use an address with/));
  await expect(dialNode('tcp://127.0.0.1')).rejects.toMatchObject(refused(/no port/));
  await expect(dialWebSocket(server.url)).rejects.toMatchObject(refused(/with ws:\/\/ or wss:\/\/\.$/));
});

test('a port that is taken is explained', async () => {
  const { port } = await serve(listenTcp);
  await expect(listenWebSocket({ ...loopback, port }, () => {})).rejects.toMatchObject(refused(/Choose another port/));
});

describe('a caller that is kept waiting', () => {
  test.each([
    ['two large frames', Array(2).fill(new Uint8Array(MAX_RECEIVED_FRAME_BYTES))],
    ['many empty frames', Array(5000).fill(new Uint8Array(0))],
  ])('is dropped for sending %s', async (_name, frames) => {
    const server = await serve(listenWebSocket);
    const client = new WebSocket(server.url);
    await once(client, 'open');
    for (const frame of frames) client.send(frame);
    client.close();
    await once(client, 'close');
    expect((await untilClosed(await server.caller())).reason).toMatch(/too much before we were ready/);
  });
});

test('pongs do not pile up for a WebSocket that pings and does not read', async () => {
  const server = await serve(listenWebSocket);
  const client = new WebSocket(server.url);
  onTestFinished(() => client.terminate());
  await once(client, 'open');
  client.ping();
  await once(client, 'pong');
  client.pause();
  const socket = await server.caller();
  // More than the kernel takes.
  socket.send(new Uint8Array(16 * 1024 * 1024));
  const before = socket.bufferedBytes;
  const pongs = vi.spyOn(WebSocket.prototype, 'pong');
  onTestFinished(() => pongs.mockRestore());
  for (let count = 0; count < 100; count++) client.ping();
  client.send(Uint8Array.of(1));
  await new Promise((data) => socket.listen({ data, closed() {} }));
  expect([before > 0, pongs.mock.calls.length]).toEqual([true, 0]);
});
