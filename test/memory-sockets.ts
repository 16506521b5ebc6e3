import type { Dial, Socket, SocketListener } from '../src/node/ports/sockets.ts';
import { LeydenError } from '../src/values/errors.ts';

/** One end of an in-memory connection. It delivers in microtasks, so `settle()` outlasts any exchange. */
export class MemorySocket implements Socket {
  #other!: MemorySocket;
  #listener?: SocketListener;
  /** Sent and not yet delivered. A string is the close, with its reason. */
  #outgoing: (Uint8Array | string)[] = [];
  #held = false;
  #closeReason?: string;

  static pair(): [MemorySocket, MemorySocket] {
    const [a, b] = [new MemorySocket(), new MemorySocket()];
    a.#other = b;
    b.#other = a;
    return [a, b];
  }

  get isClosed(): boolean {
    return this.#closeReason !== undefined;
  }

  get bufferedBytes(): number {
    return this.#outgoing.reduce((sum, item) => sum + (typeof item === 'string' ? 0 : item.length), 0);
  }

  listen(listener: SocketListener): void {
    this.#listener = listener;
    this.#reportClose();
    this.#other.#flushSoon();
  }

  send(bytes: Uint8Array): void {
    if (this.isClosed) return;
    this.#outgoing.push(bytes.slice());
    this.#flushSoon();
  }

  close(): void {
    if (this.isClosed) return;
    this.#outgoing.push('The other side closed the connection.');
    this.#flushSoon();
    this.#end('We closed the connection.');
  }

  /** Keeps back what this end sends, its close included, until `release` or `deliverNext`. */
  hold(): void {
    this.#held = true;
  }

  release(): void {
    this.#held = false;
    this.#flushSoon();
  }

  /** Delivers the oldest thing that this end sent, at once and even if held. False if there was nothing to deliver. */
  deliverNext(): boolean {
    const listener = this.#other.#listener;
    const item = listener && this.#outgoing.shift();
    if (!listener || item === undefined) return false;
    if (typeof item === 'string') this.#other.#end(item);
    else if (!this.#other.isClosed) listener.data(item);
    return true;
  }

  /** Breaks the connection for both ends, and loses whatever was on its way. */
  cut(): void {
    for (const end of [this, this.#other]) {
      end.#outgoing = [];
      end.#end('The connection was cut.');
    }
  }

  #flushSoon(): void {
    queueMicrotask(() => {
      if (!this.#held && this.deliverNext()) this.#flushSoon();
    });
  }

  #end(reason: string): void {
    if (this.isClosed) return;
    this.#closeReason = reason;
    this.#reportClose();
  }

  #reportClose(): void {
    const [listener, reason] = [this.#listener, this.#closeReason];
    if (listener && reason !== undefined) queueMicrotask(() => listener.closed(reason));
  }
}

export const socketPair = MemorySocket.pair;

/** Listeners by URL, and a `dial` that reaches them. */
export class MemoryNetwork {
  /** Every connection made so far, oldest first. */
  readonly connections: { url: string; client: MemorySocket; server: MemorySocket }[] = [];
  readonly #listeners = new Map<string, (socket: MemorySocket) => void>();

  /** Returns a function that stops listening. */
  listen(url: string, onSocket: (socket: MemorySocket) => void): () => void {
    this.#listeners.set(url, onSocket);
    return () => void this.#listeners.delete(url);
  }

  readonly dial: Dial = async (url) => {
    const onSocket = this.#listeners.get(url);
    if (!onSocket) throw new LeydenError('connectionFailed', `Nothing listens at ${url}.`);
    const [client, server] = socketPair();
    this.connections.push({ url, client, server });
    onSocket(server);
    return client;
  };
}

/** Resolves once every microtask has run, and with them every delivery that is not held. */
export const settle = (): Promise<void> => new Promise((resolve) => setImmediate(resolve));
