import fc from 'fast-check';
import { expect, test } from 'vitest';
import { addressGuard } from './address-guard.ts';

/** Nothing here opens a socket: the guard only judges, and its resolver is this table. */
function guarded(names = {}, allow = []) {
  const asked = [];
  const resolve = async (name) => {
    asked.push(name);
    return names[name] ?? Promise.reject(new Error('NXDOMAIN'));
  };
  return { guard: addressGuard({ resolve, allow }), asked };
}

const INNER = [
  ...['0.0.0.0', '127.0.0.1', '127.255.255.254', '10.0.0.1', '172.16.0.1', '172.31.255.255', '192.168.1.1'],
  ...['169.254.0.7', '100.64.0.1', '198.19.0.1', '224.0.0.1', '255.255.255.255'],
  ...['::', '::1', '0:0:0:0:0:0:0:1', 'fe80::1', 'FD00::1', 'fec0::1', 'ff02::1'],
  // IPv4 in disguise: mapped, compatible, NAT64, 6to4 and Teredo.
  ...['::ffff:10.0.0.1', '::ffff:7f00:1', '::10.0.0.1', '64:ff9b::a00:1', '2002:a00:1::', '2001::1', '2001:0000:1::1'],
];

test.each(INNER)('%s is refused, given outright or found behind a name', async (address) => {
  const { guard } = guarded({ 'node.example': [address] });
  await expect(guard(address)).rejects.toThrow('is not a public address');
  await expect(guard('node.example')).rejects.toMatchObject({ code: 'connectionFailed' });
});

test.each([
  ['203.0.113.7', '203.0.113.7'],
  ['172.32.0.1', '172.32.0.1'],
  ['2001:DB8:0::7', '[2001:db8::7]'],
  ['[2001:db8::7]', '[2001:db8::7]'],
])('%s passes without a look-up', async (host, address) => {
  const { guard, asked } = guarded();
  expect([await guard(host), asked]).toEqual([[address], []]);
});

test('of the addresses of a name, only the public ones are given', async () => {
  const { guard } = guarded({ 'node.example': ['10.0.0.1', '203.0.113.7', 'fe80::1%eth0', 'junk', '2001:db8::7'] });
  expect(await guard('Node.Example.')).toEqual(['203.0.113.7', '[2001:db8::7]']);
});

test('an inner name cannot be told from one that does not exist', async () => {
  const message = 'No public address was found for db.example. Check the name.';
  await expect(guarded({ 'db.example': ['10.0.0.1'] }).guard('db.example')).rejects.toMatchObject({ message });
  await expect(guarded().guard('db.example')).rejects.toMatchObject({ message });
});

test.each([
  '',
  '2130706433',
  '0x7f000001',
  '0177.0.0.1',
  '127.1',
  'a@b',
  'a b',
  'fe80::1%eth0',
  'x.onion',
  'a'.repeat(64),
])('"%s" never reaches the resolver', async (host) => {
  const { guard, asked } = guarded();
  await expect(guard(host)).rejects.toMatchObject({ code: 'connectionFailed' });
  expect(asked).toEqual([]);
});

test("the operator's exceptions open just what they name", async () => {
  const { guard } = guarded({ lsp: ['10.1.2.3'] }, ['10.1.2.0/24', '192.168.0.5', 'fd00::/64']);
  expect(await guard('lsp')).toEqual(['10.1.2.3']);
  expect([await guard('192.168.0.5'), await guard('fd00::9')]).toEqual([['192.168.0.5'], ['[fd00::9]']]);
  for (const host of ['10.1.3.1', '192.168.0.6', 'fd00:0:0:1::9']) await expect(guard(host)).rejects.toThrow('public');
});

test.each(['', 'lsp', '10.0.0.0/33', '10.0.0.0/', '::/129'])('the exception "%s" is refused', (range) => {
  expect(() => guarded({}, [range])).toThrow('is not an IP address, or a range');
});

test('no spelling of any address gets an inner one through', async () => {
  const { guard } = guarded();
  const inner = /^(0|10|127|169\.254|172\.(1[6-9]|2\d|3[01])|192\.168)\.|^\[(:|f[c-f]..:)/;
  const hosts = fc.oneof(fc.ipV4(), fc.ipV4Extended(), fc.ipV6(), fc.string());
  const passesOnlyOuter = async (host) => {
    const addresses = await guard(host).catch((error) => (error.code === 'connectionFailed' ? [] : [undefined]));
    for (const address of addresses) expect(new URL(`http://${address}`).hostname).not.toMatch(inner);
    expect(addresses).not.toContain(undefined);
  };
  await fc.assert(fc.asyncProperty(hosts, passesOnlyOuter), { seed: 6, numRuns: 500 });
});
