import { toUtf8 } from '../values/bytes.ts';
import { LeydenError } from '../values/errors.ts';
import { malformed, Reader, type Writer } from './cursor.ts';

/** Describes a byte format once, for both directions. Reading bad bytes throws `malformed`. */
export interface Codec<T> {
  read(reader: Reader): T;
  write(writer: Writer, value: T): void;
}

export type Infer<C> = C extends Codec<infer T> ? T : never;
export type Fields = Readonly<Record<string, Codec<unknown>>>;
export type InferFields<F extends Fields> = { readonly [Name in keyof F]: Infer<F[Name]> };

export { encode, withEncoded } from './cursor.ts';

/** Reads one value, which must fill `bytes` exactly. */
export const decode = <T>(codec: Codec<T>, bytes: Uint8Array): T => readWhole(codec, new Reader(bytes));

/** Reads one value, which must be all that `reader` has left. */
export function readWhole<T>(codec: Codec<T>, reader: Reader): T {
  const value = codec.read(reader);
  if (reader.remaining > 0) throw malformed(`The data has ${reader.remaining} bytes too many.`);
  return value;
}

/** The same bytes seen as another type. `fromWire` may throw `malformed` to refuse a value. */
export function mapped<Wire, T>(codec: Codec<Wire>, fromWire: (wire: Wire) => T, toWire: (value: T) => Wire): Codec<T> {
  return {
    read: (reader) => fromWire(codec.read(reader)),
    write: (writer, value) => codec.write(writer, toWire(value)),
  };
}

const uint = (length: number): Codec<number> => ({
  read: (reader) => reader.uint(length),
  write: (writer, value) => writer.uint(length, value),
});

export const u8 = uint(1);
export const u16 = uint(2);
export const u32 = uint(4);
/** The widest whole number of bytes that a `number` holds exactly. */
export const u48 = uint(6);

export const u64: Codec<bigint> = {
  read: (reader) => (BigInt(reader.uint(4)) << 32n) | BigInt(reader.uint(4)),
  write: (writer, value) => writer.uint64(value),
};

/** A two's complement integer of `length` bytes. */
function signed(length: number): Codec<bigint> {
  const bits = 8 * length;
  return mapped(
    length === 8 ? u64 : mapped(uint(length), BigInt, Number),
    (value) => BigInt.asIntN(bits, value),
    (value) => {
      if (BigInt.asIntN(bits, value) !== value) {
        throw new LeydenError('invalidArgument', `${value} does not fit a signed integer of ${length} bytes.`);
      }
      return BigInt.asUintN(bits, value);
    },
  );
}

export const s8: Codec<number> = mapped(signed(1), Number, BigInt);
export const s16: Codec<number> = mapped(signed(2), Number, BigInt);
export const s32: Codec<number> = mapped(signed(4), Number, BigInt);
export const s64: Codec<bigint> = signed(8);

/** A `u64` that counts something, such as HTLCs or commitments. No honest peer gets near 2^53. */
export const counter: Codec<number> = mapped(
  u64,
  (value) => {
    if (value > Number.MAX_SAFE_INTEGER) throw malformed(`The count ${value} is impossibly large.`);
    return Number(value);
  },
  BigInt,
);

export const bool: Codec<boolean> = mapped(u8, (byte) => byte !== 0, Number);

/** No bytes at all: for a TLV record that only has to be there. */
export const flag: Codec<true> = { read: () => true, write: () => {} };

export function bytes(length: number): Codec<Uint8Array> {
  return {
    read: (reader) => reader.bytes(length),
    write(writer, value) {
      if (value.length !== length) {
        throw new LeydenError('invalidArgument', `Expected ${length} bytes, but got ${value.length}.`);
      }
      writer.bytes(value);
    },
  };
}

/** All the bytes that are left. */
export const rest: Codec<Uint8Array> = {
  read: (reader) => reader.bytes(reader.remaining),
  write: (writer, value) => writer.bytes(value),
};

/** All the bytes that are left, as UTF-8. */
export const text: Codec<string> = {
  read: (reader) => toUtf8(rest.read(reader)),
  write: (writer, value) => writer.text(value),
};

/** A value preceded by its length in bytes. */
export function sized<T>(length: Codec<number>, codec: Codec<T>): Codec<T> {
  return {
    read: (reader) => readWhole(codec, reader.part(length.read(reader))),
    write: (writer, value) => writer.lengthPrefixed(length, codec, value),
  };
}

/** The BOLTs' usual `u16` length and that many bytes. */
export const varBytes: Codec<Uint8Array> = sized(u16, rest);

/** Items preceded by their number. */
export function list<T>(count: Codec<number>, item: Codec<T>): Codec<readonly T[]> {
  return {
    read(reader) {
      const items: T[] = [];
      for (let left = count.read(reader); left > 0; left--) items.push(item.read(reader));
      return items;
    },
    write(writer, items) {
      count.write(writer, items.length);
      for (const value of items) item.write(writer, value);
    },
  };
}

/** Items up to the end of the bytes. */
export function repeated<T>(item: Codec<T>): Codec<readonly T[]> {
  return {
    read(reader) {
      const items: T[] = [];
      while (reader.remaining > 0) items.push(item.read(reader));
      return items;
    },
    write(writer, items) {
      for (const value of items) item.write(writer, value);
    },
  };
}

/** Fields one after another, in the order declared. */
export function struct<F extends Fields>(fields: F): Codec<InferFields<F>> {
  const entries = Object.entries(fields).map(([name, codec]) => ({ name, codec }));
  return {
    read(reader) {
      const value: Record<string, unknown> = {};
      for (const { name, codec } of entries) value[name] = codec.read(reader);
      return value as InferFields<F>;
    },
    write(writer, value) {
      for (const { name, codec } of entries) codec.write(writer, value[name]);
    },
  };
}
