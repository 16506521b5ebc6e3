/** BIP 32's private derivation on our own curve code, which keeps a second secp256k1 out of the download. */
import { hmac } from '@noble/hashes/hmac.js';
import { sha512 } from '@noble/hashes/sha2.js';
import { addToSecret, publicKey } from '../../crypto/index.ts';
import { concatBytes, fromUtf8 } from '../../values/bytes.ts';
import { encode, u32 } from '../../wire/codec.ts';

export interface ExtendedKey {
  readonly secret: Uint8Array;
  readonly publicKey: Uint8Array;
  readonly chainCode: Uint8Array;
}

/** Added to an index for a child that the parent's public key cannot derive. */
export const HARDENED = 2 ** 31;

const extended = (secret: Uint8Array, chainCode: Uint8Array): ExtendedKey => ({
  secret,
  publicKey: publicKey(secret),
  chainCode,
});

export function masterKey(seed: Uint8Array): ExtendedKey {
  const digest = hmac(sha512, fromUtf8('Bitcoin seed'), seed);
  return extended(digest.subarray(0, 32), digest.subarray(32));
}

/** Throws `invalidKey` for the one index in 2^127 that has no key. */
export function childKey(parent: ExtendedKey, index: number): ExtendedKey {
  const data = index >= HARDENED ? concatBytes(Uint8Array.of(0), parent.secret) : parent.publicKey;
  const digest = hmac(sha512, parent.chainCode, concatBytes(data, encode(u32, index)));
  return extended(addToSecret(parent.secret, digest.subarray(0, 32)), digest.subarray(32));
}
