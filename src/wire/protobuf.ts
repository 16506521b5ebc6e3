/** As much of Protocol Buffers 3 as VSS uses. A message is declared once, and gives its type, encoder and decoder. */
import { EMPTY, fromUtf8 } from '../values/bytes.ts';
import { LeydenError } from '../values/errors.ts';
import { malformed, Reader, Writer } from './cursor.ts';

const [VARINT, FIXED_64, DELIMITED, FIXED_32] = [0, 1, 2, 5];

/** A value as it travels: a varint, or delimited bytes. */
type Raw = bigint | Uint8Array;

export interface ProtoType<T> {
  toRaw(value: T): Raw;
  fromRaw(raw: Raw): T;
}

export interface ProtoMessage<T> extends ProtoType<T> {
  encode(value: T): Uint8Array;
  /** Throws `malformed`. Unknown fields are skipped, and bytes in the result are views into the input. */
  decode(bytes: Uint8Array): T;
}

interface Field<T> {
  readonly number: number;
  /** How often it may occur. */
  readonly most: number;
  write(value: T): Raw[];
  read(found: Raw[]): T;
}

function writeVarint(writer: Writer, value: bigint): void {
  let rest = BigInt.asUintN(64, value);
  for (; rest > 127n; rest >>= 7n) writer.uint(1, Number(rest & 127n) | 128);
  writer.uint(1, Number(rest));
}

function readVarint(reader: Reader): bigint {
  let value = 0n;
  for (let shift = 0n; shift < 70n; shift += 7n) {
    const byte = reader.uint(1);
    value |= BigInt(byte & 127) << shift;
    if (byte < 128) return BigInt.asUintN(64, value);
  }
  throw malformed('A number is longer than 10 bytes.');
}

function readRaw(reader: Reader, wireType: number): Raw | undefined {
  if (wireType === VARINT) return readVarint(reader);
  if (wireType === DELIMITED) return reader.view(Number(readVarint(reader)));
  if (wireType !== FIXED_64 && wireType !== FIXED_32) throw malformed(`There is no wire type ${wireType}.`);
  reader.view(wireType === FIXED_64 ? 8 : 4);
  return undefined;
}

/** `int32`, `int64` or an enum, as far as a `number` is exact. */
export const integer: ProtoType<number> = {
  toRaw(value) {
    if (!Number.isSafeInteger(value)) throw new LeydenError('invalidArgument', `${value} is not a whole number.`);
    return BigInt(value);
  },
  fromRaw(raw) {
    if (typeof raw !== 'bigint') throw malformed('Bytes stand where a number belongs.');
    const value = Number(BigInt.asIntN(64, raw));
    if (!Number.isSafeInteger(value)) throw malformed('A number is beyond 2^53.');
    return value;
  },
};

export const blob: ProtoType<Uint8Array> = {
  toRaw: (value) => value,
  fromRaw(raw) {
    if (typeof raw === 'bigint') throw malformed('A number stands where bytes belong.');
    return raw;
  },
};

/** Exact, since two keys that differ on the wire must not become one. */
const utf8 = new TextDecoder('utf-8', { fatal: true, ignoreBOM: true });

export const text: ProtoType<string> = {
  toRaw: fromUtf8,
  fromRaw(raw) {
    try {
      return utf8.decode(blob.fromRaw(raw));
    } catch {
      throw malformed('A text field is not UTF-8.');
    }
  },
};

/** A field that may be absent. If it occurs twice, the last one counts. */
export const optional = <T>(number: number, type: ProtoType<T>): Field<T | undefined> => ({
  number,
  most: 100,
  write: (value) => (value === undefined ? [] : [type.toRaw(value)]),
  read: (found) => found.map(type.fromRaw).at(-1),
});

/** A field that is left out when it is zero or empty. */
export const plain = <T>(number: number, type: ProtoType<T>): Field<T> => ({
  number,
  most: 100,
  write: (value) => [type.toRaw(value)].filter((raw) => (typeof raw === 'bigint' ? raw : raw.length)),
  read: (found) => type.fromRaw(found.at(-1) ?? (Object.is(type, integer) ? 0n : EMPTY)),
});

export const repeated = <T>(number: number, type: ProtoMessage<T>, most: number): Field<readonly T[]> => ({
  number,
  most,
  write: (values) => values.map(type.toRaw),
  read: (found) => found.map(type.fromRaw),
});

/** Far more than a later version of a message could add, and few enough that junk costs no time. */
const MAX_UNKNOWN_FIELDS = 100;

export function protoMessage<T extends object>(fields: { [Name in keyof T]: Field<T[Name]> }): ProtoMessage<T> {
  const entries = Object.entries(fields) as [keyof T, Field<T[keyof T]>][];

  function encode(value: T): Uint8Array {
    const writer = new Writer();
    for (const [name, field] of entries) {
      for (const raw of field.write(value[name])) {
        const isNumber = typeof raw === 'bigint';
        writeVarint(writer, BigInt(field.number * 8 + (isNumber ? VARINT : DELIMITED)));
        writeVarint(writer, isNumber ? raw : BigInt(raw.length));
        if (!isNumber) writer.bytes(raw);
      }
    }
    return writer.finish();
  }

  function decode(bytes: Uint8Array): T {
    const slots = entries.map(([name, field]) => ({ name, field, found: [] as Raw[] }));
    let unknown = 0;
    for (const reader = new Reader(bytes); reader.remaining > 0; ) {
      const tag = readVarint(reader);
      const [number, raw] = [Number(tag >> 3n), readRaw(reader, Number(tag & 7n))];
      const slot = slots.find(({ field }) => field.number === number);
      if (number === 0 || (slot && raw === undefined)) throw malformed(`Field ${number} cannot be read.`);
      if (!slot || raw === undefined) {
        if (++unknown > MAX_UNKNOWN_FIELDS) throw malformed('There are too many unknown fields.');
      } else if (slot.found.push(raw) > slot.field.most) {
        throw malformed(`Field ${number} occurs more than ${slot.field.most} times.`);
      }
    }
    return Object.fromEntries(slots.map(({ name, field, found }) => [name, field.read(found)])) as T;
  }

  return { encode, decode, toRaw: encode, fromRaw: (raw) => decode(blob.fromRaw(raw)) };
}
