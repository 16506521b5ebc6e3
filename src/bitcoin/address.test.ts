import { bech32 } from '@scure/base';
import { Address, NETWORK, OutScript, TEST_NETWORK } from '@scure/btc-signer';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { describeVectors } from '../../test/vectors.ts';
import { publicKey } from '../crypto/index.ts';
import { fromHex, toHex } from '../values/bytes.ts';
import { addressToScript, decodeAddress, p2pkhScript, p2shScript, scriptToAddress } from './address.ts';
import { NETWORKS } from './networks.ts';
import { assemble } from './script.ts';

const { mainnet, testnet, signet, regtest } = NETWORKS;
const refusal = (code, cause = /./) => expect.objectContaining({ code, message: expect.stringMatching(cause) });
const bytes = (length) => fc.uint8Array({ minLength: length, maxLength: length });
const hash = new Uint8Array(20).fill(7);
const segwit = () => scriptToAddress(assemble(0, hash), mainnet);
const legacy = () => scriptToAddress(p2pkhScript(hash), mainnet);

for (const file of ['bips/bip173.json', 'bips/bip350.json']) {
  describeVectors(file, (vectors) => {
    test.each(vectors.valid_addresses.filter((vector) => !vector.superseded_by_bip350))('$address', (vector) => {
      const network = /^bc/i.test(vector.address) ? mainnet : testnet;
      expect(toHex(addressToScript(vector.address, network))).toBe(vector.script_pubkey);
      expect(scriptToAddress(fromHex(vector.script_pubkey), network)).toBe(vector.address.toLowerCase());
    });

    const superseded = vectors.valid_addresses.filter((vector) => vector.superseded_by_bip350);
    test.each([...vectors.invalid_addresses, ...superseded])('refuses $address', ({ address }) => {
      expect(() => decodeAddress(address)).toThrow(refusal('invalidAddress'));
    });

    test('strings that are not addresses are refused, whatever their checksum', () => {
      for (const text of [...vectors.valid_strings, ...vectors.invalid_strings.map(({ string }) => string)]) {
        expect(() => decodeAddress(text)).toThrow(refusal('invalidAddress'));
      }
    });
  });
}

test('every standard type agrees with btc-signer, both ways', () => {
  const outputs = fc.oneof(
    bytes(20).map((hash) => ['p2pkh', p2pkhScript(hash)]),
    bytes(20).map((hash) => ['p2sh', p2shScript(hash)]),
    bytes(20).map((hash) => ['p2wpkh', assemble(0, hash)]),
    bytes(32).map((hash) => ['p2wsh', assemble(0, hash)]),
    fc.integer({ min: 1, max: 200 }).map((n) => ['p2tr', assemble(1, publicKey(new Uint8Array(32).fill(n)).slice(1))]),
  );
  const networks = fc.constantFrom(
    [mainnet, NETWORK],
    [signet, TEST_NETWORK],
    [regtest, { ...TEST_NETWORK, bech32: 'bcrt' }],
  );
  fc.assert(
    fc.property(outputs, networks, ([type, script], [ours, theirs]) => {
      const text = Address(theirs).encode(OutScript.decode(script));
      expect(scriptToAddress(script, ours)).toBe(text);
      expect(addressToScript(text, ours)).toEqual(script);
      expect(decodeAddress(text).type).toBe(type);
    }),
    { seed: 1 },
  );
});

test('scripts without an address have none', () => {
  for (const script of [assemble(), assemble('RETURN', hash), assemble(0, new Uint8Array(21))]) {
    expect(scriptToAddress(script, mainnet)).toBeUndefined();
  }
});

test.each([
  ['a mistyped segwit address', () => segwit().replace('qur', 'quq'), /checksum.*mistyped/],
  ['a mistyped Base58 address', () => `${legacy().slice(0, -2)}zz`, /checksum.*mistyped/],
  ['mixed case', () => segwit().replace('bc', 'BC'), /mixed case/],
  ['half a segwit address', () => segwit().slice(0, 25), /cut short/],
  ['half a Base58 address', () => legacy().slice(0, 20), /cut short/],
  ['an address shortened for display', () => `${segwit().slice(0, 9)}…${segwit().slice(-6)}`, /cut short/],
  ['a letter that Bech32 lacks', () => segwit().replace('qur', 'qor'), /"o"/],
  ['a digit that Base58 lacks', () => `${legacy().slice(0, -1)}0`, /"0"/],
  ['another coin', () => bech32.encode('ltc', [0, ...bech32.toWords(hash)]), /"ltc".*no Bitcoin network/],
  [
    'another coin in Base58',
    () => Address({ ...NETWORK, pubKeyHash: 48 }).encode({ type: 'pkh', hash }),
    /not for a Bitcoin/,
  ],
  ['nothing', () => '', /empty/],
  ['a very long text', () => '1'.repeat(100_000), /too long/],
])('%s is refused by name', (_name, text, cause) => {
  expect(() => decodeAddress(text())).toThrow(refusal('invalidAddress', cause));
});

test('an address of another network names both', () => {
  expect(() => addressToScript(segwit(), regtest)).toThrow(refusal('wrongNetwork', /mainnet.*on regtest/));
  expect(() => addressToScript(legacy(), signet)).toThrow(refusal('wrongNetwork', /mainnet.*on signet/));
  const onSignet = scriptToAddress(assemble(0, hash), signet);
  expect(() => addressToScript(onSignet, regtest)).toThrow(refusal('wrongNetwork', /testnet or signet/));
});
