/** Sockets for a page or a worker, which can open WebSockets and nothing else. */
import type { Dial } from '../../node/ports/sockets.ts';
import { parseAddress } from './dialling.ts';
import type { DialText } from './text-socket.ts';
import { openWebSocket, socketOverWebSocket, textSocketOverWebSocket, type WebSocketLike } from './websocket.ts';

export type { DialText, TextSocket, TextSocketListener } from './text-socket.ts';

async function dial<T>(url: string, wrap: (open: WebSocketLike) => T): Promise<T> {
  const address = parseAddress(url, ['ws', 'wss']);
  // No subprotocol: Core Lightning would not confirm one, and the browser would then drop the connection.
  return openWebSocket(url, () => new WebSocket(address), wrap);
}

/** Reaches a peer, or a proxy for it, at a `ws://` or `wss://` URL. */
export const dialWebSocket: Dial = (url) => dial(url, socketOverWebSocket);

/** Reaches an Electrum server at a `ws://` or `wss://` URL. */
export const dialTextWebSocket: DialText = (url) => dial(url, textSocketOverWebSocket);
