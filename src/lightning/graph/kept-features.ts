/** The graph keeps bits 0 to 63 of a node's features, which has all that Leyden knows, and one fact about the rest. */
import { type Features, featuresFromBits, unknownRequiredBit } from '../../wire/features.ts';

/** Stands for any even bit from 64 up. */
export const HIGHER_REQUIRED: Features = 1n << 64n;

const KEPT_BYTES = 8;
const EVEN_BITS = 0x55;

const UNKNOWN_REQUIRED = featuresFromBits(
  Array.from({ length: 65 }, (_, bit) => bit).filter((bit) => unknownRequiredBit(1n << BigInt(bit), 'node') === bit),
);

/** Whether a node with these features requires one that we do not know. Quick for what `keptFeatures` gives. */
export function demandsUnknown(features: Features): boolean {
  if (features >> 65n === 0n) return (features & UNKNOWN_REQUIRED) !== 0n;
  return unknownRequiredBit(features, 'node') !== undefined;
}

export const requiresAny = (vector: Uint8Array): boolean => vector.some((byte) => byte & EVEN_BITS);

/** What is kept of a vector in its wire form. */
export function keptFeatures(vector: Uint8Array): Features {
  const split = Math.max(vector.length - KEPT_BYTES, 0);
  const low = vector.subarray(split).reduce((bits, byte) => (bits << 8n) | BigInt(byte), 0n);
  return requiresAny(vector.subarray(0, split)) ? low | HIGHER_REQUIRED : low;
}
