import { EMPTY } from '../../values/bytes.ts';

/** Joins the pieces of a stream. The copying is linear in the stream's length, however it was cut. */
export class ByteQueue {
  #buffer = EMPTY;
  #start = 0;
  #end = 0;

  /** Keeps `piece` if it can, and never writes to it. */
  push(piece: Uint8Array): void {
    const waiting = this.#end - this.#start;
    if (waiting === 0) {
      this.#reset(piece, piece.length);
      return;
    }
    if (this.#end + piece.length > this.#buffer.length) {
      const larger = new Uint8Array(2 * waiting + piece.length);
      larger.set(this.#buffer.subarray(this.#start, this.#end));
      this.#reset(larger, waiting);
    }
    this.#buffer.set(piece, this.#end);
    this.#end += piece.length;
  }

  /** A view of the next `length` bytes, or `undefined` until all of them have come. */
  take(length: number): Uint8Array | undefined {
    if (this.#end - this.#start < length) return undefined;
    const taken = this.#buffer.subarray(this.#start, this.#start + length);
    this.#start += length;
    if (this.#start === this.#end) this.#reset(EMPTY, 0);
    return taken;
  }

  #reset(buffer: Uint8Array, end: number): void {
    this.#buffer = buffer;
    this.#start = 0;
    this.#end = end;
  }
}
