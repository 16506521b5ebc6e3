/** BOLT 7's address descriptors, to and from `host:port`. */
import { base32 } from '@scure/base';
import { concatBytes, fromUtf8, toUtf8 } from '../../values/bytes.ts';
import { LeydenError } from '../../values/errors.ts';
import { quoted } from '../../values/text.ts';
import { decode, encode, repeated, u16 } from '../../wire/codec.ts';
import { Reader } from '../../wire/cursor.ts';

const IPV4 = 1;
const IPV6 = 2;
const TOR_V2 = 3;
const TOR_V3 = 4;
const HOSTNAME = 5;

const HOST_LENGTHS: Readonly<Record<number, number>> = { [IPV4]: 4, [IPV6]: 16, [TOR_V2]: 10, [TOR_V3]: 35 };
const IPV6_GROUPS = 8;
const HOSTNAME_FORM = /^[a-z0-9_][a-z0-9_.-]{0,254}$/i;
const groups = repeated(u16);

interface Descriptor {
  readonly type: number;
  readonly host: Uint8Array;
  readonly port: number;
}

/** Up to the first of an unknown type, whose length cannot be known. Throws `malformed` if one is cut short. */
function readDescriptors(bytes: Uint8Array): Descriptor[] {
  const reader = new Reader(bytes);
  const descriptors: Descriptor[] = [];
  while (reader.remaining > 0) {
    const type = reader.uint(1);
    const length = type === HOSTNAME ? reader.uint(1) : HOST_LENGTHS[type];
    if (length === undefined) break;
    descriptors.push({ type, host: reader.view(length), port: reader.uint(2) });
  }
  return descriptors;
}

function hostText({ type, host }: Descriptor): string | undefined {
  if (type === IPV4) return host.join('.');
  if (type === IPV6)
    return `[${decode(groups, host)
      .map((group) => group.toString(16))
      .join(':')}]`;
  if (type === TOR_V3) return `${base32.encode(host).toLowerCase()}.onion`;
  const name = toUtf8(host);
  return type === HOSTNAME && HOSTNAME_FORM.test(name) ? name : undefined;
}

/** The usable addresses, and whether the announcement may be passed on. Throws `malformed` if one is cut short. */
export function readAddresses(bytes: Uint8Array): { addresses: string[]; mayRelay: boolean } {
  const descriptors = readDescriptors(bytes);
  const extraNames = descriptors.filter(({ type }) => type === HOSTNAME).slice(1);
  const addresses = descriptors.flatMap((each) => {
    const host = hostText(each);
    return host && each.port !== 0 && !extraNames.includes(each) ? [`${host}:${each.port}`] : [];
  });
  return { addresses, mayRelay: extraNames.length === 0 };
}

function parseIpv6(text: string): Uint8Array | undefined {
  const [head = [], tail, ...more] = text.split('::').map((half) => (half === '' ? [] : half.split(':')));
  const omitted = tail ? Math.max(1, IPV6_GROUPS - head.length - tail.length) : 0;
  const all = [...head, ...Array<string>(omitted).fill('0'), ...(tail ?? [])];
  if (more.length > 0 || all.length !== IPV6_GROUPS || !all.every((each) => /^[0-9a-f]{1,4}$/.test(each))) return;
  return encode(
    groups,
    all.map((each) => Number.parseInt(each, 16)),
  );
}

function parseHost(text: string): readonly [type: number, host: Uint8Array | undefined] {
  if (/^[\d.]+$/.test(text)) {
    const octets = text.split('.').map(Number);
    const isValid = octets.length === 4 && octets.join('.') === text && octets.every((octet) => octet < 256);
    return [IPV4, isValid ? Uint8Array.from(octets) : undefined];
  }
  if (/^\[.*\]$/.test(text)) return [IPV6, parseIpv6(text.slice(1, -1))];
  if (text.endsWith('.onion')) {
    return [TOR_V3, /^[a-z2-7]{56}\.onion$/.test(text) ? base32.decode(text.slice(0, 56).toUpperCase()) : undefined];
  }
  return [HOSTNAME, HOSTNAME_FORM.test(text) ? fromUtf8(text) : undefined];
}

function parseAddress(text: string): Descriptor {
  const [, hostPart = '', portPart] = /^(.+):(\d{1,5})$/.exec(text.toLowerCase()) ?? [];
  const [type, host] = parseHost(hostPart);
  const port = Number(portPart);
  if (host && port >= 1 && port <= 0xffff) return { type, host, port };
  throw new LeydenError(
    'invalidArgument',
    `The address ${quoted(text)} cannot be announced. Write host:port, with an IPv6 address in square brackets.`,
  );
}

/** Throws `invalidArgument` for an address that is not `host:port`, and for a second host name. */
export function writeAddresses(addresses: readonly string[]): Uint8Array {
  const descriptors = addresses.map(parseAddress).sort((a, b) => a.type - b.type);
  if (descriptors.filter(({ type }) => type === HOSTNAME).length > 1) {
    throw new LeydenError(
      'invalidArgument',
      'A node may announce only one host name. Give the others as IP addresses.',
    );
  }
  return concatBytes(
    ...descriptors.flatMap(({ type, host, port }) => [
      type === HOSTNAME ? Uint8Array.of(type, host.length) : Uint8Array.of(type),
      host,
      encode(u16, port),
    ]),
  );
}
