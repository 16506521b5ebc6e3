/** Keeps callers from using up an HTTP server by calling often, or by being slow to say what they want. */
import type { IncomingMessage, Server } from 'node:http';
import type { Socket } from 'node:net';
import { originOf } from '../adapters/sockets/origin.ts';
import { busiest, CallRate } from '../node/peers/crowding.ts';
import type { Clock } from '../node/ports/environment.ts';

/** Connections that have yet to send a whole request head. Each holds a file descriptor. */
export const MAX_SILENT_CALLERS = 1024;
/** Node.js has a like timeout, but starts it only after a TLS handshake, to which it gives two minutes more. */
const FIRST_HEAD_MS = 60_000;
/** Requests that have yet to send their whole body. */
export const MAX_SLOW_BODIES = 512;
/** The largest backup, at half a megabit a second. */
const BODY_MS = 5 * 60_000;

interface SilentCaller {
  readonly name: string;
  readonly socket: Socket;
  readonly origin?: string;
}

/** One too many pushes out the oldest of the busiest address, so idlers cannot block the door. */
export function limitSilentCallers(server: Server, hasUpgrades: boolean, clock: Clock): void {
  // By both ends' addresses, because under TLS a request's socket is not the one that connected.
  const silent = new Map<string, SilentCaller>();
  const nameOf = (socket: Socket) => `${socket.localAddress} ${socket.remoteAddress} ${socket.remotePort}`;
  server.on('connection', (socket) => {
    if (socket.destroyed) return;
    const name = nameOf(socket);
    silent.set(name, { name, socket, origin: originOf(socket.remoteAddress) });
    const isSilent = () => silent.get(name)?.socket === socket;
    const cancel = clock.after(FIRST_HEAD_MS, () => isSilent() && socket.destroy());
    socket.once('close', () => {
      cancel();
      if (isSilent()) silent.delete(name);
    });
    const [idler] = silent.size > MAX_SILENT_CALLERS ? busiest(silent.values()) : [];
    if (!idler) return;
    silent.delete(idler.name);
    idler.socket.destroy();
  });
  const heard = ({ socket }: IncomingMessage) => silent.delete(nameOf(socket));
  server.on('request', heard);
  // Any listener for upgrades keeps them from being answered as plain requests.
  if (hasUpgrades) server.on('upgrade', heard);
}

/** The same for requests with a body. One that has all arrived no longer counts, however long its answer takes. */
export function limitSlowBodies(server: Server, clock: Clock): void {
  const arriving = new Set<{ readonly request: IncomingMessage; readonly origin?: string }>();
  server.on('request', (request) => {
    const { headers, socket } = request;
    if (socket.destroyed) return;
    if (!headers['transfer-encoding'] && !Number(headers['content-length'])) return;
    for (const each of arriving) if (each.request.complete || each.request.socket.destroyed) arriving.delete(each);
    const entry = { request, origin: originOf(socket.remoteAddress) };
    arriving.add(entry);
    const cancel = clock.after(BODY_MS, () => request.complete || socket.destroy());
    const forget = () => {
      cancel();
      arriving.delete(entry);
      socket.off('close', forget);
    };
    request.once('close', forget);
    // A request that was answered early is not told when its connection ends.
    socket.once('close', forget);
    if (arriving.size > MAX_SLOW_BODIES) busiest(arriving)[0]?.request.socket.destroy();
  });
}

/** Drops a connection that is one too many for its address, before any TLS handshake. */
export function limitCallRate(server: Server, clock: Pick<Clock, 'now'>): void {
  const rate = new CallRate(clock);
  server.on('connection', (socket) => rate.admits(originOf(socket.remoteAddress)) || socket.destroy());
}
