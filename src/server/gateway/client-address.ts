import type { IncomingMessage } from 'node:http';
import { clientAt } from '../../adapters/sockets/origin.ts';

/**
 * Whose limits a request counts against. Each of the operator's `proxies` appends its caller to `X-Forwarded-For`,
 * so the client is that many entries from the end. Whatever comes before it, the client made up.
 */
export function clientOf({ headers, socket }: Pick<IncomingMessage, 'headers' | 'socket'>, proxies: number): string {
  const forwarded = proxies > 0 ? String(headers['x-forwarded-for']).split(',').at(-proxies) : undefined;
  return clientAt(forwarded?.trim() ?? '') ?? clientAt(socket.remoteAddress ?? '') ?? 'unknown';
}
