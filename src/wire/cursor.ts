import { LeydenError } from '../values/errors.ts';

export const malformed = (reason: string): LeydenError => new LeydenError('malformed', reason);

/** Reads big-endian values off the front of untrusted bytes, and throws `malformed` at their end. */
export class Reader {
  #offset = 0;

  constructor(private readonly source: Uint8Array) {}

  get remaining(): number {
    return this.source.length - this.#offset;
  }

  /** A view into the source: copy it if it is to be kept. */
  view(length: number): Uint8Array {
    const start = this.#advance(length);
    return this.source.subarray(start, start + length);
  }

  bytes(length: number): Uint8Array {
    return new Uint8Array(this.view(length));
  }

  /** An unsigned integer of up to 6 bytes. */
  uint(length: number): number {
    const start = this.#advance(length);
    let value = 0;
    for (let i = start; i < start + length; i++) value = value * 256 + (this.source[i] as number);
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

/** Appends big-endian values to a buffer that grows as needed. */
export class Writer {
  #buffer = new Uint8Array(256);
  #length = 0;

  get length(): number {
    return this.#length;
  }

  bytes(bytes: Uint8Array): void {
    const start = this.#extend(bytes.length);
    this.#buffer.set(bytes, start);
  }

  /** An unsigned integer of up to 6 bytes. */
  uint(length: number, value: number): void {
    if (!Number.isInteger(value) || value < 0 || value >= (UINT_LIMITS[length] ?? 0)) {
      throw new LeydenError('invalidArgument', `${value} does not fit an unsigned integer of ${length} bytes.`);
    }
    const start = this.#extend(length);
    const buffer = this.#buffer;
    // A byte array keeps the lowest eight bits of what it is given.
    for (let i = start + length - 1, rest = value; i >= start; i--, rest = Math.floor(rest / 256)) buffer[i] = rest;
  }

  /** Writes a value preceded by its length, without a second buffer. It has to move only if that takes several bytes. */
  lengthPrefixed<T>(length: Writes<number>, body: Writes<T>, value: T): void {
    const start = this.#extend(1);
    body.write(this, value);
    const end = this.#length;
    length.write(this, end - start - 1);
    const buffer = this.#buffer;
    if (this.#length === end + 1) {
      buffer[start] = buffer[end] as number;
    } else {
      const prefix = buffer.slice(end, this.#length);
      buffer.copyWithin(start + prefix.length, start + 1, end);
      buffer.set(prefix, start);
    }
    buffer[--this.#length] = 0;
  }

  finish(): Uint8Array {
    return this.#buffer.slice(0, this.#length);
  }

  /** Wipes what was written, and starts again in the same buffer. */
  clear(): void {
    this.#buffer.fill(0, 0, this.#length);
    this.#length = 0;
  }

  #extend(length: number): number {
    const start = this.#length;
    this.#length += length;
    if (this.#length > this.#buffer.length) {
      const larger = new Uint8Array(this.#length * 2);
      larger.set(this.#buffer);
      this.#buffer = larger;
    }
    return start;
  }
}

/** A writer that grew beyond this is not worth its memory afterwards. */
const MOST_SPARE_BYTES = 256 * 1024;

let spare: Writer | undefined;

/** The bytes of one value. Allocating a buffer costs more than filling it, so one is kept for the next call. */
export function encode<T>(codec: Writes<T>, value: NoInfer<T>): Uint8Array {
  // A codec may encode a part of its value, and that call must not get the same writer.
  const writer = spare ?? new Writer();
  spare = undefined;
  codec.write(writer, value);
  const bytes = writer.finish();
  writer.clear();
  if (bytes.length <= MOST_SPARE_BYTES) spare = writer;
  return bytes;
}
