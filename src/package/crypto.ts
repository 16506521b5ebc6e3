import { loadCrypto as loadBackend } from '../crypto/index.ts';

/**
 * secp256k1 as Lightning uses it. Secrets and hashes are 32 bytes, public keys 33 (compressed) and signatures 64.
 * A wrong length, a secret out of range or a point off the curve throws an error that names the cause.
 */
export interface Secp256k1 {
  publicKey(secret: Uint8Array): Uint8Array;
  /** Low-S ECDSA. The nonce follows RFC 6979, with 32 bytes of `extraEntropy` mixed in if you pass them. */
  sign(hash: Uint8Array, secret: Uint8Array, extraEntropy?: Uint8Array): Uint8Array;
  /** Never throws: a malformed signature or key, or a high S, is `false`. */
  verify(signature: Uint8Array, hash: Uint8Array, publicKey: Uint8Array): boolean;
  /** SHA-256 of the compressed shared point. */
  ecdh(secret: Uint8Array, publicKey: Uint8Array): Uint8Array;
}

/** Loads the WebAssembly implementation once, or a slower one in JavaScript where WebAssembly cannot run. */
export async function loadCrypto(): Promise<Secp256k1> {
  const { publicKey, sign, verify, ecdh } = await loadBackend();
  return { publicKey, sign, verify, ecdh };
}
