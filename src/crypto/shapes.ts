import { type ErrorCode, LeydenError } from '../values/errors.ts';
import type { CryptoBackend, OnionHop } from './backend.ts';
import { ONION_OVERHEAD, shiftSize } from './onion-layout.ts';

const COMMITMENT_INDEX_BITS = 48;
export const TAG_LENGTH = 16;

/** Unlike `instanceof`, this also recognises bytes made in another realm, such as a frame. */
const isBytes = (value: Uint8Array): boolean => ArrayBuffer.isView(value) && value.BYTES_PER_ELEMENT === 1;
const has = (length: number, value: Uint8Array): boolean => isBytes(value) && value.length === length;

function sized(length: number, what: string, code: ErrorCode): (value: Uint8Array) => Uint8Array {
  return (value) => {
    if (has(length, value)) return value;
    const found = isBytes(value) ? `has ${value.length}` : 'is not a Uint8Array';
    throw new LeydenError(code, `${what} must be ${length} bytes, and this one ${found}.`);
  };
}

const secret = sized(32, 'A secret key', 'invalidKey');
const point = sized(33, 'A compressed public key', 'invalidKey');
const tweak = sized(32, 'A tweak', 'invalidKey');
const hash = sized(32, 'A hash', 'invalidArgument');
const entropy = sized(32, 'Extra entropy', 'invalidArgument');
const seed = sized(32, 'A commitment secret', 'invalidArgument');
const cipherKey = sized(32, 'A cipher key', 'invalidArgument');
const nonce = sized(12, 'A nonce', 'invalidArgument');

function data(value: Uint8Array): Uint8Array {
  if (isBytes(value)) return value;
  throw new LeydenError('invalidArgument', 'This data is not a Uint8Array. Encode text as bytes first.');
}

function room(length: number, output: Uint8Array | undefined): Uint8Array | undefined {
  return output === undefined || has(length, output) ? output : sized(length, 'The output', 'invalidArgument')(output);
}

function inRange(value: number, most: number, what: string): number {
  if (Number.isInteger(value) && value >= 0 && value <= most) return value;
  throw new LeydenError('invalidArgument', `${what} must be a whole number from 0 to ${most}, and this is ${value}.`);
}

function fitting(hops: readonly OnionHop[], length: number): readonly OnionHop[] {
  inRange(length, 2 ** 30, 'The length of an onion');
  if (hops.length === 0) throw new LeydenError('invalidArgument', 'An onion needs at least one hop.');
  let needed = 0;
  for (const hop of hops) {
    point(hop.publicKey);
    data(hop.payload);
    needed += shiftSize(hop);
  }
  if (needed <= length) return hops;
  throw new LeydenError(
    'invalidArgument',
    `These hops need ${needed} bytes, and the onion holds ${length}. Use fewer hops or smaller payloads.`,
  );
}

/** Checks every length and count in one place, so that the back end behind it has only values to judge. */
export function withShapeChecks(inner: CryptoBackend): CryptoBackend {
  return {
    name: inner.name,

    sha256: (message) => inner.sha256(data(message)),
    sha256d: (message) => inner.sha256d(data(message)),
    hmacSha256: (key, message) => inner.hmacSha256(data(key), data(message)),
    chacha20: (key, iv, text) => inner.chacha20(cipherKey(key), nonce(iv), data(text)),
    encrypt: (key, iv, associated, plaintext, output) =>
      inner.encrypt(
        cipherKey(key),
        nonce(iv),
        data(associated),
        data(plaintext),
        room(plaintext.length + TAG_LENGTH, output),
      ),
    decrypt: (key, iv, associated, sealed, output) =>
      has(32, key) && has(12, iv) && sealed.length >= TAG_LENGTH
        ? inner.decrypt(key, iv, data(associated), data(sealed), room(sealed.length - TAG_LENGTH, output))
        : undefined,

    isSecret: (key) => has(32, key) && inner.isSecret(key),
    isPublicKey: (key) => has(33, key) && inner.isPublicKey(key),
    publicKey: (key) => inner.publicKey(secret(key)),
    sign: (digest, key, extra) => inner.sign(hash(digest), secret(key), extra === undefined ? extra : entropy(extra)),
    signRecoverable: (digest, key) => inner.signRecoverable(hash(digest), secret(key)),
    verify: (signature, digest, key) =>
      has(64, signature) && has(32, digest) && has(33, key) && inner.verify(signature, digest, key),
    recover: (signature, digest) =>
      has(65, signature) && has(32, digest) ? inner.recover(signature, digest) : undefined,
    ecdh: (key, other) => inner.ecdh(secret(key), point(other)),

    addToSecret: (key, term) => inner.addToSecret(secret(key), tweak(term)),
    multiplySecret: (key, factor) => inner.multiplySecret(secret(key), tweak(factor)),
    addToPublicKey: (key, term) => inner.addToPublicKey(point(key), tweak(term)),
    multiplyPublicKey: (key, factor) => inner.multiplyPublicKey(point(key), tweak(factor)),
    addPublicKeys: (a, b) => inner.addPublicKeys(point(a), point(b)),

    signSchnorr: (message, key, auxiliary) =>
      inner.signSchnorr(data(message), secret(key), auxiliary === undefined ? auxiliary : entropy(auxiliary)),
    verifySchnorr: (signature, message, key) =>
      has(64, signature) && has(32, key) && inner.verifySchnorr(signature, data(message), key),

    deriveCommitmentKeys: (commitmentPoint, basepoints) =>
      inner.deriveCommitmentKeys(point(commitmentPoint), {
        revocation: point(basepoints.revocation),
        ownerDelayed: point(basepoints.ownerDelayed),
        ownerHtlc: point(basepoints.ownerHtlc),
        otherHtlc: point(basepoints.otherHtlc),
      }),
    deriveRevocableKeys: (commitmentPoint, basepoints) =>
      inner.deriveRevocableKeys(point(commitmentPoint), {
        revocation: point(basepoints.revocation),
        ownerDelayed: point(basepoints.ownerDelayed),
      }),
    verifyInChannel: (signature, digest, key, commitmentPoint) =>
      has(64, signature) &&
      has(32, digest) &&
      has(33, key) &&
      (commitmentPoint === undefined || has(33, commitmentPoint)) &&
      inner.verifyInChannel(signature, digest, key, commitmentPoint),
    deriveRevocationSecret: (base, revealed) => inner.deriveRevocationSecret(secret(base), secret(revealed)),
    deriveCommitmentSecret: (base, bits, index) =>
      inner.deriveCommitmentSecret(
        seed(base),
        inRange(bits, COMMITMENT_INDEX_BITS, 'The number of bits to walk'),
        inRange(index, 2 ** COMMITMENT_INDEX_BITS - 1, 'A commitment index'),
      ),

    buildOnion: (sessionKey, hops, associated, length) =>
      inner.buildOnion(secret(sessionKey), fitting(hops, length), data(associated), length),
    // A packet without room for a key and an HMAC has no HMAC that could be right.
    peelOnion: (packet, key, associated) =>
      packet.length < ONION_OVERHEAD
        ? { kind: 'badHmac' }
        : inner.peelOnion(data(packet), secret(key), data(associated)),
  };
}
