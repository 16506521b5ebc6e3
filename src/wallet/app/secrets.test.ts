import { expect, test } from 'vitest';
import { dialWebSocket } from '../../adapters/sockets/browser.ts';
import { messageOf } from '../../values/errors.ts';
import { parseRequest } from '../requests/parse-request.ts';
import { readPriceSource } from './price-source.ts';
import { readPeer } from './wallet-actions.ts';

const SECRET = 'c0ffee'.repeat(10).padEnd(64, '0');
const KEY = '79be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798';
const CONNECTION = `nostr+walletconnect://${KEY}?relay=wss://relay.example&secret=${SECRET}`;
const PHRASE = 'legal winner thank year wave sausage worth useful legal winner thank yellow';

const FIELDS = {
  'a request': parseRequest,
  'a node id': (text) => readPeer(text, ''),
  'a price source': (url) => readPriceSource({ url, currency: 'EUR' }),
};

test.each(Object.entries(FIELDS))('a secret that is pasted as %s by mistake is not repeated', async (_, read) => {
  for (const pasted of [SECRET, PHRASE, CONNECTION, `${CONNECTION}&lud16=ana@example.com`]) {
    const refusal = await (async () => read(pasted))().then(() => 'taken', messageOf);
    expect(refusal).toMatch(/\.$/);
    expect(refusal).not.toMatch(/c0ffee|winner|sausage/);
  }
});

test("a server's URL is named without its password, path and query", async () => {
  await expect(dialWebSocket(`ftp://me:${SECRET}@example.com:21/${SECRET}?key=${SECRET}`)).rejects.toThrow(
    'Cannot dial ftp://example.com:21 from here.',
  );
});
