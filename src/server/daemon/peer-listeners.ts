/** Where peers reach the node: TCP for other nodes, and WebSocket for wallets in a browser. */
import { isIPv6 } from 'node:net';
import { listenTcp, upgradeToSocket } from '../../adapters/sockets/node.ts';
import type { Log } from '../../node/ports/environment.ts';
import type { Socket } from '../../node/ports/sockets.ts';
import { LeydenError, messageOf } from '../../values/errors.ts';
import type { PeerUrls } from '../addresses.ts';
import { listenHttp, type TlsIdentity } from '../http-server.ts';
import type { Teardown } from '../teardown.ts';
import { PEER_PORT, PEER_WEBSOCKET_PORT } from './defaults.ts';
import type { DaemonSettings } from './settings.ts';

/** How many nodes on one machine can do without choosing their ports. */
const USUAL_PORTS = 32;

export interface PortChoice {
  /** The option that sets it. */
  readonly flag: string;
  /** Taken or refused, never replaced. */
  readonly chosen?: number;
  readonly usual: number;
}

/**
 * Listens on the chosen port, or else on the first free one of `usual`, `usual + 2`, …. Unlike a random port, that is
 * likely to be the same after a restart, when peers dial it again. In steps of two, as TCP and WebSocket are neighbours.
 */
export async function listenOnPort<T>(choice: PortChoice, log: Log, listen: (port: number) => Promise<T>): Promise<T> {
  const { flag, chosen, usual } = choice;
  for (let tried = 1, port = chosen ?? usual; ; tried++, port += 2) {
    try {
      const listener = await listen(port);
      if (tried > 1) log('warn', `Port ${usual} is in use, so peers are heard on ${port}. Choose one with ${flag}.`);
      return listener;
    } catch (error) {
      const cause = (error as Error).cause as NodeJS.ErrnoException | undefined;
      if (cause?.code === 'EADDRINUSE' && chosen === undefined && tried < USUAL_PORTS) continue;
      const sentence = `Could not listen for peers on port ${port} (${messageOf(cause ?? error)}). Check ${flag} and --peer-host.`;
      throw new LeydenError('connectionFailed', sentence, { cause });
    }
  }
}

interface Options {
  readonly settings: DaemonSettings;
  /** A page that came by HTTPS may open only `wss://`. */
  readonly tls?: TlsIdentity;
  readonly log: Log;
  readonly teardown: Teardown;
}

const webSocketsOnly = () =>
  new Response('Connect with a WebSocket.\n', { status: 426, headers: { upgrade: 'websocket' } });

export async function listenForPeers(accept: (socket: Socket) => void, options: Options): Promise<PeerUrls> {
  const { settings, tls, log, teardown } = options;
  const host = settings.peerHost;
  // A node that has told the network where it is must not quietly be somewhere else.
  const announced = settings.node.announcedAddresses?.length ? PEER_PORT : undefined;
  const tcp = await listenOnPort(
    { flag: '--peer-port', chosen: settings.peerPort ?? announced, usual: PEER_PORT },
    log,
    async (port) => teardown.add(await listenTcp({ host, port }, accept)),
  );
  const upgrade = upgradeToSocket(accept);
  const ws = await listenOnPort(
    { flag: '--peer-ws-port', chosen: settings.peerWsPort, usual: PEER_WEBSOCKET_PORT },
    log,
    async (port) => teardown.add(await listenHttp({ host, port }, webSocketsOnly, { tls, upgrade, isForPeers: true })),
  );
  return { tcp: tcp.url, ws: `${tls ? 'wss' : 'ws'}://${isIPv6(host) ? `[${host}]` : host}:${ws.port}` };
}
