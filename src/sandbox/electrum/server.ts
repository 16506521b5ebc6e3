import { listenTextTcp, listenTextWebSocket, type TextSocket } from '../../adapters/sockets/node.ts';
import type { ServedChain } from './served-chain.ts';
import { Session } from './session.ts';

export type { ServedChain };

export interface ElectrumServerOptions {
  /** Loopback by default. */
  readonly host?: string;
  /** Any free port by default. */
  readonly tcpPort?: number;
  readonly wsPort?: number;
}

export interface ElectrumServer {
  /** A `tcp://` URL. */
  readonly tcp: string;
  /** A `ws://` URL. */
  readonly ws: string;
  /** Stops listening and drops every client. */
  close(): Promise<void>;
}

const MAX_SESSIONS = 500;

/** Serves a chain by the Electrum protocol, 1.4 to 1.6. Rejects with `connectionFailed` if a port cannot be had. */
export async function startElectrumServer(
  chain: ServedChain,
  { host = '127.0.0.1', tcpPort = 0, wsPort = 0 }: ElectrumServerOptions = {},
): Promise<ElectrumServer> {
  const sessions = new Set<Session>();
  const accept = (socket: TextSocket): void => {
    if (sessions.size >= MAX_SESSIONS) {
      socket.close();
      return;
    }
    const session: Session = new Session(chain, socket, () => sessions.delete(session));
    sessions.add(session);
  };
  const stopHearing = chain.onChange(() => {
    for (const session of sessions) session.chainChanged();
  });
  const listeners: { close(): Promise<void> }[] = [];
  async function close(): Promise<void> {
    stopHearing();
    await Promise.all(listeners.map((listener) => listener.close()));
  }
  try {
    const tcp = await listenTextTcp({ host, port: tcpPort }, accept);
    listeners.push(tcp);
    const ws = await listenTextWebSocket({ host, port: wsPort }, accept);
    listeners.push(ws);
    return { tcp: tcp.url, ws: ws.url, close };
  } catch (error) {
    await close();
    throw error;
  }
}
