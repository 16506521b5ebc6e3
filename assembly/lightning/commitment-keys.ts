// BOLT 3, "Key Derivation" and "Per-commitment Secret Requirements".
import { COMPRESSED, pointFromBytes, pointFromRecurringBytes, pointsToBytes } from '../curve/encoding';
import { addGeneratorMultiplePublic } from '../curve/generator';
import { writePublicKey, writeSecret } from '../curve/keys';
import { multiplyTwoPublic } from '../curve/multiply-public';
import { POINT } from '../curve/point';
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
const COMMITMENT = memory.data(POINT, 8);

function hashPoints(r: usize, first: usize, second: usize): void {
  sha256Pair(DIGEST, first, COMPRESSED, second, COMPRESSED);
  scalarFromBytes(r, DIGEST);
}

function weighRevocation(basepoint: usize, commitmentPoint: usize): void {
  hashPoints(BASE_WEIGHT, basepoint, commitmentPoint);
  hashPoints(COMMITMENT_WEIGHT, commitmentPoint, basepoint);
}

/** Replaces four consecutive basepoints with their keys. The first is the revocation basepoint. */
export function deriveCommitmentKeys(keys: usize, commitmentPoint: usize): Status {
  if (!pointFromBytes(COMMITMENT, commitmentPoint)) return Status.BadPublicKey;
  for (let i = 0; i < KEY_COUNT; i++) {
    const basepoint = keys + i * COMPRESSED;
    const key = KEYS + i * POINT;
    if (!pointFromRecurringBytes(key, basepoint)) return Status.BadPublicKey;
    if (i === 0) {
      weighRevocation(basepoint, commitmentPoint);
      multiplyTwoPublic(key, BASE_WEIGHT, key, COMMITMENT_WEIGHT, COMMITMENT);
    } else {
      hashPoints(TWEAK, commitmentPoint, basepoint);
      addGeneratorMultiplePublic(key, TWEAK);
    }
  }
  return pointsToBytes(keys, KEYS, KEY_COUNT) ? Status.Ok : Status.AtInfinity;
}

export function deriveSecret(out: usize, baseSecret: usize, commitmentPoint: usize): Status {
  if (!scalarFromBytesNonZero(BASE_SECRET, baseSecret)) return Status.BadSecret;
  if (!pointFromBytes(COMMITMENT, commitmentPoint)) return Status.BadPublicKey;
  writePublicKey(BASE_BYTES, BASE_SECRET);
  hashPoints(TWEAK, commitmentPoint, BASE_BYTES);
  scalarAdd(BASE_SECRET, BASE_SECRET, TWEAK);
  return writeSecret(out, BASE_SECRET);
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
