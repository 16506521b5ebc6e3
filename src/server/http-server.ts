import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import type { ListenAddress } from '../adapters/sockets/node.ts';
import { LeydenError, messageOf } from '../values/errors.ts';

export type Responder = (request: Request) => Response | Promise<Response>;

export interface HttpServer {
  /** The port that was really taken. */
  readonly port: number;
  /** Stops listening and drops every connection. */
  close(): Promise<void>;
}

function listenFailure({ host, port }: ListenAddress, cause: unknown): LeydenError {
  const sentence =
    (cause as NodeJS.ErrnoException).code === 'EADDRINUSE'
      ? `Port ${port} is already in use. Stop the program that has it, or choose another with --port.`
      : `Could not listen on port ${port} of ${host} (${messageOf(cause)}). Check --port and --host.`;
  return new LeydenError('connectionFailed', sentence, { cause });
}

/** Rejects with `connectionFailed` if the port cannot be had. */
export async function listenHttp(address: ListenAddress, respond: Responder): Promise<HttpServer> {
  // A library must leave the process's own `Request` and `Response` alone.
  const server = createServer(getRequestListener(respond, { overrideGlobalObjects: false }));
  try {
    await once(server.listen(address.port, address.host), 'listening');
  } catch (cause) {
    throw listenFailure(address, cause);
  }
  // From here on an error is one failed `accept`, which must not end the process.
  server.on('error', () => {});
  return {
    port: (server.address() as AddressInfo).port,
    close: () =>
      new Promise((resolve) => {
        server.close(() => resolve());
        server.closeAllConnections();
      }),
  };
}
