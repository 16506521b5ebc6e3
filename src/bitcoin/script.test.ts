import * as scure from '@scure/btc-signer';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { publicKey } from '../crypto/index.ts';
import { fromHex, toHex } from '../values/bytes.ts';
import { assemble, dustThreshold, OP, p2wpkh, p2wpkhScriptCode, p2wsh, witnessProgram } from './script.ts';

const key = publicKey(new Uint8Array(32).fill(1));

test('scripts assemble as they do in @scure/btc-signer', () => {
  const item = fc.oneof(
    fc.constantFrom(...Object.keys(OP).filter((name) => name !== 'PUSHDATA1')),
    fc.constantFrom(0, 1, 16, 17, 127, 128, 255, 256, 32_767, 32_768, 8_388_608, 0xffffffff),
    fc.nat(),
    fc.uint8Array({ minLength: 2, maxLength: 75, size: 'max' }),
  );
  const property = fc.property(fc.array(item), (items) => {
    expect(toHex(assemble(...items))).toBe(toHex(scure.Script.encode(items)));
  });
  fc.assert(property, { seed: 1746, numRuns: 200 });
});

test('the standard outputs are those of @scure/btc-signer', () => {
  const inner = scure.p2pkh(key);
  expect(p2wpkh(key)).toEqual(scure.p2wpkh(key).script);
  expect(p2wpkhScriptCode(key)).toEqual(inner.script);
  expect(p2wsh(inner.script)).toEqual(scure.p2wsh(inner).script);
});

test.each([
  [`0014${'ab'.repeat(20)}`, 0],
  [`5120${'ab'.repeat(32)}`, 1],
  ['6002abab', 16],
  [`5228${'ab'.repeat(40)}`, 2],
])('%s is a witness program of version %i', (hex, version) => {
  expect(witnessProgram(fromHex(hex))).toEqual({ version, program: fromHex(hex.slice(4)) });
});

test.each(['', '00', '5101ab', '5002abab', '6102abab', '5103abab', `5129${'ab'.repeat(41)}`])(
  '"%s" is no witness program',
  (hex) => expect(witnessProgram(fromHex(hex))).toBeUndefined(),
);

test('dust thresholds are those that BOLT 3 lists', () => {
  const p2sh = assemble('HASH160', new Uint8Array(20), 'EQUAL');
  const scripts = [p2wpkhScriptCode(key), p2sh, p2wpkh(key), p2wsh(key), assemble(2, new Uint8Array(40))];
  expect(scripts.map(dustThreshold)).toEqual([546n, 540n, 294n, 330n, 354n]);
  expect(dustThreshold(assemble('RETURN', key))).toBe(0n);
});
