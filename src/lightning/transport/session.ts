import { LeydenError } from '../../values/errors.ts';
import { decode, encode, u16 } from '../../wire/codec.ts';
import type { ByteQueue } from './byte-queue.ts';
import { Cipher, TAG_LENGTH } from './cipher.ts';
import type { SessionKeys } from './handshake.ts';

/** Including the two bytes of its type. */
export const MAX_MESSAGE_LENGTH = 65_535;

const HEADER_LENGTH = 2 + TAG_LENGTH;

/** BOLT 8 framing after the handshake: a sealed length, then a sealed message. */
export class Session {
  readonly #sending: Cipher;
  readonly #receiving: Cipher;
  /** Known from the moment a header is read until its message has come. */
  #messageLength?: number;

  constructor(keys: SessionKeys) {
    this.#sending = new Cipher(keys.sending, keys.chaining);
    this.#receiving = new Cipher(keys.receiving, keys.chaining);
  }

  /** Throws `invalidArgument` for a message that is too long, and can be used again afterwards. */
  seal(message: Uint8Array): Uint8Array {
    if (message.length > MAX_MESSAGE_LENGTH) {
      const sentence = `A message of ${message.length} bytes is too long: the most is ${MAX_MESSAGE_LENGTH}.`;
      throw new LeydenError('invalidArgument', sentence);
    }
    const frame = new Uint8Array(HEADER_LENGTH + message.length + TAG_LENGTH);
    this.#sending.seal(encode(u16, message.length), frame.subarray(0, HEADER_LENGTH));
    this.#sending.seal(message, frame.subarray(HEADER_LENGTH));
    return frame;
  }

  /** The next message in `stream`, or `undefined` until all of it has come. Throws `connectionFailed` if it is forged. */
  read(stream: ByteQueue): Uint8Array | undefined {
    if (this.#messageLength === undefined) {
      const header = stream.take(HEADER_LENGTH);
      if (!header) return undefined;
      this.#messageLength = decode(u16, this.#open(header));
    }
    const body = stream.take(this.#messageLength + TAG_LENGTH);
    if (!body) return undefined;
    this.#messageLength = undefined;
    return this.#open(body);
  }

  wipe(): void {
    this.#sending.wipe();
    this.#receiving.wipe();
  }

  #open(sealed: Uint8Array): Uint8Array {
    const plaintext = this.#receiving.open(sealed);
    if (!plaintext) throw new LeydenError('connectionFailed', 'A message was damaged or forged on its way to us.');
    return plaintext;
  }
}
