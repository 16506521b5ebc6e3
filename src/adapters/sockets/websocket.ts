/** Sockets over the standard WebSocket interface, which browsers and the `ws` package share. */
import type { Socket } from '../../node/ports/sockets.ts';
import { toUtf8 } from '../../values/bytes.ts';
import { printable } from '../../values/text.ts';
import { dialWithin } from './dialling.ts';
import { MAX_RECEIVED_FRAME_BYTES, MAX_SENT_FRAME_BYTES, MAX_TEXT_BYTES } from './limits.ts';
import { asSocket, asTextSocket, Link } from './link.ts';
import type { TextSocket } from './text-socket.ts';

export interface WebSocketLike {
  binaryType: string;
  readonly bufferedAmount: number;
  send(data: string | Uint8Array<ArrayBuffer>): void;
  close(): void;
  addEventListener(type: 'open' | 'close' | 'error', listener: (event: object) => void): void;
  addEventListener(type: 'message', listener: (event: { readonly data: unknown }) => void): void;
}

/** Browsers keep the cause from the page; `ws` tells it. */
const causeOf = (event: object): string =>
  'message' in event && event.message ? String(event.message) : 'the WebSocket failed';

function linkOver<Item extends Uint8Array | string>(
  webSocket: WebSocketLike,
  maxLength: number,
  write: (item: Item) => void,
  read: (payload: Uint8Array | string) => void,
): Link<Item> {
  const link = new Link({ write, bufferedBytes: () => webSocket.bufferedAmount, end: () => webSocket.close() });
  webSocket.binaryType = 'arraybuffer';
  webSocket.addEventListener('message', ({ data }) => {
    const payload = typeof data === 'string' ? data : new Uint8Array(data as ArrayBuffer);
    if (payload.length > maxLength) link.end('The other side sent a message that is too large.');
    else read(payload);
  });
  webSocket.addEventListener('error', (event) => link.end(`The connection broke: ${causeOf(event)}.`));
  webSocket.addEventListener('close', () => link.end('The other side closed the connection.'));
  return link;
}

/** An open WebSocket as a byte stream in binary frames. */
export function socketOverWebSocket(webSocket: WebSocketLike): Socket {
  const link: Link<Uint8Array> = linkOver(
    webSocket,
    MAX_RECEIVED_FRAME_BYTES,
    (bytes) => {
      for (let start = 0; start < bytes.length; start += MAX_SENT_FRAME_BYTES) {
        webSocket.send(new Uint8Array(bytes.subarray(start, start + MAX_SENT_FRAME_BYTES)));
      }
    },
    (payload) => {
      // No peer sends text. A WebSocket-to-TCP proxy does, when it cannot reach the peer.
      if (typeof payload === 'string') link.end(`The proxy could not reach the peer: "${printable(payload)}".`);
      else link.receive(payload);
    },
  );
  return asSocket(link);
}

/** An open WebSocket with one payload a message. A binary message is read as UTF-8. */
export function textSocketOverWebSocket(webSocket: WebSocketLike): TextSocket {
  const link: Link<string> = linkOver(
    webSocket,
    MAX_TEXT_BYTES,
    (text) => webSocket.send(text),
    (payload) => link.receive(typeof payload === 'string' ? payload : toUtf8(payload)),
  );
  return asTextSocket(link);
}

/** Resolves once the WebSocket that `create` makes is open, or rejects with `connectionFailed`. */
export function openWebSocket<T>(
  url: string,
  create: () => WebSocketLike,
  wrap: (open: WebSocketLike) => T,
): Promise<T> {
  return dialWithin(url, (opened, failed) => {
    const webSocket = create();
    webSocket.addEventListener('open', () => opened(wrap(webSocket)));
    webSocket.addEventListener('error', (event) => failed(causeOf(event)));
    return () => webSocket.close();
  });
}
