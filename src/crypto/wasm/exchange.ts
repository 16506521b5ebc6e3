import { LeydenError } from '../../values/errors.ts';
import { type Refusal, refusal } from '../refusals.ts';
import { type Address, Status, type WasmExports } from './exports.ts';

const PAGE = 65_536;

const REFUSALS: Partial<Record<Status, Refusal>> = {
  [Status.badSecret]: 'secret',
  [Status.badTweak]: 'tweak',
  [Status.badPublicKey]: 'publicKey',
  [Status.atInfinity]: 'infinity',
};

/** Throws if the module refused a value, and passes any other status on. */
export function accepted(status: Status): Status {
  const reason = REFUSALS[status];
  if (reason) throw refusal(reason);
  return status;
}

/** The part of the module's memory through which one call's arguments and results pass. */
export class Exchange {
  private readonly start: Address;
  private end: Address;
  private buffer: ArrayBuffer;
  private bytes: Uint8Array;

  constructor(private readonly wasm: WasmExports) {
    this.start = wasm.exchangeStart();
    this.end = this.start;
    this.buffer = wasm.memory.buffer;
    this.bytes = new Uint8Array(this.buffer);
  }

  /** Runs one call and then, however it ended, wipes its arguments, results and working values. */
  call<Result>(work: () => Result): Result {
    try {
      return work();
    } finally {
      this.wasm.wipe(this.end);
      this.end = this.start;
    }
  }

  /** Zeroed room, directly after whatever was placed last. */
  reserve(length: number): Address {
    const address = this.end;
    if (address + length > this.bytes.length) this.grow(address + length);
    this.end += length;
    return address;
  }

  put(data: Uint8Array): Address {
    const address = this.reserve(data.length);
    this.bytes.set(data, address);
    return address;
  }

  putWords(words: readonly number[]): Address {
    const address = this.reserve(4 * words.length);
    const view = new DataView(this.buffer, address);
    for (const [index, word] of words.entries()) view.setUint32(4 * index, word, true);
    return address;
  }

  take(address: Address, length: number, output?: Uint8Array): Uint8Array {
    if (!output) return this.bytes.slice(address, address + length);
    output.set(new Uint8Array(this.buffer, address, length));
    return output;
  }

  takeWord(address: Address): number {
    return new DataView(this.buffer).getUint32(address, true);
  }

  private grow(size: number): void {
    try {
      // A page to spare keeps every address, and the end of the last argument, within 32 bits.
      this.wasm.memory.grow(Math.ceil((size - this.bytes.length) / PAGE) + 1);
    } catch (cause) {
      throw new LeydenError('invalidArgument', 'This input does not fit in memory. Split it into parts.', { cause });
    }
    this.buffer = this.wasm.memory.buffer;
    this.bytes = new Uint8Array(this.buffer);
  }
}
