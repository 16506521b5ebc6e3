/** Keeps a server that connects at a stranger's word away from its own machine and network. */
import { Resolver } from 'node:dns/promises';
import { BlockList, isIP } from 'node:net';
import { canonicalIp } from '../../adapters/sockets/origin.ts';
import { isPublicIp } from '../../lightning/messages/public-address.ts';
import { LeydenError } from '../../values/errors.ts';

/** The IP addresses of a name, best first. */
export type Resolve = (name: string) => Promise<readonly string[]>;

/**
 * Resolves to the IP addresses at which `host`, a name or an address, may be reached: at least one, written as in a URL.
 * **Dial these, and never `host`:** a second look-up could give another answer. Rejects with `connectionFailed`.
 */
export type AddressGuard = (host: string) => Promise<string[]>;

export interface AddressGuardOptions {
  /** Addresses and CIDR ranges that may be reached although they are not public. */
  readonly allow?: readonly string[];
  /** DNS by default. */
  readonly resolve?: Resolve;
}

/** Its last label starts with a letter, so that no resolver can read it as an address in octal or hexadecimal. */
const HOST_NAME = /^(?=.{1,253}$)(?:[a-z0-9-]{1,63}\.)*[a-z][a-z0-9-]{0,62}$/;

/** Not `dns.lookup`, whose few threads also read files: a stranger's slow name server would stall the whole process. */
const resolveByDns: Resolve = async (name) => {
  if (name === 'localhost') return ['127.0.0.1', '::1'];
  const resolver = new Resolver({ timeout: 2_000, tries: 2 });
  const answers = await Promise.allSettled([resolver.resolve4(name), resolver.resolve6(name)]);
  return answers.flatMap((answer) => (answer.status === 'fulfilled' ? answer.value : []));
};

const withoutBrackets = (host: string): string => host.replace(/^\[(.*)\]$/, '$1');

function rangesOf(allow: readonly string[]): BlockList {
  const ranges = new BlockList();
  for (const range of allow) {
    const [, address = '', prefix] = /^([^/%]+)(?:\/(\d{1,3}))?$/.exec(range) ?? [];
    const bits = isIP(address) === 4 ? 32 : 128;
    if (isIP(address) === 0 || Number(prefix ?? bits) > bits) {
      throw new LeydenError('invalidArgument', `"${range}" is not an IP address, or a range like 10.0.0.0/24.`);
    }
    ranges.addSubnet(address, Number(prefix ?? bits), bits === 32 ? 'ipv4' : 'ipv6');
  }
  return ranges;
}

const refused = (sentence: string) => new LeydenError('connectionFailed', sentence);

/** Throws `invalidArgument` for an entry of `allow` that it cannot read. */
export function addressGuard({ allow = [], resolve = resolveByDns }: AddressGuardOptions = {}): AddressGuard {
  const exceptions = rangesOf(allow);
  const permitted = (ip: string): boolean =>
    isPublicIp(ip) || exceptions.check(withoutBrackets(ip), ip.startsWith('[') ? 'ipv6' : 'ipv4');

  return async (host) => {
    const literal = canonicalIp(withoutBrackets(host));
    if (literal) {
      if (!permitted(literal)) throw refused(`${literal} is not a public address, so this server will not dial it.`);
      return [literal];
    }
    const name = host.toLowerCase().replace(/\.$/, '');
    if (!HOST_NAME.test(name)) throw refused('That is not a host name or an IP address. Check the address.');
    // RFC 7686: such a name must not leak into DNS.
    if (name.endsWith('.onion')) throw refused('This server does not reach Tor. Use another address.');
    const found = await resolve(name).catch(() => []);
    const addresses = found.flatMap((address) => canonicalIp(address) ?? []).filter(permitted);
    // One sentence for "unknown" and "private", so that nobody can list the names of the inner network.
    if (addresses.length === 0) throw refused(`No public address was found for ${name}. Check the name.`);
    return addresses;
  };
}
