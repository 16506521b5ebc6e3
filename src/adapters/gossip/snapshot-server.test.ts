import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test } from 'vitest';
import { snapshotServer } from './snapshot-server.ts';

async function serving(respond) {
  const server = createServer(respond);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/snapshot`;
}

const running = new AbortController().signal;

test('it asks for the path of the timestamp', async () => {
  const url = await serving((request, response) => response.end(request.url));
  expect(Buffer.from(await snapshotServer(`${url}/`)(1234, running)).toString()).toBe('/snapshot/1234');
});

function flood(_, response) {
  const more = () => response.write(Buffer.alloc(1 << 20), (error) => error || more());
  more();
}

test.each([
  ['an error', (_, response) => response.writeHead(503).end('busy'), /status 503/],
  [
    'a redirection',
    ({ url }, response) => response.writeHead(url === '/moved' ? 200 : 302, { location: '/moved' }).end('here'),
    /could not be reached/,
  ],
  ['half an answer', (_, response) => response.write('LDK', () => response.destroy()), /broke off/],
  ['an answer without end', flood, /more than the 33554432 bytes/],
])('%s is a failure', async (_, respond, reason) => {
  await expect(snapshotServer(await serving(respond))(0, running)).rejects.toMatchObject({
    code: 'connectionFailed',
    message: expect.stringMatching(reason),
  });
});

test('an answer that stalls ends with the timeout, or when the node stops', async () => {
  const url = await serving((_, response) => response.write('LDK'));
  await expect(snapshotServer(url, { timeoutMs: 20 })(0, running)).rejects.toThrow(/took too long/);
  const stopping = new AbortController();
  const fetching = snapshotServer(url)(0, stopping.signal);
  stopping.abort();
  await expect(fetching).rejects.toMatchObject({ code: 'connectionFailed' });
});

test.each(['', 'example.com/snapshot', 'ftp://example.com', 'https://example.com/?since='])(
  '"%s" is no server',
  (url) => {
    expect(() => snapshotServer(url)).toThrow(/as a URL like/);
  },
);
