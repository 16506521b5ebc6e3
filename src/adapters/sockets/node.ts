/** Sockets for Node.js: dialling over WebSocket, TCP and TLS, and listening on the first two. */
import { once } from 'node:events';
import { createServer as createHttpServer, type IncomingMessage } from 'node:http';
import { type AddressInfo, createServer, isIPv6, type Server, type Socket as Stream } from 'node:net';
import type { Duplex } from 'node:stream';
import { WebSocket, WebSocketServer } from 'ws';
import type { Dial, Socket } from '../../node/ports/sockets.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import { parseAddress } from './dialling.ts';
import { LINGER_MS, MAX_RECEIVED_FRAME_BYTES, MAX_TEXT_BYTES, MAX_UNSENT_FOR_PONG } from './limits.ts';
import { originOf } from './origin.ts';
import { openStream, socketOverStream, textSocketOverStream } from './stream.ts';
import type { DialText, TextSocket } from './text-socket.ts';
import { openWebSocket, socketOverWebSocket, textSocketOverWebSocket, type WebSocketLike } from './websocket.ts';

export type { DialText, TextSocket, TextSocketListener } from './text-socket.ts';

export interface ListenAddress {
  readonly host: string;
  /** 0 takes any free port. */
  readonly port: number;
}

export interface SocketServer {
  /** With the port that was really taken. */
  readonly url: string;
  /** Stops listening and drops every connection. */
  close(): Promise<void>;
}

/** How one kind of socket is carried. */
interface Framing<T> {
  readonly overStream: (stream: Stream) => T;
  readonly overWebSocket: (webSocket: WebSocketLike) => T;
  readonly maxPayload: number;
}

const binary: Framing<Socket> = {
  overStream: socketOverStream,
  overWebSocket: socketOverWebSocket,
  maxPayload: MAX_RECEIVED_FRAME_BYTES,
};
const text: Framing<TextSocket> = {
  overStream: textSocketOverStream,
  overWebSocket: textSocketOverWebSocket,
  maxPayload: MAX_TEXT_BYTES,
};

const webSocketOptions = (maxPayload: number) => ({
  maxPayload,
  perMessageDeflate: false,
  closeTimeout: LINGER_MS,
  autoPong: false,
});

/** Left to itself, `ws` queues a pong for every ping, whether or not the other side reads them. */
const answeringPings = (webSocket: WebSocket): WebSocket =>
  webSocket.on('ping', (data) => {
    if (webSocket.bufferedAmount <= MAX_UNSENT_FOR_PONG) webSocket.pong(data);
  });

async function dial<T>(url: string, framing: Framing<T>): Promise<T> {
  const address = parseAddress(url, ['ws', 'wss', 'tcp', 'tls']);
  if (!address.protocol.startsWith('ws')) return openStream(address, framing.overStream);
  const create = () => answeringPings(new WebSocket(address, webSocketOptions(framing.maxPayload)));
  return openWebSocket(url, create, framing.overWebSocket);
}

/** Reaches a peer at a `ws://`, `wss://`, `tcp://` or `tls://` URL. */
export const dialNode: Dial = (url) => dial(url, binary);

/** Reaches an Electrum server: one payload a message over `ws://` and `wss://`, one a line over `tcp://` and `tls://`. */
export const dialTextNode: DialText = (url) => dial(url, text);

async function listen(server: Server, scheme: string, { host, port }: ListenAddress): Promise<SocketServer> {
  const streams = new Set<Stream>();
  server.on('connection', (stream) => {
    streams.add(stream);
    stream.once('close', () => streams.delete(stream));
  });
  try {
    await once(server.listen(port, host), 'listening');
  } catch (cause) {
    const sentence = `Could not listen on port ${port} of ${host}: ${messageOf(cause)}. Choose another port.`;
    throw new LeydenError('connectionFailed', sentence, { cause });
  }
  // From here on an error is one failed `accept`. It costs that caller its connection, and must not end the process.
  server.on('error', () => {});
  return {
    url: `${scheme}://${isIPv6(host) ? `[${host}]` : host}:${(server.address() as AddressInfo).port}`,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        for (const stream of streams) stream.destroy();
      }),
  };
}

const calledFrom = <T extends object>(socket: T, { remoteAddress }: Stream): T =>
  Object.assign(socket, { origin: originOf(remoteAddress) });

function tcpServer<T extends object>(framing: Framing<T>, onSocket: (socket: T) => void): Server {
  return createServer((stream) => onSocket(calledFrom(framing.overStream(stream), stream)));
}

function upgradeTo<T extends object>(framing: Framing<T>, onSocket: (socket: T) => void) {
  const upgrader = new WebSocketServer({
    ...webSocketOptions(framing.maxPayload),
    noServer: true,
    clientTracking: false,
  });
  return (request: IncomingMessage, stream: Duplex, head: Buffer): void =>
    upgrader.handleUpgrade(request, stream, head, (webSocket) =>
      onSocket(calledFrom(framing.overWebSocket(answeringPings(webSocket)), request.socket)),
    );
}

/** Accepts peers over WebSocket on a server of your own, such as one with TLS: a listener for its `upgrade` event. */
export const upgradeToSocket = (onSocket: (socket: Socket) => void) => upgradeTo(binary, onSocket);

function webSocketServer<T extends object>(framing: Framing<T>, onSocket: (socket: T) => void): Server {
  return createHttpServer((_request, response) => {
    response.writeHead(426, { upgrade: 'websocket', 'content-type': 'text/plain' }).end('Connect with a WebSocket.\n');
  }).on('upgrade', upgradeTo(framing, onSocket));
}

/** Hands each caller to `onSocket`. Rejects with `connectionFailed` if the port cannot be had. */
export type Listen<T> = (address: ListenAddress, onSocket: (socket: T) => void) => Promise<SocketServer>;

/** Accepts peers over TCP. */
export const listenTcp: Listen<Socket> = (address, onSocket) => listen(tcpServer(binary, onSocket), 'tcp', address);

/** Accepts peers over WebSocket, on any path. */
export const listenWebSocket: Listen<Socket> = (address, onSocket) =>
  listen(webSocketServer(binary, onSocket), 'ws', address);

/** Accepts clients that send one message a line. */
export const listenTextTcp: Listen<TextSocket> = (address, onSocket) =>
  listen(tcpServer(text, onSocket), 'tcp', address);

/** Accepts clients that send one payload a WebSocket message. */
export const listenTextWebSocket: Listen<TextSocket> = (address, onSocket) =>
  listen(webSocketServer(text, onSocket), 'ws', address);
