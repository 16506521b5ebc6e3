/** Validates an RFC 9102 proof from the root's anchors down. Nothing in a proof counts until its signature does. */
import { type Chain, chainOf, provesNoSignedText, provesWildcardApplies } from '../../lightning/names/denial.ts';
import { type DnsName, formatName, isBelow, isWithin, sameName } from '../../lightning/names/dns-name.ts';
import {
  aliasOf,
  CLASS_INTERNET,
  type DnsRecord,
  type Ds,
  dnskey,
  ds,
  keyTag,
  MAX_ALIASES,
  MAX_PROOF_BYTES,
  ownLabels,
  proofRecords,
  type Rrsig,
  recordsAt,
  rrsig,
  signaturesOver,
  signedBytes,
  TYPE,
} from '../../lightning/names/records.ts';
import { toHex } from '../../values/bytes.ts';
import { hasCode, LeydenError } from '../../values/errors.ts';
import { decode } from '../../wire/codec.ts';
import { isAcceptedAlgorithm, isDelegatedKey, verifySignature } from './signatures.ts';

/** A proof that crosses into a second domain has about 30 records, and needs about 12 checks. */
const MAX_RECORDS = 256;
const MAX_SIGNATURE_CHECKS = 64;

const ZONE_KEY = 0x100;
const REVOKED = 0x80;
const DNSSEC_PROTOCOL = 3;

export interface Trust {
  readonly anchors: readonly Ds[];
  /** Milliseconds since the Unix epoch. */
  readonly now: number;
}

const refused = (reason: string): LeydenError =>
  new LeydenError('invalidProof', `The proof for this name was refused: ${reason}. Ask for an offer or an invoice.`);

/**
 * The data of the TXT records that `name` leads to. An empty list is proven too: there are none, or none that are
 * signed because the domain is not. Rejects with `invalidProof` if the proof shows neither.
 */
export async function provenTexts(proof: Uint8Array, name: DnsName, trust: Trust): Promise<Uint8Array[]> {
  try {
    if (proof.length > MAX_PROOF_BYTES) throw refused('it is too large');
    const records = decode(proofRecords, proof);
    if (records.length > MAX_RECORDS) throw refused('it has too many records');
    if (records.some((record) => record.class !== CLASS_INTERNET)) throw refused('a record is of another class');
    for (const { type, data } of records) if (type === TYPE.RRSIG) checkPeriod(decode(rrsig, data), trust.now);
    return await new Validation(records, trust.anchors).texts(name);
  } catch (error) {
    throw hasCode(error, 'malformed') ? refused('it is malformed') : error;
  }
}

/** The times wrap around at 32 bits (RFC 4034, section 3.1.5). */
function checkPeriod({ inception, expiration }: Rrsig, now: number): void {
  const seconds = Math.floor(now / 1000);
  if (((seconds - inception) | 0) < 0) throw refused('a signature is not valid yet, or this clock is slow');
  if (((expiration - seconds) | 0) < 0) throw refused('a signature has expired, or this clock is fast');
}

function canSignZone(keyData: Uint8Array): boolean {
  const { flags, protocol } = decode(dnskey, keyData);
  return (flags & (ZONE_KEY | REVOKED)) === ZONE_KEY && protocol === DNSSEC_PROTOCOL;
}

class Validation {
  readonly #keys = new Map<string, readonly Uint8Array[]>();
  #chains: readonly Chain[] | undefined;
  #checks = 0;

  constructor(
    private readonly records: readonly DnsRecord[],
    private readonly anchors: readonly Ds[],
  ) {}

  async texts(start: DnsName): Promise<Uint8Array[]> {
    let name = start;
    for (let aliases = 0; aliases <= MAX_ALIASES; aliases++) {
      const alias = aliasOf(this.records, name);
      if (!alias) return this.#textsAt(name);
      const { owner, type } = alias.by;
      if (this.#data(owner, type).length > 1) throw refused(`${formatName(owner)} has several aliases`);
      await this.#authenticate(owner, type);
      name = alias.target;
    }
    throw refused('it has too many aliases');
  }

  async #textsAt(name: DnsName): Promise<Uint8Array[]> {
    const texts = this.#data(name, TYPE.TXT);
    if (texts.length > 0) {
      await this.#authenticate(name, TYPE.TXT);
    } else if (
      !(await this.#denials()).some((chain) => isWithin(name, chain.zone) && provesNoSignedText(chain, name))
    ) {
      throw refused('it shows neither a record nor that there is none');
    }
    return texts;
  }

  /** Without repeats, which a signature does not cover. */
  #data(owner: DnsName, type: number): Uint8Array[] {
    return [...new Map(recordsAt(this.records, owner, type).map(({ data }) => [toHex(data), data])).values()];
  }

  /** Returns the zone that signed these records, or throws. */
  async #authenticate(owner: DnsName, type: number): Promise<DnsName> {
    const mayBeWildcard = type === TYPE.TXT || type === TYPE.CNAME;
    for (const signature of signaturesOver(this.records, owner, type)) {
      const { signer, labels, algorithm } = signature;
      const expanded = labels < ownLabels(owner);
      // A zone cannot vouch for its own delegation, which is also what ends the recursion through `#keysOf`.
      if (!(type === TYPE.DS ? isBelow : isWithin)(owner, signer) || !isAcceptedAlgorithm(algorithm)) continue;
      if (labels > ownLabels(owner) || labels < signer.length || (expanded && !mayBeWildcard)) continue;
      if (!(await this.#isSigned(owner, signature, await this.#keysOf(signer)))) continue;

      const applies = (chain: Chain) => sameName(chain.zone, signer) && provesWildcardApplies(chain, owner, labels);
      if (expanded && !(await this.#denials()).some(applies)) {
        throw refused('it uses a wildcard without showing that the name has no record of its own');
      }
      return signer;
    }
    throw refused(`${formatName(owner)} has no valid signature of an accepted kind`);
  }

  /** The zone's keys, once they are signed by one that its parent, or an anchor, vouches for. */
  async #keysOf(zone: DnsName): Promise<readonly Uint8Array[]> {
    const known = this.#keys.get(formatName(zone));
    if (known) return known;

    let delegations = this.anchors;
    if (zone.length > 0) {
      await this.#authenticate(zone, TYPE.DS);
      delegations = this.#data(zone, TYPE.DS).map((data) => decode(ds, data));
    }
    const keys = this.#data(zone, TYPE.DNSKEY).filter(canSignZone);
    const entryKeys = keys.filter((key) => isDelegatedKey(delegations, zone, key));
    for (const signature of signaturesOver(this.records, zone, TYPE.DNSKEY)) {
      if (!sameName(signature.signer, zone) || signature.labels !== zone.length) continue;
      if (!(await this.#isSigned(zone, signature, entryKeys))) continue;
      this.#keys.set(formatName(zone), keys);
      return keys;
    }
    throw refused(`the keys of ${zone.length > 0 ? formatName(zone) : 'the root'} are not the trusted ones`);
  }

  async #isSigned(owner: DnsName, signature: Rrsig, keys: readonly Uint8Array[]): Promise<boolean> {
    for (const key of keys) {
      if (keyTag(key) !== signature.keyTag || decode(dnskey, key).algorithm !== signature.algorithm) continue;
      // Many keys with one tag would otherwise cost a check for every pair of key and signature.
      if (++this.#checks > MAX_SIGNATURE_CHECKS) throw refused('it takes too much work to check');
      const signed = signedBytes(signature, owner, this.#data(owner, signature.covers));
      if (await verifySignature(key, signature.signature, signed)) return true;
    }
    return false;
  }

  /** All NSEC and NSEC3 records, authenticated, and sorted by the zone that signed them. */
  async #denials(): Promise<readonly Chain[]> {
    if (this.#chains) return this.#chains;
    const zones = new Map<string, { zone: DnsName; links: DnsRecord[] }>();
    for (const link of this.records.filter(({ type }) => type === TYPE.NSEC || type === TYPE.NSEC3)) {
      const zone = await this.#authenticate(link.owner, link.type);
      zones.set(formatName(zone), { zone, links: [...(zones.get(formatName(zone))?.links ?? []), link] });
    }
    this.#chains = [...zones.values()].map(({ zone, links }) => chainOf(zone, links));
    return this.#chains;
  }
}
