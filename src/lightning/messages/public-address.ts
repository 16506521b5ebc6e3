/** Networks that are not the public internet (RFC 6890), as their first three bytes and the length of the prefix. */
const RESERVED_IPV4 = [
  [0, 0, 0, 8],
  [10, 0, 0, 8],
  [100, 64, 0, 10],
  [127, 0, 0, 8],
  [169, 254, 0, 16],
  [172, 16, 0, 12],
  [192, 0, 0, 24],
  [192, 0, 2, 24],
  [192, 168, 0, 16],
  [198, 18, 0, 15],
  [224, 0, 0, 3],
] as const;

/** Below this are other protocols' ports, which no stranger should be able to make us knock at. */
const FIRST_UNPRIVILEGED_PORT = 1024;

/** Whether `host` is an IP address on the public internet. IPv6 is in brackets and lower case, as in a URL. */
export function isPublicIp(host: string): boolean {
  // Global unicast, without Teredo and 6to4, which stand for IPv4 addresses.
  if (host.startsWith('[')) return /^\[(?!2001:0?:|2002:)[23][0-9a-f]{3}:/.test(host);
  // A host name can look like an address, and a resolver reads "0177" as octal.
  const octets = /^(?:0|[1-9]\d{0,2})(?:\.(?:0|[1-9]\d{0,2})){3}$/.exec(host)?.[0].split('.').map(Number);
  if (!octets || octets.some((octet) => octet > 255)) return false;
  const prefix = ([a = 0, b = 0, c = 0]: readonly number[], bits: number) => ((a << 16) | (b << 8) | c) >> (24 - bits);
  return !RESERVED_IPV4.some((network) => prefix(network, network[3]) === prefix(octets, network[3]));
}

/**
 * Whether an address from `readAddresses` may be dialled at a stranger's word. Only public IP addresses may:
 * a host name could resolve to a machine on our own network.
 */
export function isPublicAddress(address: string): boolean {
  const [, host = '', port] = /^(.*):(\d+)$/.exec(address) ?? [];
  return Number(port) >= FIRST_UNPRIVILEGED_PORT && isPublicIp(host);
}
