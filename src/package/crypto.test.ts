import { createHash } from 'node:crypto';
import * as tiny from 'tiny-secp256k1';
import { expect, test } from 'vitest';
import * as entry from './crypto.ts';

test('the entry offers four functions, and they match libsecp256k1', async () => {
  expect(Object.keys(entry)).toEqual(['loadCrypto']);
  const { publicKey, sign, verify, ecdh, ...others } = await entry.loadCrypto();
  expect(others).toEqual({});

  const [secret, hash] = [new Uint8Array(32).fill(1), new Uint8Array(32).fill(2)];
  const key = publicKey(secret);
  expect(key).toEqual(tiny.pointFromScalar(secret));
  expect(sign(hash, secret)).toEqual(tiny.sign(hash, secret));
  expect(verify(tiny.sign(hash, secret), hash, key)).toBe(true);
  expect(verify(tiny.sign(hash, secret), secret, key)).toBe(false);
  expect(Buffer.from(ecdh(hash, key))).toEqual(createHash('sha256').update(tiny.pointMultiply(key, hash)).digest());
});
