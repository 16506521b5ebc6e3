import { LeydenError } from '../../values/errors.ts';

const WORD = 2 ** 32;

export const refusedSnapshot = (reason: string): LeydenError =>
  new LeydenError('malformed', `The gossip snapshot ${reason}, so it was not used. Try again, or use another server.`);

/** Like `Reader`, but with no bigint and no allocation: a mainnet snapshot has a million fields. */
export class SnapshotCursor {
  /** The upper 32 bits of the last `bigSize`. */
  high = 0;
  #offset = 0;
  readonly #view: DataView;

  constructor(readonly source: Uint8Array) {
    this.#view = new DataView(source.buffer, source.byteOffset, source.length);
  }

  /** Moves on, and returns where it was. Throws `malformed` at the end of the bytes. */
  skip(length: number): number {
    const start = this.#offset;
    if (start + length > this.source.length) throw refusedSnapshot('is cut off');
    this.#offset = start + length;
    return start;
  }

  view(length: number): Uint8Array {
    const start = this.skip(length);
    return this.source.subarray(start, start + length);
  }

  u8(): number {
    return this.#view.getUint8(this.skip(1));
  }

  u16(): number {
    return this.#view.getUint16(this.skip(2));
  }

  u32(): number {
    return this.#view.getUint32(this.skip(4));
  }

  /** Rounded above 2^53. */
  u64(): number {
    return this.u32() * WORD + this.u32();
  }

  /** Returns the lower 32 bits, and leaves the others in `high`. */
  bigSize(): number {
    const first = this.u8();
    this.high = first === 0xff ? this.u32() : 0;
    if (first < 0xfd) return first;
    const low = first === 0xfd ? this.u16() : this.u32();
    if (first === 0xff ? this.high === 0 : low < (first === 0xfd ? 0xfd : 0x10000)) {
      throw refusedSnapshot('has a number that is not in its shortest form');
    }
    return low;
  }

  /** The length of some extra data. */
  extraLength(): number {
    const length = this.u16();
    return length === 0xffff ? length + this.u64() : length;
  }

  /** The length of a list, checked before anything is allocated for it. */
  count(what: string, most: number, leastBytesEach: number): number {
    const count = this.u32();
    if (count > most) throw refusedSnapshot(`has ${count} ${what}, which is more than the ${most} allowed`);
    if (count * leastBytesEach > this.source.length - this.#offset) throw refusedSnapshot('is cut off');
    return count;
  }
}

/** A list of short channel ids, each written as a step from the one before. */
export class RisingIds {
  /** Big-endian, one after another. */
  readonly keys: Uint8Array;
  readonly #view: DataView;
  #high = 0;
  #low = 0;

  constructor(room: number) {
    this.keys = new Uint8Array(8 * room);
    this.#view = new DataView(this.keys.buffer);
  }

  /** Reads the next id into place `index`, and returns whether it differs from the last. */
  read(cursor: SnapshotCursor, index: number): boolean {
    const step = cursor.bigSize();
    const low = this.#low + step;
    this.#high += cursor.high + (low >= WORD ? 1 : 0);
    this.#low = low >>> 0;
    if (this.#high >= WORD) throw refusedSnapshot('has a channel id that is too large');
    this.#view.setUint32(8 * index, this.#high);
    this.#view.setUint32(8 * index + 4, this.#low);
    return step > 0 || cursor.high > 0;
  }
}
