import { chacha20, chacha20poly1305 } from '@noble/ciphers/chacha.js';
import { hmac } from '@noble/hashes/hmac.js';
import { sha256 } from '@noble/hashes/sha2.js';
import { Point, recoverPublicKey, schnorr, sign, utils, verify } from '@noble/secp256k1';
import { concatBytes } from '../../values/bytes.ts';
import type { CommitmentKeys, CryptoBackend, RevocableKeys } from '../backend.ts';
import { withShapeChecks } from '../shapes.ts';
import {
  fromPoint,
  fromSecret,
  hashToScalar,
  publicKeyOf,
  sharedSecret,
  toPoint,
  toScalar,
  toSecret,
} from './curve.ts';
import { buildOnion, peelOnion } from './sphinx.ts';

/** noble throws where our checks answer. */
function unlessRefused<T>(attempt: () => T): T | undefined {
  try {
    return attempt();
  } catch {
    return undefined;
  }
}

function validSecret(secret: Uint8Array): Uint8Array {
  toSecret(secret);
  return secret;
}

const plusMultipleOfG = (point: Point, scalar: bigint): Uint8Array =>
  fromPoint(scalar === 0n ? point : point.add(Point.BASE.multiply(scalar)));

const deriveKey = (commitmentPoint: Uint8Array, basepoint: Uint8Array): Uint8Array =>
  plusMultipleOfG(toPoint(basepoint), hashToScalar(commitmentPoint, basepoint));

function deriveRevocableKeys(commitmentPoint: Uint8Array, { revocation, ownerDelayed }: RevocableKeys): RevocableKeys {
  const weighted = (key: Uint8Array, other: Uint8Array) => toPoint(key).multiplyUnsafe(hashToScalar(key, other));
  return {
    revocation: fromPoint(weighted(revocation, commitmentPoint).add(weighted(commitmentPoint, revocation))),
    ownerDelayed: deriveKey(commitmentPoint, ownerDelayed),
  };
}

const deriveCommitmentKeys = (commitmentPoint: Uint8Array, basepoints: CommitmentKeys): CommitmentKeys => ({
  ...deriveRevocableKeys(commitmentPoint, basepoints),
  ownerHtlc: deriveKey(commitmentPoint, basepoints.ownerHtlc),
  otherHtlc: deriveKey(commitmentPoint, basepoints.otherHtlc),
});

const verifyLowS: CryptoBackend['verify'] = (signature, hash, publicKey) =>
  verify(signature, hash, publicKey, { prehash: false, lowS: true });

function deriveRevocationSecret(basepointSecret: Uint8Array, commitmentSecret: Uint8Array): Uint8Array {
  const [base, commitment] = [toSecret(basepointSecret), toSecret(commitmentSecret)];
  const [basepoint, point] = [publicKeyOf(base), publicKeyOf(commitment)];
  return fromSecret(base * hashToScalar(basepoint, point) + commitment * hashToScalar(point, basepoint));
}

function deriveCommitmentSecret(base: Uint8Array, bits: number, index: number): Uint8Array {
  let secret = Uint8Array.from(base);
  for (let bit = bits - 1; bit >= 0; bit--) {
    if (Math.floor(index / 2 ** bit) % 2 === 0) continue;
    secret[bit >> 3] = (secret[bit >> 3] as number) ^ (1 << (bit & 7));
    secret = sha256(secret);
  }
  return secret;
}

/** The reference, and the fallback where WebAssembly is missing. Big integers are neither constant-time nor wiped. */
export const nobleBackend: CryptoBackend = withShapeChecks({
  name: 'noble',

  sha256: (data) => sha256(data),
  sha256d: (data) => sha256(sha256(data)),
  hmacSha256: (key, data) => hmac(sha256, key, data),
  chacha20: (key, nonce, data) => chacha20(key, nonce, data),
  encrypt: (key, nonce, associatedData, plaintext, output) =>
    chacha20poly1305(key, nonce, associatedData).encrypt(plaintext, output),
  decrypt: (key, nonce, associatedData, sealed, output) =>
    unlessRefused(() => chacha20poly1305(key, nonce, associatedData).decrypt(sealed, output)),

  isSecret: (secret) => utils.isValidSecretKey(secret),
  isPublicKey: (publicKey) => utils.isValidPublicKey(publicKey, true),
  publicKey: (secret) => publicKeyOf(toSecret(secret)),
  sign: (hash, secret, extraEntropy) =>
    sign(hash, validSecret(secret), { prehash: false, extraEntropy: extraEntropy ?? false }),
  signRecoverable(hash, secret) {
    // noble puts the recovery id first.
    const signature = sign(hash, validSecret(secret), { prehash: false, format: 'recovered' });
    return concatBytes(signature.subarray(1), signature.subarray(0, 1));
  },
  verify: verifyLowS,
  recover: (signature, hash) =>
    unlessRefused(() =>
      recoverPublicKey(concatBytes(signature.subarray(64), signature.subarray(0, 64)), hash, { prehash: false }),
    ),
  ecdh: (secret, publicKey) => sharedSecret(toSecret(secret), toPoint(publicKey)),

  addToSecret: (secret, tweak) => fromSecret(toSecret(secret) + toScalar(tweak, 0n, 'tweak')),
  multiplySecret: (secret, tweak) => fromSecret(toSecret(secret) * toScalar(tweak, 1n, 'tweak')),
  addToPublicKey: (publicKey, tweak) => plusMultipleOfG(toPoint(publicKey), toScalar(tweak, 0n, 'tweak')),
  multiplyPublicKey: (publicKey, tweak) => fromPoint(toPoint(publicKey).multiply(toScalar(tweak, 1n, 'tweak'))),
  addPublicKeys: (a, b) => fromPoint(toPoint(a).add(toPoint(b))),

  signSchnorr: (message, secret, auxiliary = new Uint8Array(32)) =>
    schnorr.sign(message, validSecret(secret), auxiliary),
  verifySchnorr: (signature, message, xOnlyPublicKey) => schnorr.verify(signature, message, xOnlyPublicKey),

  deriveCommitmentKeys,
  deriveRevocableKeys,
  verifyInChannel: (signature, hash, key, commitmentPoint) =>
    unlessRefused(() => verifyLowS(signature, hash, commitmentPoint ? deriveKey(commitmentPoint, key) : key)) ?? false,
  deriveRevocationSecret,
  deriveCommitmentSecret,
  buildOnion,
  peelOnion,
});
