import { ByteQueue } from './byte-queue.ts';
import { actLength, type Handshake, type HandshakeSecrets, initiate, receiveAct, respond } from './handshake.ts';
import { Session } from './session.ts';

export type TransportEvent =
  /** Handshake bytes for the other side. */
  | { readonly kind: 'write'; readonly bytes: Uint8Array }
  /** The other side holds the secret of `remoteKey`. Messages may be sealed from now on. */
  | { readonly kind: 'established'; readonly remoteKey: Uint8Array }
  | { readonly kind: 'message'; readonly bytes: Uint8Array };

/** One BOLT 8 connection, from its first byte: `push` what arrives, then act on `next` until it has nothing more. */
export class Transport {
  readonly #stream = new ByteQueue();
  #events: TransportEvent[] = [];
  /** Absent once closed. */
  #state: Handshake | Session | undefined;

  /** With `remoteKey` we are the side that dialled, and `next` starts with act one. The ephemeral secret gets wiped. */
  constructor(secrets: HandshakeSecrets, remoteKey?: Uint8Array) {
    if (remoteKey) {
      const { handshake, actOne } = initiate(secrets, remoteKey);
      this.#state = handshake;
      this.#events.push({ kind: 'write', bytes: actOne });
    } else {
      this.#state = respond(secrets);
    }
  }

  /** Takes the next piece of the stream, of any size. It must not be changed afterwards. */
  push(piece: Uint8Array): void {
    if (this.#state) this.#stream.push(piece);
  }

  /** Throws `handshakeFailed` or `connectionFailed` at the first wrong byte, and is closed from then on. */
  next(): TransportEvent | undefined {
    try {
      return this.#events.shift() ?? this.#read();
    } catch (error) {
      this.close();
      throw error;
    }
  }

  /** The bytes to write for one message. Throws `invalidArgument` if it is too long. */
  seal(message: Uint8Array): Uint8Array {
    if (!(this.#state instanceof Session)) throw new Error('Internal error: the transport is not established.');
    return this.#state.seal(message);
  }

  /** Wipes the connection's keys. Nothing more is read. */
  close(): void {
    if (this.#state instanceof Session) this.#state.wipe();
    else this.#state?.secrets.ephemeral.fill(0);
    this.#state = undefined;
    this.#events = [];
  }

  #read(): TransportEvent | undefined {
    if (!this.#state) return undefined;
    if (!(this.#state instanceof Session)) return this.#readAct(this.#state);
    const bytes = this.#state.read(this.#stream);
    return bytes && { kind: 'message', bytes };
  }

  #readAct(handshake: Handshake): TransportEvent | undefined {
    const act = this.#stream.take(actLength(handshake));
    if (!act) return undefined;
    const step = receiveAct(handshake, act);
    if (step.reply) this.#events.push({ kind: 'write', bytes: step.reply });
    if (step.kind === 'continue') {
      this.#state = step.handshake;
    } else {
      this.#state = new Session(step.keys);
      for (const secret of [handshake.secrets.ephemeral, ...Object.values(step.keys)]) secret.fill(0);
      this.#events.push({ kind: 'established', remoteKey: step.remoteKey });
    }
    return this.#events.shift();
  }
}
