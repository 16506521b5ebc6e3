/** BOLT 8's symmetric cryptography. */
import { decrypt, encrypt, hmacSha256 } from '../../crypto/index.ts';
import { concatBytes, EMPTY } from '../../values/bytes.ts';

export const TAG_LENGTH = 16;

/** Uses of one key before it is replaced. A message takes two. */
const ROTATION_INTERVAL = 1000;

/** RFC 5869 with no info, as two 32-byte keys. */
export function hkdf(salt: Uint8Array, input: Uint8Array): [Uint8Array, Uint8Array] {
  const extracted = hmacSha256(salt, input);
  const first = hmacSha256(extracted, Uint8Array.of(1));
  const expansion = concatBytes(first, Uint8Array.of(2));
  const second = hmacSha256(extracted, expansion);
  extracted.fill(0);
  expansion.fill(0);
  return [first, second];
}

/** Noise's nonce: 32 zero bits, then a little-endian counter, which rotation keeps below 2^16. */
export function nonce(counter: number): Uint8Array {
  const bytes = new Uint8Array(12);
  bytes[4] = counter & 0xff;
  bytes[5] = counter >> 8;
  return bytes;
}

/** One direction of a session. It changes in place, because a copy of an old state could use a nonce twice. */
export class Cipher {
  #key: Uint8Array;
  #chainingKey: Uint8Array;
  #counter = 0;

  constructor(key: Uint8Array, chainingKey: Uint8Array) {
    this.#key = key.slice();
    this.#chainingKey = chainingKey.slice();
  }

  seal(plaintext: Uint8Array, output: Uint8Array): void {
    encrypt(this.#key, nonce(this.#counter), EMPTY, plaintext, output);
    this.#advance();
  }

  /** `undefined` if the bytes are not what the other side sealed next. */
  open(sealed: Uint8Array): Uint8Array | undefined {
    const plaintext = decrypt(this.#key, nonce(this.#counter), EMPTY, sealed);
    this.#advance();
    return plaintext;
  }

  wipe(): void {
    this.#key.fill(0);
    this.#chainingKey.fill(0);
  }

  #advance(): void {
    if (++this.#counter < ROTATION_INTERVAL) return;
    const rotated = hkdf(this.#chainingKey, this.#key);
    this.wipe();
    [this.#chainingKey, this.#key] = rotated;
    this.#counter = 0;
  }
}
