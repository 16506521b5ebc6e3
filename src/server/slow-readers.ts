/** Keeps callers that have been heard from using up an HTTP server by staying on, or by not reading its replies. */
import type { Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { originOf } from '../adapters/sockets/origin.ts';
import { busiest } from '../node/peers/crowding.ts';

/** Connections that have sent a request. One more every few seconds would keep each open for ever. */
export const MAX_HEARD_CALLERS = 4096;
/** Node.js starts on every request in a packet at once, and a packet has room for a thousand. */
export const MAX_PIPELINED = 8;
/** Over all connections: eight of the backup server's largest replies. */
export const MAX_UNREAD_BYTES = 128 * 1024 * 1024;

interface Caller {
  readonly socket: Socket;
  readonly origin?: string;
  readonly replies: Set<ServerResponse>;
}

const unreadBy = ({ replies }: Caller): number => [...replies].reduce((sum, reply) => sum + reply.writableLength, 0);

/** If too much is unread, the oldest caller with a part in that of the address with the greatest. */
function hoarderAmong(callers: Iterable<Caller>): Caller | undefined {
  const shares = new Map<string | undefined, { readonly oldest: Caller; bytes: number }>();
  let total = 0;
  for (const caller of callers) {
    const bytes = unreadBy(caller);
    if (bytes === 0) continue;
    const share = shares.get(caller.origin) ?? { oldest: caller, bytes: 0 };
    shares.set(caller.origin, share);
    share.bytes += bytes;
    total += bytes;
  }
  if (total <= MAX_UNREAD_BYTES) return undefined;
  return [...shares.values()].reduce((most, share) => (share.bytes > most.bytes ? share : most)).oldest;
}

/** Call it before adding the listener that answers, which must skip a request whose socket has been destroyed. */
export function limitSlowReaders(server: Server, hasUpgrades: boolean): void {
  const callers = new Map<Socket, Caller>();
  /** Those with a reply under way, so that idle connections do not make each request slower. */
  const waiting = new Set<Caller>();

  function forget(socket: Socket): void {
    const caller = callers.get(socket);
    if (caller) waiting.delete(caller);
    callers.delete(socket);
  }

  function drop({ socket }: Caller): void {
    forget(socket);
    socket.destroy();
  }

  function callerAt(socket: Socket): Caller {
    const known = callers.get(socket);
    if (known) return known;
    const [idler] = callers.size >= MAX_HEARD_CALLERS ? busiest(callers.values()) : [];
    if (idler) drop(idler);
    const caller = { socket, origin: originOf(socket.remoteAddress), replies: new Set<ServerResponse>() };
    callers.set(socket, caller);
    socket.once('close', () => forget(socket));
    return caller;
  }

  server.on('request', ({ socket }, reply) => {
    if (socket.destroyed) return;
    const caller = callerAt(socket);
    caller.replies.add(reply);
    waiting.add(caller);
    reply.once('close', () => caller.replies.delete(reply) && caller.replies.size === 0 && waiting.delete(caller));
    if (caller.replies.size > MAX_PIPELINED) drop(caller);
    for (let hoarder = hoarderAmong(waiting); hoarder; hoarder = hoarderAmong(waiting)) drop(hoarder);
  });
  // Whoever takes a WebSocket over has limits of their own.
  if (hasUpgrades) server.on('upgrade', ({ socket }) => forget(socket));
}
