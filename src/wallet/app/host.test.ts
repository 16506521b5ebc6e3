import { expect, test } from 'vitest';
import { askHost } from './host.ts';
import { readServers } from './servers.ts';

const pageUrl = 'https://wallet.example/app/';
const notFound = () => new Response('', { status: 404 });
const hostWith = (config) =>
  askHost({ pageUrl, fetch: async (path) => (path === 'config.json' ? config() : notFound()) });

test("a host's URLs are taken from the page, and become WebSocket ones where they must", async () => {
  const config = {
    network: 'signet',
    electrum: ['/electrum', 'second', 'wss://other.example:50004'],
    gateway: '/',
    snapshots: 'gossip/snapshot',
    fromALaterRelease: true,
  };
  expect(await hostWith(() => Response.json(config))).toEqual({
    kind: 'configured',
    network: 'signet',
    servers: {
      electrum: ['wss://wallet.example/electrum', 'wss://wallet.example/app/second', 'wss://other.example:50004/'],
      gateway: 'wss://wallet.example/',
      snapshots: 'https://wallet.example/app/gossip/snapshot',
    },
  });
});

test('a suggested provider is kept apart from the servers, which a new wallet takes without asking', async () => {
  const provider = '0279be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798@wss://hub.example';
  expect(await hostWith(() => Response.json({ network: 'signet', electrum: ['/e'], provider }))).toEqual({
    kind: 'configured',
    network: 'signet',
    servers: { electrum: ['wss://wallet.example/e'] },
    provider,
  });
});

test('a host without a config proposes nothing, however it says so', async () => {
  const page = () => new Response('<!doctype html>', { headers: { 'content-type': 'text/html' } });
  expect(await hostWith(notFound)).toEqual({ kind: 'plain' });
  expect(await hostWith(page)).toEqual({ kind: 'plain' });
});

test.each([
  [() => Response.json({ network: 'litecoin', electrum: ['/e'] }), '"network"'],
  [() => Response.json({ network: 'signet', electrum: '/e' }), '"electrum"'],
  [() => Response.json({ network: 'signet', electrum: [] }), 'at least one'],
  [() => Response.json({ network: 'signet', electrum: ['/e'], provider: 'hub@localhost' }), 'provider cannot be used'],
  [() => new Response('{"network":'), 'config.json cannot be used'],
  [() => new Response('', { status: 502 }), 'not answering'],
  [() => Promise.reject(new TypeError('offline')), 'not answering'],
])('a config that is broken or out of reach is not taken for none (%#)', async (config, problem) => {
  expect(await hostWith(config)).toEqual({ kind: 'plain', problem: expect.stringContaining(problem) });
});

test('typed servers lose their blanks and repeats', () => {
  const electrum = [' wss://a.example ', '', 'WSS://A.example/', 'ws://localhost:50003'];
  expect(readServers({ electrum, gateway: ' ' }, pageUrl)).toEqual({
    electrum: ['wss://a.example/', 'ws://localhost:50003/'],
  });
});

test.each([
  [{ electrum: ['a.example:50002'] }, 'not one that a browser can reach'],
  [{ electrum: ['ws://a.example'] }, 'not encrypted'],
  [{ electrum: ['wss://me:secret@a.example'] }, /^The Electrum server has a user name or password in its URL/],
  [{ electrum: ['wss://a.example/#'] }, 'more than a host and a path'],
  [{ electrum: [`wss://a.example/${'x'.repeat(500)}`] }, 'over 500'],
  [{ electrum: Array.from({ length: 9 }, (_, n) => `wss://${n}.example`) }, 'at most 8'],
  [{ gateway: 'wss://a.example/?token=1' }, 'more than a host and a path'],
  [{ snapshots: 'wss://a.example' }, 'gossip server'],
  [{ doh: 'http://a.example/dns-query' }, 'Use https://'],
])('a server that could never be reached is refused (%#)', (typed, sentence) => {
  expect(() => readServers({ electrum: ['wss://a.example'], ...typed }, pageUrl)).toThrow(sentence);
});
