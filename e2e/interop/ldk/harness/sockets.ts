import { once } from 'node:events';
import { type AddressInfo, connect, createServer, type Socket } from 'node:net';
import { WebSocket, WebSocketServer } from 'ws';

/** A byte stream. It shares no code with our socket adapters, which are under test. */
export interface Stream {
  listen(data: (bytes: Uint8Array) => void, closed: () => void): void;
  write(bytes: Uint8Array): void;
  /** Closes after what was already written. */
  end(): void;
}

export interface Listeners {
  readonly urls: { readonly tcp: string; readonly ws: string };
  close(): void;
}

const LOOPBACK = '127.0.0.1';

// An error is always followed by `close`, which is all that LDK needs to know.
const ignore = () => {};

function overTcp(socket: Socket): Stream {
  socket.setNoDelay(true).on('error', ignore);
  return {
    listen: (data, closed) => socket.on('data', data).on('close', closed),
    write: (bytes) => socket.write(bytes),
    end: () => socket.end(),
  };
}

function overWebSocket(socket: WebSocket): Stream {
  socket.on('error', ignore);
  return {
    listen: (data, closed) => socket.on('message', data).on('close', closed),
    write: (bytes) => socket.send(bytes),
    end: () => socket.close(),
  };
}

/** Listens on two free loopback ports. */
export async function listen(accept: (stream: Stream) => void): Promise<Listeners> {
  const tcp = createServer((socket) => accept(overTcp(socket))).listen(0, LOOPBACK);
  const ws = new WebSocketServer({ host: LOOPBACK, port: 0 }).on('connection', (each) => accept(overWebSocket(each)));
  await Promise.all([once(tcp, 'listening'), once(ws, 'listening')]);
  const where = (server: { address(): unknown }) => `${LOOPBACK}:${(server.address() as AddressInfo).port}`;
  return {
    urls: { tcp: `tcp://${where(tcp)}`, ws: `ws://${where(ws)}` },
    close() {
      tcp.close();
      ws.close();
    },
  };
}

/** Dials a `tcp://` or `ws://` URL. */
export async function dial(url: string): Promise<Stream> {
  const { protocol, hostname, port } = new URL(url);
  if (protocol === 'tcp:') {
    const socket = connect(Number(port), hostname);
    await once(socket, 'connect');
    return overTcp(socket);
  }
  const socket = new WebSocket(url);
  await once(socket, 'open');
  return overWebSocket(socket);
}
