import type { Socket } from '../../node/ports/sockets.ts';
import { LeydenError } from '../../values/errors.ts';
import { BYTES_PER_PIECE, MAX_BACKLOG_BYTES, MAX_EARLY_BYTES } from './limits.ts';
import type { TextSocket } from './text-socket.ts';

/** The sending half of a platform's socket. */
export interface Outlet<Item> {
  write(item: Item): void;
  bufferedBytes(): number;
  /** Closes after what was written. Harmless if the socket has already closed. */
  end(): void;
}

interface Listener<Item> {
  item(item: Item): void;
  closed(reason: string): void;
}

/** Keeps the ports' promises about order and closing, whichever platform socket lies beneath. */
export class Link<Item extends Uint8Array | string> {
  #listener?: Listener<Item>;
  #early: Item[] = [];
  #earlyBytes = 0;
  #closeReason?: string;

  constructor(readonly outlet: Outlet<Item>) {}

  get isOpen(): boolean {
    return this.#closeReason === undefined;
  }

  listen(listener: Listener<Item>): void {
    this.#listener = listener;
    this.#reportClose();
    for (let item = this.#early.shift(); item !== undefined; item = this.#early.shift()) listener.item(item);
  }

  send(item: Item): void {
    if (this.isOpen) this.outlet.write(item);
  }

  /** For the owner, who wants to hear no more. */
  close(): void {
    this.#early = [];
    this.end('We closed the connection.');
  }

  /** For the platform socket: something has arrived. */
  receive(item: Item): void {
    if (!this.isOpen) return;
    if (this.#listener) {
      this.#listener.item(item);
      return;
    }
    this.#early.push(item);
    this.#earlyBytes += item.length + BYTES_PER_PIECE;
    if (this.#earlyBytes <= (typeof item === 'string' ? MAX_BACKLOG_BYTES : MAX_EARLY_BYTES)) return;
    this.#early = [];
    this.end('The other side sent too much before we were ready.');
  }

  /** For the platform socket: the connection is over. The first reason stands. */
  end(reason: string): void {
    if (!this.isOpen) return;
    this.#closeReason = reason;
    this.outlet.end();
    this.#reportClose();
  }

  #reportClose(): void {
    const listener = this.#listener;
    const reason = this.#closeReason;
    if (listener && reason !== undefined) queueMicrotask(() => listener.closed(reason));
  }
}

export function asSocket(link: Link<Uint8Array>): Socket {
  return {
    listen: (listener) => link.listen({ item: (bytes) => listener.data(bytes), closed: (why) => listener.closed(why) }),
    send: (bytes) => link.send(bytes),
    get bufferedBytes() {
      return link.outlet.bufferedBytes();
    },
    close: () => link.close(),
  };
}

export function asTextSocket(link: Link<string>): TextSocket {
  return {
    listen: (listener) =>
      link.listen({ item: (text) => listener.message(text), closed: (why) => listener.closed(why) }),
    send(text) {
      if (text.includes('\n')) throw new LeydenError('invalidArgument', 'A message may not contain a line break.');
      if (link.outlet.bufferedBytes() > MAX_BACKLOG_BYTES) link.end('The other side does not read what we send.');
      link.send(text);
    },
    close: () => link.close(),
  };
}
