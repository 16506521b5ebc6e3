import { LeydenError } from '../values/errors.ts';
import { type Codec, type Infer, mapped, readWhole, u64 } from './codec.ts';
import { malformed, type Reader, type Writer } from './cursor.ts';

function readMinimal(value: bigint, smallest: bigint): bigint {
  if (value < smallest) throw malformed('A BigSize is not minimally encoded.');
  return value;
}

function writeBigSize(writer: Writer, value: number): void {
  if (value < 0xfd) {
    writer.uint(1, value);
  } else if (value <= 0xffff) {
    writer.uint(1, 0xfd);
    writer.uint(2, value);
  } else if (value <= 0xffffffff) {
    writer.uint(1, 0xfe);
    writer.uint(4, value);
  } else {
    bigSize.write(writer, BigInt(value));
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
  write(writer, value) {
    if (value <= 0xffffffffn) return writeBigSize(writer, Number(value));
    writer.uint(1, 0xff);
    u64.write(writer, value);
  },
};

/** A BigSize that is a length. One too large for a `number` is also too large for the data that follows it. */
export const bigLength: Codec<number> = { read: (reader) => Number(bigSize.read(reader)), write: writeBigSize };

const significantBytes = (word: number): number => 4 - (Math.clz32(word) >> 3);

/** An integer without its leading zero bytes, which fills the rest of its TLV record. */
function truncated(maxLength: number): Codec<bigint> {
  return {
    read(reader) {
      if (reader.remaining > maxLength) throw malformed(`An integer is longer than its ${maxLength} bytes.`);
      let value = 0n;
      while (reader.remaining > 0) {
        value = (value << 8n) | BigInt(reader.uint(1));
        if (value === 0n) throw malformed('A truncated integer is not minimally encoded.');
      }
      return value;
    },
    write(writer, value) {
      if (BigInt.asUintN(8 * maxLength, value) !== value) {
        throw new LeydenError('invalidArgument', `${value} does not fit an unsigned integer of ${maxLength} bytes.`);
      }
      const [high, low] = [Number(value >> 32n), Number(BigInt.asUintN(32, value))];
      writer.uint(significantBytes(high), high);
      writer.uint(high > 0 ? 4 : significantBytes(low), low);
    },
  };
}

export const tu16: Codec<number> = mapped(truncated(2), Number, BigInt);
export const tu32: Codec<number> = mapped(truncated(4), Number, BigInt);
export const tu64: Codec<bigint> = truncated(8);

export interface TlvRecord {
  readonly type: bigint;
  readonly value: Uint8Array;
}

function readType(reader: Reader, previous: bigint): bigint {
  const type = bigSize.read(reader);
  if (type <= previous) throw malformed(`TLV type ${type} is repeated or out of order.`);
  return type;
}

/** The records of a TLV stream, checked for order but not understood. */
export function* readTlvRecords(reader: Reader): Generator<TlvRecord> {
  for (let type = -1n; reader.remaining > 0; ) {
    type = readType(reader, type);
    yield { type, value: reader.bytes(bigLength.read(reader)) };
  }
}

/** Each field's TLV type and codec. */
export type TlvFields = Readonly<Record<string, readonly [type: number, codec: Codec<unknown>]>>;
export type InferTlvs<F extends TlvFields> = { readonly [Name in keyof F]?: Infer<F[Name][1]> };

const unknownRequiredType = (type: bigint): Error => malformed(`TLV type ${type} is required but not known.`);

const missing = (name: string): Error => malformed(`The field "${name}" is missing.`);

/** BOLT 1 TLV stream up to the end of the bytes. A field is optional unless `required`. Unknown odd types are skipped. */
export function tlvStream<F extends TlvFields>(
  fields: F,
  unknownEven = unknownRequiredType,
  required: readonly string[] = [],
): Codec<InferTlvs<F>> {
  const ordered = Object.entries(fields)
    .map(([name, [type, codec]]) => ({ name, type, codec, isRequired: required.includes(name) }))
    .sort((a, b) => a.type - b.type);
  const byType = new Map(ordered.map((field) => [field.type, field]));
  if (byType.size !== ordered.length) throw new Error('Internal error: two TLV fields share a type.');
  return {
    read(reader) {
      const stream: Record<string, unknown> = {};
      for (let type = -1n; reader.remaining > 0; ) {
        type = readType(reader, type);
        const value = reader.part(bigLength.read(reader));
        const field = byType.get(Number(type));
        if (field) stream[field.name] = readWhole(field.codec, value);
        else if (type % 2n === 0n) throw unknownEven(type);
      }
      for (const name of required) if (stream[name] === undefined) throw missing(name);
      return stream as InferTlvs<F>;
    },
    write(writer, stream) {
      for (const { name, type, codec, isRequired } of ordered) {
        const value = stream[name];
        if (value !== undefined) {
          writeBigSize(writer, type);
          writer.lengthPrefixed(bigLength, codec, value);
        } else if (isRequired) {
          throw missing(name);
        }
      }
    },
  };
}
