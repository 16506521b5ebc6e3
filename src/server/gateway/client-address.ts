import type { IncomingMessage } from 'node:http';
import { canonicalIp } from './address-guard.ts';

/** One subscriber has a whole /64 of IPv6, and so counts as one client. */
function clientAt(address: string): string | undefined {
  // Some proxies add the port, and a dual-stack listener writes IPv4 as `::ffff:a.b.c.d`.
  const bare = address.replace(/^\[(.*)\](?::\d+)?$/, '$1').replace(/^(?:::ffff:)?([\d.]{7,})(?::\d+)?$/i, '$1');
  const ip = canonicalIp(bare);
  if (!ip?.startsWith('[')) return ip;
  const [head = [], tail = []] = ip
    .slice(1, -1)
    .split('::')
    .map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return `${groups.slice(0, 4).join(':')}::/64`;
}

/**
 * Whose limits a request counts against. Each of the operator's `proxies` appends its caller to `X-Forwarded-For`,
 * so the client is that many entries from the end. Whatever comes before it, the client made up.
 */
export function clientOf({ headers, socket }: Pick<IncomingMessage, 'headers' | 'socket'>, proxies: number): string {
  const forwarded = proxies > 0 ? String(headers['x-forwarded-for']).split(',').at(-proxies) : undefined;
  return clientAt(forwarded?.trim() ?? '') ?? clientAt(socket.remoteAddress ?? '') ?? 'unknown';
}
