import { copyOf, fromUtf8, writeAscii } from '../values/bytes.ts';
import { LeydenError } from '../values/errors.ts';

export const malformed = (reason: string): LeydenError => new LeydenError('malformed', reason);

/** Reads big-endian values off the front of untrusted bytes, and throws `malformed` at their end. */
export class Reader {
  readonly #source: Uint8Array;
  readonly #end: number;
  #offset: number;

  constructor(source: Uint8Array, start = 0, end = source.length) {
    this.#source = source;
    this.#offset = start;
    this.#end = end;
  }

  get remaining(): number {
    return this.#end - this.#offset;
  }

  /** A reader of the next `length` bytes alone. */
  part(length: number): Reader {
    const start = this.#advance(length);
    return new Reader(this.#source, start, start + length);
  }

  /** A view into the source: copy it if it is to be kept. */
  view(length: number): Uint8Array {
    const start = this.#advance(length);
    return this.#source.subarray(start, start + length);
  }

  bytes(length: number): Uint8Array {
    return copyOf(this.#source, this.#advance(length), length);
  }

  /** An unsigned integer of up to 6 bytes. */
  uint(length: number): number {
    const start = this.#advance(length);
    let value = 0;
    for (let i = start; i < start + length; i++) value = value * 256 + (this.#source[i] as number);
    return value;
  }

  #advance(length: number): number {
    if (length > this.remaining) throw malformed(`The data ends ${length - this.remaining} bytes too soon.`);
    this.#offset += length;
    return this.#offset - length;
  }
}

/** The half of a codec that writes. */
interface Writes<T> {
  write(writer: Writer, value: T): void;
}

/** By length in bytes, the first integer that does not fit. */
const UINT_LIMITS = Array.from({ length: 7 }, (_, length) => 256 ** length);

const tooLarge = (value: bigint | number, length: number): LeydenError =>
  new LeydenError('invalidArgument', `${value} does not fit an unsigned integer of ${length} bytes.`);

/** Appends big-endian values to a buffer that grows as needed. */
export class Writer {
  #buffer = new Uint8Array(256);
  #numbers = new DataView(this.#buffer.buffer);
  #length = 0;

  get length(): number {
    return this.#length;
  }

  bytes(bytes: Uint8Array): void {
    const start = this.#extend(bytes.length);
    this.#buffer.set(bytes, start);
  }

  /** As UTF-8. */
  text(text: string): void {
    const start = this.#extend(text.length);
    if (writeAscii(this.#buffer, start, text)) return;
    this.#length = start;
    this.bytes(fromUtf8(text));
  }

  /** An unsigned integer of up to 6 bytes. */
  uint(length: number, value: number): void {
    if (!Number.isInteger(value) || value < 0 || value >= (UINT_LIMITS[length] ?? 0)) throw tooLarge(value, length);
    const start = this.#extend(length);
    const buffer = this.#buffer;
    // A byte array keeps the lowest eight bits of what it is given.
    for (let i = start + length - 1, rest = value; i >= start; i--, rest = Math.floor(rest / 256)) buffer[i] = rest;
  }

  uint64(value: bigint, isLittleEndian = false): void {
    if (BigInt.asUintN(64, value) !== value) throw tooLarge(value, 8);
    const start = this.#extend(8);
    this.#numbers.setBigUint64(start, value, isLittleEndian);
  }

  /** Writes a value preceded by its length, without a second buffer. It has to move only if that takes several bytes. */
  lengthPrefixed<T>(length: Writes<number>, body: Writes<T>, value: T): void {
    const start = this.#extend(1);
    body.write(this, value);
    const end = this.#length;
    length.write(this, end - start - 1);
    const size = this.#length - end;
    if (size === 1) {
      this.#buffer[start] = this.#buffer[end] as number;
      this.#buffer[--this.#length] = 0;
      return;
    }
    // The body and the prefix behind it move up together, and then the prefix comes round to the front.
    this.#extend(size - 1);
    const moved = end + size - 1;
    const buffer = this.#buffer;
    buffer.copyWithin(start + size, start + 1, end + size);
    for (let i = 0; i < size; i++) {
      buffer[start + i] = buffer[moved + i] as number;
      buffer[moved + i] = 0;
    }
    this.#length = moved;
  }

  finish(): Uint8Array {
    return copyOf(this.#buffer, 0, this.#length);
  }

  /** What was written, good until the writer is next used. */
  view(): Uint8Array {
    return new Uint8Array(this.#numbers.buffer, 0, this.#length);
  }

  /** Wipes what was written, and starts again in the same buffer. */
  clear(): void {
    this.#buffer.fill(0, 0, this.#length);
    this.#length = 0;
  }

  #extend(length: number): number {
    const start = this.#length;
    this.#length += length;
    if (this.#length > this.#buffer.length) this.#grow();
    return start;
  }

  #grow(): void {
    const larger = new Uint8Array(this.#length * 2);
    larger.set(this.#buffer);
    this.#buffer = larger;
    this.#numbers = new DataView(larger.buffer);
  }
}

/** A writer that grew beyond this is not worth its memory afterwards. */
const MOST_SPARE_BYTES = 256 * 1024;

/** Allocating a buffer costs more than filling it. There are several, since a codec may encode a part of its value. */
const spares: Writer[] = [];

function giveBack(writer: Writer): void {
  if (writer.length <= MOST_SPARE_BYTES) spares.push(writer);
  writer.clear();
}

/** The bytes of one value. */
export function encode<T>(codec: Writes<T>, value: NoInfer<T>): Uint8Array {
  const writer = spares.pop() ?? new Writer();
  codec.write(writer, value);
  const bytes = writer.finish();
  giveBack(writer);
  return bytes;
}

/** As `use(encode(codec, value))`, without the copy. The bytes are gone once `use` returns: hash them or seal them. */
export function withEncoded<T, Result>(
  codec: Writes<T>,
  value: NoInfer<T>,
  use: (bytes: Uint8Array) => Result,
): Result {
  const writer = spares.pop() ?? new Writer();
  codec.write(writer, value);
  const result = use(writer.view());
  giveBack(writer);
  return result;
}
