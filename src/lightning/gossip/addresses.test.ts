import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromHex, toHex } from '../../values/bytes.ts';
import { readAddresses, writeAddresses } from './addresses.ts';

const ONION = `${'a'.repeat(55)}d.onion:9735`;

test('addresses are written in the order of their types, and read back', () => {
  const bytes = writeAddresses(['A.b:1', ONION, '[2001:db8::1]:9735', '203.0.113.7:9735']);
  expect(toHex(bytes)).toBe(
    `01cb0071072607${`0220010db8${'00'.repeat(11)}012607`}04${'00'.repeat(34)}0326070503612e620001`,
  );
  expect(readAddresses(bytes).addresses).toEqual(['203.0.113.7:9735', '[2001:db8:0:0:0:0:0:1]:9735', ONION, 'a.b:1']);
});

test.each([
  'a.b',
  'a.b:0',
  'a.b:65536',
  '1.2.3:1',
  '1.2.3.256:1',
  '[1::2::3]:1',
  '::1:1',
  'x.onion:1',
  'é.b:1',
  'tcp://a:1',
])('%s cannot be announced', (address) => expect(() => writeAddresses([address])).toThrow('cannot be announced'));

test('port 0, Tor v2, a name that is no name and all after an unknown type are left out', () => {
  const bytes = fromHex(`01010203040000${'01010203040001'}03${'00'.repeat(10)}0001${'05013c0001'}09ff01010203040002`);
  expect(readAddresses(bytes)).toEqual({ addresses: ['1.2.3.4:1'], mayRelay: true });
});

test('a second host name is neither announced, shown nor relayed', () => {
  expect(() => writeAddresses(['a:1', 'b:1'])).toThrow('only one host name');
  expect(readAddresses(fromHex('05016100010501620001'))).toEqual({ addresses: ['a:1'], mayRelay: false });
});

test('any bytes are malformed, or give plain addresses', () => {
  const property = fc.property(
    fc.integer({ min: 1, max: 5 }),
    fc.uint8Array({ maxLength: 60, size: 'max' }),
    (type, rest) => {
      let addresses: string[];
      try {
        ({ addresses } = readAddresses(Uint8Array.of(type, ...rest)));
      } catch (error) {
        expect(error.code).toBe('malformed');
        return;
      }
      for (const address of addresses) expect(address).toMatch(/^[\w.:[\]-]+:\d+$/);
    },
  );
  fc.assert(property, { seed: 7, numRuns: 300 });
});
