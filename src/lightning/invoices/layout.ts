/** What the reader and the writer of BOLT 11's data part share. It is counted in words of 5 bits. */
import { sha256 } from '../../crypto/index.ts';
import { msat } from '../../values/amounts.ts';
import { concatBytes, fromUtf8 } from '../../values/bytes.ts';
import { type Codec, mapped, repeated, struct, u16, u32 } from '../../wire/codec.ts';
import { nodeId, shortChannelId } from '../../wire/fields.ts';
import type { RouteHint } from '../routing/hints.ts';

export type Words = readonly number[];

export const TIMESTAMP_WORDS = 7;
export const FIELD_LENGTH_WORDS = 2;
export const SIGNATURE_WORDS = 104;

export const TAG = {
  paymentHash: 1,
  routeHint: 3,
  features: 5,
  expiry: 6,
  fallback: 9,
  description: 13,
  paymentSecret: 16,
  payee: 19,
  descriptionHash: 23,
  minFinalCltvExpiryDelta: 24,
  metadata: 27,
  accountable: 31,
} as const;

/** A fallback's first word is its witness version, or one of these. */
export const LEGACY_FALLBACK = { p2pkh: 17, p2sh: 18 } as const;

export const routeHint: Codec<RouteHint> = repeated(
  struct({
    nodeId,
    shortChannelId,
    feeBase: mapped(u32, msat, Number),
    feeProportionalMillionths: u32,
    cltvExpiryDelta: u16,
  }),
);

export const wordsToInteger = (words: Words): bigint => words.reduce((value, word) => (value << 5n) | BigInt(word), 0n);

/** Big-endian, with leading zeros only to reach `minLength`. */
export function integerToWords(value: bigint | number, minLength = 0): Words {
  const words: number[] = [];
  for (let rest = BigInt(value); rest > 0n || words.length < minLength; rest >>= 5n) words.push(Number(rest & 31n));
  return words.reverse();
}

/** Bits that do not fill a byte are padding, and are dropped. */
export function wordsToBytes(words: Words): Uint8Array {
  const bytes = new Uint8Array(Math.floor((words.length * 5) / 8));
  for (let index = 0; index < bytes.length; index++) {
    const first = Math.floor((index * 8) / 5);
    const fifteenBits = ((words[first] ?? 0) << 10) | ((words[first + 1] ?? 0) << 5) | (words[first + 2] ?? 0);
    bytes[index] = fifteenBits >> (7 - ((index * 8) % 5));
  }
  return bytes;
}

/** The signature covers the data with zero bits added up to a whole byte. */
export function signingHash(prefix: string, data: Words): Uint8Array {
  const padded = wordsToBytes([...data, 0, 0]).subarray(0, Math.ceil((data.length * 5) / 8));
  return sha256(concatBytes(fromUtf8(prefix), padded));
}
