import { LeydenError } from '../values/errors.ts';
import { type Codec, decode, encode, type Infer, mapped, rest, u64 } from './codec.ts';
import { malformed, type Reader, type Writer } from './cursor.ts';

function readMinimal(value: bigint, smallest: bigint): bigint {
  if (value < smallest) throw malformed('A BigSize is not minimally encoded.');
  return value;
}

function writeBigSize(writer: Writer, value: bigint | number): void {
  if (value < 0xfd) {
    writer.uint(1, Number(value));
  } else if (value <= 0xffff) {
    writer.uint(1, 0xfd);
    writer.uint(2, Number(value));
  } else if (value <= 0xffffffff) {
    writer.uint(1, 0xfe);
    writer.uint(4, Number(value));
  } else {
    writer.uint(1, 0xff);
    u64.write(writer, BigInt(value));
  }
}

/** BOLT 1's variable-length integer. */
export const bigSize: Codec<bigint> = {
  read(reader) {
    const first = reader.uint(1);
    if (first < 0xfd) return BigInt(first);
    if (first === 0xfd) return readMinimal(BigInt(reader.uint(2)), 0xfdn);
    if (first === 0xfe) return readMinimal(BigInt(reader.uint(4)), 0x10000n);
    return readMinimal(u64.read(reader), 0x100000000n);
  },
  write: writeBigSize,
};

/** A BigSize that is a length. One too large for a `number` is also too large for the data that follows it. */
export const bigLength: Codec<number> = { read: (reader) => Number(bigSize.read(reader)), write: writeBigSize };

/** An integer without its leading zero bytes, which fills the rest of its TLV record. */
function truncated(maxLength: number): Codec<bigint> {
  return mapped(
    rest,
    (bytes) => {
      if (bytes.length > maxLength) throw malformed(`An integer is longer than its ${maxLength} bytes.`);
      if (bytes[0] === 0) throw malformed('A truncated integer is not minimally encoded.');
      return bytes.reduce((value, byte) => (value << 8n) | BigInt(byte), 0n);
    },
    (value) => {
      const bytes = encode(u64, value);
      const first = bytes.findIndex((byte) => byte !== 0);
      const significant = bytes.subarray(first < 0 ? bytes.length : first);
      if (significant.length > maxLength) {
        throw new LeydenError('invalidArgument', `${value} does not fit an unsigned integer of ${maxLength} bytes.`);
      }
      return significant;
    },
  );
}

export const tu16: Codec<number> = mapped(truncated(2), Number, BigInt);
export const tu32: Codec<number> = mapped(truncated(4), Number, BigInt);
export const tu64: Codec<bigint> = truncated(8);

export interface TlvRecord {
  readonly type: bigint;
  /** A view into the stream's bytes. */
  readonly value: Uint8Array;
}

/** The records of a TLV stream, checked for order but not understood. */
export function* readTlvRecords(reader: Reader): Generator<TlvRecord> {
  let previous = -1n;
  while (reader.remaining > 0) {
    const type = bigSize.read(reader);
    if (type <= previous) throw malformed(`TLV type ${type} is repeated or out of order.`);
    previous = type;
    yield { type, value: reader.view(bigLength.read(reader)) };
  }
}

/** Each field's TLV type and codec. */
export type TlvFields = Readonly<Record<string, readonly [type: number, codec: Codec<unknown>]>>;
export type InferTlvs<F extends TlvFields> = { readonly [Name in keyof F]?: Infer<F[Name][1]> };

const unknownRequiredType = (type: bigint): Error => malformed(`TLV type ${type} is required but not known.`);

/** BOLT 1 TLV stream up to the end of the bytes. Every field is optional, and unknown odd types are skipped. */
export function tlvStream<F extends TlvFields>(fields: F, unknownEven = unknownRequiredType): Codec<InferTlvs<F>> {
  const ordered = Object.entries(fields)
    .map(([name, [type, codec]]) => ({ name, type, codec }))
    .sort((a, b) => a.type - b.type);
  const byType = new Map(ordered.map((field) => [BigInt(field.type), field]));
  if (byType.size !== ordered.length) throw new Error('Internal error: two TLV fields share a type.');
  return {
    read(reader) {
      const stream: Record<string, unknown> = {};
      for (const { type, value } of readTlvRecords(reader)) {
        const field = byType.get(type);
        if (field) stream[field.name] = decode(field.codec, value);
        else if (type % 2n === 0n) throw unknownEven(type);
      }
      return stream as InferTlvs<F>;
    },
    write(writer, stream) {
      for (const { name, type, codec } of ordered) {
        const value = stream[name];
        if (value === undefined) continue;
        writeBigSize(writer, type);
        writer.lengthPrefixed(bigLength, codec, value);
      }
    },
  };
}
