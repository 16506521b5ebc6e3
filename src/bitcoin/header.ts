import { sha256d } from '../crypto/index.ts';
import type { BlockHash } from '../values/ids.ts';
import { type Codec, decode, encode, struct } from '../wire/codec.ts';
import { blockHash, txid } from '../wire/fields.ts';
import { u32le } from './integers.ts';

export interface BlockHeader {
  readonly version: number;
  readonly previous: BlockHash;
  /** Hex in display order, like a txid. */
  readonly merkleRoot: string;
  /** Seconds since the Unix epoch, by the miner's word. */
  readonly time: number;
  /** The target, in compact form. */
  readonly bits: number;
  readonly nonce: number;
}

export const HEADER_SIZE = 80;

export const blockHeader: Codec<BlockHeader> = struct({
  version: u32le,
  previous: blockHash,
  merkleRoot: txid as Codec<string>,
  time: u32le,
  bits: u32le,
  nonce: u32le,
});

export const blockHashOf = (header: BlockHeader): BlockHash => decode(blockHash, sha256d(encode(blockHeader, header)));

const HASHES = 1n << 256n;
const SIGN_BIT = 0x800000;

/** The highest hash that `bits` allows; or 0 if `bits` is negative or overflows, which no block may be. */
export function targetOf(bits: number): bigint {
  const target = BigInt(bits & (SIGN_BIT - 1)) << BigInt(8 * ((bits >>> 24) - 3));
  return bits & SIGN_BIT || target >= HASHES ? 0n : target;
}

/** The compact form of a positive target, which keeps only its leading bytes. */
export function bitsOf(target: bigint): number {
  // One bit more than the target has, since the mantissa's highest is a sign.
  const size = Math.ceil((target.toString(2).length + 1) / 8);
  return size * 2 ** 24 + Number(target >> BigInt(8 * (size - 3)));
}

/** How many hashes it takes, on average, to find a block with these `bits`. */
export function workOf(bits: number): bigint {
  const target = targetOf(bits);
  return target === 0n ? 0n : HASHES / (target + 1n);
}

/** Whether the header meets the target that it states. Whether that target is the right one depends on the chain. */
export function hasProofOfWork(header: BlockHeader, hash: BlockHash = blockHashOf(header)): boolean {
  const target = targetOf(header.bits);
  return target > 0n && BigInt(`0x${hash}`) <= target;
}
