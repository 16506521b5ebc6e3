/** Domain names: their wire form, their text form and their canonical order. */
import type { Codec } from '../../wire/codec.ts';
import { malformed, Reader } from '../../wire/cursor.ts';

/** Labels from left to right, one character for each byte, with ASCII in lower case. The root has none. */
export type DnsName = readonly string[];

const MAX_LABEL_BYTES = 63;
const MAX_NAME_BYTES = 255;
const POINTER = 0xc0;
/** A pointer that leads to no label is pointless, so an honest name has at most one for each. */
const MAX_POINTERS = 127;

const lowerAscii = (text: string): string => text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());

export const fitsDns = (name: DnsName): boolean =>
  name.every(({ length }) => length > 0 && length <= MAX_LABEL_BYTES) &&
  name.reduce((bytes, { length }) => bytes + 1 + length, 1) <= MAX_NAME_BYTES;

/** Follows compression pointers only if it is given the `message` that they point into. */
export function readName(reader: Reader, message?: Uint8Array): DnsName {
  const labels: string[] = [];
  let source = reader;
  let pointers = 0;
  let bytes = 1;
  for (let length = source.uint(1); length > 0; length = source.uint(1)) {
    if (message && length >= POINTER && ++pointers <= MAX_POINTERS) {
      source = new Reader(message.subarray((length - POINTER) * 256 + source.uint(1)));
      continue;
    }
    bytes += 1 + length;
    if (length > MAX_LABEL_BYTES || bytes > MAX_NAME_BYTES) throw malformed('A domain name is too long.');
    labels.push(lowerAscii(String.fromCharCode(...source.view(length))));
  }
  return labels;
}

/** The canonical form of RFC 4034, section 6.2. */
export const dnsName: Codec<DnsName> = {
  read: (reader) => readName(reader),
  write(writer, name) {
    for (const label of [...name, '']) {
      writer.uint(1, label.length);
      writer.bytes(Uint8Array.from(label, (character) => character.charCodeAt(0)));
    }
  },
};

/** Reads printable ASCII that ends in a dot. Anything else, or anything too long for the DNS, gives nothing. */
export function parseName(text: string): DnsName | undefined {
  if (text === '.') return [];
  const name = lowerAscii(text).split('.').slice(0, -1);
  return /^[!-~]+\.$/.test(text) && fitsDns(name) ? name : undefined;
}

/** Distinct for distinct names, and safe to show. */
export const formatName = (name: DnsName): string =>
  `${name.map((label) => label.replace(/[^!-~]|[.\\]/g, (odd) => `\\${`${odd.charCodeAt(0)}`.padStart(3, '0')}`)).join('.')}.`;

/** The ancestor of `name` that has this many labels. */
export const suffix = (name: DnsName, labels: number): DnsName => name.slice(name.length - labels);

/** Whether `name` is `ancestor` or lies under it. */
export const isWithin = (name: DnsName, ancestor: DnsName): boolean =>
  name.length >= ancestor.length && suffix(name, ancestor.length).every((label, i) => label === ancestor[i]);

export const isBelow = (name: DnsName, ancestor: DnsName): boolean =>
  name.length > ancestor.length && isWithin(name, ancestor);

export const sameName = (a: DnsName, b: DnsName): boolean => a.length === b.length && isWithin(a, b);

/** The order in which NSEC records chain a zone (RFC 4034, section 6.1). */
export function compareNames(a: DnsName, b: DnsName): number {
  for (let i = 1; i <= Math.min(a.length, b.length); i++) {
    const [left = '', right = ''] = [a.at(-i), b.at(-i)];
    if (left !== right) return left < right ? -1 : 1;
  }
  return a.length - b.length;
}
