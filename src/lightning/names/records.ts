/** Resource records, the proofs made of them (RFC 9102), and what a DNSSEC signature covers (RFC 4034). */
import { compareBytes, concatBytes } from '../../values/bytes.ts';
import {
  type Codec,
  decode,
  encode,
  type Infer,
  mapped,
  repeated,
  rest,
  sized,
  struct,
  u8,
  u16,
  u32,
} from '../../wire/codec.ts';
import { malformed } from '../../wire/cursor.ts';
import { type DnsName, dnsName, fitsDns, isBelow, sameName, suffix } from './dns-name.ts';

export const TYPE = {
  NS: 2,
  CNAME: 5,
  SOA: 6,
  TXT: 16,
  DNAME: 39,
  OPT: 41,
  DS: 43,
  RRSIG: 46,
  NSEC: 47,
  DNSKEY: 48,
  NSEC3: 50,
} as const;
export const CLASS_INTERNET = 1;

/** What the length field of bLIP 32 allows. */
export const MAX_PROOF_BYTES = 0xffff;
/** How many CNAME and DNAME records a lookup follows. */
export const MAX_ALIASES = 8;

export const dnsRecord = struct({ owner: dnsName, type: u16, class: u16, ttl: u32, data: sized(u16, rest) });
export type DnsRecord = Infer<typeof dnsRecord>;

/** An `AuthenticationChain`: records in any order, without compression. */
export const proofRecords = repeated(dnsRecord);

export const dnskey = struct({ flags: u16, protocol: u8, algorithm: u8, publicKey: rest });
export const ds = struct({ keyTag: u16, algorithm: u8, digestType: u8, digest: rest });
export type Ds = Infer<typeof ds>;

const rrsigFields = {
  covers: u16,
  algorithm: u8,
  labels: u8,
  originalTtl: u32,
  expiration: u32,
  inception: u32,
  keyTag: u16,
  signer: dnsName,
};
const rrsigHeader = struct(rrsigFields);
export const rrsig = struct({ ...rrsigFields, signature: rest });
export type Rrsig = Infer<typeof rrsig>;

/** The strings of one TXT record. */
export const txt = repeated(sized(u8, rest));

/** The types that exist at a name. Only the first window is kept, since every type that matters here lies in it. */
const typeBitmap: Codec<readonly number[]> = mapped(
  repeated(struct({ window: u8, bits: sized(u8, rest) })),
  (windows) => {
    const bits = windows.find(({ window }) => window === 0)?.bits ?? [];
    return [...Array(256).keys()].filter((type) => (bits[type >> 3] ?? 0) & (0x80 >> (type & 7)));
  },
  (types) => {
    const bits = new Uint8Array((Math.max(...types) >> 3) + 1);
    for (const type of types) bits[type >> 3] = (bits[type >> 3] ?? 0) | (0x80 >> (type & 7));
    return [{ window: 0, bits }];
  },
);

export const nsec = struct({ next: dnsName, types: typeBitmap });
export const nsec3 = struct({
  hashAlgorithm: u8,
  flags: u8,
  iterations: u16,
  salt: sized(u8, rest),
  next: sized(u8, rest),
  types: typeBitmap,
});

/** The checksum by which signatures and DS records name a key (RFC 4034, appendix B). */
export function keyTag(keyData: Uint8Array): number {
  const sum = keyData.reduce((total, byte, i) => total + (i % 2 ? byte : byte << 8), 0);
  return (sum + (sum >>> 16)) & 0xffff;
}

export const recordsAt = (records: readonly DnsRecord[], owner: DnsName, type: number): DnsRecord[] =>
  records.filter((record) => record.type === type && sameName(record.owner, owner));

export const signaturesOver = (records: readonly DnsRecord[], owner: DnsName, type: number): Rrsig[] =>
  recordsAt(records, owner, TYPE.RRSIG)
    .map(({ data }) => decode(rrsig, data))
    .filter(({ covers }) => covers === type);

/** What a signature's `labels` is, unless the records were made from a wildcard. */
export const ownLabels = (owner: DnsName): number => owner.length - (owner[0] === '*' ? 1 : 0);

/** The bytes that a signature over the records with this `data` at `name` signs (RFC 4035, section 5.3.2). */
export function signedBytes(header: Infer<typeof rrsigHeader>, name: DnsName, data: readonly Uint8Array[]): Uint8Array {
  const { covers: type, labels, originalTtl: ttl } = header;
  const owner = labels < name.length ? ['*', ...suffix(name, labels)] : name;
  const records = data
    .toSorted(compareBytes)
    .filter((one, i, sorted) => i === 0 || compareBytes(one, sorted[i - 1] ?? one) !== 0)
    .map((one) => ({ owner, type, class: CLASS_INTERNET, ttl, data: one }));
  return concatBytes(encode(rrsigHeader, header), encode(proofRecords, records));
}

/**
 * The record that sends a lookup of `name` elsewhere, and where to. It checks no signature. A DNAME comes first,
 * because servers add an unsigned CNAME that only repeats it.
 */
export function aliasOf(records: readonly DnsRecord[], name: DnsName): { by: DnsRecord; target: DnsName } | undefined {
  const by =
    records.find(({ type, owner }) => type === TYPE.DNAME && isBelow(name, owner)) ??
    recordsAt(records, name, TYPE.CNAME)[0];
  if (!by) return undefined;
  const target = [...name.slice(0, name.length - by.owner.length), ...decode(dnsName, by.data)];
  if (!fitsDns(target)) throw malformed('An alias leads to a name that is too long.');
  return { by, target };
}
