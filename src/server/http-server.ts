import { EventEmitter, once } from 'node:events';
import { createServer, type IncomingMessage, type Server } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import type { AddressInfo } from 'node:net';
import type { Duplex } from 'node:stream';
import { getRequestListener } from '@hono/node-server';
import type { ListenAddress } from '../adapters/sockets/node.ts';
import { systemEnvironment } from '../adapters/system-environment.ts';
import { LeydenError, messageOf } from '../values/errors.ts';
import { limitCallRate, limitSilentCallers, limitSlowBodies } from './slow-callers.ts';
import { limitSlowReaders } from './slow-readers.ts';

export type Responder = (request: Request) => Response | Promise<Response>;

/** Takes over a connection that asks for a WebSocket. It must answer or destroy `stream`. */
export type Upgrade = (request: IncomingMessage, stream: Duplex, head: Buffer) => void;

/** Both in PEM. */
export interface TlsIdentity {
  readonly cert: string | Buffer;
  readonly key: string | Buffer;
}

export interface HttpOptions {
  /** Serves HTTPS, and no plain HTTP. */
  readonly tls?: TlsIdentity;
  readonly upgrade?: Upgrade;
  /** Leaves the rate of new connections to the node, which knows where its channels' peers call from. */
  readonly isForPeers?: boolean;
}

export interface HttpServer {
  /** The port that was really taken. */
  readonly port: number;
  /** Resolves once no reply is under way, or after `limitMs`. Stop taking on work first. */
  drain(limitMs: number): Promise<void>;
  /** Stops listening and drops every connection, upgraded ones too. */
  close(): Promise<void>;
}

function listenFailure({ host, port }: ListenAddress, cause: unknown): LeydenError {
  const sentence =
    (cause as NodeJS.ErrnoException).code === 'EADDRINUSE'
      ? `Port ${port} is already in use. Stop the program that has it, or choose another with --port.`
      : `Could not listen on port ${port} of ${host} (${messageOf(cause)}). Check --port and --host.`;
  return new LeydenError('connectionFailed', sentence, { cause });
}

function serverFor(tls?: TlsIdentity): Server {
  if (!tls) return createServer();
  try {
    return createTlsServer({ cert: tls.cert, key: tls.key });
  } catch (cause) {
    const sentence = `The TLS certificate and key cannot be used (${messageOf(cause)}). Give a matching pair, in PEM.`;
    throw new LeydenError('invalidArgument', sentence, { cause });
  }
}

/** Rejects with `connectionFailed` if the port cannot be had, and with `invalidArgument` for an unusable `tls`. */
export async function listenHttp(
  address: ListenAddress,
  respond: Responder,
  { tls, upgrade, isForPeers }: HttpOptions = {},
): Promise<HttpServer> {
  const server = serverFor(tls);
  // `closeAllConnections` would miss those that were upgraded, or are still in their TLS handshake.
  const streams = new Set<Duplex>();
  server.on('connection', (stream) => {
    streams.add(stream);
    stream.once('close', () => streams.delete(stream));
  });
  const { clock } = systemEnvironment();
  if (!isForPeers) limitCallRate(server, clock);
  limitSilentCallers(server, upgrade !== undefined, clock);
  limitSlowBodies(server, clock);
  limitSlowReaders(server, upgrade !== undefined);
  // A library must leave the process's own `Request` and `Response` alone.
  const answer = getRequestListener(respond, { overrideGlobalObjects: false });
  const replies = new EventEmitter();
  let underWay = 0;
  server.on('request', (request, response) => {
    if (request.socket.destroyed) return;
    underWay++;
    response.once('close', () => --underWay === 0 && replies.emit('drained'));
    void answer(request, response);
  });
  if (upgrade) {
    server.on('upgrade', (request, stream, head) => {
      // Node.js takes its own listener off an upgraded stream, and a reset would then end the process.
      stream.on('error', () => stream.destroy());
      upgrade(request, stream, head);
    });
  }
  try {
    await once(server.listen(address.port, address.host), 'listening');
  } catch (cause) {
    throw listenFailure(address, cause);
  }
  // From here on an error is one failed `accept`, which must not end the process.
  server.on('error', () => {});
  return {
    port: (server.address() as AddressInfo).port,
    async drain(limitMs) {
      if (underWay > 0) await once(replies, 'drained', { signal: AbortSignal.timeout(limitMs) }).catch(() => {});
    },
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        for (const stream of streams) stream.destroy();
      }),
  };
}
