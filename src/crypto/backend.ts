/**
 * All the cryptography that the protocol needs. Two back ends implement it: WASM, and noble as the reference.
 *
 * Secrets, tweaks and hashes are 32 bytes, public keys 33 (compressed), and ECDSA signatures 64 (`r || s`).
 * A wrong length, a secret outside 1..n-1, a point off the curve, or a result at infinity throws a `LeydenError`;
 * the checks (`is…`, `verify…`, `recover`, `decrypt`, `peelOnion`) answer instead of throwing.
 * No method keeps or changes its arguments, and every result is the caller's own copy.
 */
export interface CryptoBackend {
  readonly name: 'wasm' | 'noble';

  sha256(data: Uint8Array): Uint8Array;
  /** SHA-256 twice: Bitcoin's hash for ids and signatures. */
  sha256d(data: Uint8Array): Uint8Array;
  hmacSha256(key: Uint8Array, data: Uint8Array): Uint8Array;
  /** RFC 8439: `data` XOR the key stream from block 0, with a 12-byte nonce. */
  chacha20(key: Uint8Array, nonce: Uint8Array, data: Uint8Array): Uint8Array;
  /**
   * RFC 8439 ChaCha20-Poly1305: the ciphertext followed by its 16-byte tag. To save an allocation, pass an `output` of
   * exactly that length, apart from the other arguments: it is filled and returned.
   */
  encrypt(
    key: Uint8Array,
    nonce: Uint8Array,
    associatedData: Uint8Array,
    plaintext: Uint8Array,
    output?: Uint8Array,
  ): Uint8Array;
  /** `undefined` if the tag is wrong, and then `output` receives nothing. */
  decrypt(
    key: Uint8Array,
    nonce: Uint8Array,
    associatedData: Uint8Array,
    sealed: Uint8Array,
    output?: Uint8Array,
  ): Uint8Array | undefined;

  isSecret(secret: Uint8Array): boolean;
  isPublicKey(publicKey: Uint8Array): boolean;
  publicKey(secret: Uint8Array): Uint8Array;
  /** Low-S ECDSA with an RFC 6979 nonce, into which 32 bytes of `extraEntropy` are mixed if given. */
  sign(hash: Uint8Array, secret: Uint8Array, extraEntropy?: Uint8Array): Uint8Array;
  /** As `sign`, followed by a 65th byte: the recovery id, 0 to 3. */
  signRecoverable(hash: Uint8Array, secret: Uint8Array): Uint8Array;
  /** Refuses a high S, which Bitcoin nodes would not relay. */
  verify(signature: Uint8Array, hash: Uint8Array, publicKey: Uint8Array): boolean;
  /** The key behind a 65-byte signature, whose S may be high (BOLT 11), or `undefined` if there is none. */
  recover(signature: Uint8Array, hash: Uint8Array): Uint8Array | undefined;
  /** SHA-256 of the compressed shared point. */
  ecdh(secret: Uint8Array, publicKey: Uint8Array): Uint8Array;

  /** `secret + tweak`, where the tweak is below n and may be zero. */
  addToSecret(secret: Uint8Array, tweak: Uint8Array): Uint8Array;
  multiplySecret(secret: Uint8Array, tweak: Uint8Array): Uint8Array;
  /** `publicKey + tweak·G`, where the tweak is below n and may be zero. */
  addToPublicKey(publicKey: Uint8Array, tweak: Uint8Array): Uint8Array;
  multiplyPublicKey(publicKey: Uint8Array, tweak: Uint8Array): Uint8Array;
  addPublicKeys(a: Uint8Array, b: Uint8Array): Uint8Array;

  /** BIP 340, for a message of any length. `auxiliary` defaults to 32 zero bytes. */
  signSchnorr(message: Uint8Array, secret: Uint8Array, auxiliary?: Uint8Array): Uint8Array;
  verifySchnorr(signature: Uint8Array, message: Uint8Array, xOnlyPublicKey: Uint8Array): boolean;

  /** BOLT 3: the four keys of one commitment. Every argument is public. */
  deriveCommitmentKeys(commitmentPoint: Uint8Array, basepoints: CommitmentKeys): CommitmentKeys;
  /** The two of them that a commitment without HTLCs needs. */
  deriveRevocableKeys(commitmentPoint: Uint8Array, basepoints: RevocableKeys): RevocableKeys;
  /**
   * As `verify`, but quicker from the second time on, for a key that lasts as long as its channel. With a
   * `commitmentPoint`, that key is a basepoint, and the signature is by the key that BOLT 3 derives from the two.
   */
  verifyInChannel(signature: Uint8Array, hash: Uint8Array, key: Uint8Array, commitmentPoint?: Uint8Array): boolean;
  /** BOLT 3: the secret of a revocation key. */
  deriveRevocationSecret(basepointSecret: Uint8Array, commitmentSecret: Uint8Array): Uint8Array;
  /** BOLT 3 `derive_secret`: walks the low `bits` bits of a 48-bit `index`. With 48 bits it is `generate_from_seed`. */
  deriveCommitmentSecret(base: Uint8Array, bits: number, index: number): Uint8Array;

  /** BOLT 4: a whole Sphinx packet whose routing information takes `length` bytes. Throws if the hops do not fit. */
  buildOnion(sessionKey: Uint8Array, hops: readonly OnionHop[], associatedData: Uint8Array, length: number): BuiltOnion;
  /** BOLT 4: removes one layer of a packet of any length. */
  peelOnion(packet: Uint8Array, nodeSecret: Uint8Array, associatedData: Uint8Array): PeeledOnion;
}

/** The keys of a commitment's `to_local`, or their basepoints. Its owner is the side that can broadcast it. */
export interface RevocableKeys {
  /** From the other side's revocation basepoint. */
  readonly revocation: Uint8Array;
  readonly ownerDelayed: Uint8Array;
}

export interface CommitmentKeys extends RevocableKeys {
  readonly ownerHtlc: Uint8Array;
  readonly otherHtlc: Uint8Array;
}

export interface OnionHop {
  readonly publicKey: Uint8Array;
  /** Without its length prefix. */
  readonly payload: Uint8Array;
}

export interface BuiltOnion {
  /** Version, ephemeral key, routing information and HMAC. */
  readonly packet: Uint8Array;
  /** One for each hop: needed to read a failure. */
  readonly sharedSecrets: Uint8Array[];
}

export type PeeledOnion =
  | { readonly kind: 'final'; readonly sharedSecret: Uint8Array; readonly payload: Uint8Array }
  | {
      readonly kind: 'forward';
      readonly sharedSecret: Uint8Array;
      readonly payload: Uint8Array;
      readonly next: Uint8Array;
    }
  /** The HMAC is right, but the payload's length is malformed, below 2 or too long. */
  | { readonly kind: 'badPayload'; readonly sharedSecret: Uint8Array }
  | { readonly kind: 'badVersion' | 'badKey' | 'badHmac' };
