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
    if (!Number.isInteger(value) || value < 0 || value >= 256 ** length) {
      throw new LeydenError('invalidArgument', `${value} does not fit an unsigned integer of ${length} bytes.`);
    }
    const start = this.#extend(length);
    for (let i = start + length - 1, rest = value; i >= start; i--, rest = Math.floor(rest / 256)) {
      this.#buffer[i] = rest % 256;
    }
  }

  /** Writes a body preceded by its length, without a second buffer for the body. */
  lengthPrefixed(writeLength: (length: number) => void, writeBody: () => void): void {
    const start = this.#length;
    writeBody();
    const end = this.#length;
    writeLength(end - start);
    const prefix = this.#buffer.slice(end, this.#length);
    this.#buffer.copyWithin(start + prefix.length, start, end);
    this.#buffer.set(prefix, start);
  }

  finish(): Uint8Array {
    return this.#buffer.slice(0, this.#length);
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
