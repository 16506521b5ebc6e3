/** Who a caller is, for the sake of limits, by its IP address. */
import { isIP } from 'node:net';
import { isPublicIp } from '../../lightning/messages/public-address.ts';

/** The one spelling that a URL gives an IP address. `undefined` for anything else, and for an address with a zone. */
export function canonicalIp(address: string): string | undefined {
  const family = isIP(address);
  if (family === 0 || address.includes('%')) return undefined;
  return family === 4 ? address : new URL(`http://[${address}]`).hostname;
}

/** Some proxies add the port, and a dual-stack listener writes IPv4 as `::ffff:a.b.c.d`. */
const ipOf = (address: string): string | undefined =>
  canonicalIp(address.replace(/^\[(.*)\](?::\d+)?$/, '$1').replace(/^(?:::ffff:)?([\d.]{7,})(?::\d+)?$/i, '$1'));

/** One subscriber has a whole /64 of IPv6, and so counts as one client. */
export function clientAt(address: string): string | undefined {
  const ip = ipOf(address);
  if (!ip?.startsWith('[')) return ip;
  const [head = [], tail = []] = ip
    .slice(1, -1)
    .split('::')
    .map((half) => half.split(':').filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill('0'), ...tail];
  return `${groups.slice(0, 4).join(':')}::/64`;
}

/** The `origin` of a socket that was accepted from this address. */
export const originOf = (address = ''): string | undefined =>
  isPublicIp(ipOf(address) ?? '') ? clientAt(address) : undefined;
