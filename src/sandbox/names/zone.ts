/** Signs a small zone with one ECDSA key and a chain of NSEC records. */
import { createHash, generateKeyPairSync, sign } from 'node:crypto';
import { compareNames, type DnsName, dnsName, formatName, sameName } from '../../lightning/names/dns-name.ts';
import {
  CLASS_INTERNET,
  type DnsRecord,
  type Ds,
  dnskey,
  keyTag,
  nsec,
  ownLabels,
  recordsAt,
  rrsig,
  signedBytes,
  TYPE,
  txt,
} from '../../lightning/names/records.ts';
import { concatBytes, fromUtf8, toHex } from '../../values/bytes.ts';
import { encode, u32 } from '../../wire/codec.ts';

const ECDSA_P256 = 13;
const DIGEST_SHA256 = 2;
/** A zone key that is also the entry point. */
const KEY_FLAGS = 257;
const TTL_SECONDS = 30;
/** Either side of the moment of signing, for a browser whose clock differs. */
const VALID_SECONDS = 86_400;
const MAX_STRING_BYTES = 255;

export interface SignedZone {
  readonly apex: DnsName;
  readonly records: readonly DnsRecord[];
}

export const recordOf = (owner: DnsName, type: number, data: Uint8Array): DnsRecord => ({
  owner,
  type,
  class: CLASS_INTERNET,
  ttl: TTL_SECONDS,
  data,
});

export function textRecord(owner: DnsName, text: string): DnsRecord {
  const bytes = fromUtf8(text);
  const strings = Array.from({ length: Math.ceil(bytes.length / MAX_STRING_BYTES) }, (_, i) =>
    bytes.subarray(i * MAX_STRING_BYTES, (i + 1) * MAX_STRING_BYTES),
  );
  return recordOf(owner, TYPE.TXT, encode(txt, strings));
}

/** Its key is made anew, and never leaves memory. */
export class ZoneSigner {
  readonly #keys = generateKeyPairSync('ec', { namedCurve: 'P-256' });
  readonly #keyData = encode(dnskey, {
    flags: KEY_FLAGS,
    protocol: 3,
    algorithm: ECDSA_P256,
    publicKey: this.#keys.publicKey.export({ type: 'spki', format: 'der' }).subarray(-64),
  });

  constructor(readonly apex: DnsName) {}

  /** What the parent publishes. */
  get delegation(): Ds {
    const digest = createHash('sha256').update(encode(dnsName, this.apex)).update(this.#keyData).digest();
    return { keyTag: keyTag(this.#keyData), algorithm: ECDSA_P256, digestType: DIGEST_SHA256, digest };
  }

  /** The same as text, for a validator to trust. */
  get anchor(): string {
    const { keyTag, algorithm, digestType, digest } = this.delegation;
    return `${keyTag} ${algorithm} ${digestType} ${toHex(digest)}`;
  }

  /** Adds the records of the apex, the chain, and signatures that are valid around `now`, in milliseconds. */
  sign(content: readonly DnsRecord[], now: number): SignedZone {
    const { apex } = this;
    const self = encode(dnsName, apex);
    const timers = Array.from({ length: 5 }, () => encode(u32, TTL_SECONDS));
    const records = [
      recordOf(apex, TYPE.SOA, concatBytes(self, self, ...timers)),
      recordOf(apex, TYPE.DNSKEY, this.#keyData),
      ...content,
    ];
    const owners = [...new Map(records.map(({ owner }) => [formatName(owner), owner])).values()].sort(compareNames);
    for (const [i, owner] of owners.entries()) {
      const types = [
        ...new Set(records.filter((one) => sameName(one.owner, owner)).map(({ type }) => type)),
        TYPE.NSEC,
      ];
      const link = { next: owners[i + 1] ?? apex, types: [...types, TYPE.RRSIG] };
      records.push(recordOf(owner, TYPE.NSEC, encode(nsec, link)));
      // The NS records of a delegation belong to the child.
      for (const type of types) if (type !== TYPE.NS) records.push(this.#signature(records, owner, type, now));
    }
    return { apex, records };
  }

  #signature(records: readonly DnsRecord[], owner: DnsName, type: number, now: number): DnsRecord {
    const seconds = Math.floor(now / 1000);
    const header = {
      covers: type,
      algorithm: ECDSA_P256,
      labels: ownLabels(owner),
      originalTtl: TTL_SECONDS,
      expiration: (seconds + VALID_SECONDS) >>> 0,
      inception: (seconds - VALID_SECONDS) >>> 0,
      keyTag: keyTag(this.#keyData),
      signer: this.apex,
    };
    const data = recordsAt(records, owner, type).map((record) => record.data);
    const key = { key: this.#keys.privateKey, dsaEncoding: 'ieee-p1363' } as const;
    const signature = sign('sha256', signedBytes(header, owner, data), key);
    return recordOf(owner, TYPE.RRSIG, encode(rrsig, { ...header, signature }));
  }
}
