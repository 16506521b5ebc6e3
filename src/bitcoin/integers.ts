/** Bitcoin's integers, which unlike Lightning's are little-endian. */
import type { Codec } from '../wire/codec.ts';
import { malformed } from '../wire/cursor.ts';

export const u16le: Codec<number> = {
  read: (reader) => reader.uint(1) + reader.uint(1) * 0x100,
  write(writer, value) {
    writer.uint(1, value % 0x100);
    writer.uint(1, Math.floor(value / 0x100));
  },
};

export const u32le: Codec<number> = {
  read: (reader) => u16le.read(reader) + u16le.read(reader) * 0x10000,
  write(writer, value) {
    u16le.write(writer, value % 0x10000);
    u16le.write(writer, Math.floor(value / 0x10000));
  },
};

export const u64le: Codec<bigint> = {
  read: (reader) => BigInt(u32le.read(reader)) | (BigInt(u32le.read(reader)) << 32n),
  write: (writer, value) => writer.uint64(value, true),
};

/** A count or a length. Nothing in a block needs the 8-byte form. */
export const compactSize: Codec<number> = {
  read(reader) {
    const first = reader.uint(1);
    if (first < 0xfd) return first;
    if (first === 0xff) throw malformed('A length is larger than any block.');
    const value = (first === 0xfd ? u16le : u32le).read(reader);
    if (value < (first === 0xfd ? 0xfd : 0x10000)) throw malformed('A length is not minimally encoded.');
    return value;
  },
  write(writer, value) {
    if (value < 0xfd) return writer.uint(1, value);
    writer.uint(1, value <= 0xffff ? 0xfd : 0xfe);
    (value <= 0xffff ? u16le : u32le).write(writer, value);
  },
};
