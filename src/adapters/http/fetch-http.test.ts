import { once } from 'node:events';
import { createServer } from 'node:http';
import { expect, onTestFinished, test, vi } from 'vitest';
import { fetchHttp } from './fetch-http.ts';

async function serve(respond) {
  const server = createServer(respond).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${server.address().port}/`;
}

const failure = (cause) => ({ code: 'connectionFailed', message: expect.stringMatching(cause) });

test('an answer is given whatever its status', async () => {
  const url = await serve((_, response) => response.writeHead(400).end('\ufeff{"a":"é"}'));
  expect(await fetchHttp()(url)).toEqual({ status: 400, body: '{"a":"é"}' });
});

test('a redirect is not followed', async () => {
  const respond = vi.fn((_, response) => response.writeHead(302, { location: '/other' }).end());
  await expect(fetchHttp()(await serve(respond))).rejects.toMatchObject(failure(/does not follow/));
  expect(respond).toHaveBeenCalledTimes(1);
});

test('an answer that is too long, or never ends, is given up', async () => {
  const long = await serve((_, response) => response.write(Buffer.alloc(256 * 1024 + 1)));
  await expect(fetchHttp()(long)).rejects.toMatchObject(failure(/256 KiB/));
  const endless = await serve((_, response) => response.write('{'));
  await expect(fetchHttp({ timeoutMs: 30 })(endless)).rejects.toMatchObject(failure(/too long/));
});

test('in a browser a request is anonymous, and a failure mentions cross-origin rules', async () => {
  onTestFinished(() => void vi.unstubAllGlobals());
  const fetch = vi.fn().mockRejectedValue(new TypeError('Failed to fetch'));
  vi.stubGlobal('fetch', fetch);
  await expect(fetchHttp()('https://example.com/')).rejects.toMatchObject(failure(/could not be reached\. Check/));
  vi.stubGlobal('location', { origin: 'https://wallet.example' });
  await expect(fetchHttp()('https://example.com/')).rejects.toMatchObject(failure(/example.com.*cross-origin/));
  expect(fetch.mock.lastCall[1]).toMatchObject({ credentials: 'omit', referrerPolicy: 'no-referrer' });
});
