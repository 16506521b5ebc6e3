import { describe, expect, test } from 'vitest';
import { describeVectors } from '../../../test/vectors.ts';
import { systemEnvironment } from '../../adapters/system-environment.ts';
import { SHOP_NAME, sandboxNames } from '../../sandbox/names/routes.ts';
import { fromHex } from '../../values/bytes.ts';
import { nameResolver } from './resolver.ts';

const environment = systemEnvironment();
const at = (time) => ({ ...environment, clock: { ...environment.clock, now: () => time } });
const resolvers = [`02${'11'.repeat(32)}`];
const DAY = 86_400_000;

describeVectors('bips/bip353.json', (vectors) => {
  const resolve = ({ name, rfc9102_proof }, time) =>
    nameResolver({
      network: 'mainnet',
      environment: at(time),
      resolvers,
      node: { requestDnsProof: async () => fromHex(rfc9102_proof) },
    })(name);
  const noon = ({ valid_on }) => Date.parse(`${valid_on}T12:00:00Z`);

  test.each(vectors.filter(({ valid }) => valid))('$name verifies, but not at another time', async (vector) => {
    const { uri } = await resolve(vector, noon(vector));
    expect(uri).toContain(vector.address);
    if (vector.offer) expect(uri).toContain(vector.offer);
    await expect(resolve(vector, noon(vector) + 60 * DAY)).rejects.toThrow('has expired');
    await expect(resolve(vector, noon(vector) - 60 * DAY)).rejects.toThrow('not valid yet');
  });

  test.each(vectors.filter(({ valid }) => !valid))('$reason is refused', async (vector) => {
    await expect(resolve(vector, noon(vectors[0]))).rejects.toMatchObject({
      code: 'invalidProof',
      message: expect.stringContaining(vector.reason.includes('wildcard') ? 'wildcard' : 'several payment records'),
    });
  });
});

describe("with the sandbox's DNS", () => {
  const offer = `lno1${'q'.repeat(600)}`;
  const { anchor, routes } = sandboxNames({ offer: () => offer, clock: environment.clock });
  const options = {
    network: 'regtest',
    environment,
    dohUrl: 'http://localhost/dns-query',
    fetch: async (url, init) => routes.request(url, init),
    testRoot: async () => (await (await routes.request('/sandbox/dns-root')).json()).anchor,
  };
  const resolve = (name, changes) => nameResolver({ ...options, ...changes })(name);

  test.each([SHOP_NAME, '₿Shop@Leyden.TEST'])('%s leads to the offer', async (name) => {
    expect(await resolve(name)).toEqual({ uri: `bitcoin:?lno=${offer}` });
  });

  test.each(['a@leyden.test', 'z@leyden.test', 'x.shop@leyden.test', 'shop@other.test', 'shop@localhost'])(
    '%s is provably absent',
    async (name) => expect(await resolve(name)).toEqual({ absent: true }),
  );

  test.each(['shop@localhost:8080', 'shop@abc.onion', `${'a'.repeat(64)}@leyden.test`])(
    'the DNS cannot hold %s, so nobody is asked',
    async (name) => expect(await resolve(name, { dohUrl: undefined })).toEqual({ absent: true }),
  );

  test.each(['shop', 'a@b@c', 'shоp@leyden.test', 'a b@c'])('%s is not a name', async (name) => {
    await expect(resolve(name)).rejects.toMatchObject({ code: 'invalidArgument' });
  });

  test('the test root counts only where it is given, and only on regtest', async () => {
    await expect(resolve(SHOP_NAME, { testRoot: undefined })).rejects.toThrow('keys of the root');
    await expect(resolve('a@leyden.test', { testRoot: undefined })).rejects.toThrow('keys of the root');
    expect(() => nameResolver({ ...options, network: 'signet', testRoot: anchor })).toThrow('regtest only');
  });

  const echoing = (flags) => async (url) => {
    const message = Buffer.from(new URL(url).searchParams.get('dns'), 'base64url');
    message.writeUInt16BE(flags, 2);
    return new Response(message);
  };

  test("a resolver's own word that there is no such name is a bad proof", async () => {
    const authenticatedNoSuchName = 0x81a3;
    await expect(resolve(SHOP_NAME, { fetch: echoing(authenticatedNoSuchName) })).rejects.toMatchObject({
      code: 'invalidProof',
    });
  });

  test.each([
    ['no server', { dohUrl: undefined }],
    ['no connection', { fetch: () => Promise.reject(new TypeError('fetch failed')) }],
    ['an HTTP error', { fetch: async () => new Response('', { status: 502 }) }],
    ['a server failure', { fetch: echoing(0x8182) }],
    ['a web page', { fetch: async () => new Response('<html>') }],
    [
      'an endless body',
      { fetch: async () => new Response(new ReadableStream({ pull: (c) => c.enqueue(new Uint8Array(999)) })) },
    ],
    [
      'silence',
      {
        environment: {
          ...environment,
          clock: { ...environment.clock, after: (_, act) => environment.clock.after(0, act) },
        },
        fetch: (_, { signal }) => new Promise((_, reject) => signal.addEventListener('abort', reject)),
      },
    ],
  ])('%s is not absence', async (_, changes) => {
    await expect(resolve(SHOP_NAME, changes)).rejects.toMatchObject({ code: 'nameUnresolved' });
  });

  test('a node that lies is passed over, and reported if nobody does better', async () => {
    const lying = { resolvers, node: { requestDnsProof: async () => Uint8Array.of(1, 2, 3) } };
    expect(await resolve(SHOP_NAME, lying)).toHaveProperty('uri');
    await expect(resolve(SHOP_NAME, { ...lying, fetch: echoing(0x8182) })).rejects.toThrow('malformed');
  });

  test('the server refuses what is not a query', async () => {
    expect((await routes.request('/dns-query', { method: 'POST', body: 'hello' })).status).toBe(400);
  });
});
