import { once } from 'node:events';
import { connect } from 'node:net';
import { expect, onTestFinished, test } from 'vitest';
import { listenHttp } from './http-server.ts';

const GET = 'GET / HTTP/1.1\r\nhost: localhost\r\n\r\n';

async function serving(respond) {
  const server = await listenHttp({ host: '127.0.0.1', port: 0 }, respond);
  onTestFinished(() => server.close());
  return function ask(text) {
    const socket = connect(server.port, '127.0.0.1').on('error', () => {});
    onTestFinished(() => void socket.destroy());
    socket.write(text);
    return socket;
  };
}

test('one packet of pipelined requests makes only a few replies', async () => {
  let made = 0;
  const ask = await serving(() => new Response(`reply ${++made}`));
  const socket = ask(GET.repeat(1000));
  await new Promise((resolve) => socket.once('data', resolve).once('close', resolve));
  expect(made).toBe(8);
});

test('replies that nobody reads do not pile up', async () => {
  const body = new Uint8Array(48 * 1024 * 1024);
  const ask = await serving(() => new Response(new ReadableStream({ start: (queue) => queue.enqueue(body) })));
  const sockets = [];
  while (sockets.length < 4) {
    sockets.push(ask(GET));
    await once(sockets.at(-1), 'readable');
  }
  let received = 0;
  const outcome = await new Promise((resolve) => {
    sockets[0].on('data', ({ length }) => {
      received += length;
      if (received > body.length) resolve('kept');
    });
    sockets[0].once('close', () => resolve('dropped'));
  });
  expect(outcome).toBe('dropped');
});
