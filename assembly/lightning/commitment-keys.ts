// BOLT 3, "Key Derivation" and "Per-commitment Secret Requirements".
import { verifyTweaked } from '../curve/ecdsa';
import { affineToBytes, COMPRESSED, pointFromBytes } from '../curve/encoding';
import { addGeneratorMultiplePublic } from '../curve/generator';
import { writePublicKey, writeSecret } from '../curve/keys';
import { multiplyTwoPublic } from '../curve/multiply-public';
import { normalise } from '../curve/normalise';
import { AFFINE, POINT, pointFromAffine } from '../curve/point';
import { recurringKey } from '../curve/recurring';
import { scalarAdd, scalarFromBytes, scalarFromBytesNonZero, scalarMul } from '../curve/scalar';
import { NUMBER } from '../curve/words';
import { Status } from '../status';
import { sha256, sha256Pair } from '../symmetric/sha256';

const KEY_COUNT = 4;

const DIGEST = memory.data(32, 8);
const BASE_SECRET = memory.data(NUMBER, 8);
const COMMITMENT_SECRET = memory.data(NUMBER, 8);
const BASE_WEIGHT = memory.data(NUMBER, 8);
const COMMITMENT_WEIGHT = memory.data(NUMBER, 8);
const TWEAK = memory.data(NUMBER, 8);
const BASE_BYTES = memory.data(COMPRESSED);
const COMMITMENT_BYTES = memory.data(COMPRESSED);
const KEYS = memory.data(KEY_COUNT * POINT, 8);
const AFFINE_KEYS = memory.data(KEY_COUNT * AFFINE, 8);
const COMMITMENT = memory.data(POINT, 8);

function hashPoints(r: usize, first: usize, second: usize): void {
  sha256Pair(DIGEST, first, COMPRESSED, second, COMPRESSED);
  scalarFromBytes(r, DIGEST);
}

function weighRevocation(basepoint: usize, commitmentPoint: usize): void {
  hashPoints(BASE_WEIGHT, basepoint, commitmentPoint);
  hashPoints(COMMITMENT_WEIGHT, commitmentPoint, basepoint);
}

/** Replaces up to four consecutive basepoints with their keys. The first is the revocation basepoint. */
export function deriveCommitmentKeys(keys: usize, count: i32, commitmentPoint: usize): Status {
  if (!pointFromBytes(COMMITMENT, commitmentPoint)) return Status.BadPublicKey;
  for (let i = 0; i < count; i++) {
    const basepoint = keys + i * COMPRESSED;
    const base = recurringKey(basepoint);
    if (base === 0) return Status.BadPublicKey;
    if (i === 0) {
      weighRevocation(basepoint, commitmentPoint);
      multiplyTwoPublic(KEYS, COMMITMENT_WEIGHT, COMMITMENT, BASE_WEIGHT, base);
    } else {
      hashPoints(TWEAK, commitmentPoint, basepoint);
      pointFromAffine(KEYS + i * POINT, base);
      addGeneratorMultiplePublic(KEYS + i * POINT, TWEAK);
    }
  }
  if (!normalise(AFFINE_KEYS, KEYS, count)) return Status.AtInfinity;
  for (let i = 0; i < count; i++) affineToBytes(keys + i * COMPRESSED, AFFINE_KEYS + i * AFFINE);
  return Status.Ok;
}

/** Under `key` itself if `commitmentPoint` is 0, and otherwise under the key that the two of them derive. */
export function verifyInChannel(signature: usize, hash: usize, key: usize, commitmentPoint: usize): bool {
  if (commitmentPoint === 0) memory.fill(TWEAK, 0, NUMBER);
  else hashPoints(TWEAK, commitmentPoint, key);
  return verifyTweaked(signature, hash, key, TWEAK);
}

export function deriveRevocationSecret(out: usize, baseSecret: usize, commitmentSecret: usize): Status {
  if (!scalarFromBytesNonZero(BASE_SECRET, baseSecret)) return Status.BadSecret;
  if (!scalarFromBytesNonZero(COMMITMENT_SECRET, commitmentSecret)) return Status.BadSecret;
  writePublicKey(BASE_BYTES, BASE_SECRET);
  writePublicKey(COMMITMENT_BYTES, COMMITMENT_SECRET);
  weighRevocation(BASE_BYTES, COMMITMENT_BYTES);
  scalarMul(BASE_SECRET, BASE_SECRET, BASE_WEIGHT);
  scalarMul(COMMITMENT_SECRET, COMMITMENT_SECRET, COMMITMENT_WEIGHT);
  scalarAdd(BASE_SECRET, BASE_SECRET, COMMITMENT_SECRET);
  return writeSecret(out, BASE_SECRET);
}

/** In place. The index is public, and comes as a float because 48 bits fit one exactly. */
export function deriveCommitmentSecret(secret: usize, bits: i32, index: f64): void {
  for (let bit = bits - 1; bit >= 0; bit--) {
    if (((u64(index) >> u64(bit)) & 1) === 0) continue;
    const byte = secret + usize(bit >> 3);
    store<u8>(byte, i32(load<u8>(byte)) ^ (1 << (bit & 7)));
    sha256(secret, secret, 32);
  }
}
